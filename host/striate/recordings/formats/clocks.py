"""What timestamps say of the rate and of lost samples.

A sample's lateness is its stamp less the time that a steady rate gives it. Jitter, bunches and
stalls make samples late for a while. Only lost samples make all that follow late.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from striate.arrays import Bools, Floats, Ints
from striate.recordings.limits import USUAL_RATES_HZ

_PAUSE_S = 1.5
"""A lasting delay this long is a pause, however uneven the stamps are."""
_CATCH_UP_S = 10.0
"""How long a stalled link may take to make up its delay."""
_SMALLEST_LOSS_S = 0.025
"""Among uneven stamps, a lasting delay below this may be the link's own."""
_UNITS_S = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "ns": 1e-9}
_UNIT = re.compile(rf"(?:^|[ _(\[/])({'|'.join(_UNITS_S)})[)\]]?$")
_TIME_OF_DAY = re.compile(r"(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)")


class FileClock(NamedTuple):
    times_s: Floats
    """(samples,) since the first."""
    first_s: float
    unit_s: float


def read_clock(
    stamps: Floats | Sequence[str], heading: str, stated_hz: float | None, notes: list[str]
) -> FileClock | None:
    """From times of day or from numbers in s, ms, us or ns; None if they do not run."""
    if not isinstance(stamps, np.ndarray):
        found = [_TIME_OF_DAY.search(stamp) for stamp in stamps]
        parts = [[part.replace(",", ".") for part in match.groups()] for match in found if match]
        if len(parts) < len(found):
            return None
        times_s = np.unwrap(np.array(parts, dtype=float) @ [3600, 60, 1], period=86400)
        return FileClock(times_s - times_s[0], float(times_s[0]), 1.0)
    stride = max(1, min(len(stamps) // 8, 2048))
    known = np.flatnonzero(np.isfinite(stamps))
    if len(known) < 2:
        return None
    stamps = _filled_in(stamps, known)
    steps = np.diff(stamps)
    # Stamps that come in bunches show their pace only over many samples.
    step, far = np.median(steps), np.median(stamps[stride:] - stamps[:-stride]) / stride
    if not step > max(0, far / 20) or np.mean(np.abs(steps / step - 1) < 0.4) < 0.9:
        step = far
    if step <= 0:
        return None
    if (unit_s := _known_unit_s(float(np.median(stamps)), float(step), heading, stated_hz)) is None:
        # Rates from 32 Hz to 32 kHz span one factor of 1000, so only one unit fits.
        unit_s = 1000.0 ** -np.round(np.log10(step * 1000) / 3)
        if unit_s < 1 and step <= 1:
            notes.append(
                f"its times, {step:.3g} apart, are taken as milliseconds; if they are seconds it "
                "is too slow for EEG, and if they only count rows, give --rate"
            )
    return FileClock((stamps - stamps[0]) * unit_s, float(stamps[0] * unit_s), float(unit_s))


def unix_unit_s(stamp: float) -> float | None:
    """The unit in which this is a date between 2001 and 2065, if there is one."""
    return next((unit_s for unit_s in _UNITS_S.values() if 1e9 < stamp * unit_s < 3e9), None)


def named_unit_s(heading: str) -> float | None:
    return _UNITS_S[named[1]] if (named := _UNIT.search(heading.lower())) else None


def _known_unit_s(stamp: float, step: float, heading: str, stated_hz: float | None) -> float | None:
    if (unit_s := unix_unit_s(stamp)) and 1e-5 < step * unit_s < 1.1:
        return unit_s
    if (unit_s := named_unit_s(heading)) and step * unit_s > 1e-5:
        return unit_s
    return 1000.0 ** -np.round(np.log10(step * stated_hz) / 3) if stated_hz else None


def _filled_in(stamps: Floats, known: Ints) -> Floats:
    slope = (stamps[known[-1]] - stamps[known[0]]) / (known[-1] - known[0])
    trend = slope * np.arange(len(stamps))
    guessed = trend + np.interp(np.arange(len(stamps)), known, (stamps - trend)[known])
    return np.where(np.isfinite(stamps), stamps, guessed)


def pauses(times_s: Floats, stated_hz: float | None = None, *, counted: bool = False) -> Ints:
    """The samples that follow a loss, a pause or a jump back in time.

    `counted` says that a packet counter shows the short losses, better than uneven stamps can.
    """
    from scipy.ndimage import maximum_filter1d, minimum_filter1d

    steps_s = np.diff(times_s)
    back = (steps_s < -_PAUSE_S) | (times_s[1:] == times_s[0]) & (steps_s < 0)
    pace_s, even = _pace_s(steps_s[~back], stated_hz) if not back.all() else (0.0, False)
    if not pace_s > 0:
        return np.flatnonzero(back | (steps_s > _PAUSE_S)) + 1
    lateness_s = np.append(0, np.cumsum(np.where(back, 0, steps_s - pace_s)))
    # A block is a second, or two bunches, so that some sample in it came without waiting.
    bunch = len(steps_s) / max(1, int(np.count_nonzero(steps_s > 0.5 * pace_s)))
    block = max(1, round(min(max(1 / pace_s, 2 * bunch), len(times_s))))
    for _ in range(0 if even else 2):
        if len(changes_s := _floor_changes_s(lateness_s, block)) > 2:
            lateness_s -= np.arange(len(times_s)) * np.median(changes_s) / block
    # Jitter moves the least lateness both ways and a loss only up, so its falls measure the jitter.
    changes_s = _floor_changes_s(lateness_s, block)
    jitter_s = max(0.0, -float(np.percentile(changes_s, 10))) if len(changes_s) else 0.0
    least_s = max(0.6 * pace_s, 4 * jitter_s, 0 if even else _SMALLEST_LOSS_S)
    reach = round(min(max(_CATCH_UP_S / pace_s, 2 * block), len(times_s)) / 2)
    rises_s = np.diff(minimum_filter1d(lateness_s, 2 * reach + 1, mode="nearest", origin=-reach))
    lost = rises_s > least_s
    if not even or 4 * jitter_s > 0.6 * pace_s:
        # A late bunch just before the end, or before a true loss, has no time to be made up.
        reach = block // 2
        lost &= rises_s >= maximum_filter1d(rises_s, 2 * reach + 1, mode="nearest", origin=-reach)
        lost[0 if counted or len(changes_s) < 4 else -block :] = False
    lost |= rises_s > max(_PAUSE_S, 0.6 * pace_s)
    return np.flatnonzero(back | lost & (steps_s > 1.6 * pace_s)) + 1


def _pace_s(steps_s: Floats, stated_hz: float | None) -> tuple[float, bool]:
    """Roughly the time from one sample to the next, and whether the stamps keep it evenly."""
    typical_s, paused = float(np.median(steps_s)), steps_s > _PAUSE_S
    mean_s = float(steps_s[~paused].mean()) if not paused.all() else 0.0
    if len(ends := np.flatnonzero(paused)) > 3:
        far_s = float(np.median(np.diff(np.cumsum(steps_s)[ends]) / np.diff(ends)))
        if far_s > 20 * mean_s and mean_s * (stated_hz or 0) < 0.5:  # bunches, seconds apart
            return far_s, False
    usual = np.abs(steps_s - typical_s) < 0.4 * typical_s
    if usual.mean() < 0.9:
        return mean_s, False
    pace_s = float(steps_s[usual].mean())
    long = steps_s[~paused & (steps_s > 1.6 * pace_s)] / pace_s
    frequent = len(long) > max(3, mean_s * len(steps_s) / (2 * _PAUSE_S))
    # Lost samples leave whole multiples of the pace. The waits between bunches do not.
    whole = not len(long) or np.mean(np.abs(long - long.round()) < 0.25) > 0.95
    paced = mean_s < 1.5 * pace_s or abs(pace_s * (stated_hz or 0) - 1) < 0.03
    if frequent and not (whole and paced):
        return mean_s, False
    return pace_s, bool(whole or usual.mean() > 0.99)


def _floor_changes_s(lateness_s: Floats, block: int) -> Floats:
    """How the least lateness changes from each block to the next."""
    return np.diff(lateness_s[: len(lateness_s) // block * block].reshape(-1, block).min(axis=1))


def steadied(times_s: Floats, breaks: Ints) -> tuple[Floats, bool]:
    """The stamps without their jitter: a line through each run. Where they stray from it for
    seconds on end, as after many small losses, they are followed, and True is returned too."""
    runs, strayed = [], False
    for run_s in np.split(times_s, breaks):
        samples = np.flatnonzero(_punctual(run_s))
        line_s = _line_s(run_s, samples)
        if (count := min(int(np.ptp(line_s) / 5), len(samples))) > 2:
            parts = np.array_split(samples, count)
            off_s = [np.median(run_s[part] - line_s[part]) for part in parts]
            if np.ptp(off_s) > 2 * _SMALLEST_LOSS_S:
                line_s += np.interp(np.arange(len(run_s)), [part.mean() for part in parts], off_s)
                strayed = True
        runs.append(line_s)
    return np.concatenate(runs), strayed


def _punctual(run_s: Floats) -> Bools:
    """The samples whose stamps tell the time: none held up by a stall, and of a bunch that is
    stamped as it arrives only the last."""
    every = np.ones(len(run_s), bool)
    if len(run_s) < 10:
        return every
    steps_s, pace_s = np.diff(run_s), np.ptp(run_s) / (len(run_s) - 1)
    ends = np.append(steps_s > pace_s, True)
    kept = usable = ends if np.median(steps_s) < 0.5 * pace_s and ends.sum() > 2 else every
    for _ in range(4):
        off_s = run_s - _line_s(run_s, np.flatnonzero(kept))
        off_s = np.abs(off_s - np.median(off_s[kept]))
        kept = usable & (off_s <= max(_SMALLEST_LOSS_S, 6 * np.median(off_s[kept])))
        if kept.all():
            break
    return kept


def _line_s(run_s: Floats, samples: Ints) -> Floats:
    """For the whole run, the least-squares line through these samples' stamps."""
    centred, since_s = samples - samples.mean(), run_s[samples] - run_s[0]
    pace_s = centred @ since_s / (centred @ centred or 1)
    line_s: Floats = run_s[0] + since_s.mean() + pace_s * (np.arange(len(run_s)) - samples.mean())
    return line_s


def jumps_note(breaks: Ints) -> str:
    return (
        f"its timestamps or counter jump {len(breaks)} time(s), first at sample {breaks[0]}: it "
        "has lost samples or pauses there, or they are out of order. A new run starts at each"
    )


def epoch_zeros(stamps: Floats | Sequence[str], breaks: Ints) -> Ints | None:
    """If the same times repeat in every run, these are epochs: the sample of each one's time 0."""
    if not isinstance(stamps, np.ndarray) or not len(breaks):
        return None
    first, *others = np.split(stamps, breaks)
    if not all(np.array_equal(first, other) for other in others):
        return None
    zeros: Ints = np.append(0, breaks) + np.abs(first).argmin()
    return zeros


def measured_rate_hz(times_s: Floats, breaks: Ints) -> float | None:
    """The slope through the unbroken runs; a usual rate if it is within 0.5% of one."""
    spread, covariance = 0.0, 0.0
    for run_s in np.split(times_s, breaks):
        samples = np.flatnonzero(_punctual(run_s))
        centred = samples - samples.mean()
        spread += float(centred @ centred)
        covariance += float(centred @ (run_s[samples] - run_s[0]))
    if covariance <= 0:
        return None
    return rounded_hz(spread / covariance)


def rounded_hz(rate_hz: float) -> float:
    nearest_hz = min(USUAL_RATES_HZ, key=lambda usual_hz: abs(usual_hz - rate_hz))
    return float(nearest_hz if abs(nearest_hz / rate_hz - 1) < 0.005 else round(rate_hz, 2))
