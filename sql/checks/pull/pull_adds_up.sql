-- In a window either no account has pull, or all have, and their excesses cancel out.
SELECT "window", count(pull) AS with_pull, sum(pull_excess) AS excess
FROM out_pull
GROUP BY "window"
HAVING with_pull NOT IN (0, count(*)) OR abs(excess) > 1e-6 * sum(pull)
