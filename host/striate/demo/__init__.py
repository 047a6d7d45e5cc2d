"""The applications, run by the simulated participant."""
