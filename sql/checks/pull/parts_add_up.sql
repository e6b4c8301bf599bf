-- Pull within and across groups are both empty, or are parts that add up to pull.
SELECT "window", account, pull, pull_within, pull_across
FROM out_pull
WHERE coalesce(pull_within, pull_across) IS NOT NULL
    AND (
        least(pull_within, pull_across) >= -1e-9 * pull
        AND abs(pull_within + pull_across - pull) <= 1e-9 * pull
    ) IS NOT TRUE
