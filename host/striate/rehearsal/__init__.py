"""A recorded person in the selection loop that the bedside runs."""

from striate.rehearsal.loop import Rehearsal, rehearse

__all__ = ["Rehearsal", "rehearse"]
