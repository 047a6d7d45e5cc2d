from dataclasses import replace

import numpy as np
import pytest

from striate.analysis.elimination import losses
from striate.analysis.errors import UnsupportedError
from striate.analysis.search import search
from striate.analysis.study import Study
from striate.bedside.profile import Profiles
from striate.decoders import TrainSettings
from striate.decoders.scatter import Scatter
from striate.recordings import write_recording
from tests.host.analysis import made_up

SETTINGS = TrainSettings("tdca", window_s=0.5)


def test_the_closed_form_equals_solving_again_without_each_channel():
    random = np.random.default_rng(0)
    signal, noise = random.normal(size=(15, 2)), random.normal(size=(15, 60))
    scatter = Scatter(signal @ signal.T, noise @ noise.T, 3, 60)
    whole = scatter.discriminants(2, 0)[1].sum()
    without = (scatter.of_channels(np.delete(np.arange(5), channel)) for channel in range(5))
    expected = [whole - own.discriminants(2, 0)[1].sum() for own in without]
    np.testing.assert_allclose(losses(scatter, 2), expected)


def test_a_channel_that_only_cancels_noise_is_kept():
    recording = made_up.recording()
    hum = np.random.default_rng(1).normal(0, 30, recording.eeg_uv.shape[1])
    recording.eeg_uv[[0, 4]] += hum
    recording.eeg_uv[3] = hum[::-1]
    assert set(search(recording, 2, SETTINGS, Study()).ranking[:2]) == {"Oz", "Pz"}


def test_a_tested_block_has_no_say_in_its_electrodes():
    recording = made_up.recording()
    before = search(recording, 2, SETTINGS, Study())
    first_block = slice(0, int(recording.onsets[4]) - 50)
    recording.eeg_uv[1, first_block] += (
        20 * made_up.recording(amplitude_uv=40).eeg_uv[4, first_block]
    )
    recording.eeg_uv[4, first_block] = recording.eeg_uv[4, first_block][::-1]
    after = search(recording, 2, SETTINGS, Study())
    assert before.ranking[:2] == ("Oz", "O1")
    assert after.fold_rankings[0] == before.fold_rankings[0]
    assert after.accuracies[1] < before.accuracies[1] == 1


def test_too_little_to_search_is_refused():
    with pytest.raises(UnsupportedError, match="--keep"):
        search(made_up.recording(), 6, SETTINGS, Study())
    with pytest.raises(UnsupportedError, match="three times"):
        search(made_up.recording(blocks=2), 2, SETTINGS, Study())


def test_the_result_becomes_a_profiles_montage(striate, tmp_path):
    path = tmp_path / "person.npz"
    write_recording(replace(made_up.recording(), simulated=True), path)
    arguments = "search", path, "--keep", 2, "--decoder", "tdca", "--profile", "test"
    assert "no simulated profile" in striate(*arguments, fails=True)
    Profiles("simulated-profiles").open("Test")
    assert striate(*arguments, "--json")["montage"] == ["Oz", "O1"]
    assert Profiles("simulated-profiles").open("Test").settings.montage == ("Oz", "O1")
