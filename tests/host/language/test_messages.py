import pytest

from striate.display.bidi import is_right_to_left
from striate.display.fonts import require_fonts
from striate.language import ENGLISH, load_language
from tests.host.language.messages import english_messages

CODES = "es", "de", "fr", "ru", "zh", "hi", "ar"


@pytest.fixture(scope="module")
def english():
    return english_messages()


@pytest.mark.parametrize("code", CODES)
def test_every_language_has_every_message_and_no_other(code, english):
    assert set(load_language(code).messages) == set(english)


@pytest.mark.parametrize("code", CODES)
def test_every_message_and_key_can_be_drawn(code):
    language = load_language(code)
    require_fonts("".join([language.letters, language.signs, *language.messages.values()]), code)


def test_every_arabic_message_runs_from_the_right():
    assert all(map(is_right_to_left, load_language("ar").messages.values()))


def test_a_fault_is_translated_as_far_as_it_is_known():
    german = load_language("de")
    assert german.fault("check the electrodes: O1") == "bitte die Elektroden prüfen: O1"
    assert german.fault("the {disk} is full") == "Hinweis für die Pflegeperson: the {disk} is full"
    assert (german.fault(""), ENGLISH.fault("a: b")) == ("", "a: b")
