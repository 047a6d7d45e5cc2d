"""What the guardian concludes from the speller's reports. No input or output here."""

from dataclasses import dataclass

ALARM_S = 50.0
"""A person who has had no way to select for this long is called for."""
MUTE_S = 10.0
"""An alarm that has not been heard for this long is left to the guardian as well."""
LIMIT_S = 55.0
"""A little longer than the speller itself waits, so that normally only one of them rings."""


@dataclass(frozen=True)
class Report:
    """Sent from the frame loop a few times a second."""

    served: int = 0
    """A count that grows only while a selection is possible, a carer is at the keys, or the
    speller's own alarm is being heard."""
    calling: bool = False
    """The person has called, and nobody has answered."""
    mute: bool = False
    """The speller wants to ring and cannot."""
    restartable: bool = False
    """The person has had the keyboard, so an unattended start is safe."""
    alarm_command: tuple[str, ...] = ()
    quit: bool = False


class Watch:
    def __init__(self, now_s: float, limit_s: float = LIMIT_S) -> None:
        self.last = Report()
        self._limit_s = limit_s
        self._heard_s = self._served_s = now_s

    def hear(self, report: Report, now_s: float) -> None:
        if report.served != self.last.served:
            self._served_s = now_s
        self.last, self._heard_s = report, now_s

    def should_ring(self, now_s: float) -> bool:
        # A call must not fall silent for a minute because the speller froze while it rang.
        frozen_call = self.last.calling and now_s - self._heard_s > self._limit_s / 10
        return self.last.mute or frozen_call or now_s - self._served_s > self._limit_s

    def frozen(self, now_s: float) -> bool:
        return now_s - self._heard_s > self._limit_s
