"""Recordings made in Python, and joined from several files."""

from dataclasses import replace

import numpy as np
import pytest

from striate import Codes, Recording, Sinusoids, StriateError, read_recording, write_recording
from striate.analysis.peaks import contradiction
from striate.estimators import Classifier
from tests.host.recordings.samples import EEG_UV, NAMES, ONSETS

FIELDS = {
    "eeg_uv": EEG_UV, "rate_hz": 250, "channels": list(NAMES), "onsets": ONSETS.tolist(),
    "labels": [0, 1, 1, 0, -1], "blocks": [0, 0, 1, 1, 1], "duration_s": 1,
    "stimulus": Sinusoids([9, 11]),
}  # fmt: skip


def test_lists_become_arrays():
    recording = Recording(**FIELDS | {"eeg_uv": EEG_UV.tolist(), "labels": [0.0, 1, 1, 0, 0]})
    assert recording.select(recording.labels == 1).onsets.tolist() == [750, 1250]
    assert (recording.labels.dtype.kind, recording.channels) == ("i", NAMES)
    assert Codes([[0, 1], [1, 0]], 60).luminance.shape == (2, 2)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"labels": [1, 2, 2, 1, 1]}, "labels count from 0"),
        ({"labels": list("abbaa")}, "`labels` is text"),
        ({"labels": [9.25, 11, 11, 9.25, 11]}, "whole numbers"),
        ({"onsets": ONSETS / 250}, "the trials overlap.*seconds"),
        ({"eeg_uv": EEG_UV.T}, "channels x samples"),
        ({"eeg_uv": EEG_UV.reshape(3, 2, -1)}, "channels x samples"),
        ({"blocks": [0]}, "one entry a trial"),
        ({"stimulus": [9, 11]}, "Sinusoids"),
    ],
)
def test_a_slip_is_named(change, cause):
    with pytest.raises(StriateError, match=cause):
        Recording(**FIELDS | change)


def flickering(frequencies_hz):
    """(trials, channels, samples): a second of each, at 250 Hz."""
    waves = np.sin(2 * np.pi * np.multiply.outer(frequencies_hz, np.arange(250) / 250))
    return 5 * waves[:, None] + np.random.default_rng(0).normal(0, 5, (len(waves), 3, 250))


@pytest.mark.parametrize("form", ["{}", "{} Hz"])
def test_labels_that_name_frequencies_decide_their_order(form):
    trials, labels = flickering([9, 11, 13]), [form.format(hz) for hz in (9, 11, 13)]
    classifier = Classifier("fbcca", rate_hz=250, frequencies_hz=[9, 11, 13])
    assert classifier.fit(trials, labels).predict(trials).tolist() == labels
    with pytest.raises(StriateError, match="disagree"):
        classifier.fit(trials, ["8Hz", "10Hz", "12Hz"])
    with pytest.warns(UserWarning, match="sort as t1, t10, t2"):
        classifier.fit(trials, ["t1", "t2", "t10"])


def test_wrong_frequencies_are_contradicted_by_the_response():
    labels, eeg_uv = np.arange(12) % 3, np.hstack(flickering([9, 11, 13] * 4))
    right = Recording(
        eeg_uv, 250, NAMES, np.arange(12) * 250, labels, labels, 1, Sinusoids([9, 11, 13])
    )
    wrong = replace(right, stimulus=Sinusoids([20, 25, 30]))
    assert "respond at about 9" in contradiction(wrong)
    assert contradiction(right) is None
    assert contradiction(replace(wrong, eeg_uv=EEG_UV)) is None


def runs(tmp_path, **change):
    parts = Recording(**FIELDS), Recording(**FIELDS | {"eeg_uv": -EEG_UV} | change)
    return [write_recording(part, tmp_path / f"{n}.npz")[0] for n, part in enumerate(parts)]


def test_runs_are_joined_by_channel_name_and_keep_their_blocks(tmp_path):
    joined = read_recording(runs(tmp_path, channels=NAMES[::-1]))
    np.testing.assert_allclose(joined.eeg_uv[:, 3000:], -EEG_UV[::-1], atol=1e-3)
    assert (joined.run_starts, joined.onsets[5]) == ((0, 3000), 3250)
    assert joined.blocks.tolist() == [0, 0, 1, 1, 1, 2, 2, 3, 3, 3]


def test_runs_of_other_frequencies_are_numbered_anew(tmp_path):
    joined = read_recording(runs(tmp_path, stimulus=Sinusoids([11, 8])))
    assert joined.stimulus.frequencies_hz.tolist() == [8, 9, 11]
    assert joined.labels.tolist() == [1, 2, 2, 1, -1, 2, 0, 0, 2, -1]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"rate_hz": 256}, "differ in `rate_hz`"),
        ({"eeg_uv": EEG_UV}, "the same EEG"),
        ({"channels": "abc"}, "no channel in common"),
        ({"stimulus": Codes(np.eye(2), 60)}, "different targets"),
    ],
)
def test_runs_that_do_not_belong_together(tmp_path, change, cause):
    with pytest.raises(StriateError, match=cause):
        read_recording(runs(tmp_path, **change))
