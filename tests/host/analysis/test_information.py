import numpy as np
import pytest
from scipy import signal

from striate.analysis.errors import UnsupportedError
from striate.analysis.information import lower_bound, upper_bound
from striate.analysis.linearity import accuracy_by_part

RATE_HZ, TOP_HZ = 250, 125
RESPONSE = signal.butter(1, [8, 25], "bandpass", fs=RATE_HZ)
NOISE_COLOUR = [1.0], [1.0, -0.6]


def channel(gain, seed, codes=160, repeats=6):
    """White Gaussian codes of 1 s, through a band-pass, into coloured Gaussian noise."""
    random = np.random.default_rng(seed)
    labels = np.tile(np.arange(codes), repeats)
    stimuli = random.normal(size=(codes, 350))[labels]
    noise = signal.lfilter(*NOISE_COLOUR, random.normal(size=stimuli.shape))
    responses = gain * signal.lfilter(*RESPONSE, stimuli) + noise
    return responses[:, 100:], stimuli[:, 100:], labels


def bounds_bps(responses, stimuli, labels):
    return (
        upper_bound(responses, labels, RATE_HZ, TOP_HZ).rate_bps,
        lower_bound(responses, stimuli, labels, RATE_HZ, TOP_HZ).rate_bps,
    )


def capacity_bps(gain):
    hz, passed = signal.freqz(*RESPONSE, 4096, fs=RATE_HZ)
    _, noise = signal.freqz(*NOISE_COLOUR, 4096, fs=RATE_HZ)
    return np.trapezoid(np.log2(1 + np.abs(gain * passed / noise) ** 2), hz)


@pytest.mark.parametrize("gain", [1, 2, 6])
@pytest.mark.parametrize("repeats", [2, 6])
def test_both_bounds_find_the_capacity(gain, repeats):
    found = bounds_bps(*channel(gain, seed=gain, repeats=repeats))
    assert found == pytest.approx([capacity_bps(gain)] * 2, rel=0.1)


@pytest.mark.parametrize("seed", range(3))
def test_noise_carries_nothing(seed):
    assert max(bounds_bps(*channel(0, seed))) < 1


def test_only_the_upper_bound_sees_a_nonlinear_response():
    noise, stimuli, labels = channel(0, seed=0)
    upper, lower = bounds_bps(noise + stimuli**2, stimuli, labels)
    assert lower < 1 < 100 < upper


@pytest.mark.parametrize("step_hz", [None, 50])
@pytest.mark.parametrize("gain", [0.7, 3])
def test_a_held_code_counts_its_images_once(gain, step_hz):
    random, held = np.random.default_rng(0), 5
    labels = np.tile(np.arange(160), 6)
    stimuli = random.normal(size=(160, 70)).repeat(held, axis=1)[labels]
    responses = gain * stimuli + random.normal(size=stimuli.shape)
    # Each of 50 steps a second is seen `held` times, in independent noise.
    capacity = 50 / 2 * np.log2(1 + held * gain**2)
    found = lower_bound(responses, stimuli, labels, RATE_HZ, TOP_HZ, step_hz).rate_bps
    assert 0.9 * capacity < found < capacity


@pytest.mark.parametrize(
    ("power", "found", "absent"), [(1, "linear", "nonlinear"), (2, "nonlinear", "linear")]
)
def test_the_split_finds_the_part_that_is_there(power, found, absent):
    noise, stimuli, labels = channel(0, seed=0, codes=40)
    responses = signal.lfilter(*RESPONSE, 3 * stimuli**power) + noise
    parts = accuracy_by_part(responses[:, 50:], stimuli, labels)
    assert min(parts["whole"], parts[found]) > 0.95 and parts[absent] < 0.1


def test_single_trials_give_no_upper_bound():
    with pytest.raises(UnsupportedError, match="several times"):
        bounds_bps(*channel(1, 0, repeats=1))
