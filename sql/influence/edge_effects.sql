-- One row per follow edge under LDA replicate $replicate, in the order in which L stores its edges.
SELECT followed, follower, effect
FROM core_edge_effects
WHERE replicate = $replicate
ORDER BY followed, follower
