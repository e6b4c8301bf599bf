-- One row per warning, in the order of the stages that gave them.
SELECT stage, message
FROM meta_warnings
WHERE list_contains($stages, stage)
ORDER BY list_position($stages, stage), rowid
