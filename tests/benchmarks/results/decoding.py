"""How often single trials of real EEG are decoded rightly."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy import signal

from striate import Codes, TrainSettings, evaluate, itr_bpm
from striate.decoders import tdca
from striate.decoders.calibration import prepare
from striate.decoders.filters import band_pass, causal_bands, paper_bands
from striate.decoders.folds import folds
from striate.decoders.likelihood.sharing import SharedFits
from striate.decoders.settings import LATENCY_S
from striate.decoders.shifts import with_shifted_codes
from striate.evaluation.held_out import decisions
from striate.metrics import GAZE_SHIFT_S
from tests.benchmarks.results import recordings as real
from tests.benchmarks.results.cells import accuracy, mean, table
from tests.benchmarks.results.section import Section

CODE_RATE_HZ = 120


def right(scored):
    return {"accuracy": scored.accuracy, "trials": len(scored.labels)}


def on_same_samples(decoder, window_s, latency_s):
    """Settings under which a decoder scores all the EEG that the default one does."""
    earlier_s = min(latency_s, LATENCY_S)
    return TrainSettings(decoder, window_s=window_s + earlier_s, latency_s=latency_s - earlier_s)


def by_decoder(rows):
    """A line for each set, window and calibration, and a column for each decoder."""
    names = list(rows["decoder"].unique())
    lines = [
        (name, f"{window_s:g} s", trained, *(accuracy(own[own["decoder"] == d]) for d in names))
        for (name, window_s, trained), own in real.sets(rows, "window_s", "trained")
    ]
    return table(["Recordings", "Window", "Trained on", *names], lines)


class Accuracy(Section):
    """**Real EEG**, in percent. Each block is tested on a model of the other blocks, as in `striate
    evaluate --window S`. For "one block" the file is first cut to two. The [default
    decoder](reference/default-decoder.md) also reads the 0.14 s before its window, so
    [TDCA](reference/decoders.md#recipes) is run on those same samples too. TDCA needs a response
    that is locked to the onset, which rest3's is not.
    The test trials of mseq63 overlap, so its intervals are too narrow.
    """

    name, title = "accuracy", "Accuracy"
    cases = real.files(
        "jfpm12", "gold20", "dry32", "cyton32", "cyton9", "cyton4", "mseq63", "rest3"
    )

    def measure(self, case, size):
        whole, latency_s, shared = real.read(case), real.latency_s(case), SharedFits()
        whole = with_shifted_codes(whole, 16) if case == "mseq63" else whole
        short = whole.select(np.isin(whole.blocks, np.unique(whole.blocks)[:2]))
        parts = {"one block": short} | (
            {"all but one": whole} if short.trials < whole.trials else {}
        )
        for trained, recording in reversed(parts.items()):
            for window_s in 0.5, 1.0:
                usual = TrainSettings(window_s=window_s, latency_s=latency_s)
                for decoder, settings in {
                    "Default": usual,
                    "TDCA": replace(usual, decoder="tdca"),
                    "TDCA, same samples": on_same_samples("tdca", window_s, latency_s),
                }.items():
                    row = {"trained": trained, "window_s": window_s, "decoder": decoder}
                    yield row | right(decisions(recording, settings, None, shared))

    def table(self, rows):
        return by_decoder(rows)

    def headlines(self, rows):
        own = rows.query(
            "case.str.startswith('jfpm12') and window_s == 0.5 and trained != 'one block'"
        )
        if len(own):
            ours, other = (own[own["decoder"] == d] for d in ("Default", "TDCA, same samples"))
            figure = f"{accuracy(ours)} right; TDCA {accuracy(other)}".replace(" (", "% (")
            yield "One look of 0.64 s among 12 flickers", f"real EEG, {len(ours)} people", figure


def metabci(data, *, causal):
    from tests import peers

    design = tdca.design_for(data)
    bands = design.bands if causal else paper_bands(data.rate_hz)[:3]
    return peers.metabci_tdca(data, replace(design, bands=bands))


def pyntbci(event, top_hz, data):
    """Reconvolution CCA, trained on whole trials at 120 Hz."""
    from pyntbci.classifiers import rCCA

    codes, step = data.recording.stimulus, round(data.rate_hz / CODE_RATE_HZ)
    band = causal_bands([6], data.rate_hz, top_hz)[0]
    frames = np.repeat(codes.luminance, round(CODE_RATE_HZ / codes.rate_hz), axis=1)
    peer = rCCA(frames, CODE_RATE_HZ, event, onset_event=True, encoding_length=0.3)
    peer.fit(signal.sosfiltfilt(band.sections, data.eeg)[..., ::step], data.labels)

    def scores(test):
        eeg = test.eeg[..., : test.latency + test.window]
        return peer.decision_function(band_pass(replace(band, zero_phase=True), eeg)[..., ::step])

    return scores


class Peers(Section):
    """**Real EEG**, in percent, leaving one block out. MetaBCI 0.2.0 runs TDCA on the window, as it
    is published, once with zero-phase bands and once with Striate's causal ones. PyntBCI 1.9.0 runs
    reconvolution CCA on the same samples as Striate, with two kinds of event. The table has the
    better of each library's two settings. They were tuned little, and others can gain a few points.
    Every code that gold32 tests is one that training never saw.
    """

    name, title = "peers", "Beside other libraries"
    cases = real.files("jfpm12", "cyton32", "gold20", "gold32")

    def measure(self, case, size):
        recording = real.read(case)
        coded = isinstance(recording.stimulus, Codes)
        settings = TrainSettings(window_s=0.5 if real.set_of(case) == "jfpm12" else 1.0)
        data = prepare(recording, settings, after_s=np.inf if coded else 0)
        peer, fits = "MetaBCI", [partial(metabci, causal=False), partial(metabci, causal=True)]
        if coded:
            peer, fits = "PyntBCI", [partial(pyntbci, "duration", 21), partial(pyntbci, "refe", 40)]
        for blocks in (None, 1) if real.set_of(case) == "gold20" else (None,):
            row = {
                "window_s": settings.window_s,
                "trained": "one block" if blocks else "all but one",
            }
            ours = right(decisions(recording, settings, blocks))
            yield row | {"decoder": "Striate", "setting": 0} | ours
            for setting, fit in enumerate(fits):
                hits = np.concatenate([
                    fit(data.select(rest))(data.select(test)).argmax(axis=1) == data.labels[test]
                    for rest, test in folds(data.recording.blocks, train_blocks=blocks)
                ])  # fmt: skip
                found = {"accuracy": hits.mean(), "trials": len(hits)}
                yield row | {"decoder": peer, "setting": setting} | found

    def table(self, rows):
        kept = []
        for _, own in real.sets(rows, "trained", "decoder"):
            best = own.groupby("setting")["accuracy"].mean().idxmax()
            kept += list(own.index[own["setting"] == best])
        return by_decoder(rows.loc[kept])


class Published(Section):
    """**Real EEG**, in percent: `striate evaluate --decoder D --recipe R --window S`. The default
    [recipes](reference/decoders.md#recipes) were developed on these recordings.
    """

    name, title = "published", "The published decoders"
    cases = real.files("jfpm12", "cyton32", "gold20")

    def measure(self, case, size):
        recording = real.read(case)
        for window_s in 0.5, 1.0:
            for decoder in "tdca", "trca":
                for recipe in "default", "paper":
                    found = decisions(recording, TrainSettings(decoder, recipe, window_s))
                    row = {"window_s": window_s, "trained": "all but one"}
                    yield row | {"decoder": f"{decoder.upper()}, {recipe}"} | right(found)

    def table(self, rows):
        return by_decoder(rows)


class Stopping(Section):
    """**Real EEG**, leaving one block out with `--stopping confident --error-rate 0.05 --window 2`.
    Bits a minute count 0.5 s for each gaze shift, and no answer as a wrong one. The fixed window is
    each person's best, chosen with hindsight.
    """

    name, title, cases = "stopping", "Stopping when sure", real.files("jfpm12", "gold20")

    def measure(self, case, size):
        settings = TrainSettings(window_s=2, stopping="confident", error_rate=0.05)
        found = evaluate(real.read(case), settings)
        shares = np.mean(found.scores.argmax(axis=2) == found.labels[:, None], axis=0)
        looks = zip(shares, found.windows_s, strict=True)
        fixed = max(itr_bpm(found.targets, share, s + GAZE_SHIFT_S) for share, s in looks)
        yield right(found) | {"window_s": found.mean_window_s, "bpm": found.itr_bpm, "fixed": fixed}

    def table(self, rows):
        lines = [
            (name, mean(own["window_s"], 2), accuracy(own), mean(own["bpm"]), mean(own["fixed"]))
            for (name,), own in real.sets(rows)
        ]
        headings = "Mean window, s", "Right, %", "Bits/min", "Bits/min, best fixed window"
        return table(["Recordings", *headings], lines)
