"""How fast people write: sentences at the bedside, and single keys."""

from dataclasses import asdict

import numpy as np

from striate.bedside.boards.catalogue import load_layout
from striate.bedside.boards.flickers import selector_for
from striate.bedside.profile import Settings
from striate.bedside.rehearsing.forecast import Forecaster
from striate.bedside.writing.composer import Composer
from striate.decoders.cold import cold_start
from striate.language import ENGLISH
from striate.recordings import NO_TARGET
from striate.rehearsal import loop, rehearse
from striate.rehearsal.sentences import new_keyboard, rehearse_sentences
from striate.selection.pace import RETRY_S
from striate.session.players import EnginePlayer, Excerpt
from tests.benchmarks import real_clock, sentences
from tests.benchmarks.results import recordings as real
from tests.benchmarks.results.cells import mean, over_people, share, span, table
from tests.benchmarks.results.section import Section
from tests.benchmarks.sitting import REFRESH_HZ, Sitting

WRITERS = real.files(*real.HEADSETS, "cyton32", "cyton9", "cyton4", "dry32", "jfpm12", "gold20")
SEEDS = 3
RATE = "characters_per_min"


def counted(written):
    return asdict(written) | {RATE: written.characters_per_min}


def texts(case, size, seeds):
    """Each seed with its own sentences. A headset gets fewer, as each takes many looks."""
    seeds, count = size.seeds or seeds, size.count or 12
    count = max(1, count // 4) if real.set_of(case) in real.HEADSETS else count
    return [(seed, real.messages()[seed :: max(5, seeds)][:count]) for seed in range(seeds)]


def errors(rows):
    said, wrong = share(rows, "said", "sentences"), share(rows, "wrong", "selections")
    return said, rows["unmeant"].sum(), wrong


def forecasts(rows):
    each = rows.groupby("case")[[RATE, "forecast"]].mean()
    return f"{((each['forecast'] - each[RATE]).abs() <= each[RATE] / 4).sum()} of {len(each)}"


ERRORS = "Sentences said", "Unmeant utterances", "Wrong selections"


class Sentences(Section):
    """**Real EEG.** Recorded people write and speak everyday messages on the 48 keys, with
    prediction, confirmation and undo, as `striate rehearse --sentences` does. Two cued blocks
    calibrate, and are not timed. Each seed writes other sentences.
    [Rehearsal](reference/rehearsal.md) gives the method and what it assumes. The last column counts
    the people whose forecast, made from the calibration, was within 25% of the rate that followed.
    """

    name, title, cases = "sentences", "Writing sentences", WRITERS
    what = "Writing and speaking"
    last = "Forecast held"

    def measure(self, case, size):
        layout, (first, later) = load_layout(), loop.split(real.read(case), size.blocks or 2)
        model = loop.first_model(first, None, real.latency_s(case), None)[0]
        forecast = Forecaster(layout, 1.0).forecast(first, model).characters_per_min
        for seed, text in texts(case, size, 5):
            found = rehearse_sentences(later, text, layout, 0, model=model, seed=seed)
            yield {"seed": seed, "forecast": forecast} | counted(found.written)

    def last_cell(self, rows):
        return forecasts(rows)

    def table(self, rows):
        each = rows.groupby("case", sort=False)[RATE].mean()
        headsets = each[[real.set_of(case) in real.HEADSETS for case in each.index]]
        lines = [
            (
                name,
                own["case"].nunique(),
                over_people(own, RATE, 1),
                *errors(own),
                self.last_cell(own),
            )
            for name, own in real.groups(rows)
        ]
        text = table(["Recordings", "People", "Characters a minute", *ERRORS, self.last], lines)
        text += f"\n\nEach person has {span(rows.groupby('case').size())} seeds."
        if len(headsets):
            rates = ", ".join(f"{rate:.1f}" for rate in sorted(headsets))
            text += f" The people with headsets differ widely. Their own rates are {rates}."
        return text

    def headlines(self, rows):
        for name, own in real.groups(rows):
            if who := {"headsets": "consumer headsets", "jfpm12": "a laboratory cap"}.get(name):
                on = f"real EEG, {own['case'].nunique()} people with {who}"
                yield self.what, on, f"{over_people(own, RATE)} characters a minute"


class ColdSentences(Sentences):
    """**Real EEG.** The same people write with [no calibration](reference/cold-start.md), as
    `striate rehearse --sentences --cold` does. The first blocks are played once as unlabelled
    writing, and only the last column counts them. Then learning stops, and the rate is measured on
    the later blocks.
    """

    name, title = "cold-sentences", "Writing with no calibration"
    what = "The same with no calibration, once it has learnt"
    last = "Wrong while learning"

    def measure(self, case, size):
        recording, blocks = real.read(case), size.blocks or 3
        for seed, text in texts(case, size, SEEDS):
            found = rehearse_sentences(
                recording, text, load_layout(), blocks,
                cold=True, latency_s=real.latency_s(case), seed=seed,
            )  # fmt: skip
            learnt = {"learnt": found.learning.selections, "learnt_wrong": found.learning.wrong}
            yield {"seed": seed, "blocks": blocks} | learnt | counted(found.written)

    def last_cell(self, rows):
        return share(rows, "learnt_wrong", "learnt")

    def table(self, rows):
        return f"{super().table(rows)} Each learns from {span(rows['blocks'])} blocks."


class Keys(Section):
    """**Real EEG.** `striate rehearse FILE` plays each trial once through the selector, on the
    recording's own board and with no prediction. Two blocks calibrate, and the decoder then adapts.
    Bits a minute count 0.5 s for each look, as papers do. Counts are sums over the seeds, which
    play the same trials in other orders.
    """

    name, title, cases = "keys", "Key by key", WRITERS
    blocks = 2

    def measure(self, case, size):
        recording = real.read(case)
        for seed in range(size.seeds or SEEDS):
            found = rehearse(recording, self.blocks, latency_s=real.latency_s(case), seed=seed)
            names = "looks", "void_looks", "right", "wrong", "bits_per_min", "first_right_s"
            yield {"seed": seed} | {name: getattr(found, name) for name in names}

    def table(self, rows):
        counts = ["looks", "void_looks", "right", "wrong"]
        lines = [
            (name, len(own), over_people(own, "bits_per_min"), *own[counts].sum())
            for name, own in real.groups(rows)
        ]
        return table(["Recordings", "Runs", "Bits/min", "Looks", "Void", "Right", "Wrong"], lines)


class ColdKeys(Keys):
    """**Real EEG.** The same with `--calibration-blocks 0`, from the very first look. Each key
    keeps its flicker here, so keys that differ only in phase are harder than at the bedside, which
    deals them other flickers.
    """

    name, title, blocks = "cold-keys", "Key by key with no calibration", 0


def kinds(rows):
    return rows.groupby(rows["case"].map(real.set_of), sort=False)


def people(**counts):
    return tuple(f"{kind}-{n:02}" for kind in counts for n in range(1, counts[kind] + 1))


def sitting(case, session=0):
    kind, seed = case.split("-")
    return Sitting(kind, int(seed), session)


def cold_on(layout, channels, rate_hz):
    board = layout.paradigm
    return cold_start(
        board.stimulus(REFRESH_HZ), channels, rate_hz,
        target_labels=board.labels, paradigm=board.spec, refresh_hz=REFRESH_HZ,
    )  # fmt: skip


class FirstSentence(Section):
    """**Simulated.** New people with no calibration write and speak "I need a new pillow." The time
    runs from the first look, on the virtual clock, where computing takes no time. A person who has
    not said it after 15 minutes counts in the median, but not in the mean.
    """

    name, title = "first-sentence", "The first sentence"
    cases = people(weak=20, typical=10)

    def measure(self, case, size):
        person = sitting(case)
        cold = cold_on(person.layout, person.participant.channels, person.rate_hz)
        yield counted(person.write(cold.model(), ["I need a new pillow."], learner=cold))

    def table(self, rows):
        def line(kind, own):
            seconds = own["seconds"].where(own["said"] > 0)
            return kind, f"{seconds.fillna(np.inf).median():.0f}", mean(seconds), *errors(own)

        headings = ["Person", "Median, seconds", "Mean", *ERRORS]
        return table(headings, [line(*kind) for kind in kinds(rows)])


class SimulatedWriting(Section):
    """**Simulated.** Each person does the bedside's calibration. In another sitting they write
    sentences of usual difficulty on the 48 keys for five minutes, while the decoder adapts.
    """

    name, title = "simulated", "Simulated people writing"
    cases = people(weak=3, typical=3, strong=2)

    def measure(self, case, size):
        model, told, _ = sitting(case).calibrate()
        text = sentences.typical(real.messages()[10 * self.cases.index(case) :][:100])
        written = sitting(case, 1).write(model, text, 300)
        yield {"blocks": len(told), "forecast": told[-1].characters_per_min} | counted(written)

    def table(self, rows):
        lines = [
            (kind, len(own), span(own["blocks"]), mean(own[RATE]), *errors(own), forecasts(own))
            for kind, own in kinds(rows)
        ]
        headings = "Person", "People", "Calibration blocks", "Characters a minute"
        return table([*headings, *ERRORS, "Forecast held"], lines)


class RealClock(Section):
    """**Simulated.** New people say four sentences at the whole bedside, with no calibration and
    nothing drawn. On the virtual clock computing takes no time. On the real one the edge and the
    fits run in their own processes. To stand in for a Raspberry Pi, the frame loop, its background
    jobs and the fits each take five times their CPU time; no Pi was tried. Each clock gives other
    EEG, so the steadier figure is the share of the time that the planned pauses and looks fill.
    One other job ran at the lowest priority. On a machine that is overloaded, the share falls to 70
    or 80%.
    """

    name, title = "real-clock", "Writing on the real clock"
    cases = people(typical=2)

    def measure(self, case, size):
        kind, seed = case.split("-")
        yield from real_clock.on_each_clock(kind, int(seed))

    def table(self, rows):
        lines = [
            (
                clock,
                mean(own[RATE], 1),
                mean(100 * own["planned_share"], 1),
                share(own, "late_fitting", "frames_fitting"),
                share(own, "late_otherwise", "frames_otherwise"),
            )
            for clock, own in rows.groupby("clock", sort=False)
        ]
        headings = "Clock", "Characters a minute", "Planned share, %"
        return table([*headings, "Late flicker frames during a fit", "At other times"], lines)


class ColdIdle(Section):
    """**Real EEG** of people at rest, closed eyes included, is played to a cold start on the 48
    keys. Each run of the recording meets a new decoder, and the board never rests.
    """

    name, title = "cold-idle", "Nobody looking, with no calibration"
    cases = "idle-cap", "idle-people-2"

    def measure(self, case, size):
        recording, layout = real.read(case), load_layout()
        rate_hz, lead = recording.rate_hz, round(recording.rate_hz)
        prior = Composer(new_keyboard(ENGLISH), layout, Settings()).turn().board.prior
        for eeg_uv in np.split(recording.eeg_uv, recording.run_starts[1:], axis=1):
            cold, player = cold_on(layout, recording.channels, rate_hz), EnginePlayer()
            player.load(model := cold.model())
            (selector := selector_for(layout, model, cold)).begin(prior)
            length = round((RETRY_S + model.info.latency_s + model.info.window_s) * rate_hz)
            onsets, selections = range(lead, eeg_uv.shape[1] - length, length), 0
            for onset in onsets:
                played = Excerpt(eeg_uv[:, onset - lead : onset + length], lead, rate_hz)
                decision = player.look(played, selector.plan())
                look = played.look(model.info.latency_s + decision.window_s, NO_TARGET)
                selections += selector.hear(decision, look).key is not None
            cold.end_choice()
            yield {"looks": len(onsets), "selections": selections, "learnt": len(cold.looks)}

    def table(self, rows):
        sums = rows.groupby("case", sort=False)[["looks", "selections", "learnt"]].sum()
        return table(["Recording", "Looks", "Selections", "Looks learnt from"], sums.itertuples())
