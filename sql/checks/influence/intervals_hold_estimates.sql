-- Ξ and its rank lie within their intervals, under the study's own seed and pooled over seeds.
SELECT "window", account, xi, rank, xi_pooled, rank_pooled
FROM out_influence
WHERE xi NOT BETWEEN xi_low AND xi_high
    OR xi_pooled NOT BETWEEN xi_low AND xi_high
    OR rank NOT BETWEEN rank_low AND rank_high
    OR rank_pooled NOT BETWEEN rank_low AND rank_high
