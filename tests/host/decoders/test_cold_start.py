"""Selecting with no calibration, through the selector and the engine."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

from striate import Codes, Model, Sinusoids, StriateError, read_recording
from striate.decoders.cold import cold_start, evidence, history
from striate.rehearsal import loop, rehearse
from tests.host.decoders.writer import CHANNELS, CODES, TWINS, WAVES, Writer

FROZEN = Path(__file__).with_name("cold-1.model")
TEXT = [0, 1, 2, 3] * 3


@pytest.fixture(scope="module")
def learnt():
    writer = Writer()
    writer.write(TEXT)
    writer.cold.model()
    return writer.cold.learnt().to_bytes()


@pytest.fixture
def returning(learnt):
    writer = Writer()
    writer.cold.resume(Model.from_bytes(learnt))
    return writer


@pytest.mark.parametrize(
    ("stimulus", "channels", "rate_hz"),
    [(WAVES, ["EEG1"], 512.0), (CODES, CHANNELS, 125.0), (WAVES, list("abcdefghijklmn"), 100.0)],
)
def test_it_writes_from_the_first_look_and_its_looks_shorten(stimulus, channels, rate_hz):
    writer = Writer(stimulus, channels, rate_hz)
    assert writer.write(TEXT) == TEXT
    assert writer.cold.settled
    assert writer.windows_s[0] > 3.7 and np.median(writer.windows_s[-4:]) < 1


def test_the_evidence_is_the_marginal_likelihood():
    random = np.random.default_rng(0)
    values, white = random.normal(size=(1, 60, 5)), random.normal(size=(60, 1))
    setting = cold_start(WAVES, ["a"], 125).setting
    look = setting.cut(random.normal(size=(1, 200)), 0, np.ones(1, bool), np.arange(4))
    weighed = evidence.Evidence(values, [look], look.sound, None, 125)
    found = weighed.log_ratio(evidence.Sums(values[0].T @ values[0], values[0].T @ white))
    spreads = [np.eye(60) + power * values[0] @ values[0].T for power in evidence._POWERS]
    each = [stats.multivariate_normal(cov=spread).logpdf(white[:, 0]) for spread in spreads]
    expected = special.logsumexp(each, b=1 / len(each)) - stats.norm.logpdf(white).sum()
    assert found == pytest.approx([evidence._TRUST * expected])


def test_nothing_is_learnt_while_nobody_looks(returning):
    for writer in Writer(), returning:
        before = writer.cold.model()
        assert writer.write([None] * 3) == [None] * 3
        assert writer.cold.model() is before


def test_keys_that_differ_only_in_phase_need_another_assignment():
    assert Writer(TWINS).write([0, 3, 4]) == [None] * 3
    assert Writer(TWINS, reassigns=True).write([0, 3, 4, 1, 2, 5]) == [0, 3, 4, 1, 2, 5]


def test_past_choices_are_decided_again(returning):
    past = returning.cold.history
    right = past.labellings[0]
    past.labellings = [((right[0] + 1) % 4, *right[1:])]
    returning.cold.model()
    assert past.labellings[0] == right


def test_undo_overturns_a_wrong_solution_that_agrees_with_itself():
    writer = Writer(TWINS, reassigns=True)
    writer.write([0, 3, 4, 1, 2, 5] * 3)
    # With the electrodes reversed, every key passes for its twin, and confirms the error.
    writer.pattern, written = -writer.pattern, []
    for key in [0, 3, 4, 1, 2, 5]:
        written += writer.write([key])
        if written[-1] != key:
            writer.selector.undo()
    assert written[0] == 1
    assert written[3:] == [1, 2, 5]


def test_the_next_day_starts_with_short_looks(returning):
    assert returning.write([2, 0]) == [2, 0]
    assert max(returning.windows_s) < 1.5


def test_a_fresh_start_takes_over_when_the_cap_sits_elsewhere(returning):
    yesterday = set(returning.cold.history.choices)
    returning.pattern = np.array([0.4, -1.0, 0.8])
    assert returning.write(TEXT[:6], looks=6) == TEXT[:6]
    assert not yesterday & set(returning.cold.history.choices)


def test_a_channel_that_fails_is_left_out(returning):
    returning.cold.model()
    assert returning.cold.faulty_channels(returning.eeg(0) * [[1], [1], [20]]) == ("O2",)
    assert returning.cold.faulty_channels(returning.eeg(0) * 20) == ()
    for writer, fault in (returning, 0), (Writer(), np.nan):
        writer.live[1] = fault
        assert writer.write([1, 2]) == [1, 2]
        assert writer.cold.model().arrays["front.used"].tolist() == [1, 0, 1]


def test_channels_that_are_copies_of_each_other():
    writer = Writer()
    eeg = writer.eeg
    writer.eeg = lambda code: eeg(code)[[0, 0, 2]]
    assert writer.write([None, 1, 2], looks=2) == [None, 1, 2]


def test_it_follows_a_screen_whose_clock_is_slow():
    writer, hertz = Writer(), WAVES.frequencies_hz
    writer.stimulus = Sinusoids(0.995 * hertz, WAVES.phases_rad)
    assert writer.write(TEXT) == TEXT
    assert 0.993 < writer.cold.history.timing.pace < 0.9985


def test_its_memory_is_bounded(returning, monkeypatch):
    monkeypatch.setattr(history, "MOST_CHOICES", 10)
    assert returning.write(TEXT) == TEXT
    assert len(returning.cold.history.choices) == 10


def test_the_first_stored_format_still_opens():
    writer = Writer()
    writer.cold.resume(Model.load(FROZEN))
    assert writer.write([3, 1]) == [3, 1]
    assert writer.cold.settled


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        ((CODES, CHANNELS, 125), "board"),
        ((WAVES, "abc", 125), "channel"),
        ((WAVES, CHANNELS, 250), "Hz"),
    ],
)
def test_what_was_learnt_elsewhere_is_refused(learnt, other, cause):
    with pytest.raises(StriateError, match=cause):
        cold_start(*other).resume(Model.from_bytes(learnt))


@settings(max_examples=30)
@given(
    st.integers(0, 99), st.sampled_from(["gone", "short", "flat", "float", -2, 0, 10**6, np.nan])
)
def test_an_edited_file_is_refused_or_works(learnt, which, edit):
    model = Model.from_bytes(learnt)
    names = sorted(name for name in model.arrays if name.startswith("host."))
    array = model.arrays.pop(name := names[which % len(names)])
    edits = {"short": array[:-1], "flat": array.ravel(), "float": array.astype(float)}
    if edit != "gone":
        model.arrays[name] = edits[edit] if isinstance(edit, str) else array * 0 + edit
    cold = cold_start(WAVES, CHANNELS, 125)
    try:
        cold.resume(model)
    except StriateError as error:
        assert "afresh" in str(error)
    else:
        assert all(np.isfinite(array).all() for array in cold.model().arrays.values())


@pytest.mark.parametrize(
    ("stimulus", "cause"),
    [
        (None, "what the targets showed"),
        (replace(WAVES, phases_rad=None), "phases are not known"),
        (Sinusoids(np.array([9.0, 9.0]), np.zeros(2)), "share one flicker"),
        (Codes(np.eye(300), 60.0), "2 to 256"),
    ],
)
def test_boards_that_need_a_calibration_say_so(stimulus, cause):
    with pytest.raises(StriateError, match=cause):
        cold_start(stimulus, CHANNELS, 250)


def test_the_hardest_recorded_person_makes_no_error(eeg):
    recording = read_recording(eeg / "jfpm12-s03.npz")
    result = rehearse(recording.select(recording.blocks < recording.blocks.min() + 2), 0)
    assert result.right >= 14 and result.wrong == 0


def test_the_alpha_rhythm_of_closed_eyes_selects_and_teaches_nothing(eeg, monkeypatch):
    recording = read_recording(eeg / "idle-cap.npz").select(np.arange(14, 28))
    cold = loop.cold_start_for(recording)
    monkeypatch.setattr(loop, "cold_start_for", lambda *_: cold)
    assert rehearse(recording, 0).false_selections == 0
    cold.end_choice(None, 0.0)
    assert not cold.history.choices
