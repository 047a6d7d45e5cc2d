"""Writing a recording for other tools: FIF, BDF or the .npz layout."""

import math
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from striate.arrays import Floats
from striate.recordings.channels import distinct
from striate.recordings.contents import REST, Events, MarkerEvent
from striate.recordings.errors import RecordingError
from striate.recordings.formats.npz import event_arrays, to_arrays
from striate.recordings.formats.sidecar import PHOTODIODE, sidecar_bytes, sidecar_path
from striate.recordings.recording import NO_TARGET, Recording
from striate.stimulus import Sinusoids

_BDF_LIMIT = 9_999_999
"""The largest magnitude that fits a BDF header's eight characters."""


def write_recording(recording: Recording, path: Path | str, events: Events = ()) -> list[Path]:
    """Write `path` in the format that its name ends in, and return the files made.

    Trials become annotations; a recording that has none is annotated with `events`.
    """
    path = Path(path)
    writers = {".fif": _write_fif, ".bdf": _write_bdf}
    if (suffix := path.suffix.lower()) not in (*writers, ".npz"):
        raise RecordingError(f"cannot write {path}: end its name in .fif, .bdf or .npz")
    if not path.parent.is_dir():
        raise RecordingError(f"cannot write {path}: there is no folder {path.parent}")
    # A failure must leave neither half a file nor a spoilt older one.
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".striate-") as folder:
        draft = Path(folder, path.name)
        if suffix == ".npz":
            kept = event_arrays(events) if events and not recording.trials else {}
            with draft.open("wb") as file:
                np.savez_compressed(file, allow_pickle=False, **to_arrays(recording), **kept)
        else:
            marks = (*(tuple(_trial_events(recording)) or events), *_boundaries(recording))
            stored_samples = writers[suffix](recording, marks, draft)
            sidecar_path(draft).write_bytes(sidecar_bytes(recording, stored_samples))
        made = sorted(Path(folder).iterdir())
        for written in made:
            written.chmod(0o600)
        return [written.replace(path.with_name(written.name)) for written in made]


def target_names(recording: Recording) -> tuple[str, ...]:
    """A different name for each target: its label, or else its frequency, or else its number."""
    stimulus = recording.stimulus
    if recording.target_labels is not None:
        return distinct(recording.target_labels, str)
    if isinstance(stimulus, Sinusoids):
        names = [f"{frequency_hz:g}Hz" for frequency_hz in stimulus.frequencies_hz]
        if stimulus.phases_rad is not None:
            phases = zip(names, stimulus.phases_rad / np.pi, strict=True)
            names = [f"{name}@{round(phase_pi, 4):g}" for name, phase_pi in phases]
        return distinct(names)
    count = stimulus.targets if stimulus else int(recording.labels.max(initial=NO_TARGET)) + 1
    return tuple(str(number) for number in range(count))


def _trial_events(recording: Recording) -> Iterator[MarkerEvent]:
    names = target_names(recording)
    for onset, label in zip(recording.onsets.tolist(), recording.labels.tolist(), strict=True):
        yield MarkerEvent(onset, REST if label == NO_TARGET else names[label], recording.duration_s)


def _boundaries(recording: Recording) -> Iterator[MarkerEvent]:
    """MNE does not filter across an annotation of this name."""
    starts = recording.run_starts if recording.continuous else np.floor(recording.onsets).tolist()
    return (MarkerEvent(start, "EDGE boundary") for start in starts if start)


def _write_fif(recording: Recording, events: Events, path: Path) -> int:
    import mne

    names, kinds = list(recording.channels), ["eeg"] * len(recording.channels)
    volts = recording.eeg_uv.astype(float) * 1e-6
    if recording.photodiode is not None:
        names, kinds = [*names, PHOTODIODE], [*kinds, "misc"]
        volts = np.vstack([volts, recording.photodiode])
    with mne.use_log_level("error"):
        raw = mne.io.RawArray(volts, mne.create_info(names, recording.rate_hz, kinds))
        onsets_s = [event.sample / recording.rate_hz for event in events]
        durations_s = [event.duration_s for event in events]
        raw.set_annotations(mne.Annotations(onsets_s, durations_s, [e.name for e in events]))
        raw.save(path)
    return int(raw.n_times)


def _write_bdf(recording: Recording, events: Events, path: Path) -> int:
    import edfio

    rate_hz, samples = recording.rate_hz, recording.eeg_uv.shape[1]
    record_samples = round(rate_hz)
    record_s = float(f"{record_samples / rate_hz:.6f}")
    stored: int = math.ceil(samples / record_samples) * record_samples
    rows = [(n, "uV", row) for n, row in zip(recording.channels, recording.eeg_uv, strict=True)]
    if recording.photodiode is not None:
        rows.append((PHOTODIODE, "", recording.photodiode))
    signals = [
        edfio.BdfSignal(
            np.pad(_storable(row, name), (0, stored - samples), mode="edge"),
            record_samples / record_s,
            label=name.encode("ascii", "replace").decode()[:16],
            physical_dimension=unit,
        )
        for name, unit, row in rows
    ]
    if stored > samples:
        events = (*events, MarkerEvent(samples, "BAD_ACQ_SKIP", (stored - samples) / rate_hz))
    annotations = [
        edfio.EdfAnnotation(
            round(event.sample / rate_hz, 6),
            event.duration_s or None,
            "".join(filter(str.isprintable, event.name)),
        )
        for event in events
        if 0 <= event.sample < stored
    ]
    edfio.Bdf(signals, data_record_duration=record_s, annotations=annotations).write(path)
    return stored


def _storable(signal: Floats, name: str) -> Floats:
    if not np.all(np.abs(signal) < _BDF_LIMIT):
        raise RecordingError(
            f"channel {name} has missing samples, or values beyond {_BDF_LIMIT:,} uV, which BDF "
            "cannot hold: export to .fif"
        )
    return signal.astype(float)
