"""Puts the results page together, and the table of headlines that the README repeats."""

import re

from tests.benchmarks.results import applications, decoding, machine, writing
from tests.benchmarks.results.cells import table
from tests.benchmarks.results.section import HERE, Kept, rows_of, stored

SECTIONS = [
    writing.Sentences(),
    writing.ColdSentences(),
    writing.FirstSentence(),
    writing.SimulatedWriting(),
    writing.RealClock(),
    Kept("dealing", "What dealing flickers gains"),
    Kept("idle", "Nobody looking"),
    writing.ColdIdle(),
    applications.Prediction(),
    Kept("alarm", "The alarm"),
    Kept("clicks", "Clicking on the desktop"),
    applications.Cursor(),
    writing.Keys(),
    writing.ColdKeys(),
    decoding.Accuracy(),
    decoding.Peers(),
    decoding.Stopping(),
    decoding.Published(),
    Kept("constants", "The decoder's constants"),
    applications.FirstContact(),
    Kept("participant", "The simulated participant beside real people"),
    machine.Speed(),
    Kept("pi", "The engine on a Raspberry Pi"),
    machine.Onsets(),
    Kept("load", "Delay, load and memory"),
]
KEPT = (
    "*These figures were copied in from the commands named here, which ran at an earlier commit. "
    "`make results` did not measure them.*"
)
HEADLINES = re.compile(r"(?m)^\| Measured \| On \| Result.*\n(\|.*\n)+")


def headlines(folder=HERE, page=""):
    lines = [
        (f"[{what}]({page}#{section.anchor})", on, figure)
        for section in SECTIONS
        if (cases := stored(section, folder))
        for what, on, figure in section.headlines(rows_of(cases))
    ]
    return table(["Measured", "On", "Result (95% interval)"], lines)


def provenance(section, cases):
    def all_of(key):
        return " and ".join(sorted({case[key] for case in cases.values()}))

    text = f"Measured by `make results SECTIONS={section.name}` at commit {all_of('commit')}"
    text += f", on {all_of('machine')}."
    if missing := len(section.cases) - len(cases):
        text += f" **{missing} of its {len(section.cases)} cases have not been measured.**"
    return text


def body(section, folder):
    if cases := stored(section, folder):
        return (
            f"{section.method}\n\n{section.table(rows_of(cases))}\n\n{provenance(section, cases)}"
        )
    if (kept := folder / "kept" / f"{section.name}.md").exists():
        return f"{KEPT}\n\n{kept.read_text('utf-8').strip()}"
    return (
        f"{section.method}\n\nThis has not been measured: `make results SECTIONS={section.name}`."
    )


def results_page(folder=HERE):
    opening = (HERE / "opening.md").read_text("utf-8").replace("{headlines}", headlines(folder))
    parts = [f"## {section.title}\n\n{body(section, folder)}\n" for section in SECTIONS]
    return "\n".join([opening, *parts])


def with_headlines(readme, folder=HERE):
    return HEADLINES.sub(lambda _: headlines(folder, "docs/results.md") + "\n", readme)
