-- One row a week of the study: its posts, and the network of who answered whom.
WITH weeks AS (
    SELECT unnest(generate_series(date_trunc('week', first_day), last_day, INTERVAL 7 DAY))::DATE AS week
    FROM core_period
),

activity AS (
    SELECT week, count(*) AS posts, count(*) FILTER (is_response) AS responses
    FROM core_posts
    GROUP BY week
),

edges AS (
    SELECT DISTINCT week, account AS responder, target
    FROM core_targets
    JOIN core_posts USING (post_id)
),

-- Each tie, whichever way it runs, seen from both ends.
ties AS (
    SELECT week, responder AS one, target AS other FROM edges
    UNION
    SELECT week, target, responder FROM edges
),

degrees AS (SELECT week, one, count(*) AS degree FROM ties GROUP BY week, one),

sizes AS (
    SELECT week, count(*) AS nodes, sum(degree) AS ends, sum(degree * (degree - 1)) / 2 AS triples
    FROM degrees
    GROUP BY week
),

edge_counts AS (SELECT week, count(*) AS edges FROM edges GROUP BY week),

rising AS (FROM ties WHERE one < other),

triangles AS (
    SELECT a.week, count(*) AS triangles
    FROM rising AS a
    JOIN rising AS b ON b.week = a.week AND b.one = a.other
    JOIN rising AS c ON c.week = a.week AND c.one = a.one AND c.other = b.other
    GROUP BY a.week
)

SELECT
    week,
    coalesce(posts, 0) AS posts,
    coalesce(responses, 0) AS responses,
    coalesce(nodes, 0) AS nodes,
    coalesce(edges, 0) AS edges,
    edges / nodes AS mean_degree,
    edges / (nodes * (nodes - 1)) AS density,
    -- A mutual pair is two edges and a one-way pair is one, and either has two ends.
    (2 * edges - ends) / edges AS reciprocity,
    3 * coalesce(triangles, 0) / nullif(triples, 0) AS clustering
FROM weeks
LEFT JOIN activity USING (week)
LEFT JOIN sizes USING (week)
LEFT JOIN edge_counts USING (week)
LEFT JOIN triangles USING (week)
ORDER BY week
