-- One row an account in a week that has a response: what the target model expects of it.
-- The pull of any window follows from these rows, with no further fit.
CREATE TABLE core_weekly_shares (
    week        DATE NOT NULL,
    account     VARCHAR NOT NULL,
    share       DOUBLE NOT NULL,  -- of the community's responses
    information DOUBLE NOT NULL   -- what one response tells of that share's log odds
);
