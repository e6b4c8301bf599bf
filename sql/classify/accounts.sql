-- One row a roster account, with the reason when it is not one of the model's.
WITH activity AS (
    SELECT
        account,
        count(*) FILTER (time::DATE BETWEEN first_day AND last_day) AS posts,
        min(time) AS first_post,
        max(time) AS last_post
    FROM core_authors, core_period
    GROUP BY account
)

SELECT
    account,
    coalesce(posts, 0) > 0 AS in_model,
    CASE
        WHEN posts IS NULL THEN 'no post was collected'
        WHEN posts = 0 THEN format(
            'no post in the study period; its posts run from {} to {}', first_post::DATE, last_post::DATE
        )
    END AS reason,
    coalesce(posts, 0) AS posts,
    first_post,
    last_post
FROM raw_accounts
LEFT JOIN activity USING (account)
ORDER BY account
