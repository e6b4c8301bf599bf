-- One row: the measure by which the terminal, the report and the Prefect UI rank the accounts.
CREATE TABLE out_lead (
    measure VARCHAR NOT NULL,  -- xi or pull
    reason  VARCHAR NOT NULL   -- why, in a sentence or two
);

-- out_validation gains the tasks rolling_rank, split_half and placebo. The scores of rolling_rank
-- are means over this many periods, of this many weeks each.
ALTER TABLE out_validation ADD COLUMN periods INTEGER;
ALTER TABLE out_validation ADD COLUMN period_weeks INTEGER;
