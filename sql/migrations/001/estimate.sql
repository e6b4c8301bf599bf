-- One row an account of the model. With ridge = 0, what the data cannot identify is NULL.
CREATE TABLE out_parameters (
    account            VARCHAR NOT NULL,
    alpha              DOUBLE,   -- how well it draws responses; 0 for out_fit.reference
    beta               DOUBLE,   -- how readily it responds
    alpha_se           DOUBLE,   -- from the information, which takes events as independent
    beta_se            DOUBLE,
    alpha_se_clustered DOUBLE,   -- sandwich errors, clustered by week
    beta_se_clustered  DOUBLE,
    note               VARCHAR   -- which of the two the data cannot identify, and why
);

-- One row: the fit.
CREATE TABLE out_fit (
    converged      BOOLEAN NOT NULL,
    iterations     INTEGER NOT NULL,
    log_likelihood DOUBLE NOT NULL,   -- without the penalty
    ridge          DOUBLE NOT NULL,   -- the one used, also where the study says "auto"
    reference      VARCHAR,           -- the account whose alpha is 0
    accounts       INTEGER NOT NULL,
    events         BIGINT NOT NULL,
    clusters       INTEGER NOT NULL,  -- weeks that hold an event
    unidentified   INTEGER NOT NULL,  -- accounts with a note in out_parameters
    design_effect  DOUBLE,            -- how many times clustering by week enlarges variances
    solver         VARCHAR NOT NULL,  -- newton or newton-cg
    warm_start     BOOLEAN NOT NULL,
    message        VARCHAR NOT NULL   -- how the fit ended, in a sentence or two
);

-- One row an account and a replicate of core_topics: the estimates as the solver left them, before
-- the shift to the reference account. The next fit starts here.
CREATE TABLE core_estimates (
    replicate INTEGER NOT NULL,
    account   VARCHAR NOT NULL,
    alpha     DOUBLE NOT NULL,
    beta      DOUBLE NOT NULL
);

-- One row a follow edge and a replicate: alpha + beta, on which Ξ rests. With ridge = 0 it may be
-- infinite, or NULL where the data cannot identify it.
CREATE TABLE core_edge_effects (
    replicate INTEGER NOT NULL,
    followed  VARCHAR NOT NULL,
    follower  VARCHAR NOT NULL,
    effect    DOUBLE
);

-- One row a row of the covariance behind the intervals: the alphas by account, then the betas.
CREATE TABLE core_covariance (position INTEGER NOT NULL, entries DOUBLE[] NOT NULL);
