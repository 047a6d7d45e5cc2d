"""The default decoder on recordings with a known response, and on people's EEG."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from striate.decoders import TrainingError, TrainSettings, train
from striate.decoders.filters import front_end
from striate.decoders.likelihood import noise, outlook
from striate.decoders.likelihood.memory import recalled
from striate.decoders.likelihood.pace import paced
from striate.evaluation import evaluate, score_trials, shuffled
from striate.recordings import NO_TARGET, read_recording
from striate.stimulus import Codes, Sinusoids
from striate_native import Engine
from tests.host.decoders.synthetic import FLICKER, NOISE_CODES, recording

SHORT = TrainSettings(window_s=0.5)
CAREFUL = TrainSettings(window_s=1.0, stopping="confident", idle=True)


def accuracy(calibration, test, settings=SHORT):
    return score_trials(train(calibration, settings), test).accuracy


@given(st.integers(1, 3), st.integers(1, 3), st.integers(0, 5), st.integers(1, 9))
def test_the_lagged_gram_is_that_of_stacked_delays(rows, channels, order, samples):
    x = np.random.default_rng(order).normal(size=(rows, order + samples, channels))
    delayed = np.stack([x[:, order - lag :][:, :samples] for lag in range(order + 1)], axis=2)
    expected = np.einsum("rtic,rtjd->icjd", delayed, delayed)
    np.testing.assert_allclose(noise.lagged_gram(x, order), expected, atol=1e-10)


@pytest.mark.parametrize("rate_hz", [125, 250, 300])
def test_the_front_ends_sections_are_scipys(rate_hz):
    found = front_end(np.ones(1, bool), rate_hz, None, [50.0]).sections
    high_pass = signal.butter(2, 2, "highpass", fs=rate_hz, output="sos")[0]
    notch = np.concatenate(signal.iirnotch(50, 25, fs=rate_hz))
    np.testing.assert_allclose(found[:2], [high_pass, notch], atol=1e-12)


def test_coloured_and_mixed_noise_comes_out_white():
    random = np.random.default_rng(0)
    x = signal.lfilter([1], [1, -0.8], random.normal(size=(20, 505, 3)), axis=1)
    x = x @ (np.eye(3) + 0.5)
    white = noise.filtered(x, noise.whitener(noise.lagged_gram(x, 5) / 10_000, 250))
    found = noise.lagged_gram(white, 2).reshape(9, 9) / 10_000
    np.testing.assert_allclose(found, np.eye(9), atol=0.06)


@pytest.mark.parametrize("stimulus", [FLICKER, NOISE_CODES])
@pytest.mark.parametrize(("rate_hz", "channels"), [(128, 1), (250, 4), (1000, 20)])
def test_one_block_is_enough_at_any_rate(stimulus, rate_hz, channels):
    shape = {"rate_hz": rate_hz, "channels": channels, "noise": 0.5}
    model = train(recording(stimulus, blocks=1, **shape), SHORT)
    assert model.info.decoder == "likelihood"
    assert score_trials(model, recording(stimulus, seed=1, **shape)).accuracy == 1


def test_the_unit_and_each_channels_gain_change_nothing():
    plain, test = recording(noise=3), recording(noise=3, seed=1)
    gains = np.array([[1e-3], [1], [30], [1e3]], np.float32)
    scaled = [replace(r, eeg_uv=gains * r.eeg_uv) for r in (plain, test)]
    expected = score_trials(train(plain, SHORT), test).scores
    found = score_trials(train(scaled[0], SHORT), scaled[1]).scores
    np.testing.assert_allclose(found, expected, rtol=0.02, atol=0.05)


@pytest.mark.parametrize(
    "stimulus",
    [
        Sinusoids(8 + 0.5 * np.arange(10), 1.1 * np.arange(10)),
        Codes(np.random.default_rng(1).integers(0, 2, (10, 60)).astype(float), 60.0),
    ],
)
def test_targets_never_calibrated_are_recognised(stimulus):
    test = recording(stimulus, shown=[1, 3, 5, 7], seed=1)
    assert accuracy(recording(stimulus, shown=[0, 2, 4, 6, 8, 9]), test) == 1


def test_the_window_may_be_longer_than_the_calibrations_trials():
    calibration, test = recording(noise=5, blocks=10), recording(noise=5, duration_s=3, blocks=10)
    long, short = (accuracy(calibration, test, TrainSettings(window_s=s)) for s in (3, 0.1))
    assert long >= 0.95 > short


def test_sinusoids_with_a_new_phase_in_each_trial():
    def free_running(seed):
        found = recording(duration_s=2, blocks=4, seed=seed)
        late = np.random.default_rng(seed).uniform(0, 30, found.trials)
        unlocked = Sinusoids(FLICKER.frequencies_hz)
        return replace(found, onsets=found.onsets + late, duration_s=1.8, stimulus=unlocked)

    assert accuracy(free_running(0), free_running(1), TrainSettings(window_s=1.5)) == 1


def test_places_on_one_flicker_are_told_apart_by_their_scalp_patterns():
    def crosses(seed):
        found = recording(noise=0.5, blocks=6, seed=seed)
        other = np.arange(found.trials) // 4 % 2
        eeg = found.eeg_uv.copy()
        for onset in found.onsets[other == 1].astype(int):
            eeg[:, onset : onset + 300] = eeg[::-1, onset : onset + 300]
        twice = np.tile(FLICKER.frequencies_hz, 2), np.tile(FLICKER.phases_rad, 2)
        stimulus = Sinusoids(*twice, places=np.repeat([0, 1], 4))
        return replace(found, eeg_uv=eeg, labels=found.labels + 4 * other, stimulus=stimulus)

    assert accuracy(crosses(0), crosses(1)) == 1


def test_a_display_that_runs_slow_is_noticed():
    slow = recording(replace(FLICKER, frequencies_hz=0.996 * FLICKER.frequencies_hz), duration_s=4)
    model = train(replace(slow, stimulus=FLICKER), SHORT)
    assert recalled(model.arrays).flicker.pace == pytest.approx(0.996, abs=5e-4)


@pytest.mark.parametrize("rows_ms", [[0, 0, 0], [-6, 0, 6], [4, 0, -4]])
def test_the_delay_of_each_row_on_the_screen_is_found(rows_ms):
    codes = Codes(np.random.default_rng(2).integers(0, 2, (12, 60)).astype(float), 60.0)
    found, late = recording(codes, blocks=1, noise=2), np.tile(rows_ms, 4) / 4
    model = train(replace(found, onsets=found.onsets - late), SHORT)
    memory = recalled(model.arrays)
    fitted = paced(memory.statistics, memory.flicker, memory.layout)[2]
    np.testing.assert_allclose(fitted.delays, late, atol=0.3)


def test_probabilities_come_true():
    model = train(recording(noise=7, blocks=15), TrainSettings(window_s=0.3))
    scored = score_trials(model, recording(noise=7, blocks=80, seed=1))
    promised = np.mean([result.confidence for result in scored.results])
    assert 0.4 < scored.accuracy < 0.9 and promised == pytest.approx(scored.accuracy, abs=0.08)


def test_a_lower_error_rate_takes_longer_and_is_met():
    calibration, test = recording(noise=4, blocks=10), recording(noise=4, blocks=50, seed=1)
    seconds = []
    for error_rate in 0.2, 0.01:
        settings = replace(CAREFUL, error_rate=error_rate, idle=False)
        scored = score_trials(train(calibration, settings), test)
        assert scored.answered > 0.8 and scored.answered - scored.accuracy <= error_rate + 0.01
        seconds.append(scored.mean_window_s)
    assert seconds[0] < seconds[1]


def test_the_dynamic_rule_always_answers_and_mostly_early():
    model = train(recording(noise=4, blocks=6), TrainSettings(window_s=1, stopping="dynamic"))
    scored = score_trials(model, recording(noise=4, blocks=10, seed=1))
    assert scored.answered == 1 and scored.accuracy > 0.8 and scored.mean_window_s < 0.7


def test_a_prior_speeds_up_the_likely_target_and_does_not_overrule_the_eeg():
    model = train(recording(noise=3, blocks=6), CAREFUL)
    test = recording(noise=3, blocks=5, seed=1)
    likely = 1 + 30 * np.eye(4)[test.labels]
    helped, plain, misled = (
        Engine(model.arrays).decode(test.eeg_uv, test.onsets, priors).results
        for priors in (likely, None, np.roll(likely, 1, axis=1))
    )
    assert sum(r.window for r in helped) < sum(r.window for r in plain)
    assert np.mean([r.leading for r in misled] == test.labels) >= 0.9


@pytest.mark.parametrize("noise_now", [2, 10])
def test_nothing_is_selected_while_nobody_looks_even_in_more_noise(noise_now):
    model = train(recording(noise=2), CAREFUL)
    resting = recording(noise=noise_now, shown=[NO_TARGET], blocks=200, seed=1)
    assert score_trials(model, resting).false_selection_rate <= 0.01
    assert score_trials(model, recording(noise=2, seed=2)).accuracy > 0.9


def test_a_calibration_is_good_enough_only_once_it_has_shown_so():
    assert outlook(recording(blocks=5), SHORT).good_enough
    assert not outlook(recording(blocks=1), SHORT).good_enough
    assert not outlook(recording(blocks=5, noise=20), SHORT).good_enough
    assert not outlook(recording(blocks=1, shown=[0]), SHORT).good_enough


def test_a_few_wild_trials_do_not_spoil_the_calibration():
    calibration = recording(noise=2, blocks=5)
    for onset in calibration.onsets[::7].astype(int):
        calibration.eeg_uv[:, onset : onset + 200] += np.random.default_rng(0).normal(0, 200, 200)
    assert accuracy(calibration, recording(noise=2, blocks=5, seed=1)) >= 0.95


def test_an_unknown_stimulus_is_refused_with_the_cure():
    with pytest.raises(TrainingError, match="--decoder tdca"):
        train(replace(recording(), stimulus=None), TrainSettings("likelihood"))


@pytest.mark.parametrize(
    ("name", "window_s", "blocks", "least"),
    [("jfpm12-s03", 0.5, 1, 0.6), ("cyton32-plain", 1, 3, 0.55), ("gold32-64ch", 1, 3, 0.85)],
)
def test_accuracy_on_real_eeg(eeg, name, window_s, blocks, least):
    found, settings = read_recording(eeg / f"{name}.npz"), TrainSettings(window_s=window_s)
    early = np.isin(found.blocks, np.unique(found.blocks)[:blocks])
    assert accuracy(found.select(early), found.select(~early), settings) >= least


def test_one_block_from_dry_electrodes_does_better_than_with_tdca(eeg):
    found = read_recording(eeg / "dry32-s01.npz")
    calibration, test = found.select(found.blocks == 0), found.select(found.blocks > 5)
    ours, theirs = (
        accuracy(calibration, test, TrainSettings(decoder, window_s=1, latency_s=0))
        for decoder in (None, "tdca")
    )
    assert ours >= max(theirs, 0.75)


def test_rest_on_real_eeg(eeg):
    settings = TrainSettings(window_s=3, latency_s=2, idle=True)
    scored = evaluate(read_recording(eeg / "rest3-s03.npz"), settings)
    assert scored.accuracy >= 0.75 and scored.false_selection_rate <= 0.05


def test_shuffled_real_eeg_gives_hardly_any_confident_answer(eeg):
    found = shuffled(read_recording(eeg / "gold20-s01.npz"))
    model = train(found.select(found.blocks > 1), replace(CAREFUL, idle=False))
    assert score_trials(model, found.select(found.blocks <= 1)).answered <= 0.1
