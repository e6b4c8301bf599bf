"""How numerical work runs: compiled, on threads or on a cluster."""
