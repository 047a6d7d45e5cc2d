"""Time the engine as its users call it: from Python, on one thread."""

import statistics
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from striate_native.engine import Engine
from striate_native.stages import Floats

_ROUNDS = 5
_NEVER_SURE = 2.0


@dataclass(frozen=True)
class TimedTask:
    """`run` is timed; `prepare` comes before each run and is not."""

    run: Callable[[], object]
    prepare: Callable[[], object] = lambda: None


def medians_us(tasks: Mapping[str, TimedTask], seconds_each: float) -> dict[str, float]:
    """The median time of each task. Tasks take turns, so that other load falls on all alike."""
    times_ns: dict[str, list[int]] = {name: [] for name in tasks}
    for _ in range(_ROUNDS):
        for name, task in tasks.items():
            _time_once(task)
            end = time.perf_counter() + seconds_each / _ROUNDS
            times_ns[name].append(_time_once(task))
            while time.perf_counter() < end:
                times_ns[name].append(_time_once(task))
    return {name: statistics.median(times) / 1000 for name, times in times_ns.items()}


def engine_tasks(
    engine: Engine, eeg: Floats, shifts: Floats | None = None, dealt: int | None = None
) -> dict[str, TimedTask]:
    """Three ways to decode one trial, (inputs, samples) from its onset to its last sample.

    window_us: all of it at once. last_sample_us: only the last sample, after the rest.
    streamed_us: all of it, one analysis sample a push. With `shifts` the trial is weighed, and
    with `dealt` its prior allows only so many targets.
    """
    body, last = (np.ascontiguousarray(part) for part in np.split(eeg, [-1], axis=1))
    cuts = range(1, eeg.shape[1], engine.decimation)
    pieces = [np.ascontiguousarray(piece) for piece in np.split(eeg, cuts, axis=1)]
    cells = 1 if shifts is None else len(shifts), engine.targets
    log_prior = np.full(cells, -np.log(np.prod(cells)), np.float32)
    log_prior[:, dealt or engine.targets :] = -np.inf

    def decode(*pushes: Floats) -> None:
        engine.reset()
        if shifts is None:
            engine.start(0)
        else:
            engine.weigh(0, shifts, log_prior, 0.0, _NEVER_SURE)
        for samples in pushes:
            engine.push(samples)

    return {
        "window_us": TimedTask(lambda: decode(eeg)),
        "last_sample_us": TimedTask(lambda: engine.push(last), prepare=lambda: decode(body)),
        "streamed_us": TimedTask(lambda: decode(*pieces)),
    }


def _time_once(task: TimedTask) -> int:
    task.prepare()
    start = time.perf_counter_ns()
    task.run()
    return time.perf_counter_ns() - start
