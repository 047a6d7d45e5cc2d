"""Notices a person who has selected nothing for long.

In the EEG a response that has faded is the same as rest. Only the person can tell them apart, by
selecting a key, or else a carer, by coming.
"""

SILENT_S, LONGEST_SILENT_S = 1200.0, 7200.0
"""The limit at first. It doubles each time that a carer comes and lets the person rest on."""
BROKEN_OFF_S = 300.0
"""The limit if the board went to rest by itself in the middle of a message."""
ASK_S = 60.0
"""For this long before the limit, the screen asks the person."""


class Silence:
    def __init__(self, now_s: float) -> None:
        self.restart(now_s)

    def restart(self, now_s: float, *, broken_off: bool = False) -> None:
        self._limit_s = SILENT_S
        self._due_s = now_s + (BROKEN_OFF_S if broken_off else SILENT_S)

    def note_carer(self, now_s: float) -> None:
        """A nap must not call them again and again."""
        if self.overdue(now_s):
            self._limit_s = min(2 * self._limit_s, LONGEST_SILENT_S)
        self._due_s = now_s + self._limit_s

    def asks(self, now_s: float) -> bool:
        return now_s >= self._due_s - ASK_S

    def overdue(self, now_s: float) -> bool:
        return now_s >= self._due_s
