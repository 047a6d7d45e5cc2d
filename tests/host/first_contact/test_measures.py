import numpy as np
import pytest

from striate.first_contact import measures
from tests.benchmarks import first_contact as real

RATE_HZ, KEY_HZ = 250.0, 15.0


def trials(amplitude_uv, jitter_s=0.0, seed=0):
    random = np.random.default_rng(seed)
    late_s = random.uniform(0, 1 / RATE_HZ, 20)
    times_s = (late_s + random.uniform(0, jitter_s, 20))[:, None, None] + np.arange(465) / RATE_HZ
    eeg_uv = amplitude_uv * np.sin(2 * np.pi * KEY_HZ * times_s) + random.normal(
        5e4, 10, (20, 4, 465)
    )
    return measures.response(eeg_uv, late_s, RATE_HZ, KEY_HZ)


def test_a_small_response_is_seen_and_noise_is_not():
    assert trials(0.7).seen
    for seed in range(10):
        quiet = trials(0, seed=seed)
        assert not quiet.seen
        assert not quiet.out_of_step


@pytest.mark.parametrize("amplitude_uv", [5, 500])
def test_a_tone_that_ignores_the_screen_is_no_response(amplitude_uv):
    assert all(trials(amplitude_uv, 1 / KEY_HZ, seed).out_of_step for seed in range(5))


def test_hum_is_measured_despite_a_gap():
    times_s = np.arange(3000) / RATE_HZ
    eeg_uv = np.sqrt(2) * np.array([[10], [20], [90]]) * np.sin(2 * np.pi * 60 * times_s)
    eeg_uv[:, 700:720] = np.nan
    hum = measures.hum(eeg_uv, RATE_HZ)
    assert (hum.mains_hz, hum.typical_uv, hum.worst_uv) == pytest.approx((60, 20, 90), rel=0.02)
    assert measures.hum(eeg_uv[:, :300], RATE_HZ) is None


def test_more_noise_is_not_alpha():
    opened, closed = np.random.default_rng(0).normal(size=(2, 8, 3750))
    assert measures.alpha_rise(opened, 5 * closed, RATE_HZ) < measures.ALPHA_RISE


def test_on_real_eeg(eeg):
    idle = dict(np.load(eeg / "idle-cap.npz"))
    closing, staying_open = real.alpha_rises(idle)
    assert max(staying_open) < measures.ALPHA_RISE < min(closing)
    assert not any(found.seen or found.out_of_step for found in real.without_flicker(idle, 30))
    assert all(found.seen for found in real.with_flicker(dict(np.load(eeg / "cyton4-s01.npz"))))
