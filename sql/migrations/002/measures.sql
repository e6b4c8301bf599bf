-- One row a window, an account of the model and a measure of hazardrank.measures.
CREATE TABLE out_measures (
    "window" VARCHAR NOT NULL, account VARCHAR NOT NULL, measure VARCHAR NOT NULL, value DOUBLE
);
