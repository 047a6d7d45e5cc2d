from itertools import permutations

import numpy as np
import pytest
from scipy.io import savemat

from striate.recordings import ReadOptions, RecordingError
from striate.recordings.reading import read_file
from tests.host.recordings import samples
from tests.host.recordings.samples import CODES, EEG_UV, MARKERS, MEANINGS, NAMES, ONSETS

TRIALS = np.array([EEG_UV[:, onset : onset + 250] for onset in ONSETS])
CELLS = np.array(NAMES, dtype=object)
OPTIONS = ReadOptions(events=MEANINGS, duration_s=1)


@pytest.mark.parametrize("transposed", [False, True])
def test_a_matrix_with_a_clock_and_a_trigger(tmp_path, transposed):
    matrix = np.vstack([np.arange(3000) / 250, EEG_UV, MARKERS])
    np.save(path := tmp_path / "a.npy", matrix.T if transposed else matrix)
    samples.check(read_file(path, ReadOptions(**vars(OPTIONS) | {"names": NAMES})).recording)


@pytest.mark.parametrize(
    "variables",
    [
        {"y": EEG_UV.T, "trig": MARKERS, "fs": 250, "chan": CELLS},
        {"cnt": EEG_UV, "mrk": {"pos": ONSETS + 1, "y": CODES}, "nfo": {"fs": 250, "clab": CELLS}},
        {
            "data": {
                "X": EEG_UV.T,
                "trial": ONSETS + 1,
                "y": np.eye(3)[CODES - 1],
                "Fs": 250,
                "channels": CELLS,
            }
        },
    ],
)
def test_variables_beside_the_eeg(tmp_path, variables):
    savemat(path := tmp_path / "a.mat", variables, do_compression=True)
    samples.check(read_file(path, OPTIONS).recording)


@pytest.mark.parametrize("axes", list(permutations(range(3))))
@pytest.mark.parametrize("suffix", [".mat", ".npz"])
def test_trials_in_any_order_of_axes(tmp_path, axes, suffix):
    variables, path = (
        {"freqs": [9, 11, 13], "X": TRIALS.transpose(axes), "y": CODES, "srate": 250},
        tmp_path / f"a{suffix}",
    )
    savemat(path, variables) if suffix == ".mat" else np.savez(path, **variables)
    found = read_file(path, OPTIONS).recording
    np.testing.assert_allclose(found.eeg_uv, np.hstack(TRIALS), atol=1e-3)
    assert (found.labels.tolist(), found.run_starts[1]) == (samples.LABELS, 250)


def test_twelve_labelled_trials_are_not_the_twelve_target_set(tmp_path):
    eeg = EEG_UV.reshape(3, 12, 250).swapaxes(0, 1)
    savemat(path := tmp_path / "a.mat", {"eeg": eeg, "freqs": [9, 11] * 6, "fs": 250})
    assert read_file(path).recording.stimulus.frequencies_hz.tolist() == [9, 11]


def test_one_of_several_matrices_is_chosen(tmp_path):
    savemat(path := tmp_path / "a.mat", {"one": EEG_UV, "two": EEG_UV[:2], "fs": 250})
    assert "`one` is read, and not two; --stream" in read_file(path).notes[0]
    assert len(read_file(path, ReadOptions(stream="two")).channels) == 2


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"X": TRIALS, "fs": 250}, "no labels for them"),
        ({"X": TRIALS[:3], "y": CODES[:3], "fs": 250}, "fits two of its axes"),
        ({"X": TRIALS, "y": CODES}, "--rate"),
        ({"X": EEG_UV}, "--rate"),
        ({"X": np.array([{}], object)}, "pickled"),
    ],
)
def test_what_would_be_a_guess_is_refused(tmp_path, variables, cause):
    np.savez(path := tmp_path / "a.npz", **variables)
    with pytest.raises(RecordingError, match=cause):
        read_file(path)
