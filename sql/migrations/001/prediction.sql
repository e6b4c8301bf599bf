-- One row a model's score at a task, on weeks that it was not fitted to. Higher is better.
CREATE TABLE out_validation (
    task           VARCHAR NOT NULL,  -- who_responds, who_is_answered or next_period_rank
    model          VARCHAR NOT NULL,
    score          DOUBLE,            -- NULL where there is too little data
    std_error      DOUBLE,
    versus         VARCHAR,           -- the simpler model that this one has to beat
    gain           DOUBLE,            -- its score less that model's
    gain_std_error DOUBLE,
    n              BIGINT NOT NULL,   -- the events, targets or accounts scored
    held_out_from  DATE               -- the Monday of the first held-out week
);

-- One row an account in a window. Pull and its parts are in responses a week.
CREATE TABLE out_pull (
    "window"           VARCHAR NOT NULL,
    account            VARCHAR NOT NULL,
    pull               DOUBLE,           -- NULL where there is too little data
    pull_low           DOUBLE,           -- with pull_high, a 95% interval
    pull_high          DOUBLE,
    pull_rank          INTEGER,
    pull_excess        DOUBLE,           -- pull less what posts and followers alone would give
    responses_received BIGINT NOT NULL   -- counted in the window
);

-- One row an account in a week, with the columns of out_pull.
CREATE TABLE out_weekly_pull (
    week               DATE NOT NULL,
    account            VARCHAR NOT NULL,
    pull               DOUBLE,
    pull_low           DOUBLE,
    pull_high          DOUBLE,
    pull_rank          INTEGER,
    pull_excess        DOUBLE,
    responses_received BIGINT NOT NULL
);

-- One row a coefficient of the target model, fitted to the whole period.
CREATE TABLE out_target_model (
    term      VARCHAR NOT NULL,  -- a covariate, or "account" for an account's own effect
    account   VARCHAR,
    estimate  DOUBLE NOT NULL,
    std_error DOUBLE
);

-- One row an account: its events, and how many the paper's model expects of it.
CREATE TABLE out_account_fit (
    account  VARCHAR NOT NULL,
    observed BIGINT NOT NULL,
    expected DOUBLE NOT NULL,
    residual DOUBLE  -- observed less expected, in standard deviations
);

-- One row an account in a week in which it was at risk at an event.
CREATE TABLE out_weekly_account_fit (
    week     DATE NOT NULL,
    account  VARCHAR NOT NULL,
    observed BIGINT NOT NULL,
    expected DOUBLE NOT NULL
);

-- One row a week with events: how well the paper's model fits it.
CREATE TABLE out_weekly_fit (
    week                   DATE NOT NULL,
    events                 BIGINT NOT NULL,
    log_likelihood         DOUBLE NOT NULL,  -- the mean over its events
    uniform_log_likelihood DOUBLE NOT NULL,  -- the same if all at risk were equally likely
    misplaced              DOUBLE NOT NULL,  -- the share of events expected of the wrong accounts
    baseline_hazard        DOUBLE NOT NULL   -- Breslow: events an account, a topic and a day
);

-- One row an hour of the week, from 0 at Monday 00:00 UTC: Breslow's baseline over all topics.
CREATE TABLE out_baseline_hazard (
    hour              INTEGER NOT NULL,
    hazard            DOUBLE NOT NULL,  -- events an account, a topic and an hour
    cumulative_hazard DOUBLE NOT NULL   -- to the end of that hour
);

-- One row a kind of response, or "all": how many of its targets the responder follows.
CREATE TABLE out_follow_share (
    kind      VARCHAR NOT NULL,
    targets   BIGINT NOT NULL,
    on_edge   BIGINT NOT NULL,
    share     DOUBLE NOT NULL,
    by_chance DOUBLE NOT NULL  -- the share if responders named other accounts at random
);

-- One row a ridge that was tried when the study's ridge is "auto".
CREATE TABLE out_ridge_path (
    ridge     DOUBLE NOT NULL,
    score     DOUBLE NOT NULL,  -- mean log-likelihood an event, in weeks later than those fitted
    std_error DOUBLE,           -- of its difference from the best score
    chosen    BOOLEAN NOT NULL
);
