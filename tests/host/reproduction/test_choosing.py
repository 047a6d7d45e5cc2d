import numpy as np
import pytest

from striate.metrics import itr_bpm
from striate.reproduction.choosing import Looks, best_dynamic, best_fixed

WINDOWS_S = np.array([0.1, 0.2, 0.3])


def looks(strength, seed=0, targets=4, blocks=10):
    """`strength` is the right target's lead, for each window or each trial and window."""
    labels = np.tile(np.arange(targets), blocks)
    scores = np.random.default_rng(seed).normal(size=(len(labels), len(WINDOWS_S), targets))
    scores[np.arange(len(labels)), :, labels] += strength
    return Looks(scores, labels, np.repeat(np.arange(blocks), targets), WINDOWS_S)


def test_the_best_of_many_useless_boards_is_not_flattered():
    boards = [looks(0, seed) for seed in range(60)]
    assert best_fixed(boards) < max(max(board.rates) for board in boards) / 3


def test_the_best_board_and_window_are_found():
    found = best_fixed([looks(0), looks(np.array([0, 50, 50])), looks(np.array([0, 0, 50]))])
    assert found == pytest.approx(itr_bpm(4, 1, 0.7))


def test_the_dynamic_window_gains_where_only_some_trials_need_longer():
    early = np.arange(40) % 4 > 0
    mixed = looks(np.column_stack([200 * early, np.full((40, 2), 200)]))
    assert best_dynamic(mixed, paper=False) > 1.05 * best_fixed([mixed])


def test_a_smaller_board_ignores_the_other_targets_and_a_lost_trial_is_wrong():
    whole = looks(50)
    whole.scores[..., 1] = 99
    whole.scores[0] = np.nan
    assert whole.among(np.array([0, 2])).right.sum(axis=0).tolist() == [19] * 3
