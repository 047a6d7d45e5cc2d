"""Prediction, the cursor and the first-contact test."""

import os
from pathlib import Path

import numpy as np
from scipy import stats

from striate.language import Predictor, built_in_lexicon, load_language
from striate.tracking.dwell import DWELL_S
from tests.benchmarks import first_contact, prediction, tracking
from tests.benchmarks.results import recordings as real
from tests.benchmarks.results.cells import mean, table
from tests.benchmarks.results.section import Section


class Prediction(Section):
    """**No EEG.** A writer who makes no mistake writes, speaks and confirms each sentence, with the
    offers and without them. They take the longest offer that fits, and leave out accents and
    capitals wherever that brings the word up; a person will miss some of these chances. Nothing is
    learnt between sentences. The intervals are bootstrapped over sentences. The messages are those
    described [above](#the-recordings-and-the-text). Conversation is from chatterbot-corpus 1.3.3,
    and Arabic prose from the typing tutor Klavaro. None of these gave the predictor a word or a
    constant. Chinese cannot be written without offers.
    """

    name, title = "prediction", "What prediction saves"
    cases = (
        "en-messages",
        *(f"{code}-conversation" for code in ("en", "es", "de", "fr", "ru", "hi", "zh")),
        "ar-prose",
    )

    def measure(self, case, size):
        code, source = case.split("-")
        language, share = load_language(code), Path(os.environ.get("SHARE", "/usr/share"))
        if source == "messages":
            text = real.messages()
        else:
            text = prediction.sample(getattr(prediction, source)(language, share))
        predictor = Predictor(built_in_lexicon(language))

        def selections(predictor):
            return np.array([prediction.needed(one, predictor, language) + 1 for one in text])

        used = selections(predictor)
        row = {"language": language.name, "text": source, "sentences": len(text)}
        row |= _ratio("each", used, np.array([*map(len, text)]))
        if language.input == "letters":
            bare = selections(None)
            row |= _ratio("saved", 100 * (bare - used), bare)
        yield row

    def table(self, rows):
        def cell(row, name, form):
            figures = [row[f"{name}{end}"] for end in ("", "_low", "_high")]
            return "" if np.isnan(figures[0]) else f"{form} ({form} to {form})".format(*figures)

        def line(row):
            each, saved = cell(row, "each", "{:.2f}"), cell(row, "saved", "{:.0f}")
            return row["language"], row["text"], row["sentences"], each, saved

        headings = "Language", "Text", "Sentences", "Selections a character", "Saved, %"
        return table(headings, map(line, rows.to_dict("records")))


def _ratio(name, above, below):
    def ratio(above, below, axis=-1):
        return above.sum(axis) / below.sum(axis)

    low, high = stats.bootstrap(
        (above, below), ratio, paired=True, random_state=0
    ).confidence_interval
    return {name: ratio(above, below), f"{name}_low": low, f"{name}_high": high}


class Cursor(Section):
    """**Simulated.** Ten people with 21 electrodes do the [fixed
    task](reference/tracking.md#the-tasks) through an edge on the virtual clock. They had no part in
    tuning. Their receptive fields are 0.5 to 2.6 times the typical width, their gaze misses by 0.15
    to 0.45 degrees, and their latencies differ by up to 55 ms. Each has 20 targets with the default
    recipe and 8 with the paper's. The simulated participant does not respond to moving edges or to
    their own eye movements. A person does, so expect less.
    """

    name, title = "cursor", "The cursor"
    cases = tuple(f"person-{seed}" for seed in tracking.PEOPLE)

    def measure(self, case, size):
        seed = int(case.split("-")[1])
        models = {r: tracking.trained(tracking.person(seed, 0), r) for r in ("default", "paper")}
        for name, recipe, session, trials, dwell_s in (
            ("default", "default", 1, 20, None),
            ("default, ending in a dwell click", "default", 2, 20, DWELL_S),
            ("paper", "paper", 1, 8, None),
        ):
            person = tracking.person(seed, session)
            yield {"recipe": name} | tracking.task(models[recipe], person, "fixed", trials, dwell_s)

    def table(self, rows):
        def line(name, own):
            shares = [mean(100 * own[c], most=100) for c in ("success_rate", "clicks_on_target")]
            times = mean(own["throughput_bps"], 2), mean(own["time_to_target_s"], 1)
            return name, *times, mean(own["angular_error_deg"]), *shares

        headings = "Throughput, bit/s", "Seconds to a hit", "Angular error, degrees", "Hits, %"
        lines = [line(*recipe) for recipe in rows.groupby("recipe", sort=False)]
        return table(["Recipe", *headings, "Clicks on target, %"], lines)


class FirstContact(Section):
    """**Real EEG.** The [test's](carers/first-contact.md) detector is run on each key of 12 Hz and
    up. These recordings have only a quarter to a half of the test's 40 s of flicker for a key. With
    no flicker, it is run at random and overlapping places in 27 minutes of idle-cap.
    """

    name, title = "first-contact", "The first-contact test"
    cases = (*real.files("jfpm12", "cyton32", "cyton9", "cyton4", "dry32"), "idle-cap")

    def measure(self, case, size):
        arrays = dict(np.load(real.folder() / f"{case}.npz"))
        if case == "idle-cap":
            found = list(first_contact.without_flicker(arrays, 1000))
        else:
            at_the_back = [0, 6, 8, 12, 13, 14, 17] if case == "dry32-s01" else slice(8)
            found = list(first_contact.with_flicker(arrays, at_the_back))
        seen, astray = sum(r.seen for r in found), sum(r.out_of_step for r in found)
        yield {"tests": len(found), "seen": seen, "out_of_step": astray}

    def table(self, rows):
        lines = [
            ("no flicker" if name == "idle" else name, *own[["tests", "seen", "out_of_step"]].sum())
            for (name,), own in real.sets(rows)
        ]
        return table(["Recordings", "Tests", "Response seen", "Called out of step"], lines)
