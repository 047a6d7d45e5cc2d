"""What dealing flickers gains, and what the bedside does while nobody looks.

    python -m tests.benchmarks.sentences $STRIATE_EEG TEXT PART [NAME...]

`compared` rehearses the recordings whose names begin with a NAME, by default all. It gives the rate
as it is, with flickers given at random, and with responses 17 ms late. Each of three seeds writes
other sentences of TEXT, from which prediction learns nothing; SENTENCES and HEADSET_SENTENCES in
the environment say how many. `idle` and `hours` have nobody looking.
"""

import os
import sys
from dataclasses import astuple, replace
from functools import cache
from pathlib import Path
from unittest.mock import patch

import numpy as np

from striate.bedside.boards.catalogue import load_layout
from striate.bedside.boards.flickers import selector_for
from striate.bedside.control import Call, Controller, calm
from striate.bedside.control.outputs import Say
from striate.bedside.profile import Settings
from striate.bedside.rehearsing.typist import selections
from striate.bedside.rehearsing.writer import Written
from striate.bedside.writing.composer import Composer
from striate.bedside.writing.keyboard import Keyboard
from striate.language import ENGLISH, Predictor, built_in_lexicon
from striate.recordings import NO_TARGET, read_recording
from striate.rehearsal import loop, sentences
from striate.selection.dealing import DARK, Dealer
from striate.selection.learning import lengthened, trained
from striate.selection.pace import USUAL_LONGEST_S
from striate.session.players import EnginePlayer, Excerpt
from striate.simulation import Participant, Traits, simulate_recording
from striate_protocol.clock import to_ns
from tests.benchmarks.sitting import Sitting

HEADSETS = "epoc4", "epoc5", "unicorn4", "leds4"
SETS = "cyton32", "cyton9", "cyton4", "dry32", "jfpm12", "gold20", *HEADSETS
SEEDS = 3
LAYOUT = load_layout()


class RandomDealer(Dealer):
    def deal(self, weights, *_, **__):
        flickers = self._random.permutation(np.flatnonzero(self.available))
        codes = self._random.permutation(np.resize(flickers, len(weights)))
        return np.where(weights > 0, codes, DARK)


def total(runs):
    return Written(*map(sum, zip(*map(astuple, runs), strict=True)))


def counts(written):
    names = "said", "sentences", "unmeant", "calls", "alarms", "selections", "wrong", "looks"
    return " ".join(f"{name} {getattr(written, name)}" for name in names)


def recordings(folder, names):
    """Each with its latency, and its number of sentences for a seed."""
    for name in names or SETS:
        slow = name.startswith(HEADSETS)
        count = int(os.environ.get("HEADSET_" * slow + "SENTENCES", 8 if slow else 40))
        for path in sorted(folder.glob(f"{name}*.npz")):
            yield path.stem, read_recording(path), 0 if "dry32" in name else None, count


def written_by(recording, text, count, blocks=0, **options):
    """The mean rate over the seeds, and all in words."""
    results = [
        sentences.rehearse_sentences(
            recording, text[seed::SEEDS][:count], LAYOUT, blocks, seed=seed, **options
        )
        for seed in range(SEEDS)
    ]
    runs = [one.written for one in results]
    rates = [run.characters_per_min for run in runs]
    spread = f"{np.mean(rates):.1f} ({min(rates):.1f} to {max(rates):.1f})"
    return f"{spread}; {counts(total(runs))}"


def unlearning_keyboards():
    predictor = Predictor(built_in_lexicon(ENGLISH))
    predictor.learn, predictor.predict = lambda _: None, cache(predictor.predict)
    return lambda language: Keyboard(language, predictor)


def compared(folder, text, names):
    sentences.new_keyboard = unlearning_keyboards()
    for name, recording, latency_s, count in recordings(folder, names):
        first, later = loop.split(recording, 2)
        model = loop.first_model(first, None, latency_s, None)[0]
        print(f"{name}, dealt: {written_by(later, text, count, model=model)}")
        with patch.object(sentences, "Dealer", RandomDealer):
            print(f"{name}, random: {written_by(later, text, count, model=model)}")
        late = replace(later, onsets=later.onsets - 0.017 * later.rate_hz)
        print(f"{name}, late: {written_by(late, text, count, model=model)}", flush=True)


def typical(text):
    """The sentences that take about as many selections a character as the whole text does."""
    keyboards = unlearning_keyboards()
    counts = [selections(keyboards(ENGLISH), sentence) + 1 for sentence in text]
    usual = sum(counts) / sum(map(len, text))
    return [s for s, n in zip(text, counts, strict=True) if abs(n / len(s) / usual - 1) < 0.1]


def unwatched(name, model, excerpts, awake):
    """With `awake` the board neither calms nor rests, so every look could select any key."""
    controller, selector, player = Controller(), selector_for(LAYOUT, model), EnginePlayer()
    player.load(model)
    controller.begin(Composer(sentences.new_keyboard(ENGLISH), LAYOUT, Settings()), selector)
    looks = selections = spoken = alarms = now_s = 0
    limits = {"CALM_S": np.inf, "IDLE_REST_S": np.inf} if awake else {"CALM_S": calm.CALM_S}
    with patch.multiple(calm, **limits):
        for played in excerpts:
            now_s += controller.next_look() + played.seconds
            decision = player.look(played, selector.plan(played.seconds - 0.2))
            controller.tick(now_s)
            verdict = selector.hear(decision, played.look(0.14 + decision.window_s, NO_TARGET))
            controller.hear(verdict)
            looks, selections = looks + 1, selections + (verdict.key is not None)
            spoken += sum(isinstance(output, Say) for output in controller.outputs())
            spoken += Call.CALLING in controller.state
            alarms += controller.state.ringing
    print(
        f"{name}, {'kept awake' if awake else 'as it runs'}: {selections} selections and {spoken} "
        f"spoken or called in {looks} looks; {alarms} with the alarm on",
        flush=True,
    )


def look_s(model, awake):
    """From one onset to the next, so that no EEG goes unread."""
    return 0.44 + (model.info.window_s if awake else USUAL_LONGEST_S)


def idle(folder):
    """To calibrate, a simulated response is added to the recording's end, which is not played."""
    for name in "idle-cap", "idle-people-2":
        real = read_recording(folder / f"{name}.npz")
        rate_hz, quiet = real.rate_hz, replace(Traits(), noise=0, blinks_per_s=0, mains_uv=0)
        participant = Participant(0, real.channels, rate_hz, quiet)
        evoked = simulate_recording(LAYOUT.paradigm, participant, 1, stimulus_s=2.0)
        rest, background = np.split(real.eeg_uv, [-evoked.eeg_uv.shape[1]], axis=1)
        for size in 0.5, 1, 3:
            calibration = replace(evoked, eeg_uv=background + size * evoked.eeg_uv)
            model = lengthened(trained(calibration), calibration)
            for awake in False, True:
                lead, length = round(2 * rate_hz), round(look_s(model, awake) * rate_hz)
                onsets = range(lead, rest.shape[1] - length, length)
                excerpts = (Excerpt(rest[:, n - lead : n + length], lead, rate_hz) for n in onsets)
                unwatched(f"{name}, response times {size}", model, excerpts, awake)


def hours():
    model = Sitting("weak").calibrate()[0]

    def excerpts(step_s):
        participant = Participant(person="weak", session=1)
        participant.eeg_until(0)
        before = participant.eeg_until(to_ns(step_s))[1]
        for look in range(2, round(36_000 / step_s) + 2):
            now = participant.eeg_until(to_ns(look * step_s))[1]
            yield Excerpt(np.hstack([before[:, -250:], now]), 250, participant.rate_hz)
            before = now

    for awake in False, True:
        unwatched("Ten simulated hours", model, excerpts(look_s(model, awake)), awake)


def main(folder, path, part, *names):
    text = [line for line in Path(path).read_text("utf-8").splitlines() if line]
    match part:
        case "idle":
            idle(Path(folder))
        case "hours":
            hours()
        case "compared":
            compared(Path(folder), text, names)
        case _:
            sys.exit(__doc__)


if __name__ == "__main__":
    main(*sys.argv[1:])
