import json
import re
from pathlib import Path

import h5py
import mne
import numpy as np
import pytest
from scipy.io import savemat

from striate.recordings import (
    DamagedFileError,
    ReadOptions,
    RecordingError,
    RecordingWarning,
    read_recording,
)
from striate.recordings.reading import read_file
from tests.host.recordings import samples
from tests.host.recordings.samples import CODES, EEG_UV, MARKERS, MEANINGS, NAMES, ONSETS, mne_raw

OPTIONS = ReadOptions(events=MEANINGS, duration_s=1.0)
STAMPS_S = 500 + np.arange(3000) / 250


@pytest.fixture(autouse=True)
def quiet_mne():
    with mne.use_log_level("error"):
        yield


@pytest.mark.parametrize("name", ["a.edf", "a.BDF", "a_raw.fif", "a_raw.fif.gz"])
def test_annotated_files(tmp_path, name):
    raw, path = mne_raw(names=("EEG O1-REF", "OZ", "o2.")), tmp_path / name
    raw.save(path) if "fif" in name else raw.export(path, fmt=path.suffix[1:].lower())
    samples.check(read_recording(path, OPTIONS), tolerance_uv=0.01)


def test_brainvision_opens_by_any_of_its_files(tmp_path):
    samples.write_brainvision(tmp_path)
    samples.check(read_recording(tmp_path / "a.vhdr", OPTIONS))
    samples.check(
        read_recording(tmp_path / "a.vmrk", ReadOptions(**vars(OPTIONS) | {"unit": "uV"}))
    )
    (tmp_path / "a.eeg").unlink()
    with pytest.raises(RecordingError, match="belongs to it is missing"):
        read_recording(tmp_path / "a.vhdr")


def test_eeglab(tmp_path):
    events = np.rec.fromarrays([CODES.astype(str), ONSETS + 1.0], names="type,latency")
    fields = {"data": EEG_UV, "nbchan": 3, "pnts": 3000, "trials": 1, "srate": 250.0, "xmin": 0}
    fields |= {"chanlocs": np.rec.fromarrays([NAMES], names="labels"), "event": events}
    savemat(tmp_path / "a.set", {"EEG": fields}, appendmat=False)
    samples.check(read_recording(tmp_path / "a.set", OPTIONS))


def test_a_stim_channel(tmp_path):
    volts = np.vstack([EEG_UV * 1e-6, MARKERS])
    mne_raw(annotated=False, names=(*NAMES, "STI"), volts=volts).save(tmp_path / "a_raw.fif")
    samples.check(read_file(tmp_path / "a_raw.fif", OPTIONS).recording)


@pytest.mark.parametrize("name", ["a-eve.fif", "a_raw-eve.txt", "a_events.tsv", "other.csv"])
def test_events_in_another_file(tmp_path, name):
    mne_raw(annotated=False, first_sample=70).save(tmp_path / "a_raw.fif")
    if "-eve" in name:
        mne.write_events(tmp_path / name, np.c_[ONSETS + 70, 0 * CODES, CODES])
    else:
        rows = "".join(f"{ONSETS[n] / 250}\tn/a\t{CODES[n]}\n" for n in range(5))
        (tmp_path / name).write_text("onset\tduration\ttrial_type\n" + rows)
    named = tmp_path / name if name == "other.csv" else None
    options = ReadOptions(events=MEANINGS, duration_s=1, events_file=named)
    samples.check(read_recording(tmp_path / "a_raw.fif", options))


def test_epochs_become_runs(tmp_path):
    epochs = mne.Epochs(mne_raw(), tmin=-0.2, tmax=0.996, baseline=None)
    epochs.save(tmp_path / "a-epo.fif")
    recording = read_recording(tmp_path / "a-epo.fif", ReadOptions(events=MEANINGS))
    assert recording.labels.tolist() == samples.LABELS
    assert (recording.run_starts[1], recording.onsets[1], recording.duration_s) == (300, 350, 1)
    np.testing.assert_allclose(recording.eeg_uv[:, 350], EEG_UV[:, 750], atol=1e-3)


def test_bad_channels_and_spans_are_left_out(tmp_path):
    raw = mne_raw()
    raw.info["bads"] = ["O2"]
    raw.annotations.append(3.5, 0.2, "BAD_blink")
    raw.save(tmp_path / "a_raw.fif")
    recording = read_file(tmp_path / "a_raw.fif", OPTIONS).recording
    assert (recording.channels, recording.labels.tolist()) == (("O1", "Oz"), [0, 1, 0, -1])


def xdf_streams():
    channels = "".join(f"<channel><label>{n}</label><unit>mV</unit></channel>" for n in NAMES)
    eeg = ("amp", "EEG", 250, STAMPS_S, EEG_UV.T / 1000, f"<channels>{channels}</channels>")
    return [("cues", "Markers", 0, STAMPS_S[ONSETS], CODES.astype(str).tolist(), ""), eeg]


def test_xdf_picks_the_marker_stream_that_has_the_events(tmp_path):
    keys = ("keys", "Markers", 0, [499.0, 503.0], ["space", "enter"], "")
    (path := tmp_path / "a.xdf").write_bytes(samples.xdf_bytes(keys, *xdf_streams()))
    samples.check(read_file(path, OPTIONS).recording)
    assert re.search("keys .2 events., cues .5 events.*--trigger", read_file(path).lacking)
    assert read_file(path, ReadOptions(trigger="KEYS")).events[0].sample == pytest.approx(-250)


def test_xdf_with_two_amplifiers_needs_a_choice(tmp_path):
    other = ("spare", "EEG", 250, STAMPS_S, EEG_UV.T[:, :2], "")
    (path := tmp_path / "a.xdf").write_bytes(samples.xdf_bytes(*xdf_streams(), other))
    with pytest.raises(RecordingError, match=r"2 \(amp\), 3 \(spare\).*--stream"):
        read_file(path)
    assert read_file(path, ReadOptions(stream="spare")).channels == ("1", "2")


@pytest.mark.parametrize("name", ["a.xdf", "a.edf", "a_raw.fif", "a.npz", "a.mat"])
@pytest.mark.parametrize("kept", [0.001, 0.7])
def test_a_cut_off_file_is_called_damaged(tmp_path, name, kept):
    write = {
        "a.xdf": lambda path: path.write_bytes(samples.xdf_bytes(*xdf_streams())),
        "a.edf": mne_raw().export,
        "a_raw.fif": mne_raw().save,
        "a.npz": lambda path: np.savez(path, eeg=EEG_UV),
        "a.mat": lambda path: savemat(path, {"data": EEG_UV}),
    }
    write[name](path := tmp_path / name)
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    try:
        said = "".join(read_file(path).notes)
    except DamagedFileError as error:
        said = str(error)
    assert "damaged" in said


def save_mat_73(path, name, array):
    with h5py.File(path, "w", userblock_size=512) as file:
        file.create_dataset(name, data=array.T).attrs["MATLAB_class"] = np.bytes_("single")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def noise(*shape):
    return 10 * np.random.default_rng(1).standard_normal(shape, np.float32)


def trial_start(recording, label, block):
    (onset,) = recording.onsets[(recording.labels == label) & (recording.blocks == block)]
    return recording.eeg_uv[:, int(onset)]


@pytest.mark.parametrize("version", [5, 7.3])
def test_benchmark_layout(tmp_path, version):
    data, path = noise(64, 300, 40, 2), tmp_path / "S1.mat"
    savemat(path, {"data": data}) if version == 5 else save_mat_73(path, "data", data)
    with pytest.warns(RecordingWarning, match="Benchmark .mat, but not its size"):
        recording = read_recording(path)
    np.testing.assert_array_equal(trial_start(recording, 9, 1), data[:, 125, 9, 1])
    assert recording.stimulus.frequencies_hz[[0, 1, 9, 39]].tolist() == [8, 9, 9.2, 15.8]
    assert (recording.stimulus.phases_rad[[0, 1, 9, 39]] / np.pi).tolist() == [0, 0.5, 1, 1.5]
    assert (recording.channels[61], recording.duration_s) == ("Oz", 0.2)


def test_beta_layout(tmp_path):
    eeg, frequencies_hz = noise(3, 750, 2, 40), np.linspace(8, 15.8, 40)
    chan = np.array([[n, 0, 0.5, name.upper()] for n, name in enumerate(NAMES)], dtype=object)
    supplement = {"freqs": frequencies_hz, "phases": np.ones(40), "srate": 250, "chan": chan}
    savemat(tmp_path / "S1.mat", {"data": {"EEG": eeg, "suppl_info": supplement}})
    recording = read_recording(tmp_path / "S1.mat")
    np.testing.assert_array_equal(trial_start(recording, 7, 1), eeg[:, 125, 1, 7])
    np.testing.assert_array_equal(recording.stimulus.frequencies_hz, frequencies_hz)
    assert (recording.channels, recording.duration_s) == (NAMES, 2)


def test_twelve_target_layout_agrees_with_the_same_set_as_npz(tmp_path, eeg):
    savemat(tmp_path / "s1.mat", {"eeg": (epochs := noise(12, 8, 1114, 2))})
    recording, known = read_recording(tmp_path / "s1.mat"), read_recording(eeg / "jfpm12-s01.npz")
    np.testing.assert_array_equal(trial_start(recording, 5, 1), epochs[5, :, 38, 1])
    assert (recording.channels, recording.duration_s) == (known.channels, known.duration_s)
    np.testing.assert_allclose(recording.stimulus.frequencies_hz, known.stimulus.frequencies_hz)
    np.testing.assert_allclose(recording.stimulus.phases_rad, known.stimulus.phases_rad)


def test_another_mat_layout_is_described(tmp_path):
    savemat(tmp_path / "a.mat", {"x": noise(2, 3, 40, 5)})
    with pytest.raises(RecordingError, match=r"holds x \(2, 3, 40, 5\).*none of the layouts"):
        read_recording(tmp_path / "a.mat")


LAYOUT = json.loads((Path(__file__).parent / "frozen" / "v1.bdf.striate.json").read_text())


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"eeg": EEG_UV.T}, "channels x samples"),
        ({"labels": np.array([{}], dtype=object)}, "pickled"),
        ({"labels": [0, 5]}, "label 5 but only 2 targets"),
        ({"labels": [0, 0.5]}, "whole numbers"),
        ({"blocks": [0]}, "one entry a trial"),
        ({"onsets": [0, 9000]}, "outside the 3000 samples"),
        ({"rate": np.nan}, "sampling rate"),
        ({"frequencies": [10, 200]}, "200 Hz cannot be recorded"),
        ({"version": 2}, "upgrade"),
        ({"duration": None}, "lacks duration"),
    ],
)
def test_a_wrong_npz_is_named(tmp_path, change, cause):
    arrays = LAYOUT | {"eeg": EEG_UV} | change
    np.savez(tmp_path / "a.npz", **{key: v for key, v in arrays.items() if v is not None})
    with pytest.raises(RecordingError, match=cause):
        read_recording(tmp_path / "a.npz")
