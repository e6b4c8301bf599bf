-- One row a window, both days included, as the study file states it. "all" comes first.
CREATE TABLE out_windows (
    "window"  VARCHAR NOT NULL,
    first_day DATE NOT NULL,
    last_day  DATE NOT NULL,
    topics    BIGINT NOT NULL DEFAULT 0,  -- with an action in the window; with none, no Ξ
    weeks     BIGINT NOT NULL DEFAULT 0   -- of the study period that the window touches
);

-- One row a window and an account of the model. Rank 1 has the highest Ξ; ties share a rank.
CREATE TABLE out_influence (
    "window"      VARCHAR NOT NULL,
    account       VARCHAR NOT NULL,
    xi            DOUBLE,
    rank          INTEGER,
    pagerank      DOUBLE NOT NULL,
    followers     INTEGER NOT NULL,  -- among the model's accounts
    mean_activity DOUBLE,
    xi_low        DOUBLE,            -- 95% interval
    xi_high       DOUBLE,
    rank_low      INTEGER,           -- 95% interval: rank_low <= rank <= rank_high
    rank_high     INTEGER,
    reason        VARCHAR            -- why xi is NULL
);

-- One row an account of the model and a week that holds an action.
CREATE TABLE out_weekly_influence (
    week          DATE NOT NULL,
    account       VARCHAR NOT NULL,
    xi            DOUBLE,
    rank          INTEGER,
    mean_activity DOUBLE NOT NULL
);

-- One row a further LDA seed (replicate 1 and up), a window and an account.
CREATE TABLE out_seed_influence (
    replicate INTEGER NOT NULL,
    "window"  VARCHAR NOT NULL,
    account   VARCHAR NOT NULL,
    xi        DOUBLE,
    rank      INTEGER
);

-- One row a further LDA seed: how its fit compares with the study's own, over the whole period.
CREATE TABLE out_seed_stability (
    replicate         INTEGER NOT NULL,
    alpha_correlation DOUBLE,   -- Spearman's, as are the next two
    beta_correlation  DOUBLE,
    xi_correlation    DOUBLE,
    mean_rank_shift   DOUBLE,   -- places that an account moves, up or down
    max_rank_shift    INTEGER,
    top_ten_kept      INTEGER   -- of the study's own top ten, those in this seed's
);
