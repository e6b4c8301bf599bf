-- Store the study period's time step.
UPDATE core_period SET step = $step
