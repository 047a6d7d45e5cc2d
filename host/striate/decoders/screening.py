"""What the raw trials say about the set-up: which channels work, and which mains hum is there."""

from collections import defaultdict

import numpy as np

from striate import dead_channels
from striate.arrays import Bools, Floats
from striate.decoders.runs import run_bounds
from striate.decoders.settings import TrainingError
from striate.recordings.recording import Recording

MAINS_HZ = (50.0, 60.0)

_MOST_TRIALS = 64
_LONGEST_S = 2.0
_FAULTY_SHARE = 0.2
_HUM_RATIO = 8.0


def excerpts(recording: Recording) -> Floats:
    """(trials, channels, samples): the raw beginnings of some trials, spread over the recording."""
    first = np.ceil(recording.onsets).astype(np.int64)
    room = run_bounds(recording)[1] - first
    wanted = min(recording.duration_s, _LONGEST_S) * recording.rate_hz
    length = max(2, int(min(wanted, float(np.median(room)))))
    whole = np.sort(first[room >= length])
    if not len(whole):
        raise TrainingError("the trials hold no EEG: check their onsets and --duration")
    chosen = whole[:: -(-len(whole) // _MOST_TRIALS)]
    return np.stack([recording.eeg_uv[:, start : start + length] for start in chosen])


def working_channels(raw: Floats, names: tuple[str, ...]) -> tuple[Bools, list[str]]:
    """(channels,) which to use, and a note for each kind of fault that left some out."""
    lost = ~np.all(dead_channels.valid(raw), axis=-1)
    # Samples lost on all channels at once are the link's fault, and cost only their trials.
    if not lost.all():
        kept = ~lost.all(axis=1)
        raw, lost = raw[kept], lost[kept]
    stuck = dead_channels.stuck(raw)
    used, faults = np.ones(len(names), bool), defaultdict(list)
    seen: set[int] = set()
    for channel, name in enumerate(names):
        content = hash(raw[:, channel].tobytes())
        if lost[:, channel].mean() > _FAULTY_SHARE:
            fault = "samples missing or out of range"
        elif stuck[:, channel].mean() > 1 - _FAULTY_SHARE:
            fault = "flat or railed"
        elif content in seen:
            fault = "a copy of another channel"
        else:
            seen.add(content)
            continue
        used[channel] = False
        faults[fault].append(name)
    if not used.any():
        raise TrainingError(
            f"no channel holds usable EEG ({'; '.join(faults)}): check the electrodes and the "
            "amplifier, and record again"
        )
    return used, [f"left out {', '.join(own)} ({fault})" for fault, own in faults.items()]


def humming_mains_hz(raw: Floats, rate_hz: float) -> tuple[float, ...]:
    """Those of 50 and 60 Hz that stand out from their neighbourhood on some channel."""
    raw = raw[dead_channels.valid(raw).all(axis=(1, 2))]
    if not len(raw):
        return ()
    slopes = np.diff(raw.astype(np.float64))  # so that offset and drift do not leak
    count = slopes.shape[-1]
    # A Hann window's main lobe ends two bins out.
    apart_hz = max(2.0, 2 * rate_hz / count) * np.array([0, -1, 1, -1.5, 1.5])
    found = []
    for mains_hz in MAINS_HZ:
        angles = 2 * np.pi * np.outer(np.arange(count) / rate_hz, mains_hz + apart_hz)
        waves = np.hanning(count)[:, None] * np.exp(1j * angles)
        power = ((slopes @ waves.real) ** 2 + (slopes @ waves.imag) ** 2).mean(axis=0)
        if np.any(power[:, 0] > _HUM_RATIO * np.median(power[:, 1:], axis=1)):
            found.append(mains_hz)
    return tuple(found)
