-- Changes the one row of the study period: it gets its time step.
UPDATE core_period SET step = $step
