import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from striate.language import Predictor, english, read_word_list
from striate_protocol.errors import StriateError


@pytest.fixture(scope="module")
def lexicon():
    return english()


@pytest.fixture(scope="module")
def predictor(lexicon):
    return Predictor(lexicon)


def word_list(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "words.txt"
    path.write_bytes(text.encode(encoding))
    return read_word_list(path)


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("", "I"),
        ("Thank ", "you"),
        ("in accordance ", "with"),
        ("a giraf", "giraffe"),
        ("dont", "don't"),
    ],
)
def test_offers_the_likely_word(predictor, text, word):
    assert word in predictor.predict(text, 6).words


def test_u_follows_q(predictor):
    letters = predictor.predict("a q", 6).letters
    assert letters["u"] > 0.9 * sum(letters.values())


def test_words_passed_over_make_room(predictor):
    assert "the" in predictor.predict("Look at ", 6).words
    assert "the" not in list(predictor.predict("Look at th", 6).words)[:1]


@given(st.text("abet I'.,é9\n", max_size=12) | st.text(max_size=8))
def test_any_text_gives_probabilities(predictor, text):
    prediction = predictor.predict(text, 6)
    chances = np.array([*prediction.words.values(), *prediction.letters.values(), prediction.ends])
    assert len(prediction.words) <= 6
    assert (chances >= 0).all()
    assert chances.sum() <= 1.06


def test_learns_a_name_and_where_it_comes(lexicon):
    predictor = Predictor(lexicon)
    assert not predictor.predict("Please ring Zbys", 6).words
    predictor.learn("Please ring Zbyszko.")
    assert "Zbyszko" in predictor.predict("Please ring ", 6).words
    assert "Zbyszko" in predictor.predict("Where is z", 6).words


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("row", ["{} {}\n", "{}\t{}\r\n", "{};{},5\r\n", "{},{}\n\n"])
def test_word_lists_as_editors_save_them(tmp_path, encoding, row):
    counts = [("word", "count"), ("école", 5), ("été", 90), ("eau", 20), ("Paris", 3)]
    lexicon = word_list(tmp_path, "".join(row.format(*pair) for pair in counts), encoding)
    assert list(Predictor(lexicon).predict("e", 6).words) == ["été", "eau", "école"]
    assert lexicon.alphabet == "abcdefghijklmnopqrstuvwxyzé"


def test_a_list_without_counts_is_ranked_and_brings_its_alphabet(tmp_path):
    lexicon = word_list(tmp_path, "\n".join(["нет", "да", "дом", "вода"]))
    assert list(Predictor(lexicon).predict("", 2).words) == ["нет", "да"]
    assert set(lexicon.alphabet) == set("нетдаомв")


@pytest.mark.parametrize(
    ("text", "encoding", "cause"),
    [("", "ascii", "not a word list"), ("Dear all\nHow are you\n", "ascii", "not a word list"),
     ("été\nécole\n", "latin-1", "as UTF-8")],
)  # fmt: skip
def test_what_is_no_word_list_is_refused(tmp_path, text, encoding, cause):
    with pytest.raises(StriateError, match=cause):
        word_list(tmp_path, text, encoding)


def test_what_one_predictor_learns_reaches_no_other(lexicon):
    texts = "", "The ", "The q", "Is the Qv", "Is it Table", "I need the"
    before = [Predictor(lexicon).predict(text, 6) for text in texts]
    taught = Predictor(lexicon)
    taught.learn("The qvixel is here! Is the Qvix here! I need the water!")
    taught.learn_writing("The quince is on the table. I need the quince?")
    taught.learn_names(["Qvarn Ward"])
    assert [taught.predict(text, 6) for text in texts] != before
    assert [Predictor(lexicon).predict(text, 6) for text in texts] == before
