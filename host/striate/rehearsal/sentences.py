"""A recorded person writes and speaks sentences at the bedside itself."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np

from striate.bedside.boards.layout import Layout
from striate.bedside.profile import Settings
from striate.bedside.rehearsing.gaze import check_message
from striate.bedside.rehearsing.trials import TrialPool, trials_of
from striate.bedside.rehearsing.writer import RecordedPerson, Writer, Written
from striate.bedside.writing.composer import Composer
from striate.bedside.writing.keyboard import Keyboard
from striate.decoders.cold import cold_start_for
from striate.decoders.settings import LATENCY_S
from striate.language import ENGLISH, Language, Predictor, built_in_lexicon
from striate.language.phrases import FIRST_PHRASES
from striate.language.text import tidy
from striate.recordings import Recording
from striate.rehearsal.frozen import FrozenDecoder, dealer_for
from striate.rehearsal.loop import Progress
from striate.selection import Selector
from striate.session.players import Player
from striate.textfile import read_text
from striate_protocol.errors import StriateError
from striate_protocol.model import Model

MOST_SENTENCES = 5000
_MOST_BYTES = 2**20


@dataclass(frozen=True)
class Sentences:
    written: Written
    learning: Written | None
    """The unlabelled writing of a cold start, which counts in no other figure."""
    flickers: int
    """How many could be dealt."""
    kernel: str
    notes: tuple[str, ...]


def read_sentences(path: Path, layout: Layout, language: Language = ENGLISH) -> list[str]:
    """One a line. Raises unless the board can say them all."""
    lines = [
        " ".join(tidy(line).split())
        for line in read_text(path, limit_bytes=_MOST_BYTES).splitlines()
    ]
    if not 0 < (count := sum(map(bool, lines))) <= MOST_SENTENCES:
        raise StriateError(f"{path} has {count} sentences: give 1 to {MOST_SENTENCES}, one a line")
    keyboard = new_keyboard(language)
    for number, line in enumerate(lines, 1):
        try:
            if line:
                check_message(layout, keyboard, line)
        except StriateError as error:
            raise StriateError(f"{path}, line {number}: {error}") from None
    return [line for line in lines if line]


def new_keyboard(language: Language) -> Keyboard:
    """That of a new profile."""
    phrases = [language.tr(phrase) for phrase in FIRST_PHRASES]
    return Keyboard(language, Predictor(built_in_lexicon(language)), phrases)


def rehearse_sentences(
    recording: Recording,
    sentences: Sequence[str],
    layout: Layout,
    calibration_blocks: int = 2,
    *,
    language: Language = ENGLISH,
    cold: bool = False,
    latency_s: float | None = None,
    progress: Progress = lambda done, total: None,
    **options: Any,
) -> Sentences:
    """The first blocks teach the decoder, and the others write. `options` are `FrozenDecoder`'s."""
    learning = None

    def composer() -> Composer:
        return Composer(new_keyboard(language), layout, Settings())

    def by_writing(first: Recording, player: Player, random: np.random.Generator) -> Model:
        nonlocal learning
        late_s = LATENCY_S if latency_s is None else latency_s
        model, learning = _learnt(first, late_s, sentences, composer(), player, random)
        return model

    teacher = by_writing if cold else None
    decoder = FrozenDecoder(
        recording, calibration_blocks, latency_s=latency_s, teacher=teacher, **options
    )
    writer = Writer(composer(), decoder.selector(layout), decoder.person(layout))
    for done, sentence in enumerate(sentences):
        progress(done, len(sentences))
        writer.write(sentence)
    progress(len(sentences), len(sentences))
    usable = int(decoder.trials.available.sum())
    return Sentences(
        writer.written, learning, usable, decoder.player.kernel, decoder.model.info.notes
    )


def _learnt(
    recording: Recording,
    latency_s: float,
    sentences: Sequence[str],
    composer: Composer,
    player: Player,
    random: np.random.Generator,
) -> tuple[Model, Written]:
    """Each trial is played once, as writing. The labels only say which flicker a trial shows."""
    learner = cold_start_for(recording, latency_s)
    info = learner.setting.info
    trials = TrialPool(
        trials_of(recording, info, player), len(info.target_labels), random, once=True
    )
    dealer = dealer_for(composer.layout, trials, int(random.integers(2**32)))
    selector = Selector(composer.layout.count, learner, recording.rate_hz, dealer=dealer)

    def before_look() -> bool:
        dealer.available = trials.available
        if learner.stale:
            player.load(model := learner.model())
            selector.use(model)
        return bool(dealer.available.sum() >= 2)

    writer = Writer(composer, selector, RecordedPerson(trials.draw, composer.layout), before_look)
    coming = cycle(sentences)
    while before_look():
        writer.write(next(coming))
    return learner.model(), writer.written
