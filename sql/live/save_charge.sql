-- Store one charge, as reserved or as settled.
INSERT OR REPLACE INTO live_charges VALUES ($charge_id, $time, $route, $dollars, $settled)
