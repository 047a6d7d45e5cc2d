"""Whatever MNE reads: EDF, BDF, GDF, FIF, BrainVision, CNT, EEGLAB and more."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from striate.arrays import Floats
from striate.recordings.channel_names import is_electrode
from striate.recordings.contents import Contents, Event
from striate.recordings.errors import CUT_OFF, RecordingError, damaged, parsing
from striate.recordings.formats.mne_opening import claims, open_with_mne
from striate.recordings.formats.packed import first_bytes
from striate.recordings.formats.sidecar import with_sidecar
from striate.recordings.limits import check_size
from striate.recordings.triggers import level_events
from striate.recordings.units import uv_per

_BREAK = re.compile(r"(BAD |EDGE )?boundary|New Segment/.*", re.IGNORECASE)
_WARNINGS = {
    "Invalid tag": CUT_OFF,
    "Omitted .* outside (the )?data range": "some of its events lie outside the EEG and are left "
    "out: it may have been cropped, or copied only in part",
}
"""What MNE warns of -> the note that the user gets."""
_CHUNK_SAMPLES = 2**16


def read_with_mne(path: Path) -> Contents:
    format_name = claims(path, first_bytes(path)) or path.suffix[1:].upper()
    notes: list[str] = []
    caught: list[warnings.WarningMessage] = []
    try:
        with parsing(format_name) as caught:
            opened = open_with_mne(path, format_name, notes)
            describe = _from_raw if hasattr(opened, "n_times") else _from_epochs
            contents = describe(opened, format_name)
    except FileNotFoundError as error:
        raise RecordingError(
            f"a file that belongs to it is missing ({error}): keep them in one folder, under "
            "their original names"
        ) from None
    except RecordingError as error:
        if CUT_OFF in (*notes, *_noted(caught)):
            raise damaged("it is cut off") from error
        raise
    return with_sidecar(replace(contents, notes=(*notes, *_noted(caught))), path)


def annotation_events(annotations: Any, rate_hz: float, first_s: float = 0.0) -> list[Event]:
    return [
        Event(round((onset_s - first_s) * rate_hz, 2), str(name).strip(), float(duration_s))
        for onset_s, duration_s, name in zip(
            annotations.onset.tolist(), annotations.duration, annotations.description, strict=True
        )
    ]


def _from_raw(raw: Any, format_name: str) -> Contents:
    rate_hz, samples = float(raw.info["sfreq"]), int(raw.n_times)
    check_size(4 * len(raw.ch_names) * samples)
    signals = np.empty((len(raw.ch_names), samples), np.float32)
    uv_per_unit = _stored_units(raw, format_name)
    triggers = [row for row, kind in enumerate(raw.get_channel_types()) if kind == "stim"]
    uv_per_unit[triggers] = 1e6
    for start in range(0, samples, _CHUNK_SAMPLES):
        volts = raw.get_data(start=start, stop=min(samples, start + _CHUNK_SAMPLES))
        if format_name == "BDF":  # BioSemi keeps the amplifier's state above the 16 trigger bits.
            volts[triggers] %= 2**16
        signals[:, start : start + _CHUNK_SAMPLES] = volts * (1e6 / uv_per_unit[:, np.newaxis])
    annotations = annotation_events(raw.annotations, rate_hz, raw.first_time)
    breaks = {int(np.ceil(event.sample)) for event in annotations if _BREAK.fullmatch(event.name)}
    annotations = [event for event in annotations if not _BREAK.fullmatch(event.name)]
    markers = {"annotations": tuple(event for event in annotations if not _is_bad(event))}
    markers |= {raw.ch_names[row]: level_events(signals[row], rate_hz) for row in triggers}
    return Contents(
        format_name,
        signals,
        tuple(raw.ch_names),
        rate_hz,
        uv_per_unit,
        not_eeg=_not_eeg(raw),
        markers=markers,
        run_starts=(0, *sorted(start for start in breaks if 0 < start < samples)),
        bad_spans=tuple(filter(_is_bad, annotations)),
        first_sample=int(raw.first_samp),
    )


def _from_epochs(epochs: Any, format_name: str) -> Contents:
    """Each epoch becomes a run of its own, with its event at time 0."""
    rate_hz, length = float(epochs.info["sfreq"]), len(epochs.times)
    onset = max(0, round(-epochs.tmin * rate_hz))
    names = {code: name for name, code in epochs.event_id.items()}
    events = tuple(
        Event(number * length + onset, names[code], (length - onset) / rate_hz)
        for number, code in enumerate(epochs.events[:, 2].tolist())
    )
    return Contents(
        f"{format_name} epochs",
        np.hstack(epochs.get_data(), dtype=np.float32),
        tuple(epochs.ch_names),
        rate_hz,
        1e6,
        not_eeg=_not_eeg(epochs),
        markers={"epochs": events},
        run_starts=tuple(range(0, len(events) * length, length)),
    )


def _stored_units(raw: Any, format_name: str) -> Floats:
    """(signals,) microvolts in the unit that the file stores, which MNE turns into volts."""
    stated = getattr(raw, "_orig_units", None) or {}
    usual = 1.0 if format_name in ("EEGLAB", "CNT", "ANT CNT", "GDF") else 1e6
    return np.array([uv_per(stated.get(name, "")) or usual for name in raw.ch_names])


def _not_eeg(opened: Any) -> dict[str, str]:
    reasons = dict.fromkeys(opened.info["bads"], "marked bad")
    kinds = dict(zip(opened.ch_names, opened.get_channel_types(), strict=True))
    for name, kind in kinds.items():
        if kind != "eeg" and (kind == "stim" or "eeg" in kinds.values()):
            reasons[name] = f"of type {kind}"
    # EDF has no types. Beside electrodes in volts, a signal in another unit is something else.
    units = getattr(opened, "_orig_units", None) or {}
    if any(uv_per(unit) and is_electrode(name) for name, unit in units.items()):
        others = (name for name in units if not uv_per(units[name]) and not is_electrode(name))
        reasons = dict.fromkeys(others, "not in volts") | reasons
    return reasons


def _is_bad(event: Event) -> bool:
    return re.match(r"bad(?![a-z])", event.name, re.IGNORECASE) is not None


def _noted(caught: Sequence[warnings.WarningMessage]) -> list[str]:
    said = "\n".join(str(warning.message) for warning in caught)
    return [note for pattern, note in _WARNINGS.items() if re.search(pattern, said)]
