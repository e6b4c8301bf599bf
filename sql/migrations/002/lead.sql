-- One row: the measure by which the terminal, the report and the Prefect UI rank the accounts.
CREATE TABLE out_lead (
    measure VARCHAR NOT NULL,  -- xi or pull
    reason  VARCHAR NOT NULL   -- why, in a sentence or two
);
