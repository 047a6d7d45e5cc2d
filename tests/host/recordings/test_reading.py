import numpy as np
import pytest

from striate.recordings import (
    DamagedFileError,
    ReadOptions,
    RecordingError,
    RecordingWarning,
    read_recording,
)
from striate.recordings.channels import not_eeg
from striate.recordings.contents import Contents
from striate.recordings.reading import read_file
from striate.recordings.trials import blocks_by_repetition
from striate.recordings.triggers import level_events
from tests.host.recordings import samples


@pytest.fixture
def csv(tmp_path):
    (path := tmp_path / "a.csv").write_text(samples.csv_text())
    return path


@pytest.mark.parametrize(
    ("name", "rate_hz", "channels", "connected", "length", "events"),
    [
        ("gtec-leds.EDF", 256, 11, 8, 57_856, 20),
        ("cygnus.xdf", 500, 32, 9, 25_550, 13),
        ("muse.csv", 256, 5, 5, 30_732, 32),
        ("record-[2012.07.06-19.02.16]_raw.fif", 256, 8, 8, 57_024, 32),
        ("record-[2012.07.06-19.02.16]-eve.fif", 256, 8, 8, 57_024, 32),
    ],
)
def test_real_files(eeg, name, rate_hz, channels, connected, length, events):
    reading = read_file(eeg / "files" / name)
    assert (reading.recording.rate_hz, len(reading.channels)) == (rate_hz, channels)
    assert (reading.recording.eeg_uv.shape, len(reading.events)) == ((connected, length), events)


def test_both_openbci_layouts_give_one_recording(eeg):
    old, new = (read_file(eeg / f"files/openbci-gui-{n}.txt").recording for n in ("old", "v6"))
    assert (old.rate_hz, old.eeg_uv.shape, old.channels) == (250, (8, 22_490), new.channels)
    np.testing.assert_array_equal(old.eeg_uv, new.eeg_uv)


def test_a_broken_download_is_damaged(eeg):
    with pytest.raises(DamagedFileError, match="damaged: it is cut off after 3,931,168 of"):
        read_file(eeg / "files" / "benchmark-cut-off.mat")


def test_what_is_assumed_is_a_warning(csv):
    with pytest.warns(RecordingWarning, match=r"taken to last 2 s.*--duration"):
        samples.check(read_recording(csv, ReadOptions(events=samples.MEANINGS)))


def test_a_sequence_steps_at_chosen_events_and_may_have_phases(csv):
    options = ReadOptions(events={"1": "next", "2": "next"}, sequence=("9@1", "9@0", "8@0.5"))
    recording = read_file(csv, options).recording
    assert recording.labels.tolist() == [2, 1, 0, 2]
    assert (recording.stimulus.phases_rad / np.pi).tolist() == [0.5, 0, 1]


def test_events_as_targets_of_a_paradigm(csv):
    recording = read_file(csv, ReadOptions(paradigm="noise40")).recording
    assert (recording.labels.tolist(), recording.stimulus.targets) == ([0, 1, 1, 0, 2], 40)
    options = ReadOptions(paradigm="noise40", events={"1": "e", "2": "#40"})
    recording = read_file(csv, options).recording
    assert recording.labels[:2].tolist() == [recording.target_labels.index("e"), 39]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, r"1 \(2x\), 2 \(2x\), 3 \(1x\) stand for.*--events"),
        ({"events": {"7": "10"}}, "--events names 7, but its events are 1"),
        ({"events": {"1": "left"}}, "cannot mean 'left'"),
        ({"events": {"1": "130"}}, "130 Hz cannot be recorded"),
        ({"events": {"1": "10"}, "duration_s": 99}, "none of its 2 trials"),
        ({"events": {"1": "zz"}, "paradigm": "jfpm40"}, "no target 'zz'"),
        ({"sequence": ("10",)}, "--events 1=next"),
        ({"channels": ("Cz",)}, "no channel 'Cz'.*O1, Oz, O2"),
        ({"names": ("Cz",)}, "--names must give 3"),
        ({"trigger": "light"}, "--trigger takes one of marker"),
        ({"unit": "kg"}, "--unit"),
        ({"rate_hz": 0}, "--rate"),
        ({"duration_s": float("nan")}, "--duration"),
    ],
)
def test_wrong_or_missing_options_name_their_flag(csv, options, cause):
    with pytest.raises(RecordingError, match=cause):
        read_recording(csv, ReadOptions(**options))


def test_blocks_hold_each_target_about_equally_often():
    assert blocks_by_repetition(np.array([0, 1, 1, 0, 0, 1, 1, 1, 1, 2, 2, 2])).tolist() == [
        0, 0, 0, 1, 2, 1, 1, 2, 2, 0, 1, 2,
    ]  # fmt: skip


def test_a_light_sensor_gives_one_event_a_trial():
    light = np.random.default_rng(0).normal(5, 0.1, 2000)
    for onset in (300, 1100):
        light[onset : onset + 500] += 9 * (np.arange(500) % 20 < 10)
    assert [event.sample for event in level_events(light, 250) if not event.resting] == [300, 1100]


def test_channels_sharing_a_noisy_reference_are_not_taken_for_unconnected():
    random = np.random.default_rng(0)
    signals = random.normal(0, 1, (12, 2000))
    signals[3:] += random.normal(0, 30, 2000)
    assert not_eeg(Contents("", signals, tuple("abcdefghijkl"), 250)) == {}


def test_info_and_export_commands(striate, csv, tmp_path):
    flags = ["--events", "1=10,2=12.5,3=rest"]
    assert "Wrote" in striate("export", csv, tmp_path / "a.npz", *flags)
    facts = striate("info", tmp_path / "a.npz", "--json")
    assert [facts[key] for key in ("rate", "channels", "samples", "events")] == [
        250, ["O1", "Oz", "O2"], 3000, 5,
    ]  # fmt: skip
    assert "--overwrite" in striate("export", csv, tmp_path / "a.npz", fails=True)
    assert "decimal points" in striate("info", csv, "--events", "1=8,5", fails=True)
