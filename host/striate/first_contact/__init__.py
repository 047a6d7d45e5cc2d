"""`striate doctor --first-contact`: two minutes that show whether a set-up can see a response."""
