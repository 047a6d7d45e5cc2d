"""Selections that prediction saves, on sentences that played no part in building or tuning it.

    pip install --no-deps chatterbot-corpus==1.3.3 && apt-get install fortunes-min
    python -m tests.benchmarks.prediction

The constants were tuned on other text: the English training text of Debian's dasher-data.
"""

import re
import sys
import time
from importlib.util import find_spec
from pathlib import Path

from striate.bedside.writing.keyboard import Keyboard
from striate.demo.typist import selections
from striate.language import ENGLISH, Predictor, english
from striate.language.text import sentences

FORTUNES = Path("/usr/share/games/fortunes")
NOT_CONVERSATION = {"coding", "tech_support", "trivia"}


def plain_sentences(text):
    """Distinct whole sentences of 3 to 20 words that are not among the predictor's examples."""
    known = {" ".join(words).lower() for words in sentences(english().examples)}
    found = dict.fromkeys(re.split(r"(?<=[.?!]) |\n", re.sub(r"[ \t]+", " ", text)))
    word = r"[A-Za-z]+(?:'[a-z]+)?"
    return [
        sentence
        for sentence in found
        if re.fullmatch(rf"(?=[A-Z])(?:{word},? ){{2,19}}{word}[.?!]", sentence)
        and " ".join(sentences(sentence)[0]).lower() not in known
    ]


def conversation():
    spec = find_spec("chatterbot_corpus")
    if spec is None:
        sys.exit(__doc__)
    files = sorted((Path(spec.origin).parent / "data" / "english").glob("*.yml"))
    text = "\n".join(path.read_text() for path in files if path.stem not in NOT_CONVERSATION)
    return plain_sentences(re.sub(r"(?m)^[- ]+", "", text))


def literature():
    if not FORTUNES.is_dir():
        sys.exit(__doc__)
    quotations = (FORTUNES / "literature").read_text().split("\n%\n")
    return plain_sentences("\n".join(" ".join(text.split()) for text in quotations))


def needed(message, predictor):
    return selections(Keyboard(ENGLISH, predictor), message)


def saving(messages, predictor, learning=False):
    used = 0
    for message in messages:
        used += needed(message, predictor)
        if learning:
            predictor.learn(message)
    return 1 - used / sum(needed(message, None) for message in messages)


if __name__ == "__main__":
    began_s = time.process_time()
    Predictor(english())
    print(f"loading takes {time.process_time() - began_s:.2f} s")
    for name, messages in ("conversation", conversation()), ("literature", literature()):
        fixed = saving(messages, Predictor(english()))
        learnt = saving(messages, Predictor(english()), learning=True)
        print(f"{name}: {len(messages)} sentences, {fixed:.1%} saved, {learnt:.1%} when learning")
