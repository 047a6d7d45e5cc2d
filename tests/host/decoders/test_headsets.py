"""What consumer headsets do to the EEG: gaps, artefacts, loud hum, and onsets that jitter."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from striate.decoders import TrainSettings, train, untrained_model
from striate.decoders.likelihood import Adapter
from striate.decoders.likelihood.memory import recalled
from striate.decoders.likelihood.statistics import Rows
from striate.evaluation import evaluate, score_trials
from striate.recordings import NO_TARGET, read_recording
from striate.rehearsal import rehearse
from striate.stimulus import Sinusoids
from striate_native import Outcome
from striate_protocol.model import Model
from tests.host.decoders.synthetic import FLICKER, recording

SETTINGS = TrainSettings(window_s=1.5)
TENS = Sinusoids(np.array([7.0, 8.0, 10.0, 13.0]), np.zeros(4))


def session(seed, stimulus=FLICKER, **shape):
    return recording(stimulus, seed=seed, **{"duration_s": 2, "blocks": 5, "noise": 3} | shape)


def humming(found):
    """Millivolts, a little off the mains' stated frequency, and slowly changing."""
    times_s = np.arange(found.eeg_uv.shape[1]) / found.rate_hz
    phases = np.arange(len(found.channels))[:, None]
    hum = 3000 * (1 + 0.2 * np.sin(times_s + phases)) * np.sin(2 * np.pi * 49.9 * times_s + phases)
    return replace(found, eeg_uv=(4 * found.eeg_uv + hum).astype(np.float32))


def damaged(found, how):
    """0.3 s of every trial."""
    eeg, random = found.eeg_uv.copy(), np.random.default_rng(0)
    for first in found.onsets.astype(int) + random.integers(10, 300, found.trials):
        fillings = {"lost": np.nan, "held": eeg[:, first - 1 : first]}
        eeg[:, first : first + 75] = fillings.get(how, eeg[:, first : first + 75])
        eeg[:, first : first + 75] += (how == "artefact") * random.normal(0, 300, (len(eeg), 75))
    return replace(found, eeg_uv=eeg)


def jittered(found, spread_s):
    late = np.random.default_rng(found.trials).normal(0, spread_s * found.rate_hz, found.trials)
    return replace(found, onsets=found.onsets + late)


def test_the_gram_counts_each_sample_by_its_share():
    random = np.random.default_rng(0)
    shares = random.choice([0, 0.25, 1, 1], (3, 20)).astype(np.float32)
    rows = Rows(random.normal(size=(3, 22, 2)), np.arange(3), np.array([1, 2, 0.5]), shares)
    delayed = np.stack([rows.eeg[:, 2 - lag :][:, :15] for lag in range(3)], axis=2)
    expected = np.einsum("rt,rtic,rtjd->icjd", rows.counts[:, :15], delayed, delayed)
    np.testing.assert_allclose(rows.gram(15), expected, atol=1e-9)


@pytest.mark.parametrize("how", ["lost", "held", "artefact"])
def test_damage_in_every_trial_and_loud_hum_cost_little_evidence(how):
    def evidence(spoil):
        model, test = train(spoil(session(0)), SETTINGS), spoil(session(1))
        assert Adapter(model).learn(test.eeg_uv, test.onsets[3], test.labels[3], cued=True)
        scored = score_trials(model, test)
        assert scored.accuracy == 1
        return scored.scores[np.arange(test.trials), 0, test.labels].mean()

    assert evidence(lambda found: damaged(humming(found), how)) > 0.25 * evidence(lambda x: x)


def test_a_look_that_is_mostly_held_is_void():
    test = session(1, blocks=1)
    first = int(test.onsets[2])
    test.eeg_uv[:, first : first + 300] = test.eeg_uv[:, first, None]
    results = score_trials(train(session(0), SETTINGS), test).results
    assert [r.outcome is Outcome.LOST for r in results] == [False, False, True, False]


def test_fbcca_is_not_drawn_to_the_flicker_whose_harmonic_is_the_mains():
    found = humming(session(0, TENS, noise=2))
    untrained = untrained_model(TENS, found.channels, found.rate_hz, SETTINGS)
    for model in untrained, train(found, replace(SETTINGS, decoder="fbcca")):
        assert score_trials(model, found).accuracy >= 0.9


@pytest.mark.parametrize(
    ("spread_s", "least", "most"), [(0, 1, 1), (0.013, 0.3, 0.8), (0.1, 0, 0.1)]
)
def test_the_locking_is_learnt_and_jitter_costs_no_accuracy(spread_s, least, most):
    model = train(jittered(session(0, blocks=8), spread_s), SETTINGS)
    assert least <= recalled(model.arrays).flicker.locking[0] <= most
    assert score_trials(model, jittered(session(1), spread_s)).accuracy >= 0.95


def test_what_is_left_of_the_phase_tells_apart_targets_of_one_frequency():
    twins = Sinusoids(np.array([9.0, 9.0, 11.0, 11.0]), np.array([0, np.pi, 0, np.pi]))
    model = train(jittered(session(0, twins, blocks=8), 0.013), SETTINGS)
    assert recalled(model.arrays).flicker.locking[0] < 1
    assert score_trials(model, jittered(session(1, twins), 0.013)).accuracy >= 0.85


def test_a_free_flicker_that_is_off_its_stated_frequency_is_found():
    true = replace(FLICKER, frequencies_hz=FLICKER.frequencies_hz * [1, 0.985, 1, 1.01])
    stated, settings = Sinusoids(FLICKER.frequencies_hz), TrainSettings(window_s=3.5)

    def evidence(shown):
        found = [replace(session(s, shown, duration_s=4), stimulus=stated) for s in (0, 1)]
        scores = score_trials(train(jittered(found[0], 0.1), settings), found[1]).scores
        return scores[found[1].labels == 1, 0, 1].mean()

    assert evidence(true) > 0.7 * evidence(FLICKER)


@pytest.mark.parametrize("spread_s", [0, 0.013, 0.1])
def test_scores_are_no_more_than_likelihood_ratios_against_looking_at_nothing(spread_s):
    """Noise reaches a ratio of A in at most one trial of A, at whatever checkpoint."""
    settings = replace(SETTINGS, stopping="confident")
    model = train(jittered(session(0, blocks=3, noise=6), spread_s), settings)
    resting = session(1, shown=[NO_TARGET], blocks=150, noise=6)
    peaks = score_trials(model, resting).scores.max(axis=1)
    assert np.mean(peaks > np.log(5)) < 1 / 5 and np.mean(peaks > np.log(50)) < 1 / 50


def test_a_real_headset_with_gaps_and_hum(eeg):
    found = read_recording(eeg / "unicorn4-s03.npz")
    result = rehearse(found, window_s=4)
    assert result.right >= 25 and result.wrong <= 2 and result.void_looks <= 1
    assert evaluate(found, TrainSettings("fbcca")).accuracy > 0.6


def test_a_stored_model_of_layout_2_scores_as_it_did_and_adapts():
    """It was trained on jittered onsets with a gap, so it has every kind of array."""
    model = Model.load(Path(__file__).with_name("likelihood-2.model"))
    now = session(1, channels=2, blocks=1, rate_hz=128.0, noise=2)
    scores = score_trials(model, now).scores[:, -1]
    np.testing.assert_allclose(np.diag(scores), [5.414, 7.411, 2.379, 4.824], atol=0.002)
    adapter = Adapter(model)
    assert adapter.learn(now.eeg_uv, now.onsets[1], 1, cued=True)
    assert score_trials(adapter.model(), now).scores[:, -1].argmax(axis=1).tolist() == [0, 1, 2, 3]
