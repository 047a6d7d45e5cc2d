import numpy as np
import pytest
from scipy.spatial import distance

from striate.decoders import TrainSettings
from striate.evaluation import evaluate
from striate.paradigms import ParadigmError, load_paradigm
from striate.simulation import Participant, simulate_recording
from striate.tailoring import anneal, response_function
from striate.tailoring.annealing import spread_out

NOISE = load_paradigm("noise40:seed=5,window_s=0.3")


def test_four_points_of_a_square_end_in_its_corners():
    points = np.indices((6, 6)).reshape(2, -1).T.astype(float)
    assert distance.pdist(points[spread_out(points, 4, np.random.default_rng(0))]).min() == 5


def test_codes_annealed_for_one_person_serve_another_better_than_random_ones():
    person = response_function(simulate_recording(NOISE, Participant(1, person="strong"), 3))
    annealed = anneal(NOISE, [person], 0.15)
    settings = TrainSettings("tdca", window_s=0.15)
    before, after = (
        evaluate(simulate_recording(board, Participant(2, person="strong"), 4), settings).accuracy
        for board in (NOISE, annealed.paradigm)
    )
    assert annealed.gain > 1.5
    assert after > before + 0.05


@pytest.mark.parametrize(
    ("name", "window_s", "message"), [("cvep30", 0.2, "no pool"), ("noise40", 9, "0.05 to 2 s")]
)
def test_what_cannot_be_annealed(name, window_s, message):
    with pytest.raises(ParadigmError, match=message):
        anneal(load_paradigm(name), [], window_s)


def test_the_command_writes_a_paradigm_from_real_eeg(striate, eeg, tmp_path):
    path = tmp_path / "codes.toml"
    arguments = "anneal", eeg / "gold20-s01.npz", "--for", "noise40", "-o", path
    assert striate(*arguments, "--json")["gain"] > 1.5
    first, other = (load_paradigm(each).flicker.luminance for each in (path, "noise40"))
    assert first.shape == other.shape
    assert not np.array_equal(first, other)
    assert "--overwrite" in striate(*arguments, fails=True)
