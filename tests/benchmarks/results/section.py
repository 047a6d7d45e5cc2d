"""A section of the results page, and the file that keeps what it measured."""

import inspect
import json
import os
import platform
import re
import subprocess
import time
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path

import pandas as pd
from filelock import FileLock

HERE = Path(__file__).parent
ROOT = HERE.parents[2]
PRODUCT = "host", "edge", "native", "protocol"


@dataclass(frozen=True)
class Size:
    """How much to measure. None leaves it to the section."""

    seeds: int | None = None
    count: int | None = None
    blocks: int | None = None


class Section:
    """A subclass's docstring is its method, as the page prints it.

    It is measured a case at a time: a recording, a simulated person or a language. A subclass with
    no cases has only its text in `kept/`, and so has one that has not been measured yet.
    """

    name = title = ""
    cases = ()

    def measure(self, case, size):
        """Yields rows, each a dictionary of plain values."""
        raise NotImplementedError

    def table(self, rows):
        """Markdown, from a data frame of all rows with their `case`."""
        raise NotImplementedError

    def headlines(self, rows):
        """Rows for the README's table: what was measured, on what, and the figure."""
        return ()

    @property
    def method(self):
        return inspect.cleandoc(self.__doc__)

    @property
    def anchor(self):
        return re.sub(r"[^\w -]", "", self.title).lower().replace(" ", "-")


class Kept(Section):
    """Figures that another command measured, because they take hours or need an emulator."""

    def __init__(self, name, title):
        self.name, self.title = name, title


def stored(section, folder):
    """Each measured case, in the section's order."""
    path = folder / "data" / f"{section.name}.json"
    found = json.loads(path.read_text("utf-8"))["cases"] if path.exists() else {}
    return {case: found[case] for case in section.cases if case in found}


def rows_of(cases):
    return pd.DataFrame([{"case": case, **row} for case in cases for row in cases[case]["rows"]])


def record(section, case, size, folder):
    """Measures one case and stores it beside the others, which another process may be adding to."""
    commit, began_s = product_commit(), time.monotonic()
    rows = [{key: _plain(row[key]) for key in row} for row in section.measure(case, size)]
    entry = {"commit": commit, "date": str(date.today()), "machine": machine()}
    entry |= {"seconds": round(time.monotonic() - began_s), "rows": rows}
    path = folder / "data" / f"{section.name}.json"
    path.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(path.with_suffix(".lock")):
        cases = stored(section, folder) | {case: entry}
        lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(cases[name])}" for name in cases)
        head = f'"format": 1,\n"method": {json.dumps(section.method)}'
        path.write_text(f'{{{head},\n"cases": {{\n{lines}\n}}}}\n', "utf-8")
    if len(cases) == len(section.cases):
        (folder / "kept" / f"{section.name}.md").unlink(missing_ok=True)
    return entry


def _plain(value):
    value = value.item() if hasattr(value, "item") else value
    return float(f"{value:.5g}") if isinstance(value, float) else value


@cache  # the code that is running stays the same, whatever happens to the checkout
def product_commit():
    """The last commit that changed the product, with a plus sign if it has been edited since."""

    def git(*words):
        return subprocess.check_output(["git", *words, "--", *PRODUCT], cwd=ROOT, text=True).strip()

    return git("log", "-1", "--format=%h") + "+" * bool(git("status", "--porcelain"))


def machine():
    described = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
    named = re.search(r"model name\s*: (.*)", described)
    processor = re.sub(r"\((R|TM)\)| Processor", "", named[1]) if named else platform.machine()
    return f"{processor}, {os.cpu_count()} cores"
