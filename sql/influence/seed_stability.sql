-- One row per further LDA seed: how its fit compares with the study's own, over the whole period.
WITH pairs AS (
    SELECT replicate, 'alpha' AS quantity, own.alpha AS own, seed.alpha AS seed
    FROM core_estimates seed JOIN out_parameters own USING (account)
    UNION ALL
    SELECT replicate, 'beta', own.beta, seed.beta
    FROM core_estimates seed JOIN out_parameters own USING (account)
    UNION ALL
    SELECT replicate, 'rank', own.rank, seed.rank
    FROM out_seed_influence seed JOIN out_influence own USING ("window", account)
    WHERE "window" = 'all'
),

midranks AS (
    SELECT
        *,
        rank() OVER (PARTITION BY replicate, quantity ORDER BY own)
            + count(*) OVER (PARTITION BY replicate, quantity, own) / 2 AS own_place,
        rank() OVER (PARTITION BY replicate, quantity ORDER BY seed)
            + count(*) OVER (PARTITION BY replicate, quantity, seed) / 2 AS seed_place
    FROM pairs
    WHERE replicate > 0 AND own IS NOT NULL AND seed IS NOT NULL
)

-- The sums have a fixed order, so that their rounding does not depend on DuckDB's threads.
SELECT
    replicate,
    nullif(corr(own_place, seed_place ORDER BY own, seed) FILTER (quantity = 'alpha'), 'nan') AS alpha_correlation,
    nullif(corr(own_place, seed_place ORDER BY own, seed) FILTER (quantity = 'beta'), 'nan') AS beta_correlation,
    nullif(corr(own_place, seed_place ORDER BY own, seed) FILTER (quantity = 'rank'), 'nan') AS xi_correlation,
    avg(abs(own - seed)) FILTER (quantity = 'rank') AS mean_rank_shift,
    max(abs(own - seed)) FILTER (quantity = 'rank') AS max_rank_shift,
    count(*) FILTER (quantity = 'rank' AND own <= 10 AND seed <= 10) AS top_ten_kept
FROM midranks
GROUP BY replicate
ORDER BY replicate
