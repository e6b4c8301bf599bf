-- One row a post of the chosen weeks.
SELECT week, post_id, text
FROM core_posts
WHERE week BETWEEN $first AND $last
ORDER BY week
