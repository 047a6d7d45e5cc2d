"""Triggers, labels and markers in the forms that real files have."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from striate.cli.reading import _pairs
from striate.recordings import ReadOptions, RecordingError, write_recording
from striate.recordings.contents import MarkerEvent, tally
from striate.recordings.marker_text import legible
from striate.recordings.reading import read_file
from striate.recordings.triggers import level_events
from tests.host.recordings import samples
from tests.host.recordings.samples import CODES, EEG_UV, MEANINGS, ONSETS


@pytest.mark.parametrize(
    ("pulse", "expected"),
    [
        ([1, 3, 3, 3, 3], [(10, "3")]),
        ([4, 6, 7, 7, 7, 7, 5], [(10, "7")]),
        ([0.4, 2.7, 3, 3, 3, 3, 1.2], [(10, "3")]),
        ([1] * 5 + [3] + [2] * 5, [(10, "1"), (15, "2")]),
        ([1, 3], [(10, "1"), (11, "3")]),
        ([4, 3, 3, 3, 3], [(10, "4"), (11, "3")]),
        ([1, 0, 1], [(10, "1"), (12, "1")]),
    ],
)
def test_a_level_that_a_trigger_only_passes_through_is_no_event(pulse, expected):
    signal = np.r_[np.zeros(10), pulse, np.zeros(50)]
    events = level_events(signal, 250)
    assert [(event.sample, event.name) for event in events if not event.resting] == expected


def labelled(tmp_path, cells):
    rows = (f"{n / 250},{a},{b},{c},{cells[n]}\n" for n, (a, b, c) in enumerate(EEG_UV.T))
    (path := tmp_path / "a.csv").write_text("time,O1,Oz,O2,label\n" + "".join(rows))
    return path


def held(pause, labels, length=300):
    cells = [pause] * 3000
    for onset, label in zip(ONSETS, labels, strict=True):
        cells[onset : onset + length] = [label] * length
    return cells


@pytest.mark.parametrize(("pause", "length"), [(-1, 300), (99, 200), ("", 300), ("", 1), (-1, 1)])
def test_0_is_a_label_where_something_else_marks_the_pauses(tmp_path, pause, length):
    path = labelled(tmp_path, held(pause, CODES - 1, length))
    options = ReadOptions(events={0: 10, 1: 12.5, 2: "rest"}, duration_s=0.5)
    samples.check(read_file(path, options).recording)


def test_0_is_a_label_among_others_end_to_end(tmp_path):
    path = labelled(tmp_path, np.arange(3000) // 250 % 3)
    found = read_file(path, ReadOptions(events={0: 9, 1: 11, 2: 13})).recording
    assert found.labels.tolist() == [0, 1, 2] * 4
    assert "0 is taken as no event" in "".join(read_file(path).notes)


def test_naming_0_makes_no_trials_of_short_pauses(tmp_path):
    path = labelled(tmp_path, held(0, CODES, 400))
    assert read_file(path, ReadOptions(events={0: "rest", 1: 9, 2: 11})).recording.trials == 4


def test_labels_that_may_be_frequencies_are_offered_as_such(tmp_path):
    path = labelled(tmp_path, held(0, [9, 11, 11, 9, 13]))
    assert "--events 9=9,11=11,13=13" in read_file(path).lacking


@pytest.mark.parametrize(
    "events",
    [MEANINGS, {f"flicker/{code}": meaning for code, meaning in MEANINGS.items()}],
)
def test_any_column_of_an_event_table_can_name_the_events(tmp_path, events):
    path = labelled(tmp_path, [0] * 3000)
    rows = "".join(f"{ONSETS[n] / 250}\t1\tflicker\t{CODES[n]}\n" for n in range(5))
    (tmp_path / "a_events.tsv").write_text("onset\tduration\ttrial_type\tvalue\n" + rows)
    samples.check(read_file(path, ReadOptions(events=events)).recording)
    assert tally(read_file(path).events) == {"1": 2, "2": 2, "3": 1}


def test_durations_with_decimal_commas(tmp_path):
    path = labelled(tmp_path, [0] * 3000)
    (tmp_path / "a_events.csv").write_text("onset;duration;label\n1;1,5;9Hz\n3;1,5;11Hz\n")
    assert read_file(path).recording.duration_s == 1.5


def test_a_long_name_is_given_whole(tmp_path):
    path = labelled(tmp_path, samples.MARKERS).rename(tmp_path / f"{'long_' * 15}.csv")
    (beside := tmp_path / f"{path.stem}_events.csv").write_text("onset,label\n1.5,a\n3.5,b\n")
    assert f"{beside.name} (2 events)" in read_file(path).lacking


@pytest.mark.parametrize("written", [json.dumps, str])
def test_json_markers_lose_what_only_counts(written):
    marks = [
        {"event": state, "trial": n, "time": 3.5 * n, "stimulus": {"freq": hz}}
        for n, hz in enumerate([9, 11.5, 9])
        for state in ("on", "off")
    ]
    events = legible(tuple(MarkerEvent(0, written(mark)) for mark in marks))
    assert tally(events) == {"off 9Hz": 2, "off 11.5Hz": 1, "on 9Hz": 2, "on 11.5Hz": 1}


@given(st.text("{}[]\":, 'a1.e-", max_size=20))
def test_any_marker_keeps_a_name(text):
    assert legible((MarkerEvent(0, "{" + text),))[0].name is not None


def test_names_with_commas_and_patterns(tmp_path):
    path = labelled(tmp_path, held("", [f'"go,{n},{code}"' for n, code in enumerate(CODES)]))
    samples.check(
        read_file(path, ReadOptions(events=_pairs("go,*,1=10,*2=12.5,go,4,3=rest"))).recording
    )
    with pytest.raises(RecordingError, match="two meanings"):
        read_file(path, ReadOptions(events={"go*": 9, "*1": 11}))
    with pytest.raises(RecordingError, match="decimal points"):
        read_file(path, ReadOptions(events=_pairs("*1=8,5,2=10")))


@pytest.mark.parametrize("suffix", [".npz", ".bdf"])
def test_an_export_keeps_events_that_are_not_yet_trials(tmp_path, suffix):
    reading = read_file(labelled(tmp_path, samples.MARKERS))
    path = write_recording(reading.recording, tmp_path / f"b{suffix}", reading.events)[0]
    samples.check(read_file(path, ReadOptions(events=MEANINGS)).recording, tolerance_uv=0.01)


def test_annotations_do_not_hide_the_trigger_that_is_named(tmp_path):
    import edfio

    rows = zip((*samples.NAMES, "DC1"), (*EEG_UV, samples.MARKERS * 1.0), strict=True)
    signals = [edfio.EdfSignal(row, 250, label=n, physical_dimension="uV") for n, row in rows]
    start = edfio.EdfAnnotation(0, None, "Recording starts")
    edfio.Edf(signals, annotations=[start]).write(path := tmp_path / "a.edf")
    samples.check(read_file(path, ReadOptions(events=MEANINGS)).recording, tolerance_uv=0.01)


def codes(levels):
    return [event.name for event in level_events(np.repeat(levels, 50), 250) if not event.resting]


@pytest.mark.parametrize("high", [0xFF00, 0xF0, 0x1C0000, -256, 0x8000])
def test_bits_that_stay_high_are_no_part_of_a_code(high):
    pulses = np.array([0, 1, 0, 2, 0, 3, 0, 1, 0, 2, 0])
    assert codes(pulses | high) == list("12312")
    assert codes(np.r_[0, pulses | high, 0]) == list("12312")
    assert codes(np.r_[pulses | high, pulses | high ^ 2**16]) == list("12312" * 2)


@pytest.mark.parametrize(
    "levels",
    [[0, 33025, 0, 33026, 0, 33025], [255, 254, 255, 253, 255, 254, 255], [255, 254] * 4 + [255]],
)
def test_a_code_keeps_its_own_high_bits(levels):
    assert codes(levels) == list(map(str, levels[1::2]))


def test_a_trigger_may_still_be_named_with_all_its_bits(tmp_path):
    path = labelled(tmp_path, samples.MARKERS | 0xFF00)
    assert "so 65281 is 1" in read_file(path, ReadOptions(events=MEANINGS)).notes[0]
    whole = {0xFF00 + int(code): meaning for code, meaning in MEANINGS.items()}
    samples.check(read_file(path, ReadOptions(events=whole)).recording)


def test_biosemi_marks_a_pause_in_its_status(tmp_path):
    import edfio

    status = samples.MARKERS | 0x1CFF00 | (np.arange(3000) % 1000 < 250) << 16
    signals = [edfio.BdfSignal(row, 250, label=f"A{n}") for n, row in enumerate(EEG_UV, 1)]
    whole = (-(2**23), 2**23 - 1)
    signals.append(edfio.BdfSignal(1.0 * status, 250, label="Status", physical_range=whole))
    edfio.Bdf(signals).write(path := tmp_path / "a.bdf")
    reading = read_file(path)
    assert reading.recording.run_starts == (0, 1000, 2000)
    assert tally(reading.events) == {"1": 2, "2": 2, "3": 1}
