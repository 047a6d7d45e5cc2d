"""The .npz layout: EEG, its labelled trials and the stimulus as plain arrays.

Other NumPy files are read as plain matrices.
"""

import zipfile
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from striate.arrays import Ints
from striate.recordings.contents import Contents, Events, MarkerEvent
from striate.recordings.errors import RecordingError, damaged, parsing
from striate.recordings.formats import matrices
from striate.recordings.limits import check_unpacked
from striate.recordings.options import ReadOptions
from striate.recordings.recording import Recording
from striate.recordings.validation import validate
from striate.stimulus import Codes, Sinusoids, Stimulus, StimulusError

VERSION = 1
_REQUIRED = ("eeg", "rate", "channels", "onsets", "labels", "blocks", "duration")
_OPTIONAL = (
    "frequencies", "phases", "places", "codes", "code_rate", "continuous", "run_starts",
    "photodiode", "paradigm", "refresh", "target_labels", "simulated", "version",
    "event_samples", "event_names", "event_durations",
)  # fmt: skip
_Arrays = Mapping[str, NDArray[Any]]


def read_npz(path: Path, options: ReadOptions) -> Contents:
    if not zipfile.is_zipfile(path):
        raise damaged("it is cut off")
    with parsing(".npz"), np.load(path, allow_pickle=False) as archive:
        check_unpacked(sum(m.file_size for m in archive.zip.infolist()), path.stat().st_size)
        # With most of the layout's keys, a missing one is a slip that should be named.
        if sum(key in archive for key in _REQUIRED) < len(_REQUIRED) - 2:
            plain = dict(matrices.flattened(_unpickled(archive)))
            return matrices.read_matrices("NumPy .npz", plain, options, first=0)
        arrays = {key: _member(archive, key) for key in _REQUIRED + _OPTIONAL if key in archive}
    contents = Contents.of("NumPy .npz", from_arrays(arrays), verbatim="version" in arrays)
    if "event_names" not in arrays or len(arrays["onsets"]):
        return contents
    return replace(contents, labelled=None, markers={"events": _events(arrays)})


def read_npy(path: Path, options: ReadOptions) -> Contents:
    with parsing(".npy"):
        try:
            array = np.load(path, mmap_mode="r", allow_pickle=False)
        except ValueError as error:
            if "greater than file size" in str(error):
                raise damaged("it is cut off") from error
            if "Python objects" in str(error):
                raise _pickled("it") from None
            raise
    named = {name: array[name] for name in array.dtype.names or ()} or {"array": array}
    return matrices.read_matrices("NumPy .npy", dict(matrices.flattened(named)), options, first=0)


def event_arrays(events: Events) -> dict[str, NDArray[Any]]:
    """For a recording whose events have not been made into trials."""
    return {
        "event_samples": np.array([event.sample for event in events], float),
        "event_names": np.array([event.name for event in events], str),
        "event_durations": np.array([event.duration_s for event in events], float),
    }


def _events(arrays: _Arrays) -> Events:
    names = _names(arrays, "event_names")
    keys = "event_samples", "event_durations"
    samples, durations_s = (
        _numbers(arrays, key, 1) if key in arrays else np.zeros(0) for key in keys
    )
    if not len(names) == len(samples) == len(durations_s) or not np.isfinite(samples).all():
        raise RecordingError(f"`event_names`, `{keys[0]}` and `{keys[1]}` need one entry an event")
    return tuple(map(MarkerEvent, samples.tolist(), names, durations_s.tolist()))


def to_arrays(recording: Recording) -> dict[str, NDArray[Any]]:
    """The layout's arrays for a recording."""
    values: dict[str, object] = {
        "version": VERSION,
        "eeg": recording.eeg_uv,
        "rate": recording.rate_hz,
        "channels": recording.channels,
        "onsets": recording.onsets,
        "labels": recording.labels,
        "blocks": recording.blocks,
        "duration": recording.duration_s,
        "continuous": recording.continuous,
        "run_starts": recording.run_starts,
        "photodiode": recording.photodiode,
        "paradigm": recording.paradigm,
        "refresh": recording.refresh_hz,
        "target_labels": recording.target_labels,
        "simulated": recording.simulated,
    }
    if isinstance(stimulus := recording.stimulus, Codes):
        values |= {"codes": stimulus.luminance, "code_rate": stimulus.rate_hz}
    elif stimulus is not None:
        values["frequencies"] = stimulus.frequencies_hz
        values |= {"phases": stimulus.phases_rad, "places": stimulus.places}
    return {key: np.asarray(value) for key, value in values.items() if value is not None}


def from_arrays(arrays: _Arrays) -> Recording:
    """The recording that the layout's arrays describe, checked."""
    if "version" in arrays and (version := _scalar(arrays, "version")) > VERSION:
        raise RecordingError(
            f"it has layout version {version:g}, and this Striate reads {VERSION}: upgrade Striate"
        )
    if missing := [key for key in _REQUIRED if key not in arrays]:
        raise RecordingError(
            f"it lacks {', '.join(missing)}: a recording in .npz needs {', '.join(_REQUIRED)}"
        )
    recording = Recording(
        eeg_uv=_numbers(arrays, "eeg", 2).astype(np.float32, copy=False),
        rate_hz=_scalar(arrays, "rate"),
        channels=_names(arrays, "channels"),
        onsets=_numbers(arrays, "onsets", 1).astype(np.float64),
        labels=_whole(arrays, "labels"),
        blocks=_whole(arrays, "blocks"),
        duration_s=_scalar(arrays, "duration"),
        stimulus=_checked_stimulus(arrays),
        continuous="continuous" not in arrays or bool(_scalar(arrays, "continuous")),
        run_starts=tuple(_whole(arrays, "run_starts").tolist()) if "run_starts" in arrays else (0,),
        photodiode=_numbers(arrays, "photodiode", 1) if "photodiode" in arrays else None,
        paradigm="".join(_names(arrays, "paradigm")) if "paradigm" in arrays else None,
        refresh_hz=_scalar(arrays, "refresh") if "refresh" in arrays else None,
        target_labels=_names(arrays, "target_labels") if "target_labels" in arrays else None,
        simulated="simulated" in arrays and bool(_scalar(arrays, "simulated")),
    )
    validate(recording)
    return recording


def _unpickled(archive: _Arrays) -> _Arrays:
    """Its plain arrays. Pickled ones are passed over, unless there is nothing else."""
    arrays = {}
    for key in archive:
        with suppress(RecordingError):
            arrays[key] = _member(archive, key)
    return arrays or {key: _member(archive, key) for key in archive}


def _member(archive: _Arrays, key: str) -> NDArray[Any]:
    try:
        return np.asarray(archive[key])
    except ValueError as error:
        if "allow_pickle" not in str(error):
            raise
        raise _pickled(f"`{key}`") from None


def _pickled(what: str) -> RecordingError:
    return RecordingError(
        f"{what} holds pickled Python objects, which are unsafe to load: save it as an array of "
        "numbers or of str"
    )


def _checked_stimulus(arrays: _Arrays) -> Stimulus | None:
    try:
        return _stimulus(arrays)
    except StimulusError as error:
        raise RecordingError(str(error).replace("_rad", "")) from None


def _stimulus(arrays: _Arrays) -> Stimulus | None:
    if "codes" in arrays:
        if "code_rate" not in arrays:
            raise RecordingError("it has `codes` but no `code_rate`: add their frames a second")
        return Codes(_numbers(arrays, "codes", 2).astype(float), _scalar(arrays, "code_rate"))
    if "frequencies" in arrays:
        return Sinusoids(
            _numbers(arrays, "frequencies", 1).astype(float),
            _numbers(arrays, "phases", 1).astype(float) if "phases" in arrays else None,
            _whole(arrays, "places") if "places" in arrays else None,
        )
    return None


def _numbers(arrays: _Arrays, key: str, dimensions: int) -> NDArray[Any]:
    array = arrays[key]
    if array.dtype.kind not in "biuf" or array.ndim != dimensions:
        raise RecordingError(
            f"`{key}` is {array.dtype} of shape {array.shape}: it must be a "
            f"{dimensions}-dimensional array of real numbers"
        )
    return array


def _whole(arrays: _Arrays, key: str) -> Ints:
    array = _numbers(arrays, key, 1)
    if not np.all((np.abs(array) < 2.0**62) & (array == np.floor(array))):
        raise RecordingError(f"`{key}` must hold whole numbers")
    return array.astype(np.int64)


def _scalar(arrays: _Arrays, key: str) -> float:
    array = arrays[key]
    if array.dtype.kind not in "biuf" or array.size != 1:
        raise RecordingError(f"`{key}` must be one number, not {array.dtype} {array.shape}")
    return float(array.item())


def _names(arrays: _Arrays, key: str) -> tuple[str, ...]:
    return tuple(
        name.decode(errors="replace") if isinstance(name, bytes) else str(name)
        for name in arrays[key].ravel().tolist()
    )
