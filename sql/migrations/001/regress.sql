-- One row a term of one model of one response in one window. The last six columns are the model's.
CREATE TABLE out_regressions (
    "window"         VARCHAR NOT NULL,
    response         VARCHAR NOT NULL,  -- leadership, logit or fractional_logit
    model            VARCHAR NOT NULL,  -- controls, or the measures joined by +
    term             VARCHAR NOT NULL,
    estimate         DOUBLE,
    std_error        DOUBLE,
    t                DOUBLE,
    p                DOUBLE,
    robust_std_error DOUBLE,
    robust_p         DOUBLE,
    r_squared        DOUBLE,
    n                INTEGER NOT NULL,
    f                DOUBLE,
    f_p              DOUBLE,
    df_model         INTEGER NOT NULL,
    df_resid         INTEGER NOT NULL
);

-- One row an account that is in none of a window's regressions.
CREATE TABLE out_left_out ("window" VARCHAR NOT NULL, account VARCHAR NOT NULL, reason VARCHAR NOT NULL);

-- One row a window and LDA replicate: the term xi in the OLS model xi. Empty with no further seeds.
CREATE TABLE out_seed_regressions (
    replicate INTEGER NOT NULL,
    "window"  VARCHAR NOT NULL,
    estimate  DOUBLE,
    p         DOUBLE,
    r_squared DOUBLE
);
