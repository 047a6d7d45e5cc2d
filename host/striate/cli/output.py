"""How commands print: results on standard output, progress and notes on standard error."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn
from rich.table import Table

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]


def console(*, stderr: bool = False) -> Console:
    # Labels and file names are the user's text, so nothing in them may act as markup.
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def say(text: str) -> None:
    """Print part of the result."""
    console().print(text, soft_wrap=True)


def note(text: str) -> None:
    """Print something beside the result; safe under `--json`."""
    console(stderr=True).print(text, soft_wrap=True)


def print_json(result: Mapping[str, object]) -> None:
    print(json.dumps(result, allow_nan=False))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    table = Table(box=None, pad_edge=False)
    for heading in headings:
        table.add_column(heading, overflow="fold")
    for row in rows:
        table.add_row(*map(str, row))
    console().print(table)


def print_files(
    rows: Sequence[Mapping[str, Any]],
    total: Mapping[str, Any],
    columns: Mapping[str, tuple[str, str]],
    remarks: Sequence[str],
    as_json: bool,
) -> None:
    """A row for each file, and their total. `columns` gives a heading and a format by key."""
    if as_json:
        print_json({**total, "files": rows})
        return
    named = [(Path(row["file"]).name, row) for row in rows] + [("All", total)] * (len(rows) > 1)
    print_table(
        ["File", *(heading for heading, _ in columns.values())],
        [
            [name, *("" if row[k] is None else f.format(row[k]) for k, (_, f) in columns.items())]
            for name, row in named
        ],
    )
    say(" ".join(["Simulated EEG."] * total["simulated"] + list(remarks)))


@contextmanager
def progress(title: str) -> Iterator[Callable[[int, int], None]]:
    """A bar on standard error, moved by calling the yielded function with (done, total)."""
    columns = TextColumn(title, markup=False), BarColumn(), MofNCompleteColumn()
    with Progress(*columns, TimeRemainingColumn(), console=console(stderr=True)) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
