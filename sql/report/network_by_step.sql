-- One row per $step (week, day or hour) of the study: its posts, and the network of who answered whom.
WITH steps AS (
    SELECT unnest(range(date_trunc($step, since), until, ('1 ' || $step)::INTERVAL)) AS since
    FROM core_period
),

-- Accounts are hashed, because numbers are joined and grouped much faster than names.
posted AS NOT MATERIALIZED (SELECT post_id, hash(account) AS account, is_response, date_trunc($step, time) AS since FROM core_posts),

activity AS (
    SELECT since, count(*) AS posts, count(*) FILTER (is_response) AS responses
    FROM posted
    GROUP BY since
),

edges AS (
    SELECT DISTINCT since, account AS responder, hash(target) AS target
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

-- The next steps are materialized, with one join each. Given three tables, DuckDB may first pair
-- all the partners of a leader, or all the accounts of a step, and fill the disk.
with_degree AS MATERIALIZED (FROM ties JOIN degrees USING (since, one)),

-- Each tie once, from the end that has fewer ties.
upward AS MATERIALIZED (
    SELECT near.since, near.one, near.other
    FROM with_degree AS near
    JOIN degrees AS far ON far.since = near.since AND far.one = near.other
    WHERE (near.degree, near.one) < (far.degree, far.one)
),

open_pairs AS MATERIALIZED (
    SELECT a.since, a.other AS one, b.other
    FROM upward AS a
    JOIN upward AS b USING (since, one)
    WHERE a.other < b.other
),

triangles AS (
    SELECT since, count(*) AS triangles
    FROM open_pairs
    SEMI JOIN ties USING (since, one, other)
    GROUP BY since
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
