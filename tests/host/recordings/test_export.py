from dataclasses import replace
from pathlib import Path

import mne
import numpy as np
import pytest

from striate.recordings import Recording, RecordingError, read_recording, write_recording
from striate.recordings.formats.npz import to_arrays
from striate.recordings.reading import read_file
from striate.stimulus import Codes, Sinusoids
from tests.host.recordings.samples import EEG_UV, NAMES

RECORDING = Recording(
    EEG_UV[:, :2900].astype(np.float32) + 50_000,
    250.0,
    NAMES,
    onsets=np.array([100.25, 900, 2000]),
    labels=np.array([1, 0, -1]),
    blocks=np.array([3, 4, 4]),
    duration_s=1.5,
    stimulus=Sinusoids(np.array([10.0, 12.5]), np.array([0, np.pi / 2])),
    run_starts=(0, 1500),
    photodiode=EEG_UV[0, :2900],
)
CODED = replace(RECORDING, stimulus=Codes(np.eye(2), 60), target_labels=("ja", "nö"), rate_hz=250.5)


@pytest.mark.parametrize("suffix", [".fif", ".bdf", ".npz"])
@pytest.mark.parametrize("recording", [RECORDING, CODED])
def test_an_export_reads_back_the_same(tmp_path, suffix, recording):
    write_recording(recording, path := tmp_path / f"a{suffix}")
    expected, found = to_arrays(recording), to_arrays(read_recording(path))
    for key in ("eeg", "photodiode"):
        np.testing.assert_allclose(found.pop(key), expected.pop(key), atol=0.01)
    np.testing.assert_equal(found, expected)


@pytest.mark.parametrize("suffix", [".fif", ".bdf"])
def test_an_export_stands_without_the_file_beside_it(tmp_path, suffix):
    path, beside = write_recording(RECORDING, tmp_path / f"a{suffix}")
    beside.unlink()
    raw = mne.io.read_raw(path, verbose="error")
    np.testing.assert_allclose(raw.get_data()[:3, :2900] * 1e6, RECORDING.eeg_uv, atol=0.01)
    recording = read_file(path).recording
    assert (recording.labels.tolist(), recording.run_starts) == ([1, 0, -1], (0, 1500))
    np.testing.assert_allclose(recording.onsets, RECORDING.onsets, atol=0.01)
    np.testing.assert_allclose(recording.stimulus.phases_rad, RECORDING.stimulus.phases_rad)


def test_the_file_beside_an_edited_export_is_ignored(tmp_path):
    path, _ = write_recording(RECORDING, tmp_path / "a_raw.fif")
    with mne.use_log_level("error"):
        mne.io.read_raw(path, preload=True).crop(2).save(path, overwrite=True)
    reading = read_file(path)
    assert "ignored" in reading.notes[0]
    assert reading.recording.onsets.tolist() == [400, 1500]


def test_a_failed_export_leaves_the_older_file(tmp_path):
    (path := tmp_path / "a.bdf").write_text("older")
    with pytest.raises(RecordingError, match=r"missing samples.*export to \.fif"):
        write_recording(replace(RECORDING, eeg_uv=RECORDING.eeg_uv * np.nan), path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["older"]


@pytest.mark.parametrize("name", ["v1.bdf", "v1.npz"])
def test_version_1_still_opens(name):
    recording = read_recording(Path(__file__).parent / "frozen" / name)
    assert (recording.onsets.tolist(), recording.labels.tolist()) == ([10.5, 50], [1, 0])
    np.testing.assert_allclose(recording.eeg_uv, EEG_UV[:, :100], atol=0.01)


def test_version_1_with_events_still_opens():
    events = read_file(Path(__file__).parent / "frozen" / "v1-events.npz").events
    assert [(e.sample, e.name, e.duration_s) for e in events] == [(10.5, "go,1", 0.1), (50, "2", 0)]
