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
from striate.recordings.channels import counters
from striate.recordings.contents import Contents, Events, MarkerEvent, unpadded
from striate.recordings.errors import CUT_OFF, RecordingError, damaged, parsing
from striate.recordings.formats.clocks import jumps_note
from striate.recordings.formats.counters import losses
from striate.recordings.formats.edf import with_edf_header
from striate.recordings.formats.mne_opening import claims, open_with_mne
from striate.recordings.formats.packed import first_bytes
from striate.recordings.formats.sidecar import with_sidecar
from striate.recordings.formats.timing import counted_timeline
from striate.recordings.limits import check_size
from striate.recordings.triggers import level_events
from striate_edge.sources.units import uv_per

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
            if hasattr(opened, "n_times"):
                contents = _from_raw(opened, format_name, notes)
            else:
                contents = _from_epochs(opened, format_name)
            if format_name in ("EDF", "BDF"):
                contents = with_edf_header(contents, path, notes)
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


def annotation_events(annotations: Any, rate_hz: float, first_s: float = 0.0) -> list[MarkerEvent]:
    return [
        MarkerEvent(round((onset_s - first_s) * rate_hz, 2), str(name).strip(), float(duration_s))
        for onset_s, duration_s, name in zip(
            annotations.onset.tolist(), annotations.duration, annotations.description, strict=True
        )
    ]


def sorted_out(events: Sequence[MarkerEvent]) -> tuple[Events, Events, set[int]]:
    """Annotations as events proper, spans marked bad, and the samples that begin a new run."""
    breaks = {int(np.ceil(event.sample)) for event in events if _BREAK.fullmatch(event.name)}
    others = [event for event in events if not _BREAK.fullmatch(event.name)]
    return tuple(e for e in others if not _is_bad(e)), tuple(filter(_is_bad, others)), breaks


def _from_raw(raw: Any, format_name: str, notes: list[str]) -> Contents:
    rate_hz, samples = float(raw.info["sfreq"]), int(raw.n_times)
    check_size(4 * len(raw.ch_names) * samples)
    # MNE tells channels of one name apart as `O1-0` and `O1-1`, which read as derivations.
    twins = {n[:-2] for n in raw.ch_names if n.endswith("-0") and f"{n[:-1]}1" in raw.ch_names}
    numbered = enumerate(raw.ch_names, 1)
    raw.rename_channels({own: f"{own[:-2]}#{n}" for n, own in numbered if own[:-2] in twins})
    signals = np.empty((len(raw.ch_names), samples), np.float32)
    uv_per_unit = _stored_units(raw, format_name)
    triggers = [row for row, kind in enumerate(raw.get_channel_types()) if kind == "stim"]
    uv_per_unit[triggers] = 1e6
    for start in range(0, samples, _CHUNK_SAMPLES):
        volts = raw.get_data(start=start, stop=min(samples, start + _CHUNK_SAMPLES))
        signals[:, start : start + _CHUNK_SAMPLES] = volts * (1e6 / uv_per_unit[:, np.newaxis])
    measured = unpadded(signals)
    events, bad_spans, breaks = sorted_out(
        annotation_events(raw.annotations, rate_hz, raw.first_time)
    )
    for row in triggers if format_name == "BDF" else ():
        # BioSemi has 16 trigger bits. The next rises when recording goes on after a pause.
        state, measured[row] = np.divmod(measured[row], 2**16)
        if raw.ch_names[row] == "Status" and len(rises := np.flatnonzero(np.diff(state % 2) > 0)):
            notes.append(f"its Status shows {len(rises)} pause(s), and a new run starts after each")
            breaks.update((rises + 1).tolist())
    counted = losses(counters(raw.ch_names, measured))
    if len(counted.breaks):
        notes.append(jumps_note(counted.breaks))
    breaks.update(counted.breaks.tolist())
    markers = {"annotations": events}
    markers |= {raw.ch_names[row]: level_events(measured[row], rate_hz) for row in triggers}
    return Contents(
        format_name,
        signals,
        tuple(raw.ch_names),
        rate_hz,
        uv_per_unit,
        not_eeg=_not_eeg(raw),
        markers=markers,
        run_starts=(0, *sorted(start for start in breaks if 0 < start < samples)),
        timeline=counted_timeline(samples, counted, rate_hz),
        bad_spans=bad_spans,
        first_sample=int(raw.first_samp),
    )


def _from_epochs(epochs: Any, format_name: str) -> Contents:
    """Each epoch becomes a run of its own, with its event at time 0."""
    rate_hz, length = float(epochs.info["sfreq"]), len(epochs.times)
    onset = max(0, round(-epochs.tmin * rate_hz))
    names = {code: name for name, code in epochs.event_id.items()}
    events = tuple(
        MarkerEvent(number * length + onset, names[code], (length - onset) / rate_hz)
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


def _is_bad(event: MarkerEvent) -> bool:
    return re.match(r"bad(?![a-z])", event.name, re.IGNORECASE) is not None


def _noted(caught: Sequence[warnings.WarningMessage]) -> list[str]:
    said = "\n".join(str(warning.message) for warning in caught)
    return [note for pattern, note in _WARNINGS.items() if re.search(pattern, said)]
