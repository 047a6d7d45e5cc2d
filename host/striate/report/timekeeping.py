"""Timing quality as rows."""

from collections import Counter
from typing import TYPE_CHECKING, Any

import numpy as np

from striate.analysis.errors import UnsupportedError
from striate.analysis.timing import flicker_frames, light_delays_ms
from striate.recordings.recording import Recording
from striate.report.tables import Rows

if TYPE_CHECKING:
    from striate.recordings.formats.run_file import StoredRun


def measure(recording: Recording, run: "StoredRun | None") -> Rows:
    figures: dict[str, Any] = {}
    rows: Rows = {}
    for part in _frames, _light:
        try:
            found, more = part(recording, run)
        except UnsupportedError:
            continue
        figures |= found
        rows |= more
    if not figures:
        return {"timing": "it needs a recording made by Striate, or one with a light sensor"}
    lost = int(np.count_nonzero(np.isnan(recording.eeg_uv[0])))
    return rows | {"timing": [figures | {"lost_samples": lost}]}


def _frames(_: Recording, run: "StoredRun | None") -> tuple[dict[str, Any], Rows]:
    if run is None or len(run.flips) < 2:
        raise UnsupportedError("it holds no frames")
    frames = flicker_frames(run.flip_times_s, run.flips[:, 0], run.flips[:, 2])
    counts = sorted(Counter(frames.intervals_ms.round(1).tolist()).items())
    spoiled = [e for e in run.events if "void" in (e["event"], e.get("outcome"))]
    figures = {
        "refresh_hz": 1000 / float(np.median(frames.intervals_ms)),
        "frames": len(frames.intervals_ms),
        "dropped_frames": frames.dropped,
        "interval_sd_ms": float(frames.intervals_ms.std()),
        "spoiled_trials": len(spoiled),
    }
    return figures, {"frame_intervals": [{"interval_ms": ms, "frames": n} for ms, n in counts]}


def _light(recording: Recording, _: "StoredRun | None") -> tuple[dict[str, Any], Rows]:
    delays_ms = light_delays_ms(recording)
    figures = {"light_delay_ms": float(np.median(delays_ms)), "light_sd_ms": float(delays_ms.std())}
    return figures, {"light_delays": [{"delay_ms": delay} for delay in delays_ms.tolist()]}
