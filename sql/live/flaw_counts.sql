-- One row per flaw and roster account, with the number of its posts that still have the flaw.
SELECT flaw, account, count(DISTINCT post_id) AS posts
FROM live_flaws
JOIN live_pins USING (user_id)
WHERE flaw = 'partial' OR post_id NOT IN (SELECT post_id FROM live_posts)
GROUP BY flaw, account
ORDER BY flaw, account
