"""The graph of stages, their fingerprints, the runner, locks and publishing."""
