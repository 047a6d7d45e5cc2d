"""What a carer does on the screen, frame by frame."""

import pytest

from striate.bedside.control import Call, Period
from striate.bedside.flow import ProfileInUse
from striate.bedside.writing.keys import Action
from striate.bedside.writing.transcript import Transcript
from striate.display import Screen
from striate.language import ENGLISH, load_language
from striate.language.language import language_codes
from striate.session.buttons import key_of, labels_of
from tests.host.bedside.test_spelling_loop import alone
from tests.host.bedside.ward import NAME, Ward


@pytest.mark.parametrize("code", language_codes())
def test_a_translated_button_presses_the_same_key(code):
    for english, own in load_language(code).messages.items():
        if english.partition(":")[0] in ("Enter", "Esc", "Tab", *"ACNQS") or "     " in english:
            assert [*map(key_of, labels_of(own))] == [*map(key_of, labels_of(english))], english
    assert key_of(ENGLISH.tr("Esc: back")) == "escape"


def test_from_a_new_profile_to_a_word_a_standby_and_quitting_by_touch_alone(striate_home):
    def script(ward):
        yield from ward.tap("B", "e", "d", "␣", "4", "Enter: go on")
        yield from ward.tap("Enter: I understand, go on")
        yield from ward.until("9 of 9 good")
        yield from ward.tap("Enter: go on")
        yield from ward.until("Look at a key")
        yield from ward.select(Action.YES, limit_s=120)
        ward.touch()
        yield from ward.tap("S: standby, to wash or eat", "Esc: back", "S: standby, to wash or eat")
        yield from ward.tap("20 minutes")
        yield from ward.until("no alarm for 20 more minutes")
        yield from ward.tap("Q: quit", "Esc: back", "Q: quit")
        yield from ward.until("Quit the speller?")
        ward.patient.done = True
        yield from ward.tap("Q: quit")
        yield from ward.until("it has quit", 1)

    ward = Ward(screen=Screen((800, 480))).run(script)
    assert (ward.summary.profile, ward.summary.said) == ("Bed 4", ["Yes"])
    assert (
        "care: standby: 20 minutes" in next(ward.profile.folder.glob("transcripts/*")).read_text()
    )


def test_a_touch_answers_a_call_and_a_pause_in_mid_look_reports_no_fault(ward):
    def script(ward):
        yield from ward.select(Action.HELP)
        ward.touch()
        yield from ward.until(lambda: ward.frame.flickering and not ward.voice.ringing, 5)
        yield from ward.wait(0.2)
        ward.touch()
        yield from ward.until("Paused", 1)
        yield from ward.wait(1)
        yield from ward.tap("N: night mode")
        for _ in ward.wait(3):
            assert not ward.console.controller.faults.blocking
            yield
        assert Period.NIGHT in ward.console.controller.state
        assert set(ward.text.split("\n")) >= {"wake", "HELP"} and "Resting" not in ward.text

    alone(ward, script)


def test_a_restart_goes_on_with_the_standby_and_the_night_unless_a_carer_makes_it(ward):
    def before(ward):
        yield from ward.answer("Resting", "escape")
        yield from ward.answer("Paused", "n")
        yield from ward.answer("wake", "escape")
        yield from ward.answer("Paused", "s")
        yield from ward.answer("how long", "down", "enter")
        yield from ward.until("no alarm for 20 more minutes")

    def after(ward):
        for _ in ward.until("N: end the night mode"):
            assert not ward.frame.flickering
            yield
        assert "more minutes" in ward.text
        ward.press("enter")
        yield from ward.until(lambda: ward.frame.flickering)
        assert ward.console.controller.scene().dark

    ward.run(before, unattended=True)
    Ward().run(after, unattended=True)
    by_hand = Ward().run(lambda ward: ward.until("Flickering light"), profile=NAME)
    assert Period.DAY in by_hand.console.controller.state


def test_a_new_calibration_raises_no_alarm(ward):
    def script(ward):
        ward.press("escape")
        yield from ward.answer("Paused", "e")
        yield from ward.answer("9 of 9 good", "c")
        yield from ward.answer("marked in red", "enter")
        for _ in ward.wait(55):
            assert Call.QUIET in ward.console.controller.state
            yield

    alone(ward, script)


def test_esc_goes_back_and_never_quits(ward):
    def script(ward):
        yield from ward.tap("Somebody new")
        yield from ward.answer("person's name", "escape")
        yield from ward.answer("Who is it?", "escape")
        yield from ward.answer("Paused", "enter")
        yield from ward.wait(0.5)
        assert "Who is it?" in ward.text, "the Enter that ends a pause answers nothing else"

    ward.run(script)


def test_a_second_speller_for_one_person_is_refused_in_silence(ward):
    def script(ward):
        yield from ward.select("h")
        second = Ward()
        with pytest.raises(ProfileInUse, match="running for this person already"):
            second.run(lambda ward: ward.wait(1), unattended=True)
        assert not second.voice.heard and not second.voice.tones

    assert Transcript(alone(ward, script, eeg=False).profile.folder).draft() == "H"
