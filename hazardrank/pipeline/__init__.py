"""The graph of stages, their fingerprints, the runner, and the work folder's locks and drafts."""
