-- A collection has ended, so the next one must look its users up again.
UPDATE live_profiles SET spare = false WHERE spare
