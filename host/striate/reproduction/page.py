"""One page for all the papers that were run, and its CSV files."""

import math
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from pathlib import Path

import pandas as pd

from striate.report import charts
from striate.report.page import Grid, Page, Picture, Section
from striate.report.wording import counted
from striate.report.writing import write_page
from striate.reproduction import judging, plots
from striate.reproduction.measuring import Row
from striate.reproduction.running import Outcome

_FORMS = {
    "accuracy": "{:.1%}",
    "gain": "{:+.1%}",
    "bits/min": "{:.0f}",
    "bit/s": "{:.2f}",
    "degrees": "{:.1f}",
    "ratio": "{:.2f}",
}
_SAID_UNITS = "bits/min", "bit/s", "degrees"
_TABLES = "figures", "curves", "combinations"
_QUICK = (
    "This is the quick form: under a third of the calibration and the trials, no new matching, and "
    "every edge on the virtual clock. It shows that everything runs, and its figures are low."
)
_QUICK_ON_RECORDINGS = "This is the quick form: only the last block is left out."


def write_reproduction(outcomes: Sequence[Outcome], path: Path, quick: bool, command: str) -> Page:
    results = [row for outcome in outcomes for row in judging.results(outcome)]
    orderings = [row for outcome in outcomes for row in judging.orderings(outcome)]
    frames = {"results": pd.DataFrame(results)}
    simulated = outcomes[0].simulated
    measured = [row for row in results if row["people"] and row["unit"] == "accuracy"]
    predicted = [row["agrees"] for row in measured if not row["matched"]]
    rest = (row for row in results if row["people"] and row["unit"] != "accuracy")
    others = [row["agrees"] for row in rest if not row["matched"]]
    with charts.styled():
        sections = {"All papers" if len(outcomes) > 1 else "Agreement": _agreement(measured)}
        for outcome in outcomes:
            paper, own = outcome.paper, outcome.tables.frames
            tables = {f"{paper.name}-{name}": own[name] for name in _TABLES if name in own}
            sections[paper.title], frames = _section(outcome, list(tables)), frames | tables
    highlights = [
        (
            predicted,
            f"{'predicted ' * simulated}accuracies are within {100 * judging.POINTS:g} points",
        ),
        (others, "rates, gains and errors agree"),
        ([row["holds"] for row in orderings], "of the papers' orderings hold"),
    ]
    page = Page(
        title="The papers' tables" if len(outcomes) > 1 else outcomes[0].paper.title,
        subtitle="As published, with the paper's recipe in Striate, and with the default decoder",
        origin="Simulated" if simulated else "From the recordings given",
        highlights=[(f"{sum(own)} of {len(own)}", what) for own, what in highlights if own],
        summary=list(_summary(outcomes[0], quick)),
        sections=sections,
        left_out={},
        notes=list(_skipped(outcomes)),
        footer=f"Made by Striate {version('striate')}. Decoding figures come from the C engine "
        "that the device runs. Striate is not a medical device.",
        command=command,
        settings=_settings(),
    )
    write_page(page, frames, path)
    return page


def in_words(value: float, unit: str) -> str:
    return "" if math.isnan(value) else _FORMS[unit].format(value)


def result_cells(row: Row) -> list[str]:
    """Under `result_headings`."""
    published, value, low, high, default = (
        in_words(row[key], row["unit"]) for key in ("published", "value", "low", "high", "default")
    )
    verdict = {True: "agrees", False: "MISS", None: "not run"}[row["agrees"]]
    return [
        row["result"] + f" ({row['unit']})" * (row["unit"] in _SAID_UNITS),
        published,
        value,
        low and f"{low}\u00a0to\u00a0{high}",
        default,
        "matched" if row["matched"] and row["agrees"] else verdict,
    ]


def result_headings(simulated: bool) -> list[str]:
    origin = ", simulated" * simulated
    return ["Result", "Published", f"Its recipe{origin}", "95% interval", f"Default{origin}", ""]


def _summary(outcome: Outcome, quick: bool) -> Iterator[str]:
    if outcome.matched:
        yield (
            "Every figure of ours is simulated. Each paper has a group whose response is scaled "
            "until one published figure agrees, which is marked as matched. The other rows are "
            "predictions, which test Striate and not the papers."
        )
    yield (
        f"An accuracy agrees within {100 * judging.POINTS:g} points, a gain within 4, and any "
        f"other figure within {judging.SHARE:.0%}. The default decoder also reads the 0.14 s of "
        "latency before each window."
    )
    if quick:
        yield _QUICK if outcome.response else _QUICK_ON_RECORDINGS


def _agreement(accuracies: list[Row]) -> Section:
    pictures = [plots.agreement(pd.DataFrame(accuracies), judging.POINTS)] if accuracies else []
    return Section("The file has every row of the tables below.", pictures, ["results"])


def _section(outcome: Outcome, tables: list[str]) -> Section:
    paper, simulated = outcome.paper, outcome.simulated
    results, orderings = judging.results(outcome), judging.orderings(outcome)
    parts: list[Picture | Grid] = [Grid(result_headings(simulated), [*map(result_cells, results)])]
    if orderings:
        headings = ["Claim", "Means, in the claimed order", "People it holds for", ""]
        parts.append(Grid(headings, [*map(_ordering_cells, orderings)]))
    causes: dict[str, list[str]] = {}
    for row in *results, *orderings:
        causes.setdefault(row["cause"], []).append(row.get("result") or row["claim"])
    if misses := [[f"{cause} ({'; '.join(names)})"] for cause, names in causes.items() if cause]:
        parts.append(Grid(["Likely causes, and the misses that they explain"], misses))
    parts += [*plots.curves(paper, outcome.tables), *paper.pictures(outcome.tables)]
    text = (
        f"{counted(outcome.people, 'recorded subject')}, tested on trials that training left out."
    )
    if outcome.response:
        text = (
            f"{counted(outcome.people, 'simulated subject')}, with {outcome.response:g} times the "
            f"typical response. {paper.grounds} {paper.protocol}"
        )
    return Section(text, parts, tables)


def _ordering_cells(row: Row) -> list[str]:
    return [
        row["claim"],
        ", ".join(in_words(mean, row["unit"]) for mean in row["means"]),
        f"{row['people_holding']} of {row['people']}",
        "holds" if row["holds"] else "FAILS",
    ]


def _skipped(outcomes: Sequence[Outcome]) -> Iterator[str]:
    for outcome in outcomes:
        people = outcome.tables.reasons.values()
        whys = dict.fromkeys((person, why) for own in people for person, why in own.items())
        yield from (f"Part is missing for {person}: {why}." for person, why in whys)


def _settings() -> Grid:
    rows = {name: version(name.lower()) for name in ("Striate", "NumPy", "SciPy")}
    rows["95% intervals"] = "Student's t over people; for accuracies, at least that of all trials"
    return Grid(["Setting", "Value"], list(rows.items()))
