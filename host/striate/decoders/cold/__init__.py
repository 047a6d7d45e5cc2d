"""Decoding with no calibration: a prior over responses, and learning from its own selections."""

from striate.decoders.cold.start import ColdStart, cold_start, cold_start_for

__all__ = ["ColdStart", "cold_start", "cold_start_for"]
