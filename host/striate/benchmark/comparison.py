"""Time every workload on the engine, TDCA and the default decoder on NumPy, TDCA on MetaBCI."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from threadpoolctl import threadpool_info, threadpool_limits

from striate.benchmark.baseline import FoldedNumpy
from striate.benchmark.likelihood_baseline import LAG_TAPS, TILINGS, LikelihoodNumpy
from striate.benchmark.peer import PeerUnavailableError, metabci_us
from striate_native import Engine, EngineError
from striate_native.benchmark import tracking
from striate_native.benchmark.timing import TimedTask, engine_tasks, medians_us
from striate_native.benchmark.workloads import WORKLOADS, Workload
from striate_protocol.errors import StriateError

_SGEMM_SIZE = 512
Baseline = FoldedNumpy | LikelihoodNumpy


@dataclass(frozen=True)
class Row:
    """Median microseconds a trial. The last four are None where there is no baseline.

    sgemm_share: the folded equations' multiply-adds a second, over those of a large sgemm.
    score_difference: the largest between the engine's scores and NumPy's.
    """

    workload: str
    window_us: float
    last_sample_us: float
    streamed_us: float
    numpy_us: float | None = None
    metabci_us: float | None = None
    sgemm_share: float | None = None
    score_difference: float | None = None


@dataclass(frozen=True)
class Comparison:
    """The first row is 200 targets on 66 channels. `notes` say what could not be timed."""

    kernel: str
    blas: str
    workloads: list[Row]
    notes: list[str]


def compare(
    *,
    kernel: str | None = None,
    with_metabci: bool = True,
    seconds_each: float = 0.3,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Comparison:
    rows: list[Row] = []
    notes: list[str] = []
    for name, build in WORKLOADS.items():
        progress(len(rows), len(WORKLOADS))
        workload = build()
        try:
            engine = Engine(workload.arrays, kernel)
        except EngineError as error:
            raise StriateError(str(error)) from error
        if not (baselines := _baselines(name, workload)):
            tasks = engine_tasks(engine, workload.eeg, workload.shifts, workload.dealt)
            rows.append(Row(name, **medians_us(tasks, seconds_each)))
            continue
        figures = _beside_numpy(engine, workload, baselines, seconds_each)
        try:
            if with_metabci and name.startswith("tdca") and not notes:
                figures["metabci_us"] = metabci_us(name)
        except PeerUnavailableError as error:
            notes.append(f"MetaBCI was not timed: {error}")
        rows.append(Row(name, **figures))
    progress(len(rows), len(WORKLOADS))
    rows.append(Row(tracking.NAME, **medians_us(tracking.gaze_tasks(kernel), seconds_each)))
    return Comparison(engine.kernel, _blas(), rows, notes)


def _baselines(name: str, workload: Workload) -> list[Baseline]:
    if name.startswith(("default", "weighed")):
        return [LikelihoodNumpy(workload, *tiling) for tiling in TILINGS]
    return [FoldedNumpy(workload)] if name.startswith("tdca") else []


def _beside_numpy(
    engine: Engine, workload: Workload, baselines: list[Baseline], seconds_each: float
) -> dict[str, float]:
    """NumPy's time is that of its fastest way."""
    ways = {
        str(at): TimedTask(partial(way.scores, workload.eeg)) for at, way in enumerate(baselines)
    }
    square, product = np.ones((2, _SGEMM_SIZE, _SGEMM_SIZE), np.float32)
    tasks = (
        engine_tasks(engine, workload.eeg, workload.shifts)
        | ways
        | {
            "sgemm_us": TimedTask(lambda: np.matmul(square, square, out=product)),
        }
    )
    with threadpool_limits(1):
        figures = medians_us(tasks, seconds_each)
    numpy_us = min(map(figures.pop, ways))
    sgemm_rate = _SGEMM_SIZE**3 / figures.pop("sgemm_us")
    scores = engine.scores() if workload.shifts is None else engine.evidence()
    return figures | {
        "sgemm_share": _multiply_adds(workload) / figures["window_us"] / sgemm_rate,
        "numpy_us": numpy_us,
        "score_difference": max(
            float(np.abs(scores - way.scores(workload.eeg)).max()) for way in baselines
        ),
    }


def _multiply_adds(workload: Workload) -> int:
    """Of the spatial filters, templates and references; the recursive filters are not counted."""
    filters, templates = (workload.arrays[f"branch.0.{name}"] for name in ("filters", "templates"))
    _, components, window = templates.shape
    lags = 1 if workload.shifts is None else np.ptp(np.floor(workload.shifts)) + LAG_TAPS
    each = filters.size * window + templates.size * lags
    if "branch.0.norms" in workload.arrays:
        each += workload.arrays["references"].size * components
    return int(len(workload.branches) * each)


def _blas() -> str:
    for found in threadpool_info():
        if found["user_api"] == "blas":
            return f"{found['internal_api']} {found.get('architecture', '')}".strip()
    return "unknown BLAS"
