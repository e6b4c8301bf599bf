-- Periods, windows and gaps may start and end at any time of day. Each runs from `since` to just
-- before `until`, and first_day and last_day are the days that it touches.
ALTER TABLE core_period ADD COLUMN since TIMESTAMP;
ALTER TABLE core_period ADD COLUMN until TIMESTAMP;
ALTER TABLE out_windows ADD COLUMN since TIMESTAMP;
ALTER TABLE out_windows ADD COLUMN until TIMESTAMP;
ALTER TABLE out_gaps ADD COLUMN since TIMESTAMP;
ALTER TABLE out_gaps ADD COLUMN until TIMESTAMP;

-- The study's time step: week, day or hour.
ALTER TABLE core_period ADD COLUMN step VARCHAR;

-- The step by which a score's time was divided, the steps in each period of rolling_rank, and the
-- moment at which the held-out time starts.
ALTER TABLE out_validation ADD COLUMN step VARCHAR;
ALTER TABLE out_validation ADD COLUMN period_steps INTEGER;
ALTER TABLE out_validation ADD COLUMN held_out_since TIMESTAMP;
