"""The paper's simulations, and a check of the intervals."""
