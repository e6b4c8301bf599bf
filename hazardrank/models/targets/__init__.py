"""Whom does a sender name? A conditional logit over named terms, for communities of any size."""
