"""From findings to the page and its folder of CSV files."""

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

import pandas as pd

from striate.analysis.errors import UnsupportedError
from striate.decoders.windows import eeg_used_s
from striate.report import charts, intervals, summary
from striate.report.gathering import Findings
from striate.report.page import GENERATOR, Grid, Page, Section, render
from striate.report.sections import accuracy, confusion, runs, signal, space, statistics
from striate.report.tables import csv_bytes
from striate.report.wording import grid, window
from striate_protocol.errors import StriateError
from striate_protocol.storage import write_atomically

_LIST = ".striate-report"
"""Names the CSV files that the last report wrote in a folder."""


def _people(findings: Findings) -> Section:
    table = findings.tables["decoding"].drop(columns=["window_s", "mean_window_s", "answered"])
    ranges = [intervals.in_words(table.iloc[[row]]) for row in range(len(table))]
    table.insert(list(table.columns).index("accuracy") + 1, "interval", ranges)
    text = f"Each at {window(findings)}, with all of its channels."
    return Section(text, [grid(table)], ["decoding"])


_SECTIONS: dict[str, Callable[[Findings], Section]] = {
    "Recordings": _people,
    "Window": accuracy.windows,
    "Electrode sets": accuracy.electrode_sets,
    "Coverage": accuracy.coverage,
    "Calibration length": accuracy.calibration,
    "Fixed and dynamic window": accuracy.stopping,
    "Confusion": confusion.confusion,
    "Crosses": accuracy.crosses,
    "Mosaic decoders": accuracy.mosaic,
    "SNR and phase maps": space.topography,
    "Spectra": signal.spectra,
    "Channel correlations": space.correlations,
    "Activation patterns": space.patterns,
    "Temporal response function": signal.response_function,
    "Linear and nonlinear response": signal.linearity,
    "Information rate": signal.information,
    "Tracking": runs.tracking,
    "Timing": runs.timing,
    "Statistics": statistics.statistics,
}


def csv_folder(path: Path) -> Path:
    return path.with_name(f"{path.stem}-csv")


def check_destination(path: Path) -> None:
    """Before the long work. Only an earlier report is ever replaced."""
    if path.suffix.lower() not in (".html", ".htm"):
        raise StriateError(f"cannot write a report to {path}: end its name in .html")
    if not path.parent.is_dir() or not os.access(path.parent, os.W_OK):
        raise StriateError(f"cannot write in {path.parent}: give --output in another folder")
    if path.exists():
        with path.open("rb") as file:
            if GENERATOR.encode() not in file.read(1024):
                raise StriateError(f"{path} exists and is no report: give another --output")
    folder = csv_folder(path)
    if folder.exists() and not (folder / _LIST).exists():
        raise StriateError(f"{folder} exists and is not a report's: give another --output")


def write_report(findings: Findings, path: Path, command: str = "") -> Page:
    """`command` is the command line that asked for it, to be shown on the page."""
    _add_columns(findings)
    page = replace(_page(findings), command=command, settings=_settings(findings))
    write_page(page, findings.tables.frames, path)
    return page


def write_page(page: Page, frames: Mapping[str, pd.DataFrame], path: Path) -> None:
    """The page, and beside it the tables that its sections name."""
    names = [
        name for section in page.sections.values() for name in section.tables if name in frames
    ]
    files = {name: csv_bytes(frames[name]) for name in names}
    folder = csv_folder(path)
    folder.mkdir(mode=0o700, exist_ok=True)
    earlier = (folder / _LIST).read_text().split() if (folder / _LIST).exists() else []
    write_atomically(folder / _LIST, " ".join(files).encode())
    for stale in folder.glob("*.csv"):
        if stale.stem in earlier and stale.stem not in files:
            stale.unlink()
    for name, content in files.items():
        write_atomically(folder / f"{name}.csv", content)
    write_atomically(path, render(page, files).encode(errors="replace"))


def _add_columns(findings: Findings) -> None:
    """Each evaluation's row gains the EEG that it used, and the interval on its accuracy."""
    for table in findings.tables.frames.values():
        if "mean_window_s" in table:
            rows, latency_s = list(table.itertuples()), findings.settings.latency_s
            table["eeg_used_s"] = [eeg_used_s(r.decoder, r.mean_window_s, latency_s) for r in rows]
            ranges = [intervals.of_trials(row.accuracy, row.trials) for row in rows]
            table["accuracy_low"], table["accuracy_high"] = zip(*ranges, strict=True)


def _page(findings: Findings) -> Page:
    sections, left_out = {}, {}
    with charts.styled():
        for title, build in _SECTIONS.items():
            try:
                sections[title] = build(findings)
            except UnsupportedError as error:
                left_out[title] = str(error)
    if not sections:
        name, reason = next(iter(findings.tables.reasons["decoding"].items()))
        raise UnsupportedError(f"there is nothing to report on {name}: {reason}")
    people, settings = findings.people, findings.settings
    return Page(
        title=people[0].name if len(people) == 1 else f"A group of {len(people)}",
        subtitle=summary.subtitle(findings),
        origin=summary.origin(findings),
        highlights=summary.highlights(findings),
        summary=summary.sentences(findings),
        sections=sections,
        left_out={title: why for title, why in left_out.items() if title != "Recordings"},
        notes=list(dict.fromkeys(_notes(findings, sections))),
        footer=f"Made by Striate {version('striate')}, with the {settings.recipe} recipe and a "
        f"latency of {settings.latency_s:g} s. Decoding figures come from the C engine that the "
        "device runs. Striate is not a medical device.",
    )


def _settings(findings: Findings) -> Grid:
    """Defaults included, as a later version may have others."""
    settings = findings.settings
    rows = {name: version(name.lower()) for name in ("Striate", "NumPy", "SciPy", "MNE")}
    if "decoding" in findings.tables:
        rows |= {
            "Decoder": ", ".join(findings.tables["decoding"]["decoder"].unique()),
            "Recipe": settings.recipe,
            "Window": window(findings) + ", the best of those tried" * findings.window_chosen,
            "Latency": f"{settings.latency_s:g} s",
            "Error rate of the confident rule": f"{settings.error_rate:g}",
            "Testing": "leave one block out",
            "95% intervals": "Clopper-Pearson over trials; for a group, Student's t over people",
        }
    return Grid(["Setting", "Value"], list(rows.items()))


def _notes(findings: Findings, sections: dict[str, Section]) -> Iterator[str]:
    """What was assumed, and who or what is missing from a section that is there."""
    tables = findings.tables
    for person in findings.people:
        yield from (f"{person.name}: {note}." for note in person.notes)
    if "notes" in tables:
        yield from (f"{row.person}: {row.note}." for row in tables["notes"].itertuples())
    for title, section in sections.items():
        for name, why in tables.reasons.get(section.tables[0], {}).items():
            yield f"{name} is missing from all or part of \u201c{title}\u201d: {why}."
