from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from striate.language import ENGLISH, Predictor, built_in_lexicon, load_language, read_word_list
from striate.language.language import LanguageError, chosen_language, language_codes
from striate.language.pinyin import segment
from striate.language.text import fold, sentences, unfinished_word

SAMPLE = Path(__file__).parent / "language-1" / "it.toml"


def test_a_file_of_format_1_adds_a_language_that_its_code_then_names():
    chosen_language(str(SAMPLE))
    italian = load_language("it_CH")
    assert "it" in language_codes()
    assert italian.tr("Said: {words}", words="{words}") == "Detto: {words}"
    assert (italian.tr("yes"), italian.tr("rest")) == ("sì", "rest")
    assert italian.split_letters(27)[1] == "àèéìòù"
    assert "perché" in Predictor(built_in_lexicon(italian)).predict("perc", 6).words


@pytest.mark.parametrize("code", ["xx", "", "../data/en", "e" * 999])
def test_an_unknown_language_is_refused_with_the_known_ones(code):
    with pytest.raises(LanguageError, match="one of en, ar, de, es, fr, hi, ru, zh"):
        chosen_language(code)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format = 1", "format = 2", "format 2.*upgrade"),
        ("letters", "leters", "unknown field `leters`"),
        ("xyz", "xyza", "'a' has two keys"),
        ("xyz", "xyZ", "capital"),
        ("xyz", "xy" + "z" * 99, "length <= 80"),
        ('espeak = "it"', 'espeak = "--help"', "espeak"),
        ("Detto: {words}", "Detto: {parole}", "other {fields}"),
        ('"Italiano"', '"Italiano', "line 3"),
    ],
)
def test_a_faulty_file_is_refused_and_not_kept(tmp_path, old, new, cause):
    (tmp_path / "it.toml").write_text(SAMPLE.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(LanguageError, match=cause):
        chosen_language(str(tmp_path / "it.toml"))
    assert "it" not in language_codes()


@given(start=st.integers(0, 300), length=st.integers(0, 9), junk=st.text('"[]=\n1{a', max_size=3))
def test_a_damaged_file_is_read_or_refused(tmp_path_factory, start, length, junk):
    path, text = tmp_path_factory.getbasetemp() / "it.toml", SAMPLE.read_text("utf-8")
    path.write_text(text[:start] + junk + text[start + length :], "utf-8")
    try:
        assert "".join(chosen_language(str(path)).split_letters(27))
    except LanguageError as error:
        assert str(path) in str(error)


def test_a_language_that_wordfreq_lacks_predicts_from_its_own_file(tmp_path):
    (tmp_path / "it.toml").write_text(
        SAMPLE.read_text("utf-8").replace('words = "it"', ""), "utf-8"
    )
    predictor = Predictor(built_in_lexicon(chosen_language(str(tmp_path / "it.toml"))))
    assert "sete" in predictor.predict("Ho ", 6).words


@pytest.mark.parametrize(
    ("code", "word", "found_by"),
    [("es", "Niño", "niño"), ("es", "Qué", "que"), ("ru", "Ёлкой", "елкой"),
     ("ar", "أَنا", "انا"), ("hi", "ज़्यादा", "ज्यादा"), ("fr", "Sœur", "soeur"),
     ("de", "Füße", "fusse")],
)  # fmt: skip
def test_words_are_found_without_their_marks_but_for_letters_of_their_own(code, word, found_by):
    assert fold(word, load_language(code)) == found_by


def test_words_and_sentences_end_where_each_script_ends_them():
    assert sentences("मुझे पानी। أين؟ 好。") == [["मुझे", "पानी"], ["أين"], ["好"], []]
    assert sentences("L'eau aujourd'hui", load_language("fr")) == [["L'", "eau", "aujourd'hui"]]
    assert unfinished_word("de l'", load_language("fr")) == ""
    assert unfinished_word("我想heshui", load_language("zh")) == "heshui"


@given(st.text("我们想喝水", max_size=12))
def test_segmenting_keeps_every_character_and_prefers_known_words(run):
    words = segment(run, lambda word: 0.01 if word in ("我们", "喝水") else 0.0)
    assert "".join(words) == run
    assert words.count("喝水") == run.count("喝水")


def test_word_lists_in_hindi_and_chinese_bring_their_keys(tmp_path):
    (tmp_path / "words.txt").write_text("पानी 9\nमुझे 5\n", "utf-8")
    assert set("पानीमुझे") <= set(read_word_list(tmp_path / "words.txt").language.letters)
    (tmp_path / "words.txt").write_text("喝水 9\n银行 5\n", "utf-8")
    predictor = Predictor(read_word_list(tmp_path / "words.txt", ENGLISH))
    assert list(predictor.predict("yinh", 6).words) == ["银行"]
