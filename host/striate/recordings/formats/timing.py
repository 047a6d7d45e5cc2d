"""The rate and the gaps, from all that speaks of them: the header, the clock and the counter."""

from dataclasses import dataclass

import numpy as np

from striate.arrays import Floats, Ints
from striate.recordings.errors import RecordingError
from striate.recordings.formats import clocks
from striate.recordings.formats.counters import Losses
from striate.recordings.limits import USUAL_RATES_HZ, check_fast_enough
from striate.recordings.timeline import FileTimeline

_AGREEING = 0.01


@dataclass(frozen=True, eq=False)
class SampleTiming:
    rate_hz: float
    breaks: Ints
    """The samples that begin a new run."""
    timeline: FileTimeline | None
    strayed: bool = False
    """Whether the stamps leave a steady rate for seconds on end."""


def timing(
    samples: int,
    clock: clocks.FileClock | None,
    counted: Losses,
    stated_hz: float | None,
    notes: list[str],
) -> SampleTiming:
    """The header's rate comes first. Where the three disagree, that is added to `notes`."""
    breaks, measured_hz = counted.breaks, None
    if clock is not None:
        paused = clocks.pauses(clock.times_s, stated_hz, counted=counted.wraps)
        # Stamps that come in bunches show a loss at the bunch's edge, and the counter exactly.
        breaks = np.union1d(breaks, paused[_apart_s(clock.times_s, paused, breaks) > 0.001])
        measured_hz = clocks.measured_rate_hz(clock.times_s, breaks)
    if clock is None or measured_hz is None:
        if not stated_hz:
            raise RecordingError(
                "it states no sampling rate and has no usable timestamps (a spreadsheet may have "
                "rounded them): give --rate"
            )
        return SampleTiming(
            stated_hz, counted.breaks, counted_timeline(samples, counted, stated_hz)
        )
    counted_hz = _counted_hz(clock.times_s, counted, measured_hz)
    # Stamps at a usual rate may have been computed from the rows, which hides losses too.
    by_counter = counted_hz in USUAL_RATES_HZ and measured_hz not in USUAL_RATES_HZ
    rate_hz = stated_hz or (counted_hz if by_counter else None) or measured_hz
    if not stated_hz:
        check_fast_enough(rate_hz)
    if abs(measured_hz / rate_hz - 1) > _AGREEING or (counted_hz and not stated_hz):
        counter = f" and the counter {counted_hz:g}" if counted_hz else ""
        notes.append(
            f"the rate is taken as {rate_hz:g} Hz, but the timestamps give {measured_hz:g}"
            f"{counter}: it has lost samples, its clock is off, or --rate must give the true rate"
        )
    elif not stated_hz and rate_hz not in USUAL_RATES_HZ:
        notes.append(
            f"its timestamps give {rate_hz:g} Hz, which is no usual rate: if they show the pace of "
            "the program that logged it, give the amplifier's with --rate"
        )
    times_s, strayed = clocks.steadied(clock.times_s, breaks)
    return SampleTiming(
        rate_hz, breaks, FileTimeline(clock.first_s + times_s, breaks, clock.unit_s), strayed
    )


def counted_timeline(samples: int, counted: Losses, rate_hz: float) -> FileTimeline | None:
    if not len(counted.breaks):
        return None
    return FileTimeline(counted.positions(samples) / rate_hz, counted.breaks)


def _apart_s(times_s: Floats, samples: Ints, others: Ints) -> Floats:
    """How far each of `samples` lies in time from the nearest of `others`."""
    others_s = np.concatenate([[-np.inf], np.sort(times_s[others]), [np.inf]])
    after = np.searchsorted(others_s, times_s[samples])
    apart_s: Floats = np.abs(others_s[np.stack([after - 1, after])] - times_s[samples]).min(axis=0)
    return apart_s


def _counted_hz(times_s: Floats, counted: Losses, measured_hz: float) -> float | None:
    """The rate at which the counter runs, if the clock leaves no time for what it has lost.

    A logger that falls behind stamps its rows at its own pace, and drops the backlog unseen.
    """
    if not counted.lost.sum():
        return None
    # Whole cycles of falling behind and catching up, from the first sample to the last skip.
    last = counted.breaks[-1]
    if (span_s := times_s[last] - times_s[0]) <= 0:
        return None
    rate_hz = clocks.rounded_hz(counted.positions(len(times_s))[last] / span_s)
    return rate_hz if rate_hz > (1 + 2 * _AGREEING) * measured_hz else None
