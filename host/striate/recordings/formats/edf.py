"""EDF and BDF through MNE, under any name, and with any pauses between their records."""

import re
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from striate.arrays import Floats
from striate.recordings.channel_names import is_electrode
from striate.recordings.contents import Contents
from striate.recordings.errors import CUT_OFF, damaged, listing
from striate.recordings.limits import MIN_RATE_HZ
from striate.recordings.timeline import FileTimeline

_SIGNAL_HEADER_BYTES = 256
_RECORD_START = re.compile(rb"[-+]\d+(?:\.\d*)?(?=\x14\x14)")
_NO_VOLTAGE = re.compile(r"(?i)%|.*(deg|°|ohm|bpm|hg|h2o|siemens|/).*|[numµ]?s|m?g|[cfk]|mm|lx|db")


@dataclass(frozen=True)
class _Header:
    bdf: bool
    paused: bool
    """Whether it allows pauses between its records."""
    size_bytes: int
    records: int
    """-1 if the writer did not know."""
    labels: list[str]
    units: list[str]
    samples: list[int]
    """Of each signal in a record."""

    @property
    def lengths(self) -> list[int]:
        return [(3 if self.bdf else 2) * count for count in self.samples]

    @property
    def marking(self) -> list[int]:
        return [n for n, label in enumerate(self.labels) if "DF Annotations" in label]


def open_edf(path: Path, notes: list[str]) -> Any:
    """MNE's Raw. What is found on the way is added to `notes`."""
    header = _header(path)
    if path.stat().st_size < header.size_bytes + header.records * sum(header.lengths):
        notes.append(CUT_OFF)
    if (starts_s := _record_starts_s(path, header)) is None:
        return _read(path, header.bdf)
    return _with_pauses(path, header.bdf, starts_s, notes)


def with_edf_header(contents: Contents, path: Path, notes: list[str]) -> Contents:
    """With what MNE does not pass on: each signal's own rate and unit, and each record's time."""
    header, rate_hz = _header(path), contents.rate_hz
    rows = [n for n in range(len(header.labels)) if n not in header.marking]
    record = max(header.samples[n] for n in rows)
    reasons, slower = dict(contents.not_eeg), []
    for name, n in zip(contents.names, rows, strict=False):
        if (own_hz := rate_hz * header.samples[n] / record) < min(MIN_RATE_HZ, rate_hz):
            reasons.setdefault(name, f"sampled at only {own_hz:g} Hz")
        elif _NO_VOLTAGE.fullmatch(header.units[n].replace("n/a", "")) and not is_electrode(name):
            reasons.setdefault(name, "not in volts")
        elif own_hz < rate_hz and name not in reasons:
            slower.append(name)
    if slower:
        notes.append(f"{listing(slower)} are resampled to its fastest signal's {rate_hz:g} Hz")
    contents = replace(contents, not_eeg=reasons)
    if len(contents.run_starts) < 2 or (starts_s := _record_starts_s(path, header)) is None:
        return contents
    times_s = np.add.outer(starts_s, np.arange(record) / rate_hz).ravel()
    breaks = np.array(contents.run_starts[1:])
    return replace(contents, timeline=FileTimeline(times_s[: contents.signals.shape[1]], breaks))


def _header(path: Path) -> _Header:
    with path.open("rb") as file:
        header = file.read(256)
        if path.stat().st_size < (size_bytes := _number(header[184:192])):
            raise damaged("it ends within its header")
        count = _number(header[252:256])
        described = file.read(_SIGNAL_HEADER_BYTES * count)

    def fields(offset: int, width: int) -> list[bytes]:
        return [described[offset * count + width * n :][:width] for n in range(count)]

    return _Header(
        header.startswith(b"\xff"),
        header[192:197] in (b"EDF+D", b"BDF+D"),
        size_bytes,
        _number(header[236:244]),
        [label.decode("latin-1") for label in fields(0, 16)],
        [unit.decode("latin-1").strip() for unit in fields(96, 8)],
        list(map(_number, fields(216, 8))),
    )


def _record_starts_s(path: Path, header: _Header) -> Floats | None:
    """Since the first record; None if the header rules out pauses."""
    if not header.paused or not header.marking:
        return None
    lengths, marking, starts_s = header.lengths, header.marking[0], []
    with path.open("rb") as file:
        for record in range((path.stat().st_size - header.size_bytes) // sum(lengths)):
            file.seek(header.size_bytes + record * sum(lengths) + sum(lengths[:marking]))
            if not (start := _RECORD_START.match(file.read(lengths[marking]))):
                raise ValueError(f"record {record + 1} does not say when it starts")
            starts_s.append(float(start[0]))
    return np.array(starts_s) - starts_s[0]


def _number(field: bytes) -> int:
    return int(float(field.split(b"\0")[0].decode("latin-1")))


def _read(path: Path, bdf: bool, encoding: str = "utf8") -> Any:
    import mne

    reader = mne.io.read_raw_bdf if bdf else mne.io.read_raw_edf
    try:
        if path.suffix.lower() == (".bdf" if bdf else ".edf"):
            return reader(path, encoding=encoding, verbose="warning")
        with path.open("rb") as file:
            return reader(file, encoding=encoding, preload=True, verbose="warning")
    except Exception as error:
        # The standard asks for UTF-8 in annotations, but many programs write Latin-1.
        if encoding == "utf8" and isinstance(error.__cause__ or error, UnicodeDecodeError):
            return _read(path, bdf, "latin1")
        raise


def _with_pauses(path: Path, bdf: bool, starts_s: Any, notes: list[str]) -> Any:
    """MNE joins the records, but leaves the annotations at their times on the clock."""
    import edfio
    import mne

    with warnings.catch_warnings(action="ignore"):
        raw = _read(path, bdf)
    record_s = raw.n_times / raw.info["sfreq"] / len(starts_s)
    steps_s = np.diff(starts_s)
    if np.any(steps_s < record_s - 0.5 / raw.info["sfreq"]):
        raise ValueError("its records overlap in time")
    if not len(breaks := np.flatnonzero(steps_s > record_s + 0.5 / raw.info["sfreq"]) + 1):
        return raw
    notes.append(f"it pauses {len(breaks)} time(s), and a new run starts after each")
    marks = [(record * record_s, 0.0, "boundary") for record in breaks.tolist()]
    for onset_s, duration_s, text in (edfio.read_bdf if bdf else edfio.read_edf)(path).annotations:
        record = np.searchsorted(starts_s, onset_s + 1e-9) - 1
        if record >= 0 and (within_s := onset_s - starts_s[record]) < record_s:
            marks.append((record * record_s + within_s, duration_s or 0.0, text))
    return raw.set_annotations(mne.Annotations(*zip(*marks, strict=True)))
