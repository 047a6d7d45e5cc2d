"""Selecting with no calibration, through the selector and the engine."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, special, stats

from striate import Codes, Model, Sinusoids, StriateError, load_paradigm, read_recording
from striate.decoders.cold import cold_start, marginal, start
from striate.decoders.cold.looks import SeenLook
from striate.rehearsal import loop, rehearse
from tests.host.decoders.writer import CHANNELS, CODES, TWINS, WAVES, Writer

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
    assert writer.windows_s[0] > 3.7 and np.median(writer.windows_s[-4:]) < 1.4


@pytest.mark.parametrize("stated", [WAVES, replace(WAVES, phases_rad=None)])
def test_a_response_whose_phase_is_free_is_learnt_as_such(stated):
    writer = Writer(stated, keys=4)
    writer.stimulus, writer.locked = WAVES, False
    assert writer.write(TEXT) == TEXT
    assert writer.cold.settled
    assert writer.cold.model().arrays["host.likelihood.locking"].max() < 0.5


def test_lost_and_held_samples_cost_only_themselves():
    def damaged(code):
        eeg = whole(code)
        eeg[:, 140:150], eeg[:, 200:240] = np.nan, eeg[:, 199:200]
        return eeg

    writer = Writer()
    whole, writer.eeg = writer.eeg, damaged
    assert writer.write(TEXT[:6]) == TEXT[:6]


@pytest.mark.parametrize("locked", [0.0, 1.0])
def test_the_evidence_is_the_marginal_likelihood(locked):
    random, setting = np.random.default_rng(0), cold_start(WAVES, ["a"], 125).setting
    looks = [SeenLook(random.normal(size=(1, 70)), 0.0) for _ in range(2)]
    weighed = marginal.MarginalLikelihood(setting, looks, np.ones(1, bool))
    weighed._locked = locked
    found = weighed.log_ratio(sum(map(weighed.of, looks[1:], [[2]]), weighed.of(looks[0], [0])))
    whites = [weighed._white[look][:, 0] for look in looks]
    each = [setting.regressors[k, : len(z)] for k, z in zip((0, 2), whites, strict=True)]
    values, white = np.vstack(each) if locked else linalg.block_diag(*each), np.concatenate(whites)
    spreads = [np.eye(len(white)) + power * values @ values.T for power in marginal._POWERS]
    likely = [stats.multivariate_normal(cov=spread).logpdf(white) for spread in spreads]
    expected = special.logsumexp(likely, b=1 / len(likely)) - stats.norm.logpdf(white).sum()
    assert found == pytest.approx([expected], abs=1e-3)


def test_a_tense_muscle_under_one_electrode_is_no_evidence_of_a_flicker():
    random, setting = np.random.default_rng(0), cold_start(WAVES, list("abcdefgh"), 125).setting
    looks = [SeenLook(random.normal(size=(8, 600)), 125.0) for _ in range(12)]
    weighed = marginal.MarginalLikelihood(setting, looks, np.ones(8, bool))
    tense = [
        SeenLook(look.eeg_uv * (1 + 3 * np.eye(8)[n % 8, :, None]), 125.0)
        for n, look in enumerate(looks)
    ]
    best = [weighed.log_ratio(weighed.of(look, np.arange(4))).max() for look in tense]
    assert np.mean(best) < 1


def test_nothing_is_learnt_while_nobody_looks(returning):
    for writer in Writer(), returning:
        before = list(writer.cold.looks)
        assert writer.write([None] * 3) == [None] * 3
        assert writer.cold.looks == before


def test_a_rhythm_at_a_flickers_frequency_is_not_taken_for_a_response():
    writer = Writer(keys=12)
    writer.rhythm_hz = WAVES.frequencies_hz[1]
    assert writer.write([None], looks=20) == [None]
    assert not writer.cold.looks
    assert writer.write([7, 2, 9], looks=8) == [7, 2, 9]


def test_keys_that_differ_only_in_phase_are_dealt_other_flickers():
    assert Writer(TWINS).write([0, 3, 4]) == [None] * 3
    writer = Writer(TWINS, keys=6)
    assert writer.write([0, 3, 4, 1, 2, 5]) == [0, 3, 4, 1, 2, 5]


def test_it_begins_with_a_few_flickers_clear_of_alpha_and_widens():
    writer = Writer(load_paradigm("jfpm40").stimulus(60), keys=40)
    writer.look(5)
    first_hz = writer.stimulus.frequencies_hz[np.unique(writer.plan.codes)]
    assert len(first_hz) == 8 and np.median(first_hz) > 12
    assert writer.write([5, 17, 30]) == [5, 17, 30]
    assert len(np.unique(writer.plan.codes)) > 16


def test_a_person_who_turns_to_another_key_is_followed():
    writer = Writer(keys=40)
    assert [writer.look(key) for key in (None, 3)] == [None, None]
    assert writer.write([25], looks=6) == [25]


def test_an_undone_selection_is_forgotten(returning):
    before = list(returning.cold.looks)
    assert returning.write([2]) == [2] and len(returning.cold.looks) > len(before)
    returning.selector.undo()
    assert returning.cold.looks == before


def test_three_undos_in_a_row_start_afresh(returning):
    for left in True, True, False:
        assert returning.write([2]) == [2]
        returning.selector.undo()
        assert bool(returning.cold.looks) == left


def test_the_next_day_starts_with_short_looks(returning):
    assert returning.write([2, 0]) == [2, 0]
    assert max(returning.windows_s) < 1.5


def test_a_fresh_start_takes_over_when_the_cap_sits_elsewhere(returning):
    yesterday = set(returning.cold.looks)
    returning.pattern = np.array([0.4, -1.0, 0.8])
    assert returning.write(TEXT[:6], looks=6) == TEXT[:6]
    assert not yesterday & set(returning.cold.looks)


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
    assert 0.993 < writer.cold.model().arrays["host.likelihood.pace"] < 0.9985


def test_its_memory_is_bounded(returning, monkeypatch):
    monkeypatch.setattr(start, "MOST_S", 8)
    assert returning.write(TEXT) == TEXT
    assert 6 < sum(look.samples for look in returning.cold.looks) / 125 <= 8


@pytest.mark.parametrize("version", [1, 2])
def test_stored_formats_still_open(version):
    writer = Writer()
    writer.cold.resume(Model.load(Path(__file__).with_name(f"cold-{version}.model")))
    assert writer.write([3, 1]) == [3, 1]
    assert writer.cold.settled and max(writer.windows_s) < 1.5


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
    first = Path(__file__).with_name("cold-1.model").read_bytes()
    model = Model.from_bytes(learnt if which < 50 else first)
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


@pytest.mark.parametrize("first", [10, 20], ids=["closing", "closed"])
def test_the_alpha_rhythm_of_closed_eyes_selects_and_teaches_nothing(eeg, monkeypatch, first):
    recording = read_recording(eeg / "idle-cap.npz").select(np.arange(first, first + 9))
    cold = loop.cold_start_for(recording)
    monkeypatch.setattr(loop, "cold_start_for", lambda *_: cold)
    assert rehearse(recording, 0).false_selections == 0
    cold.end_choice()
    assert not cold.looks
