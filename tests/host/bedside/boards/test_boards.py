"""What each board holds and does, with no EEG."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from striate.bedside.boards.buttons import HELP, REST, reachable
from striate.bedside.boards.catalogue import BOARDS, load_layout
from striate.bedside.rehearsing.gaze import selections_on
from striate.bedside.setup.cued_keys import plan_for
from striate.bedside.writing import captions
from striate.bedside.writing.keyboard import Keyboard
from striate.bedside.writing.keys import BLANK, Action, Key
from striate.bedside.writing.view import KeyboardView
from striate.display import Screen
from striate.language import ENGLISH, Predictor, english, load_language
from striate.language.phrases import FIRST_PHRASES
from striate.paradigms import PARADIGMS, load_paradigm
from striate_protocol.errors import StriateError

_ALIKE = "yes-no", "noise40", "fusion80", "fusion200"
LETTER_BOARDS = [
    name for name in (*BOARDS, *PARADIGMS, "grid:rows=2,columns=3") if name not in _ALIKE
]
layout_of = cache(load_layout)


@cache
def predictor():
    return Predictor(english())


def keypad_of(name, language=ENGLISH):
    keyboard = Keyboard(language, predictor() if language is ENGLISH else None, FIRST_PHRASES)
    return layout_of(name).keypad(keyboard), keyboard


@pytest.mark.parametrize("name", LETTER_BOARDS)
def test_every_board_with_letters_writes_with_prediction(name):
    keypad, keyboard = keypad_of(name)
    selections_on(keypad, keyboard, "Quiz 7?")
    assert keyboard.last_said == "Quiz 7?"
    keypad.press(Key(Action.LETTERS))
    assert any(key.action is Action.WORD for _, key in reachable(keypad.board().keys))


@pytest.mark.parametrize("name", ["two-step", "cvep30", "fusion160"])
@pytest.mark.parametrize(("code", "text"), [("ru", "Съешь ещё"), ("hi", "मुझे और पानी चाहिए")])
def test_a_long_alphabet_is_two_steps_away_at_most(name, code, text):
    keypad, keyboard = keypad_of(name, load_language(code))
    assert len(selections_on(keypad, keyboard, text)) <= 2 * (len(text) + 1)
    assert keyboard.last_said == text


@settings(max_examples=8)
@given(st.sampled_from([*BOARDS, "cvep30", "grid:rows=2,columns=3"]), st.data())
def test_after_any_selections_help_is_in_its_place_and_every_key_can_be_chosen(name, data):
    (keypad, _), count = keypad_of(name), layout_of(name).count
    for _ in range(12):
        board = keypad.board()
        used = [place for place, key in enumerate(board.keys) if key != BLANK]
        assert (len(board.keys), board.keys[-1]) == (count, HELP)
        assert board.prior.sum() == pytest.approx(1)
        assert board.prior[used].min() >= 0.24 / count
        keypad.press(board.keys[data.draw(st.sampled_from(used))])


def test_needs_has_every_phrase_and_comes_back_after_a_spelt_message():
    keypad, keyboard = keypad_of("needs")
    first = keypad.board().keys
    assert REST in first
    assert {key.text for _, key in reachable(first)} >= set(FIRST_PHRASES)
    selections_on(keypad, keyboard, "Hi Al")
    assert keypad.board().keys == first


def test_a_file_keeps_its_labels_and_gets_the_keys_that_it_lacks(tmp_path):
    (path := tmp_path / "own.toml").write_text('labels = ["h", "i", "space", "Go away", "Help"]\n')
    keypad, keyboard = keypad_of(str(path))
    actions = [key.action.name for key in keypad.board().keys[3:]]
    assert actions == ["PHRASE", "HELP", "WORD", "WORD", "WORD", "UNDO", "SPEAK", "REST"]
    assert len(selections_on(keypad, keyboard, "Go away")) == 1
    with pytest.raises(StriateError, match="cannot say"):
        selections_on(keypad, keyboard, "zq")


@pytest.mark.parametrize(
    ("keys", "light", "cause"),
    [
        ("twostep", "standard", "did you mean two-step"),
        ("keyboard", "gentel", "did you mean gentle"),
        ("fusion80", "burst", "use soft"),
        ("grid:rows=1,columns=2", "standard", "too few keys"),
        ("none.obz", "standard", "no such file"),
    ],
)
def test_a_board_that_cannot_be_made_says_why(keys, light, cause):
    with pytest.raises(StriateError, match=cause):
        load_layout(keys, light)


def test_the_bedsides_own_boards_share_a_calibration_and_others_do_not():
    assert {layout_of(name).family for name in (*BOARDS, "jfpm40")} == {""}
    others = layout_of("cvep30"), layout_of("fusion80"), layout_of("keyboard", "gentle")
    assert len({"", *(layout.family for layout in others)}) == 4


def test_blank_keys_stay_dark_whatever_code_they_are_given():
    keypad, _ = keypad_of("keyboard")
    keypad.press(Key(Action.OPTIONS))
    keys, view = keypad.board().keys, KeyboardView(layout_of("keyboard"), 60, Screen(), 1.0)
    view.show_keys(keys)
    view.order = np.roll(range(48), 5)
    shown = np.array([view.frame(step).luminance for step in range(-1, 30)])
    assert shown.any(axis=0).tolist() == [key != BLANK for key in keys]


def test_help_is_twice_as_wide_as_its_neighbours_and_a_wake_key_is_small():
    *_, rest, call = layout_of("keyboard").paradigm.targets
    assert call.size_deg[0] == pytest.approx(2 * rest.size_deg[0])
    layout = layout_of("yes-no")
    resting = KeyboardView(layout, 60, Screen(), 1.0, resting=True).frame(3)
    assert resting.patches.bounds_deg(layout.wake_key)[1] == pytest.approx((7, 5))


@settings(max_examples=25)
@given(st.lists(st.text("ab 水", max_size=30), min_size=2, max_size=5, unique=True))
def test_long_phrases_never_get_the_same_label(ends):
    start, room = "Please would you be so very kind as to ask the nurse on duty to ", (4.4, 2.6)
    phrases = list(dict.fromkeys(" ".join((start + end).split()) for end in ends))
    shown = captions.distinct(phrases, [room] * len(phrases))
    assert len({tuple(captions.fitted(text, room, 0.95)[0]) for text in shown}) == len(phrases)


@pytest.mark.parametrize("name", ["mosaic112", "mosaic112:layout=staggered"])
def test_no_two_keys_of_the_bedside_mosaic_share_a_block(name):
    paradigm = layout_of(name).paradigm
    assert 38 <= len({target.patch for target in paradigm.targets}) == len(paradigm.targets)
    assert max(target.size_deg[0] for target in paradigm.targets) < 7
    assert load_paradigm(paradigm.spec).targets == paradigm.targets


@pytest.mark.parametrize("name", ["fusion80", "fusion160", "fusion200"])
def test_a_fusion_board_calibrates_the_crosses_that_it_uses_and_no_others(name):
    (keypad, _), layout = keypad_of(name), layout_of(name)
    used = {place for place, key in enumerate(keypad.board().keys) if key != BLANK}
    assert len(used) == 48 and used == set(np.flatnonzero(layout.in_use))
    assert {*plan_for(layout, 1.0).targets, layout.wake_key, *sum(layout.check_rounds, ())} <= used
    assert len(layout.paradigm.targets) == int(name[6:]), "a stored model must still fit"


@pytest.mark.parametrize("code", ["en", "hi"])
@pytest.mark.parametrize("name", ["fusion160", "fusion200"])
def test_speak_and_help_share_their_flicker_with_no_key_on_any_page(name, code):
    (keypad, _), targets = keypad_of(name, load_language(code)), layout_of(name).paradigm.targets
    for page in Action.LETTERS, Action.PHRASES, Action.OPTIONS:
        keypad.press(Key(page))
        held = [(t.patch, key) for t, key in zip(targets, keypad.board().keys, strict=True)]
        patches = [patch for patch, key in held if key != BLANK]
        guarded = [patch for patch, key in held if key.action in (Action.SPEAK, Action.HELP)]
        assert guarded and all(patches.count(patch) == 1 for patch in guarded)
