"""Score the measures and models on data that they were not made from, and choose the lead."""
