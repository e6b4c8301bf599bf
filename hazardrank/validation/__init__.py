"""Score the measures and models on held-out data, and choose the lead measure."""
