"""The boards that a person can write on: where the keys lie, and what each holds."""
