"""Speech and the alarm tone."""
