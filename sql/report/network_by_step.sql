-- One row per $step (week, day or hour) of the study: its posts, and the network of who answered whom.
WITH steps AS (
    SELECT unnest(range(date_trunc($step, since), until, ('1 ' || $step)::INTERVAL)) AS since
    FROM core_period
),

posted AS (SELECT post_id, account, is_response, date_trunc($step, time) AS since FROM core_posts),

activity AS (
    SELECT since, count(*) AS posts, count(*) FILTER (is_response) AS responses
    FROM posted
    GROUP BY since
),

edges AS (
    SELECT DISTINCT since, account AS responder, target
    FROM core_targets
    JOIN posted USING (post_id)
),

-- The undirected network. Each tie has two rows, one for each of its ends.
ties AS (
    SELECT since, responder AS one, target AS other FROM edges
    UNION
    SELECT since, target, responder FROM edges
),

degrees AS (SELECT since, one, count(*) AS degree FROM ties GROUP BY since, one),

sizes AS (
    SELECT since, count(*) AS nodes, sum(degree) AS ends, sum(degree * (degree - 1)) / 2 AS triples
    FROM degrees
    GROUP BY since
),

edge_counts AS (SELECT since, count(*) AS edges FROM edges GROUP BY since),

ordered_ties AS (FROM ties WHERE one < other),

triangles AS (
    SELECT a.since, count(*) AS triangles
    FROM ordered_ties AS a
    JOIN ordered_ties AS b ON b.since = a.since AND b.one = a.other
    JOIN ordered_ties AS c ON c.since = a.since AND c.one = a.one AND c.other = b.other
    GROUP BY a.since
)

SELECT
    since,
    coalesce(posts, 0) AS posts,
    coalesce(responses, 0) AS responses,
    coalesce(nodes, 0) AS nodes,
    coalesce(edges, 0) AS edges,
    edges / nodes AS mean_degree,
    edges / (nodes * (nodes - 1)) AS density,
    -- A mutual pair has two edges and a one-way pair has one. Both have two ends.
    (2 * edges - ends) / edges AS reciprocity,
    3 * coalesce(triangles, 0) / nullif(triples, 0) AS clustering
FROM steps
LEFT JOIN activity USING (since)
LEFT JOIN sizes USING (since)
LEFT JOIN edge_counts USING (since)
LEFT JOIN triangles USING (since)
ORDER BY since
