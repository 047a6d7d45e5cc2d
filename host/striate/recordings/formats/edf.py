"""EDF and BDF through MNE, under any name, and with any pauses between their records."""

import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from striate.recordings.errors import CUT_OFF, damaged

_SIGNAL_HEADER_BYTES = 256
_RECORD_START = re.compile(rb"[-+]\d+(?:\.\d*)?(?=\x14\x14)")


def open_edf(path: Path, notes: list[str]) -> Any:
    """MNE's Raw. What is found on the way is added to `notes`."""
    size = path.stat().st_size
    with path.open("rb") as file:
        header = file.read(256)
        if size < (header_bytes := _number(header[184:192])):
            raise damaged("it ends within its header")
        count = _number(header[252:256])
        described = file.read(_SIGNAL_HEADER_BYTES * count)
    bdf = header.startswith(b"\xff")
    lengths = [
        (3 if bdf else 2) * _number(described[216 * count + 8 * n :][:8]) for n in range(count)
    ]
    # A count of -1 records is allowed, and means that the writer did not know it.
    if size < header_bytes + _number(header[236:244]) * sum(lengths):
        notes.append(CUT_OFF)
    marking = [n for n in range(count) if b"DF Annotations" in described[16 * n :][:16]]
    if header[192:197] not in (b"EDF+D", b"BDF+D") or not marking:
        return _read(path, bdf)
    starts_s = []
    with path.open("rb") as file:
        for record in range((size - header_bytes) // sum(lengths)):
            file.seek(header_bytes + record * sum(lengths) + sum(lengths[: marking[0]]))
            if not (start := _RECORD_START.match(file.read(lengths[marking[0]]))):
                raise ValueError(f"record {record + 1} does not say when it starts")
            starts_s.append(float(start[0]))
    return _with_pauses(path, bdf, np.array(starts_s) - starts_s[0], notes)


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
