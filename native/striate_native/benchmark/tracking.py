"""The default cursor decoder's shapes, with random weights, and its timing."""

from collections.abc import Sequence

import numpy as np

from striate_native.benchmark.timing import TimedTask
from striate_native.benchmark.workloads import RATE_HZ, tracking
from striate_native.stages import Floats
from striate_native.tracker import SECTORS, Control, GazeFilter, Tracker

NAME = "tracking-gaze-21"

_CHANNELS, _TAPS, _COMPONENTS, _SOURCES = 21, 11, 8, 72
_RINGS, _ANGLES = 25, 48
_BOUNDS = 28 + np.arange(21) * RATE_HZ // 20
_FIELD_PX = 800, 800


def gaze_tasks(kernel: str | None = None) -> dict[str, TimedTask]:
    """As `engine_tasks`, for one second of EEG and its twenty velocities.

    `last_sample_us` is one velocity, and `streamed_us` pushes a block's samples at a time.
    """
    tracker = Tracker(_gaze_filter().arrays(tracking().front, _BOUNDS), kernel)
    eeg = np.random.default_rng(3).normal(0, 10, (_CHANNELS, _BOUNDS[-1]))
    pieces = [np.ascontiguousarray(piece) for piece in np.split(eeg, _BOUNDS[1:-1], axis=1)]
    body, last = (np.ascontiguousarray(part) for part in np.split(eeg, [-1], axis=1))

    def decode(pushes: Sequence[Floats], block: int | None = None) -> None:
        if block is None:
            tracker.reset()
            tracker.begin(_FIELD_PX)
        block = block or 0
        for samples in pushes:
            tracker.push(samples)
            while block < len(pieces) and tracker.step(block, 0, (0, 0), (30, 0)):
                block += 1

    return {
        "window_us": TimedTask(lambda: decode([eeg])),
        "last_sample_us": TimedTask(
            lambda: decode([last], len(pieces) - 1), lambda: decode([body])
        ),
        "streamed_us": TimedTask(lambda: decode(pieces)),
    }


def _gaze_filter() -> GazeFilter:
    rng, places = np.random.default_rng(0), _RINGS * _ANGLES
    return GazeFilter(
        rng.normal(0, 0.005, (_TAPS, _CHANNELS, _COMPONENTS)),
        rng.normal(0, 0.1, (RATE_HZ, _COMPONENTS, _SOURCES)),
        rng.normal(0, 0.1, (_SOURCES, places)),
        np.geomspace(5, 700, _RINGS - 1),
        _ANGLES,
        np.ones(places),
        rng.uniform(size=(places, 7)),
        np.arange(SECTORS),
        Control(0.015, 0.001, 0.0001, 0.5, 0.95, 0.5, 0.4, 0.05, 0.7, 0.005, 3.5, 700, 0.5, 30),
    )
