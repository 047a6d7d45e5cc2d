"""A recorded person writes and speaks sentences at the bedside itself."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path

import numpy as np

from striate.bedside.boards.layout import Layout
from striate.bedside.profile import Settings
from striate.bedside.rehearsing.gaze import check_message
from striate.bedside.rehearsing.trials import Trials, trials_of
from striate.bedside.rehearsing.writer import RecordedPerson, Writer, Written
from striate.bedside.writing.composer import Composer
from striate.bedside.writing.keyboard import Keyboard
from striate.decoders.cold import cold_start_for
from striate.decoders.settings import LATENCY_S, TrainSettings
from striate.device import Device
from striate.language import ENGLISH, Language, Predictor, built_in_lexicon
from striate.language.phrases import FIRST_PHRASES
from striate.language.text import tidy
from striate.recordings import Recording
from striate.rehearsal.loop import Progress, first_model, split
from striate.selection import Selector
from striate.selection.dealing import Dealer
from striate.session.players import EdgePlayer, EnginePlayer, Player
from striate.textfile import read_text
from striate_protocol.errors import StriateError
from striate_protocol.model import Model

MOST_SENTENCES = 5000
MOST_FLICKERS = 250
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
    model: Model | None = None,
    latency_s: float | None = None,
    window_s: float | None = None,
    device: Device | None = None,
    seed: int = 0,
    progress: Progress = lambda done, total: None,
) -> Sentences:
    """The first blocks teach the decoder, and the others write. With `device`, in real time."""
    TrainSettings(window_s=window_s, latency_s=latency_s or 0)  # refuses what is out of range
    if not calibration_blocks and model is None:
        raise StriateError(
            "nothing learns while sentences are measured, so it takes --calibration-blocks of 1 "
            "or more, or a --model"
        )
    first, later = split(recording, calibration_blocks)
    player = EnginePlayer() if device is None else EdgePlayer(device, recording)
    random, learning = np.random.default_rng(seed), None
    if cold:
        composer = Composer(new_keyboard(language), layout, Settings())
        latency_s = LATENCY_S if latency_s is None else latency_s
        model, learning = _learnt(first, latency_s, sentences, composer, player, random)
    else:
        model, learner = first_model(first, model, latency_s, window_s)
        model = learner.model() if learner and learner.stale else model
    player.load(model)
    flickers = len(model.info.target_labels)
    trials = Trials(trials_of(later, model.info, player, window_s), flickers, random)
    selector = Selector(layout.count, None, later.rate_hz, dealer=dealer_for(layout, trials, seed))
    selector.use(model)
    writer = Writer(
        Composer(new_keyboard(language), layout, Settings()),
        selector,
        RecordedPerson(trials.draw, layout),
    )
    for done, sentence in enumerate(sentences):
        progress(done, len(sentences))
        writer.write(sentence)
    progress(len(sentences), len(sentences))
    usable = int(trials.available.sum())
    return Sentences(writer.written, learning, usable, player.kernel, model.info.notes)


def dealer_for(layout: Layout, trials: Trials, seed: int) -> Dealer:
    if not 2 <= (count := trials.available.sum()) <= MOST_FLICKERS:
        raise StriateError(
            f"these blocks have trials of {count} flickers, and writing takes 2 to "
            f"{MOST_FLICKERS}: change --calibration-blocks, or give another recording"
        )
    dealer = Dealer(layout.paradigm.targets, len(trials.available), seed)
    dealer.available = trials.available
    return dealer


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
    trials = Trials(trials_of(recording, info, player), len(info.target_labels), random, once=True)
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
