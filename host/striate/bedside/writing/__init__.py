"""The keys, what each does to the text, and the loop in which the person selects them."""
