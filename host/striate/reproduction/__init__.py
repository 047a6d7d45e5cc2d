"""The five papers' experiments, run on matched simulated groups or on their own recordings."""
