from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from striate.decoders import TrainingError
from striate.evaluation import shuffled
from striate.paradigms import load_paradigm
from striate.recordings import Recording, read_recording
from striate.simulation import simulate_recording
from striate.stimulus import Codes
from striate.tailoring import response_function
from tests.host.people import clear_participant

LAGS_S = np.arange(100) / 250
WAVE = np.exp(-(((LAGS_S - 0.1) / 0.02) ** 2)) * np.cos(2 * np.pi * 20 * (LAGS_S - 0.1))
PATTERN = np.array([0.5, 1.0, -0.3])


def linear_recording():
    """Forty codes of 50 steps a second, each step five samples, through a known response."""
    random = np.random.default_rng(0)
    codes = random.random((40, 100))
    steps = np.zeros((40, 700))
    steps[:, 100:600:5] = codes - 0.5
    source = signal.lfilter(WAVE, 1, steps.ravel())
    eeg = np.outer(PATTERN, source) + 0.1 * random.standard_normal((3, len(source)))
    labels = np.arange(40)
    onsets = 100.0 + 700 * labels
    return Recording(
        eeg, 250.0, ("O1", "Oz", "O2"), onsets, labels, 0 * labels, 2.0, Codes(codes, 50)
    )


def test_a_known_response_is_recovered_in_microvolts():
    found = response_function(linear_recording())
    np.testing.assert_allclose(found.pattern, PATTERN, atol=0.05)
    # The weights are for light by the sample, and a step of the code is five samples of it.
    step_response = np.convolve(found.waveform_uv, [0.5, 1, 1, 1, 1, 0.5])[:100] / 5
    assert np.corrcoef(step_response, WAVE)[0, 1] > 0.95
    assert abs(step_response).max() == pytest.approx(1, rel=0.15)
    assert found.correlation > 0.9


def test_with_wrong_labels_nothing_is_predicted():
    assert abs(response_function(shuffled(linear_recording())).correlation) < 0.05


def test_one_running_code_gives_the_same_response_as_forty():
    noise, cvep = (
        response_function(simulate_recording(load_paradigm(name), clear_participant(), blocks))
        for name, blocks in (("noise40", 1), ("cvep30:size_deg=6", 6))
    )
    # An m-sequence's changes are itself, shifted, so the nonlinear response shows in its fit as
    # an echo, at about 0.3 s. The response itself is over by then.
    own = noise.lags_s < 0.22
    assert np.corrcoef(noise.waveform_uv[own], cvep.waveform_uv[own])[0, 1] > 0.8
    assert abs(noise.waveform_uv[own]).argmax() == abs(cvep.waveform_uv[own]).argmax()


def test_real_eeg_responds_within_a_fifth_of_a_second(eeg):
    found = response_function(read_recording(eeg / "gold20-s01.npz"))
    assert 0.05 < found.lags_s[abs(found.waveform_uv).argmax()] < 0.2
    assert found.correlation > 0.25


def test_it_needs_codes():
    with pytest.raises(TrainingError, match="needs broadband codes"):
        response_function(replace(linear_recording(), stimulus=None))
