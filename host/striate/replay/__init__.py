"""A recording played through BrainFlow into an edge process, beside its offline decisions."""
