"""The top of the page: what was found, in a few figures and plain sentences."""

from collections.abc import Iterator
from contextlib import suppress

import pandas as pd
from scipy import stats

from striate.analysis.errors import UnsupportedError
from striate.report import intervals
from striate.report.gathering import Findings
from striate.report.people import Selections
from striate.report.sections.signal import information_rates
from striate.report.tables import alike
from striate.report.wording import counted, span, window

_USABLE = 0.9
_NEARLY = 0.02


def origin(findings: Findings) -> str:
    kinds = {
        "Simulated EEG" if p.simulated else "Recorded by Striate" if p.own_run else "Origin unknown"
        for p in findings.people
    }
    return " \u00b7 ".join(sorted(kinds))


def subtitle(findings: Findings) -> str:
    people = findings.people
    facts = [span(pd.Series([len(person.channels) for person in people]), "channel")]
    if own := [p.selections for p in people if isinstance(p.selections, Selections)]:
        facts.insert(0, span(pd.Series([len(each.target_names) for each in own]), "target"))
        trials = span(pd.Series([each.trials for each in own]), "trial")
        blocks = span(pd.Series([each.blocks for each in own]), "block")
        facts.append(f"{trials} in {blocks}{' each' * (len(people) > 1)}")
    return " \u00b7 ".join(facts)


def highlights(findings: Findings) -> list[tuple[str, str]]:
    tables, cards = findings.tables, []
    if "decoding" in tables:
        mean = tables["decoding"].mean(numeric_only=True)
        cards += [
            (
                f"{mean['accuracy']:.1%}",
                f"of selections right ({intervals.in_words(tables['decoding'])}), at "
                f"{window(findings)}",
            ),
            (f"{mean['actual_itr_bpm']:.0f}", "bits/min, with the gaze shift"),
            (f"{mean['theoretical_itr_bpm']:.0f}", "bits/min, without it"),
        ]
    if "snr_spectra" in tables:
        upper = information_rates(tables["snr_spectra"])["upper"].mean()
        cards.append((f"{upper:.0f}", "bit/s, the response's upper bound"))
    if "tracking" in tables and "fitts_bps" in tables["tracking"]:
        mean = tables["tracking"].mean(numeric_only=True)
        cards += [
            (f"{mean['fitts_bps']:.2f}", "bit/s with the cursor"),
            (f"{mean['success_rate']:.0%}", "of cursor targets hit"),
        ]
    return cards


def sentences(findings: Findings) -> list[str]:
    found = []
    for part in _accuracy, _window, _electrodes, _calibration, _stopping, _tracking, _timing:
        with suppress(UnsupportedError):
            found.append(" ".join(part(findings)))
    if any(person.simulated for person in findings.people):
        found.append("Simulated EEG shows that the software works. It says nothing about people.")
    return list(filter(None, found))


def _accuracy(findings: Findings) -> Iterator[str]:
    selecting = any(isinstance(person.selections, Selections) for person in findings.people)
    if selecting and "decoding" not in findings.tables:
        yield f"No accuracy could be measured: {findings.tables.why_not('decoding')}."
        return
    table = findings.tables["decoding"]
    accuracy, chance = table["accuracy"], 1 / table["targets"]
    decoders = " or ".join(
        name if name == "likelihood" else name.upper() for name in table["decoder"].unique()
    )
    yield (
        f"In a window of {window(findings)}, the {decoders} decoder picks the right one "
        f"of {span(table['targets'], 'target')} {accuracy.mean():.1%} of the time, where guessing "
        f"would get {chance.mean():.1%}."
    )
    hits = (accuracy * table["trials"]).round()
    if len(table) == 1:
        trials = int(table["trials"].sum())
        yield f"With {trials:,} trials, the 95% interval is {intervals.in_words(table)}."
    else:
        low, high = accuracy.min(), accuracy.max()
        yield f"That is the mean of {len(table)} people, from {low:.0%} to {high:.0%}."
        yield f"Its 95% interval is {intervals.in_words(table)}."
    yield "No trial was tested on a decoder that had learnt from its block."
    doubtful = table["person"][stats.binom.sf(hits - 1, table["trials"], chance) > 0.01]
    if len(doubtful):
        yield (
            f"For {', '.join(doubtful)} this could be luck: check the events' meanings, --latency "
            "and the electrodes."
        )


def _window(findings: Findings) -> Iterator[str]:
    means = _means(findings, "windows", "window_s")
    best_s = means["actual_itr_bpm"].idxmax()
    yield f"Of the windows tried, {window(findings, best_s)} gives the highest actual ITR."
    if findings.window_chosen:
        yield "The rest of the report uses it; being the best of several flatters it a little."
    if len(usable := means.index[means["accuracy"] >= _USABLE]):
        yield f"Accuracy reaches {_USABLE:.0%} at {window(findings, usable.min())}."
    else:
        yield f"No window reaches {_USABLE:.0%}: the best is {means['accuracy'].max():.1%}."


def _electrodes(findings: Findings) -> Iterator[str]:
    table = alike(findings.tables["electrode_sets"], "set")
    usual = table[table["window_s"] == findings.settings.window_s]
    means = usual.groupby("electrodes")["accuracy"].mean()
    if len(means) > 1:
        *fewer, most = (f"{accuracy:.0%} with {count}" for count, accuracy in means.items())
        yield f"Accuracy is {', '.join(fewer)} and {most} electrodes."


def _calibration(findings: Findings) -> Iterator[str]:
    if findings.tables["decoding"]["decoder"].eq("fbcca").all():
        return
    accuracy = _means(findings, "calibration", "blocks")["accuracy"].sort_index()
    enough = accuracy.index[accuracy >= accuracy.iloc[-1] - _NEARLY][0]
    yield f"Calibrating for {counted(accuracy.index[0], 'block')} gives {accuracy.iloc[0]:.0%}."
    if enough == accuracy.index[-1]:
        yield f"It still rises at {enough} blocks, so a longer calibration should help."
    else:
        yield f"Beyond {counted(enough, 'block')} it gains at most {100 * _NEARLY:g} points."


def _stopping(findings: Findings) -> Iterator[str]:
    rates = _means(findings, "stopping", "rule")["actual_itr_bpm"]
    if rates.get("fixed") and "dynamic" in rates:
        gain = rates["dynamic"] / rates["fixed"] - 1
        yield (
            f"A dynamic window gives {rates['dynamic']:.0f} bits/min, against "
            f"{rates['fixed']:.0f} for the fixed one ({gain:+.0%})."
        )


def _tracking(findings: Findings) -> Iterator[str]:
    table = findings.tables["tracking"]
    for task, mean in table.groupby("task", sort=False).mean(numeric_only=True).iterrows():
        if pd.notna(mean.get("success_rate")):
            yield (
                f"In the {task} task the cursor hit {mean['success_rate']:.0%} of its targets, at "
                f"{mean['fitts_bps']:.2f} bit/s."
            )


def _timing(findings: Findings) -> Iterator[str]:
    table = findings.tables["timing"]
    if "frames" in table:
        yield (
            f"The display dropped {table['dropped_frames'].sum():,.0f} of "
            f"{table['frames'].sum():,.0f} frames of flicker, and "
            f"{table['lost_samples'].sum():,} samples were lost."
        )
    if "light_sd_ms" in table:
        yield f"By the light sensor, onsets vary by {table['light_sd_ms'].mean():.1f} ms."


def _means(findings: Findings, name: str, condition: str) -> pd.DataFrame:
    return alike(findings.tables[name], condition).groupby(condition).mean(numeric_only=True)
