"""The public recordings that the results are measured on."""

import os
import sys
from pathlib import Path

from striate import read_recording
from tests.benchmarks.results.section import ROOT

PEOPLE = {
    "epoc4": "s01 s03 s05",
    "epoc5": "s01 s03 s05 s07 s09 s10",
    "unicorn4": "s03 s09 s11 s17 s18 s22",
    "leds4": "s02",
    "cyton32": "plain redgreen",
    "cyton9": "",
    "cyton4": "s01",
    "dry32": "s01",
    "jfpm12": "s01 s02 s03 s06 s09",
    "gold20": "s01 s02 s03",
    "gold32": "64ch",
    "mseq63": "",
    "rest3": "s01 s03 s04 s06",
}
HEADSETS = "epoc4", "epoc5", "unicorn4", "leds4"
LATENCIES_S = {"dry32": 0.0, "rest3": 2.0}


def files(*sets):
    return tuple(f"{s}-{one}".rstrip("-") for s in sets for one in PEOPLE[s].split(" "))


def set_of(file):
    return file.partition("-")[0]


def latency_s(file):
    return LATENCIES_S.get(set_of(file), 0.14)


def folder():
    return Path(os.environ.get("STRIATE_EEG", ROOT.parent / "shared/eeg"))


def read(file):
    if not (path := folder() / f"{file}.npz").exists():
        sys.exit(f"There is no {path}: set STRIATE_EEG to the folder of public recordings")
    return read_recording(path)


def messages():
    """Everyday messages that prediction has never seen, one a line."""
    path = Path(os.environ.get("STRIATE_TEXT", folder().parent / "text/everyday.txt"))
    if not path.exists():
        sys.exit(f"There is no {path}: set STRIATE_TEXT to a file of sentences, one a line")
    return [line for line in path.read_text("utf-8").splitlines() if line]


def groups(rows):
    """The headsets together, and each other set. Two recordings are too few to average."""

    def group(file):
        name = set_of(file)
        return "headsets" if name in HEADSETS else name if len(files(name)) != 2 else file

    return rows.groupby(rows["case"].map(group), sort=False)


def sets(rows, *columns):
    return rows.assign(set=rows["case"].map(set_of)).groupby(["set", *columns], sort=False)
