"""The person's EEG in use: electrode contact, the decoder and its adaptation."""
