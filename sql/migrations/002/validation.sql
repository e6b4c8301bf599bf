-- One row a cut of rolling validation, kept so that an added week need not fit it again.
CREATE TABLE meta_cuts (
    fingerprint VARCHAR NOT NULL,  -- of the weeks before the cut, the settings and the code
    names VARCHAR[] NOT NULL,
    measures DOUBLE[][] NOT NULL,  -- for each of the names, a value an account
    paper DOUBLE[],                -- each model's estimates, from which later cuts start
    target DOUBLE[] NOT NULL
);
