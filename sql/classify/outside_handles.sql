-- One row per handle outside the roster, for the 200 that most posts name. Some may be members' aliases.
SELECT handle, count(DISTINCT post_id) AS posts, count(DISTINCT account) AS accounts
FROM core_references
JOIN core_posts USING (post_id)
WHERE target IS NULL AND trim(handle, '_') <> ''  -- Underscores stand for a forgotten handle.
GROUP BY handle
ORDER BY posts DESC, handle
LIMIT 200
