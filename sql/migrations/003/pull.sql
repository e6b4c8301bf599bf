-- An account's share of all pull in the window, from 0 to 1, and 95% intervals for it and its rank.
ALTER TABLE out_pull ADD COLUMN pull_share DOUBLE;
ALTER TABLE out_pull ADD COLUMN pull_share_low DOUBLE;
ALTER TABLE out_pull ADD COLUMN pull_share_high DOUBLE;
ALTER TABLE out_pull ADD COLUMN pull_rank_low INTEGER;
ALTER TABLE out_pull ADD COLUMN pull_rank_high INTEGER;
-- The number of accounts that answered it. Then the share of its responses that came from the most
-- frequent of them, and the share that fell in its busiest step.
ALTER TABLE out_pull ADD COLUMN responders INTEGER;
ALTER TABLE out_pull ADD COLUMN top_responder_share DOUBLE;
ALTER TABLE out_pull ADD COLUMN top_step_share DOUBLE;

-- The half-life of the fading count in the window.
ALTER TABLE out_windows ADD COLUMN half_life_days DOUBLE;

-- One row per step and account that was answered in it.
CREATE TABLE out_timeline (
    since      TIMESTAMP NOT NULL,  -- the start of the step
    account    VARCHAR NOT NULL,
    responses  BIGINT NOT NULL,
    responders BIGINT NOT NULL,
    pull_share DOUBLE NOT NULL      -- from the responses of that step alone
);

-- One row if the first place by pull over the whole period can be overturned, and otherwise none.
-- Without this responder and this step, the rival equals or passes the leader.
CREATE TABLE out_overturned (
    responder VARCHAR,    -- NULL if no responder has to be dropped
    since     TIMESTAMP,  -- the start of the step; NULL if no step has to be dropped
    rival     VARCHAR NOT NULL
);

-- Pull needs no fit. So core_weekly_shares stays empty, and meta_cuts holds only the paper's θ.
ALTER TABLE meta_cuts ALTER names DROP NOT NULL;
ALTER TABLE meta_cuts ALTER measures DROP NOT NULL;
ALTER TABLE meta_cuts ALTER target DROP NOT NULL;
