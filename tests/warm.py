"""What the commands that `tests/command.py` forks need not do again: imports, and the lexicon."""

import gc
import importlib
from contextlib import suppress

gc.disable()

for name in (
    "scipy.signal", "scipy.stats", "scipy.io", "mne.io", "pandas", "matplotlib.figure", "pytest",
    "striate.demo.newcomer", "striate.demo.spelling", "striate.evaluation", "striate.outlet",
    "striate.rehearsal.sentences", "striate.tracking.visit", "striate.tracking.opening",
):  # fmt: skip
    importlib.import_module(name)
with suppress(ImportError):  # Typer loads it, in the versions that have it, for each command
    importlib.import_module("typer._adapters")

language = importlib.import_module("striate.language")
language.Predictor(language.built_in_lexicon(language.ENGLISH))
importlib.import_module("striate.cli").build_app()

gc.freeze()
gc.enable()
