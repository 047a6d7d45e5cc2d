"""Recorded EEG through BrainFlow's playback board and an edge process, as fast as they go."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from striate.decoders.runs import run_bounds
from striate.device.device import Device
from striate.recordings import Recording
from striate_edge.sources.playback import PlaybackFile
from striate_edge.trials import MAX_OPEN_TRIALS
from striate_native import Engine
from striate_protocol.errors import StriateError
from striate_protocol.messages import BoardSettings, Decision
from striate_protocol.model import Model

_LEAD_S = 20.0
"""The filters have forgotten what lies further than this before a trial, so it is not played."""


@dataclass(frozen=True)
class Played:
    decisions: list[Decision]
    """In the order of the recording's trials."""
    kernel: str


@dataclass(frozen=True, slots=True)
class _Span:
    """The samples that one trial needs, within the run that begins at `run_start`."""

    trial: int
    run_start: int
    start: int
    end: int


def play(
    model: Model,
    recording: Recording,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Played:
    """Decode every trial live. What does not fit one file goes to a new edge process."""
    model.check_fits(recording.channels, recording.rate_hz)
    waiting, decisions, kernel = deque(_spans(model, recording)), {}, ""
    while waiting:
        with TemporaryDirectory(prefix="striate-") as folder, Device.local() as device:
            path, kernel = Path(folder) / "eeg.tsv", device.kernel
            with PlaybackFile(path, recording.channels, recording.rate_hz) as file:
                onsets = _write(file, recording, waiting)
            device.upload(model, None)
            for trial, decision in _decide(device, file.settings, onsets):
                decisions[trial] = decision
                progress(len(decisions), recording.trials)
    return Played([decisions[trial] for trial in range(recording.trials)], kernel)


def _spans(model: Model, recording: Recording) -> Iterator[_Span]:
    """In order of time. Each starts on a sample that decimation keeps, as it does offline."""
    engine = Engine(model.arrays)
    step, reach = engine.decimation, (engine.latency + engine.checkpoints[-1]) * engine.decimation
    run_starts, run_ends = run_bounds(recording)
    for trial in np.argsort(recording.onsets, kind="stable").tolist():
        onset, run_start = recording.onsets[trial], int(run_starts[trial])
        skipped = max(0, math.floor((onset - _LEAD_S * recording.rate_hz - run_start) / step))
        end = min(int(run_ends[trial]), math.floor(onset) + 1 + reach)
        yield _Span(trial, run_start, run_start + skipped * step, end)


def _write(file: PlaybackFile, recording: Recording, waiting: deque[_Span]) -> dict[int, float]:
    """Take as many trials as the file holds, and return the sample of each one's onset in it."""
    onsets: dict[int, float] = {}
    while run := _take_run(waiting, file.room, MAX_OPEN_TRIALS - len(onsets)):
        shift = file.add_run(recording.eeg_uv[:, run[0].start : run[-1].end]) - run[0].start
        onsets |= {span.trial: float(recording.onsets[span.trial]) + shift for span in run}
    if not onsets:
        raise StriateError("one trial is more than BrainFlow can play: choose fewer --channels")
    return onsets


def _take_run(waiting: deque[_Span], most_samples: int, most_trials: int) -> list[_Span]:
    """The next spans that join up without a gap."""
    run: list[_Span] = []
    while waiting and len(run) < most_trials:
        span, first = waiting[0], run[0] if run else waiting[0]
        apart = run and (span.run_start != first.run_start or span.start > run[-1].end)
        if apart or span.end - first.start > most_samples:
            break
        run.append(waiting.popleft())
    return run


def _decide(
    device: Device, settings: BoardSettings, onsets: dict[int, float]
) -> Iterator[tuple[int, Decision]]:
    """Trials are announced first, because the board plays as soon as it is open."""
    trials = {device.announce_sample(onset): trial for trial, onset in onsets.items()}
    device.configure(settings)
    while trials:
        for event in device.poll(1.0):
            if isinstance(event, Decision):
                yield trials.pop(event.trial), event
