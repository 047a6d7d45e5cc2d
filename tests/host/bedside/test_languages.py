"""Writing in each built-in language. The sentences are model-written."""

import re
import shutil
from dataclasses import replace
from functools import cache
from pathlib import Path

import msgspec
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from striate.bedside.profile import Profile, Profiles
from striate.bedside.rehearsing.typist import selections
from striate.bedside.writing.files import WritingFiles
from striate.bedside.writing.keyboard import Keyboard
from striate.bedside.writing.keys import BLANK, Action, Key
from striate.display import fonts
from striate.language import Predictor, built_in_lexicon, load_language
from striate.language.stems import STEM_MARK
from striate_protocol.errors import StriateError
from tests.benchmarks.prediction import saving
from tests.host.bedside.ward import NAME, Strong, Ward

SENTENCES = {
    "es": "¿Vendrá mañana mi niño? ¡Qué ilusión!",
    "de": "Ich hätte gern heißen Tee für meine Füße.",
    "fr": "Où est ma sœur ? J'ai peut-être froid, ça arrive.",
    "ru": "Мой чай ещё горячий, подожди чуть-чуть.",
    "zh": "请把绿色的毯子给我，好吗？",  # noqa: RUF001
    "hi": "मुझे थोड़ा ठंडा पानी चाहिए। आप कहाँ गई थीं?",
    "ar": "أريد كوبًا من الشاي، هل أمي هنا؟",
}


@cache
def predictor(code):
    return Predictor(built_in_lexicon(load_language(code)))


def keyboard(code):
    return Keyboard(load_language(code), predictor(code))


def press(keyboard, *labels):
    for label in labels:
        keyboard.press(next(key for key in keyboard.board().keys[::-1] if key.label == label))
    return keyboard.draft.text


def offers(keyboard):
    return [key.text for key in keyboard.board().keys if key.action is Action.WORD]


@pytest.mark.parametrize("code", SENTENCES)
def test_an_everyday_sentence_is_written_with_its_own_signs(code):
    selections(board := keyboard(code), SENTENCES[code])
    assert board.last_said == SENTENCES[code]
    if code != "zh":
        assert saving([SENTENCES[code]], predictor(code), board.language) > 0.25


@pytest.mark.parametrize("code", ["en", *SENTENCES])
def test_every_letter_digit_and_sign_has_a_key(code):
    language = load_language(code)
    board, shown = Keyboard(language, None, text="क"), set()
    for turn in "123", "more", "more", "":
        shown |= (labels := {key.label for key in board.board().keys})
        press(board, *labels & {turn})
    assert shown >= set(language.letters + language.stops + language.digits + language.signs)


@settings(max_examples=15)
@pytest.mark.parametrize("code", ["fr", "hi", "zh"])
@given(st.lists(st.integers(0, 47) | st.sampled_from([0, 7, 34, 43]), max_size=15))
def test_any_selections_leave_a_whole_page_with_a_prior(code, targets):
    board = keyboard(code)
    for target in targets:
        page = board.board()
        assert len(page.keys) == 48
        assert page.prior.sum() == pytest.approx(1)
        assert page.prior[[key != BLANK for key in page.keys]].min() > 0.005
        board.press(page.keys[target])


def test_german_words_have_their_capitals_and_sharp_s():
    words = set(built_in_lexicon(load_language("de")).words)
    assert {"Straße", "größer", "müssen", "Wohnung", "Krankenschwester", "jung"} <= words


def test_rare_words_are_offered_once_few_common_ones_fit():
    assert "подлокотник" not in built_in_lexicon(load_language("ru")).words
    for code, word, typed in ("ru", "подлокотник", "подлок"), ("de", "Fußstütze", "fussstut"):
        assert any(word in predictor(code).predict(typed[:n], 6).words for n in range(4, 9))


def test_an_arabic_word_is_found_without_its_article():
    press(board := keyboard("ar"), *"طب")
    assert any(word.startswith("الطب") for word in offers(board))


def test_a_capital_waits_while_the_page_is_turned():
    assert press(keyboard("de"), "a", "space", "123", "capital", "123", "Ä") == "A Ä"


def test_a_hindi_vowel_key_writes_the_letter_or_the_sign_as_the_text_needs():
    assert press(keyboard("hi"), "आ", "प", "क", "ा") == "आपका"


def test_a_letter_on_the_second_page_makes_that_page_likely():
    board = keyboard("ru")
    press(board, *"прин")
    page = board.board()
    assert page.prior[[key.action for key in page.keys].index(Action.SIGNS)] > 0.015


def test_pinyin_for_several_words_is_replaced_a_word_at_a_time():
    board = keyboard("zh")
    assert press(board, *"woxiangni", "我") == "我xiangni"
    assert press(board, "想", "你", "undo") == "我想ni"


def test_more_turns_through_every_character_of_a_syllable_and_round_again():
    press(board := keyboard("zh"), *"xin")
    pages = [offers(board)]
    while press(board, "more") and offers(board) != pages[0]:
        pages.append(offers(board))
        assert len(pages) < 99
    assert {"心", "新", "鑫", "昕"} <= {word for page in pages for word in page}


def test_a_character_is_found_by_each_of_its_readings():
    assert "行" in predictor("zh").candidates("xing")[:6]
    assert "行" in predictor("zh").candidates("hang")[:6]
    assert "女" in predictor("zh").candidates("nv")[:6]


@pytest.mark.parametrize("name", ["मीरा", "O\u2019Brien", "عائشة", "李·明", "Zoë"])
def test_names_of_any_script_name_a_profile(name):
    assert Profiles().open(name).name == Profiles().last() == name
    assert Profiles().open(name.replace("\u2019", "'")).name == name


def test_a_released_profile_keeps_its_words_and_phrases_through_a_change_of_language(tmp_path):
    profile = Profile(shutil.copytree(Path(__file__).parent / "profile-1", tmp_path / "Bed 4"))
    files = WritingFiles(profile)
    for code, word in ("en", "été"), ("es", "el"), ("en", "été"):
        profile.keep(replace(profile.settings, language=code))
        files.follow_language()
        assert files.keyboard.draft.phrases == ("J'ai soif", "Merci")
        assert files.keyboard.draft.text == "Je v"
        press(files.keyboard, "edit", "clear", "e")
        assert word in offers(files.keyboard)
        press(files.keyboard, "undo", "undo")
    assert "suis" in press(files.keyboard, "edit", "clear", "je", "suis")
    files.close()


def test_the_person_reads_no_english_at_the_keyboard(ward):
    def script(ward):
        for text in "Отдых", "Посмотрите", "Продолжайте смотреть", "Сказано: Да", "ВЫЗОВ ПОМОЩИ":
            yield from ward.until(text, 60)
            assert not re.search("[A-Za-z]", ward.text.replace("Enter", ""))

    ward = Ward(Strong(0, [Action.YES, Action.HELP, 60.0]))
    ward.run(script, eeg=False, unattended=True, changes={"language": "ru"})
    assert ward.voice.heard == ["Готово.", "Да"]
    assert ward.voice.speaker.language.code == ward.profile.settings.language == "ru"


def test_a_language_that_no_font_can_draw_is_refused_and_not_remembered(ward, monkeypatch):
    monkeypatch.setattr(fonts, "font_for", lambda _, bold: fonts._own_fonts(bold)[-1])
    with pytest.raises(StriateError, match=r"no font here.*DEVANAGARI"):
        ward.run(lambda ward: ward.wait(30), profile=NAME, changes={"language": "hi"})
    assert ward.profile.settings.language == "en"


def test_a_russian_stem_is_offered_and_leaves_the_word_open_for_its_ending():
    press(board := keyboard("ru"), *"инт")
    stem = press(board, next(offer for offer in offers(board) if offer.endswith(STEM_MARK)))
    assert stem.isalpha() and len(stem) > len("инт") + 1
    assert all(offer.startswith(stem.lower()) for offer in offers(board))
    assert press(board, "undo") == "Инт"


def test_stems_save_selections_in_russian():
    language = load_language("ru")
    text = ["Позовите физиотерапевта после процедуры.", "Переключите на интересную передачу."]
    plain = msgspec.structs.replace(language, stems=False)
    words_only = Predictor(replace(built_in_lexicon(language), language=plain))
    assert saving(text, predictor("ru"), language) > saving(text, words_only, plain)


def test_an_arabic_vowel_mark_joins_the_word_just_chosen():
    board = keyboard("ar")
    for key in Key(Action.WORD, "شكرا"), Key(Action.CHARACTER, "\N{ARABIC FATHATAN}"):
        board.press(key)
    assert board.draft.text == "شكرا\N{ARABIC FATHATAN} "
