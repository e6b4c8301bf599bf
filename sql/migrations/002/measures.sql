-- One row a window, an account of the model and a measure of hazardrank.measures.
CREATE TABLE out_measures (
    "window" VARCHAR NOT NULL, account VARCHAR NOT NULL, measure VARCHAR NOT NULL, value DOUBLE
);

-- Without a follow network these two are empty.
ALTER TABLE out_influence ALTER pagerank DROP NOT NULL;
ALTER TABLE out_influence ALTER followers DROP NOT NULL;
