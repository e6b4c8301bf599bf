-- Ξ and its rank lie within their intervals.
SELECT "window", account, xi, rank
FROM out_influence
WHERE xi NOT BETWEEN xi_low AND xi_high OR rank NOT BETWEEN rank_low AND rank_high
