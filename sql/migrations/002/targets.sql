-- One row an account in a week that has a response: what the target model expects of it.
-- The pull of any window follows from these rows, with no further fit.
CREATE TABLE core_weekly_shares (
    week         DATE NOT NULL,
    account      VARCHAR NOT NULL,
    share        DOUBLE NOT NULL,  -- of the community's responses
    share_within DOUBLE,           -- the part of it from the account's own group; NULL with none
    information  DOUBLE NOT NULL   -- what one response tells of that share's log odds
);

-- The parts of pull that come from responders of the account's own group, and from all others.
-- An account's group is its party, or else its group. Both are NULL for an account with neither.
ALTER TABLE out_pull ADD COLUMN pull_within DOUBLE;
ALTER TABLE out_pull ADD COLUMN pull_across DOUBLE;

-- One row a term of [targets] terms, in that order. All are fitted together, with no penalty.
CREATE TABLE out_effects (
    term                VARCHAR NOT NULL,
    estimate            DOUBLE,            -- a log odds ratio; NULL where it is infinite
    std_error           DOUBLE,
    std_error_clustered DOUBLE,            -- by week; NULL with only one
    meaning             VARCHAR NOT NULL,  -- what multiplies the odds by exp(estimate)
    note                VARCHAR
);
