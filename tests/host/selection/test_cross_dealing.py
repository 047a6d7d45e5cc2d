"""Flickers dealt to a fusion board, where two keys may lie on one patch."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from striate.bedside.boards.catalogue import load_layout
from striate.bedside.boards.flickers import dealer_for, harshest_deal
from striate.bedside.setup.cued_keys import CalibrationView, plan_for
from striate.bedside.writing.view import KeyboardView
from striate.display import Screen
from striate.selection import Selector
from striate.selection.dealing import DARK
from striate.selection.separation import Separation
from tests.host.selection.test_dealing import answer, looks_at

LAYOUT = load_layout("fusion160")
USED, UNKNOWN = np.flatnonzero(LAYOUT.in_use), Separation.unknown(160)
PATCH, PLACE = np.transpose([(key.patch, key.place) for key in LAYOUT.paradigm.targets])
SHARING = USED[np.bincount(PATCH[USED])[PATCH[USED]] > 1]


def selector_on_the_board(nats_per_s=0.0):
    selector = Selector(160, dealer=dealer_for(LAYOUT))
    selector.separation = replace(UNKNOWN, nats_per_s=nats_per_s)
    selector.begin(LAYOUT.in_use.astype(float))
    return selector


@settings(max_examples=8)
@given(st.integers(0, 999), st.sampled_from([0.0, 1.0]))
def test_each_key_is_scored_as_a_calibrated_cross_of_what_its_patch_shows(seed, nats_per_s):
    weights = np.random.default_rng(seed).dirichlet(np.full(160, 0.5))
    dealer, separation = dealer_for(LAYOUT), replace(UNKNOWN, nats_per_s=nats_per_s)
    view = KeyboardView(LAYOUT, 60, Screen(), 1.0)
    own = view.frame(7).luminance
    view.order = codes = dealer.deal(weights, 0.0, separation)
    assert (codes[~LAYOUT.in_use] == DARK).all() and (PLACE[codes[USED]] == PLACE[USED]).all()
    assert set(codes[USED]) <= set(dealer.usable(separation)) <= set(USED)
    assert view.frame(7).luminance[PATCH[USED]] == pytest.approx(own[PATCH[codes[USED]]])
    assert len(set(PATCH[codes[USED]])) <= (12 if nats_per_s else 40)


@pytest.mark.parametrize("key", [USED[0], *SHARING[:2]])
def test_the_leading_key_gets_another_flicker_and_is_selected(key):
    selector = selector_on_the_board(1.0)
    first = selector.plan().codes[key]
    assert answer(selector, first, 3.0).outcome != "selected"
    leading = selector.probabilities.argmax()
    assert PATCH[selector.plan().codes[leading]] != PATCH[first]
    assert looks_at(selector, key) <= 4


def test_a_forecast_keeps_the_keys_of_a_patch_together_and_plays_only_trials_that_it_has():
    dealer, cued = dealer_for(LAYOUT), plan_for(LAYOUT, 1.0).targets
    assert set(SHARING) < set(cued), "with few trials of the second cross, its keys are never taken"
    dealer.available = np.isin(range(160), cued)
    codes = dealer.deal(LAYOUT.in_use / 48, 0.0, UNKNOWN)
    first, second = codes[SHARING].reshape(-1, 2).T
    assert set(codes[USED]) <= set(cued)
    assert (PATCH[first] == PATCH[second]).all() and (first != second).all()
    dealer.available[SHARING] = False
    assert dealer.available[dealer.deal(LAYOUT.in_use / 48, 0.0, UNKNOWN)[USED]].all()


def test_calibration_shows_the_cued_cross_its_own_flicker_and_deals_the_others():
    view, deals = CalibrationView(LAYOUT, 60, Screen(), 1.0), set()
    for cue in USED[0], *SHARING[:2]:
        view.frame(-1, cue=cue), view.frame(0, cue=cue)
        assert view.order[cue] == cue
        deals.add(view.order.tobytes())
    assert len(deals) == 3


def test_the_rating_for_flashing_light_takes_the_board_with_eight_flickers():
    assert len(set(PATCH[harshest_deal(LAYOUT)[USED]])) == 8
