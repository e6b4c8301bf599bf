-- Whether the term depends on both accounts. Only then can it be estimated by swaps.
ALTER TABLE out_effects ADD COLUMN of_pair BOOLEAN;
-- The estimate by swaps, which is net of all differences between accounts, and the larger of its
-- two clustered standard errors. Both are NULL where swaps give no finite estimate.
ALTER TABLE out_effects ADD COLUMN net_estimate DOUBLE;
ALTER TABLE out_effects ADD COLUMN net_std_error DOUBLE;
