"""The XDF file of a live run (docs/reference/run-file.md), read even if it was cut off."""

import io
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from striate.arrays import Floats
from striate.recordings.builder import LabelledTrial, RecordingBuilder, Setup
from striate.recordings.formats import xdf_chunks
from striate_protocol.errors import StriateError

FORMAT_VERSION = 1
EEG, FRAMES, EVENTS, SENSOR = 1, 2, 3, 4


@dataclass(frozen=True)
class Ending:
    """Where an earlier recording stopped."""

    rows: int
    time_s: float


@dataclass(frozen=True, eq=False)
class StoredRun:
    builder: RecordingBuilder
    """`builder.recording()` is the EEG with its labelled trials."""
    events: list[dict[str, Any]]
    """Each has its `event`, its `time_s` and its own fields."""
    flip_times_s: Floats
    """(flips,)"""
    flips: Floats
    """(flips, 3): whether it flickered, whether it marked an onset, refreshes missed before it."""
    ending: Ending


def is_stored_run(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(256)
    return start.startswith(xdf_chunks.MAGIC) and b"<striate_format>" in start


def read_run(path: Path) -> StoredRun:
    if not is_stored_run(path):
        raise StriateError(f"{path} was not recorded by Striate: choose another file")
    try:
        return _read(path)
    except (ArithmeticError, LookupError, SyntaxError, TypeError, ValueError) as error:
        raise StriateError(f"{path} is damaged ({error}): use another copy of it") from error


def _read(path: Path) -> StoredRun:
    import pyxdf

    with path.open("rb") as file:
        length = xdf_chunks.whole_length(file)
        file.seek(0)
        content = bytearray(file.read(length))
    xdf_chunks.mend_headers(content)
    whole = io.BytesIO(content)
    del content
    found, header = pyxdf.load_xdf(whole, synchronize_clocks=False, dejitter_timestamps=False)
    if (version := int(header["info"]["striate_format"][0])) > FORMAT_VERSION:
        raise StriateError(
            f"{path} has recording format {version}, and this Striate reads up to "
            f"{FORMAT_VERSION}: upgrade Striate"
        )
    streams = {stream["info"]["stream_id"]: stream for stream in found}
    markers = zip(streams[EVENTS]["time_stamps"], streams[EVENTS]["time_series"], strict=True)
    events = [{**msgspec.json.decode(text), "time_s": float(time_s)} for time_s, (text,) in markers]
    setup = msgspec.json.decode(header["info"]["striate_setup"][0], type=Setup)
    eeg_uv = np.asarray(streams[EEG]["time_series"], np.float32).T
    last_s = max(float(np.max(stream["time_stamps"], initial=0)) for stream in found)
    builder = _rebuild(setup, eeg_uv, events)
    builder.sensor = np.ravel(streams[SENSOR]["time_series"])
    return StoredRun(
        builder,
        events,
        streams[FRAMES]["time_stamps"],
        streams[FRAMES]["time_series"],
        Ending(eeg_uv.shape[1], last_s),
    )


def _rebuild(setup: Setup, eeg_uv: Floats, events: list[dict[str, Any]]) -> RecordingBuilder:
    builder = RecordingBuilder(setup)
    starts = [event["row"] for event in events if event["event"] == "run"]
    ends = iter([*starts[1:], None])
    for event in events:
        if event["event"] == "run":
            builder.cut()
            builder.add_samples(event["sample"], eeg_uv[:, event["row"] : next(ends)])
        elif event["event"] == "trial":
            builder.add_trial(msgspec.convert(event, LabelledTrial))
    return builder
