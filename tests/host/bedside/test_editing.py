import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from striate.bedside.control.outputs import Remember, Save, StopSpeech, Transcribe, Type
from striate.bedside.profile import Profile
from striate.bedside.rehearsing.gaze import Typist, way_from_any_page
from striate.bedside.rehearsing.revising import Revise
from striate.bedside.writing.files import WritingFiles
from striate.bedside.writing.keyboard import MAX_ASIDE, Keyboard
from striate.bedside.writing.keys import Action, Key
from striate.bedside.writing.phrasebook import PhraseGroup, groups_text, parse_groups
from striate.language import ENGLISH, Predictor, english, load_language
from tests.host.bedside.scripted import Scripted, key

LONG = (
    "When you come on Sunday, please bring the green folder from the desk in the small bedroom. "
    "It has the letters from the bank, and I would like to go through them with you before we ring "
    "them next week."
)


@pytest.fixture(scope="module")
def predictor():
    return Predictor(english())


def press(keyboard, *keys):
    return [keyboard.press(key(what)) for what in keys][-1]


def word(keyboard, text):
    return next(own for own in keyboard.draft.words() if own.text == text)


def reach(bed, wanted):
    """Through whatever pages and groups lie on the way."""
    for _ in range(12):
        bed.press(way_from_any_page(wanted, bed.scene.turn.board))
        if bed.scene.turn.chosen == wanted:
            return
    raise AssertionError(f"{wanted} was not reached")


def revise(bed, message, until=None):
    goal = Revise(message)
    for _ in range(400):
        if goal.is_done(turn := bed.scene.turn) or turn.text == until:
            return
        bed.press(way_from_any_page(goal.key(turn), turn.board))
    raise AssertionError(f"it stuck at {turn.draft.whole!r}")


def say(bed, message):
    typist, before = Typist(), len(bed.said)
    for _ in range(100):
        bed.press(typist.aim(bed.scene.turn, message, exact=True))
        if len(bed.said) > before:
            return


@pytest.mark.parametrize("board", ["keyboard", "two-step", "compact"])
def test_a_word_is_corrected_in_a_long_message_and_a_question_answered_meanwhile(board, predictor):
    bed = Scripted(board, keyboard=Keyboard(ENGLISH, predictor, text=LONG))
    right = LONG.replace("small", "spare")
    revise(bed, right, until=LONG[: LONG.index("small")])
    reach(bed, Key(Action.PUT_ASIDE))
    say(bed, "No, thank you.")
    reach(bed, Key(Action.BRING_BACK))
    revise(bed, right)
    reach(bed, Key(Action.SPEAK))
    assert len(right) >= 200
    assert bed.said == ["No, thank you.", right]


@pytest.mark.parametrize(
    ("code", "text", "gone", "left"),
    [("en", "one two, three", "two", "one, three"), ("en", "one two three", "two", "one three"),
     ("en", "one two", "two", "one "), ("zh", "我想喝水。", "喝", "我想水。"),
     ("hi", "मुझे पानी दो", "पानी", "मुझे दो")],
)  # fmt: skip
def test_deleting_a_word_leaves_the_spaces_right(code, text, gone, left):
    keyboard = Keyboard(load_language(code), None, text=text)
    press(keyboard, word(keyboard, gone), Action.DELETE_WORD)
    assert keyboard.draft.whole == left
    press(keyboard, Action.UNDO)
    assert keyboard.draft.whole == text


def test_the_cursor_moves_by_letters_and_no_offer_ends_the_message_from_inside(predictor):
    keyboard = Keyboard(ENGLISH, predictor, text="Thank you all")
    press(keyboard, *[Action.LETTER_BACK] * 5, Action.NEXT_LETTER)
    assert (keyboard.draft.text, keyboard.draft.after) == ("Thank you", " all")
    assert Action.ENDING not in [own.action for own in keyboard.board().keys]
    press(keyboard, Action.TO_START, *"oh", ",")
    assert keyboard.utterance(Key(Action.SPEAK)) == "Oh, Thank you all"


def test_every_word_of_a_long_message_has_a_key():
    keyboard, seen = Keyboard(ENGLISH, None, text="go " * 60), set()
    for turn in Action.EDIT, Action.MORE, Action.MORE:
        press(keyboard, turn)
        seen |= {own.at for own in keyboard.board().keys if own.action is Action.PLACE}
    assert seen == set(range(2, 180, 3))


def test_another_computer_gets_a_correction_once_it_is_made():
    bed = Scripted(hid=True)
    bed.press(*"ab", Action.SPACE, "c", Action.EDIT, Key(Action.PLACE, "Ab", at=2))
    bed.press(Action.LETTERS, *"xy")
    assert len(bed.of(Type)) == 4
    bed.press(Action.SPEAK)
    assert bed.of(Type)[4:] == [Type(2, "xy c ")]


MOVES = [Action.UNDO, Action.DELETE, Action.DELETE_WORD, Action.LETTER_BACK, Action.TO_START,
         Action.TO_END, Action.PUT_ASIDE, Action.BRING_BACK, Action.PRIVATE, Action.SPEAK,
         Action.SPACE, "a", "b", "."]  # fmt: skip


@settings(max_examples=200)
@given(st.lists(st.sampled_from(MOVES), max_size=25))
def test_any_edits_keep_another_computer_in_step_and_only_deleting_loses_letters(moves):
    def letters(draft):
        return sum(map(str.isalpha, draft.whole + "".join(a.text + a.after for a in draft.aside)))

    keyboard, elsewhere = Keyboard(ENGLISH, None), ""
    for move in [*moves, Action.TO_END]:
        before, effect = keyboard.draft, press(keyboard, move)
        assert effect.erased <= len(elsewhere)
        elsewhere = elsewhere[: len(elsewhere) - effect.erased] + effect.typed
        if move not in (Action.UNDO, Action.DELETE, Action.DELETE_WORD, Action.SPEAK):
            assert letters(keyboard.draft) == letters(before) + (move in ("a", "b"))
    assert elsewhere.endswith(keyboard.draft.kept)


def test_no_message_is_lost_when_too_many_are_put_aside():
    keyboard = Keyboard(ENGLISH, None)
    note = press(keyboard, *["a", Action.PUT_ASIDE] * (MAX_ASIDE + 1)).note
    assert "No more" in note
    assert (keyboard.draft.whole, len(keyboard.draft.aside)) == ("A", MAX_ASIDE)


def test_a_private_message_is_spoken_and_neither_learnt_nor_kept():
    predictor = Predictor(english())
    bed = Scripted(keyboard=Keyboard(ENGLISH, predictor), hid=True)
    bed.press(Action.EDIT, Action.PRIVATE, *"qzx", Action.SPEAK)
    assert bed.said == ["Qzx"]
    assert not bed.of(Transcribe) + bed.of(Remember) + bed.of(Type)
    assert {save.draft.kept for save in bed.of(Save)} == {""}
    assert not predictor.predict("qz", 6).words
    bed.press(Action.UNDO, Action.PHRASES, Key(Action.GROUP, "said before", at=1))
    assert (bed.keyboard.draft.whole, bed.keyboard.utterance(Key(Action.SPEAK))) == ("", "")
    assert Action.PHRASE not in [own.action for own in bed.scene.turn.board.keys]
    bed.press(Action.LETTERS, "a", Action.SPEAK)
    assert bed.of(Remember) == [Remember("A")]


@pytest.mark.parametrize("stop", [Action.STOP, Action.UNDO])
def test_one_selection_stops_the_speech(stop):
    bed = Scripted()
    bed.press("a", Action.UNDO, "b", Action.SPEAK)
    assert not bed.of(StopSpeech)
    assert bed.select(stop)
    assert bed.of(StopSpeech)
    assert Key(Action.DELETE) in bed.scene.turn.board.keys


def test_the_person_sets_volume_and_speed_but_cannot_mute_themselves():
    bed = Scripted()
    bed.press(Action.OPTIONS, *[Action.QUIETER] * 9, Action.SPEAK_FASTER)
    kept = bed.of(Save)[-1].settings
    assert (kept.volume, kept.speech_rate) == (0.2, 1.2)


@pytest.mark.parametrize("board", ["keyboard", "two-step"])
def test_the_pain_scale_and_an_earlier_message_need_confirming_like_any_phrase(board):
    bed = Scripted(board, keyboard=Keyboard(ENGLISH, None, ["Hello"], "Good day"))
    reach(bed, Key(Action.SPEAK))
    for group, phrase in (("pain", 2), "Pain 7 out of 10"), (("said before", 1), "Good day"):
        reach(bed, Key(Action.PHRASES))
        reach(bed, Key(Action.GROUP, group[0], at=group[1]))
        assert bed.keyboard.utterance(Key(Action.PHRASE, phrase)) == phrase
        reach(bed, Key(Action.PHRASE, phrase))
    assert bed.said == ["Good day", "Pain 7 out of 10", "Good day"]


def test_the_board_of_needs_has_the_groups_too():
    reach(bed := Scripted("needs"), Key(Action.PHRASE, "Pain 10 out of 10"))
    assert bed.said == ["Pain 10 out of 10"]


def test_hundreds_of_phrases_in_many_groups_can_all_be_reached(tmp_path):
    profile = Profile(tmp_path / "someone")
    profile.keep_phrases(mine := tuple(f"Mine {n}" for n in range(100)))
    profile.keep_groups(own := [PhraseGroup(f"G{n}", (f"In {n}",)) for n in range(12)])
    keyboard = WritingFiles(profile, predicting=False).keyboard
    press(keyboard, Action.PHRASES)
    seen, waiting = set(), [Key(Action.MORE)] * 4
    while waiting:
        press(keyboard, waiting.pop(0))
        new = set(keyboard.board().keys) - seen
        seen |= new
        waiting += [tab for tab in new if tab.action is Action.GROUP]
    assert {own.text for own in seen} >= {*mine, *(group.phrases[0] for group in own)}


def test_groups_drafts_put_aside_and_earlier_messages_outlive_a_restart(tmp_path):
    files = WritingFiles(profile := Profile(tmp_path / "someone"), predicting=False)
    files.store(Remember("Good day"))
    press(files.keyboard, *"ow", Action.PHRASES, Key(Action.GROUP, at=2), Action.KEEP_PHRASE)
    press(files.keyboard, Action.PUT_ASIDE, Action.PRIVATE, "x", Action.PUT_ASIDE, "y")
    files.close()
    keyboard = WritingFiles(profile, predicting=False).keyboard
    assert (keyboard.draft.text, keyboard.draft.kept_aside) == ("Y", ("Ow",))
    _, said, pain, *_ = keyboard.phrase_pages.groups(keyboard.draft)
    assert (said.phrases, pain.phrases[0], pain.phrases[-1]) == (
        ("Good day",),
        "Pain 0 out of 10",
        "Ow",
    )


@given(st.text("#ab \n\r\t", max_size=30))
def test_any_file_of_groups_that_is_read_is_written_back_the_same(text):
    groups = parse_groups("# First\n" + text)
    assert parse_groups(groups_text(groups)) == groups


@pytest.mark.parametrize(
    ("text", "cause"), [("Hello\n", "begin it with"), ("# A\n" + "x" * 201, "too long")]
)
def test_a_faulty_file_of_groups_is_named(tmp_path, text, cause):
    profile = Profile(tmp_path / "someone")
    (profile.folder / "groups.txt").write_text(text)
    assert profile.groups() == ()
    assert cause in profile.notes["groups.txt"].partition("groups.txt")[2]
