"""How far the paper's model can be trusted, and pull, a measure that is built to predict."""
