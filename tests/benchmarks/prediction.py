"""Sentences that played no part in building or tuning prediction, and the selections they take.

They come from `pip install --no-deps chatterbot-corpus==1.3.3` and `apt-get install klavaro`.
The constants were tuned on other text: model-written sentences that were held out of the examples,
and the training texts of Debian's dasher-data.
"""

import re
import sys
from importlib.util import find_spec
from pathlib import Path

from striate.bedside.rehearsing.typist import has_key, selections
from striate.bedside.writing.keyboard import Keyboard
from striate.language import ENGLISH
from striate.language.language import all_examples
from striate.language.text import HAN, is_letter, sentences, tidy

FOLDERS = {"en": "english", "es": "spanish", "de": "german", "fr": "french", "ru": "russian",
           "hi": "hindi", "ar": "arabic", "zh": "chinese"}  # fmt: skip
NOT_CONVERSATION = {"coding", "tech_support", "trivia"}
MOST_SENTENCES = 60


def plain_sentences(text, language):
    """Distinct sentences of 3 to 25 words that the keys can write, other than the examples."""
    known = {" ".join(words).lower() for words in sentences(all_examples(language))}
    text = re.sub(r"[^\S\n]+", " ", tidy(text))
    for sentence in dict.fromkeys(map(str.strip, re.split(r"(?<=[.?!।؟]) |(?<=。)|\n", text))):
        words = sentences(sentence)[0]
        units = "".join(HAN.findall(sentence)) if language.input == "pinyin" else words
        plain = all(is_letter(c) or c in f" '-¿¡!{language.stops}" for c in sentence)
        if language.input == "pinyin":
            plain &= not re.search("[A-Za-z]", sentence)
        fresh = " ".join(words).lower() not in known
        # Two vowel signs in a row are a slip, and the Hindi keys cannot make it.
        slip = re.search("[\u093e-\u094d][\u093e-\u094d]", sentence)
        writable = not slip and all(has_key(character, language) for character in sentence)
        if 3 <= len(units) <= 25 and plain and fresh and writable:
            yield sentence


def conversation(language=ENGLISH, share=None):
    spec = find_spec("chatterbot_corpus")
    if spec is None:
        sys.exit(__doc__)
    files = sorted((Path(spec.origin).parent / "data" / FOLDERS[language.code]).glob("*.yml"))
    text = "\n".join(path.read_text("utf-8") for path in files if path.stem not in NOT_CONVERSATION)
    return list(plain_sentences(re.sub(r"(?m)^[- ]+", "", text), language))


def prose(language, share):
    """The paragraphs of the typing tutor Klavaro."""
    path = share / "klavaro" / f"{language.code.replace('en', 'en_GB')}.paragraphs"
    return list(plain_sentences(path.read_text("utf-8"), language)) if path.exists() else []


def needed(message, predictor, language=ENGLISH):
    return selections(Keyboard(language, predictor), message)


def saving(messages, predictor, language=ENGLISH):
    used = sum(needed(message, predictor, language) for message in messages)
    return 1 - used / sum(needed(message, None, language) for message in messages)


def sample(found):
    return found[:: len(found) // MOST_SENTENCES or 1][:MOST_SENTENCES]
