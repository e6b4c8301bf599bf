-- One row a window, an account of the model and a measure of hazardrank.measures.
CREATE TABLE out_measures (
    "window" VARCHAR NOT NULL, account VARCHAR NOT NULL, measure VARCHAR NOT NULL, value DOUBLE
);

-- Without a follow network these two are empty.
ALTER TABLE out_influence ALTER pagerank DROP NOT NULL;
ALTER TABLE out_influence ALTER followers DROP NOT NULL;

-- The mean of Ξ over the study's own LDA seed and its further ones, and the rank by that mean. The
-- intervals include the spread between seeds, and hold these as well as xi and rank.
ALTER TABLE out_influence ADD COLUMN xi_pooled DOUBLE;
ALTER TABLE out_influence ADD COLUMN rank_pooled INTEGER;
-- Whether the account posted in the window. If not, its Ξ is the log of its followers.
ALTER TABLE out_influence ADD COLUMN active BOOLEAN;
