"""Plain arrays from .mat, .npy or .npz, told apart by their shapes and names.

The largest is the EEG: (channels, samples) either way round, or trials in any order of axes.
Beside it there may be its rate, its channels' names, and its labels, triggers or onsets.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from striate.recordings.channel_names import role
from striate.recordings.channels import distinct
from striate.recordings.contents import Contents, Events, MarkerEvent
from striate.recordings.errors import RecordingError, listing
from striate.recordings.formats.brainflow_dump import dump_layout
from striate.recordings.formats.columns import name_columns
from striate.recordings.formats.sampled import from_columns
from striate.recordings.limits import MAX_CHANNELS
from striate.recordings.marker_text import field_name
from striate.recordings.options import ReadOptions
from striate.recordings.triggers import is_stepwise, number_name

_RATE = re.compile(r"(?i)fs|sr|s_?rate|sfreq|f_?sample|rate(_hz)?|sampl\w*(rate|freq\w*)")
_LABELS = re.compile(r"(?i)y(_.*)?|.*(label|class|target|trialinfo|freq|code|marker|type|cond).*")
_ONSETS = re.compile(r"(?i)pos|latency|(\w+_)?onsets?|trials?|t|samples?")
_CHANNELS = re.compile(r"(?i)chan|^ch_?|clab|electrode")
_FEWEST_SAMPLES = 16
Arrays = Mapping[str, NDArray[Any]]


def flattened(tree: Any, name: str = "") -> Iterator[tuple[str, NDArray[Any]]]:
    """Each array of numbers or text in nested structures and cells, under its dotted name."""
    if isinstance(tree, Mapping):
        for key, value in tree.items():
            yield from flattened(value, f"{name}.{key}".lstrip("."))
        return
    if isinstance(tree, np.ndarray) and tree.dtype.kind == "O":
        tree = tree.ravel().tolist()
    if isinstance(tree, list) and (
        any(isinstance(item, Mapping | list) for item in tree) or len(set(map(np.shape, tree))) > 1
    ):
        for number, item in enumerate(tree, 1):
            yield from flattened(item, f"{name}({number})")
    elif (array := np.squeeze(tree)).dtype.kind in "biufUS" and array.size:
        yield name, array.astype(str) if array.dtype.kind == "S" else array


def has_labelled_trials(arrays: Arrays) -> bool:
    name = max(arrays, key=lambda key: arrays[key].size, default=None)
    return name is not None and arrays[name].ndim == 3 and bool(_labels(arrays, arrays[name].shape))


def read_matrices(format_name: str, arrays: Arrays, options: ReadOptions, first: int) -> Contents:
    """`first` is the number that the file's language gives to the first sample."""
    notes: list[str] = []
    name = _eeg_name(arrays, options.stream, notes)
    eeg, others = arrays[name], _beside(arrays, name)
    rates = (v for k, v in others.items() if _RATE.fullmatch(_last(k)) and _is_numbers(v, 0))
    rate_hz = options.rate_hz or next((float(rate) for rate in rates), None)
    if eeg.ndim == 3:
        return _trials(format_name, name, eeg, others, rate_hz, notes)
    signals = np.atleast_2d(eeg.T if eeg.shape[0] > eeg.shape[-1] else eeg).astype(float)
    rows, samples = signals.shape
    if rows > MAX_CHANNELS:
        raise RecordingError(f"`{name}` is {eeg.shape}: the limit is {MAX_CHANNELS} channels")
    if eeg.ndim == 2 and (labels := _labels(others, (rows,))) and not _names(others, rows):
        notes.append(f"`{labels[0]}` is ignored: the {rows} rows of `{name}` are taken as channels")
    headings = [_last(name)] if eeg.ndim == 1 else _names(others, rows)
    if not headings and (dump := dump_layout(list(signals), options.board)):
        headings, rate_hz = list(dump.headings), rate_hz or dump.rate_hz
    headings = headings or [str(number) for number in range(1, rows + 1)]
    cells: list[Any] = list(signals)
    for key, vector in others.items():
        if _is_numbers(vector, 1) and len(vector) == samples:
            cells.append(vector.astype(float))
            unnamed_marker = role(_last(key)) == "signal" and is_stepwise(cells[-1])
            headings.append(f"marker {_last(key)}" if unnamed_marker else _last(key))
    contents = from_columns(format_name, name_columns(cells, headings), rate_hz, notes)
    if listed := _listed_events(others, samples, first):
        return replace(contents, markers={**listed, **contents.markers})
    return contents


def _last(name: str) -> str:
    return name.rpartition(".")[2]


def _is_numbers(array: NDArray[Any], dimensions: int) -> bool:
    return array.dtype.kind != "U" and array.ndim == dimensions


def _eeg_name(arrays: Arrays, wanted: str | None, notes: list[str]) -> str:
    fitting = [
        name
        for name, array in arrays.items()
        if array.dtype.kind in "iuf" and array.ndim and max(array.shape) >= _FEWEST_SAMPLES
    ]
    fitting.sort(key=lambda name: -arrays[name].size)
    found = listing((f"{name} {arrays[name].shape}" for name in fitting or arrays), 20)
    if wanted is not None and not (fitting := [name for name in fitting if name == wanted]):
        raise RecordingError(f"it has no array {wanted!r}: --stream takes one of {found}")
    if not fitting or arrays[fitting[0]].ndim > 3:
        raise RecordingError(
            f"it holds {found or 'nothing'}, which is none of the layouts that are read: save the "
            "EEG as channels x samples, or as trials x channels x samples with a vector of labels"
        )
    best, *rest = fitting
    if rivals := [
        n for n in rest if arrays[n].ndim > 1 and arrays[n].size > arrays[best].size / 10
    ]:
        notes.append(f"`{best}` is read, and not {listing(rivals)}; --stream chooses another")
    return best


def _beside(arrays: Arrays, name: str) -> Arrays:
    """The other arrays, those with the likest name first; none from another cell of the same."""
    cell = re.match(r"(.*)\(\d+\)", name)
    others = [
        key
        for key in arrays
        if key != name
        and not (cell and key.startswith(f"{cell[1]}(") and not key.startswith(cell[0]))
    ]
    words = set(re.split(r"[._]", name.lower()))
    others.sort(key=lambda key: -len(words & set(re.split(r"[._]", key.lower()))))
    return {key: arrays[key] for key in others}


def _names(arrays: Arrays, count: int) -> list[str]:
    texts = [k for k, v in arrays.items() if v.dtype.kind == "U" and v.shape == (count,)]
    texts = [key for key in texts if len(set(arrays[key])) == count]
    texts.sort(key=lambda key: not _CHANNELS.search(key))
    return [text.strip() for text in arrays[texts[0]].tolist()] if texts else []


def _labels(arrays: Arrays, counts: tuple[int, ...]) -> tuple[str, list[str]] | None:
    """The name and the words of the array that has a label for each of so many trials."""
    found = list(_possible_labels(arrays, counts))
    # One whose values never repeat may only list the targets.
    return next(
        (own for own in found if len(set(own[1])) < len(own[1])), found[0] if found else None
    )


def _possible_labels(arrays: Arrays, counts: tuple[int, ...]) -> Iterator[tuple[str, list[str]]]:
    for key, array in arrays.items():
        if not _LABELS.fullmatch(_last(key)) or _CHANNELS.search(key):
            continue
        if _is_numbers(array, 2) and np.isin(array, (0, 1)).all():  # one row or column a class
            axes = [axis for axis in (0, 1) if np.all(array.sum(axis=axis) == 1)]
            array = array.argmax(axis=axes[0]) + 1 if axes else array
        if array.ndim != 1 or len(array) not in counts:
            continue
        if array.dtype.kind != "U":
            yield key, [field_name(_last(key), number_name(value)) for value in array.tolist()]
        elif len(set(array)) < len(array):  # names that never repeat are the channels'
            yield key, [text.strip() for text in array.tolist()]


def _listed_events(arrays: Arrays, samples: int, first: int) -> dict[str, Events]:
    """From a vector of onsets in samples, with as many labels."""
    for key, onsets in arrays.items():
        if not (_ONSETS.fullmatch(_last(key)) and _is_numbers(onsets, 1)):
            continue
        # Onsets in seconds would lie within the first hundredth of the samples.
        if len(onsets) < samples / 10 and samples / 40 < onsets.max() <= samples:
            _, names = _labels(arrays, (len(onsets),)) or ("", ["1"] * len(onsets))
            return {key: tuple(map(MarkerEvent, (onsets.astype(float) - first).tolist(), names))}
    return {}


def _trials(
    format_name: str,
    name: str,
    eeg: NDArray[Any],
    others: Arrays,
    rate_hz: float | None,
    notes: list[str],
) -> Contents:
    """Each trial becomes a run of its own."""
    if rate_hz is None:
        raise RecordingError(f"it holds `{name}` {eeg.shape} but no sampling rate: give --rate")
    key, labels = _labels(others, eeg.shape) or ("", [])
    fitting = [axis for axis in range(3) if eeg.shape[axis] == len(labels)]
    if len(fitting) != 1:
        why = f"`{key}` fits two of its axes" if fitting else "no labels for them"
        raise RecordingError(
            f"it holds trials, `{name}` {eeg.shape}, but {why}: save them with a vector `labels` "
            "that matches one axis only, or in the .npz layout"
        )
    channel_axis, sample_axis = sorted({0, 1, 2} - {fitting[0]}, key=eeg.shape.__getitem__)
    eeg = eeg.transpose(channel_axis, fitting[0], sample_axis)
    channels, trials, length = eeg.shape
    times = (v for k, v in others.items() if role(_last(k)) == "time" and v.shape[-1:] == (length,))
    onset = next(
        (int(np.abs(t.reshape(-1, length)[0]).argmin()) for t in times if t.dtype.kind != "U"), 0
    )
    notes.append(
        f"`{name}` is taken as {trials} trials of {channels} channels and {length} samples, "
        f"labelled by `{key}`, with the stimulus from sample {onset} on; add any later start to "
        "--latency"
    )
    starts = range(0, trials * length, length)
    duration_s = (length - onset) / rate_hz
    return Contents(
        f"{format_name} trials",
        np.ascontiguousarray(eeg, dtype=np.float32).reshape(channels, -1),
        distinct(_names(others, channels) or [str(number) for number in range(1, channels + 1)]),
        rate_hz,
        markers={
            key: tuple(
                MarkerEvent(s + onset, n, duration_s) for s, n in zip(starts, labels, strict=True)
            )
        },
        run_starts=tuple(starts),
        notes=tuple(notes),
    )
