-- A topic is listed once, with the number of its posts, and holds no post twice.
WITH listed AS (
    SELECT replicate, topic, count(*) AS listings, max(posts) AS posts
    FROM core_topics
    GROUP BY ALL
),

held AS (
    SELECT replicate, topic, count(*) AS members, count(DISTINCT hash(post_id)) AS different
    FROM core_post_topics
    GROUP BY ALL
)

SELECT replicate, topic, listings, posts, members, different
FROM listed
LEFT JOIN held USING (replicate, topic)
WHERE NOT coalesce(listings = 1 AND posts = members AND members = different, false)
