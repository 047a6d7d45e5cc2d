"""Runs `striate` in a process of its own.

Importing is most of a short command's time, so where processes can be forked, they are forked from
one that has imported the large modules and has run nothing.
"""

import atexit
import gc
import multiprocessing
import os
import runpy
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

LIBRARIES = [
    "scipy.signal", "scipy.stats", "scipy.io", "mne.io", "pandas", "rich.progress", "regex",
    "matplotlib.figure", "typer", "pytest", "striate.demo.bedside", "striate.demo.spelling",
    "striate.evaluation", "striate.rehearsal.sentences", "striate.cli.live_flags",
]  # fmt: skip


def run(arguments):
    """A `CompletedProcess` with the text that it printed."""
    if sys.platform != "linux":
        command = [sys.executable, "-m", "striate", *arguments]
        return subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL)
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(LIBRARIES)
    with TemporaryDirectory() as folder:
        files = Path(folder, "out"), Path(folder, "err")
        process = context.Process(target=_main, args=(arguments, dict(os.environ), files))
        process.start()
        try:
            process.join()
        finally:
            process.kill()
        texts = (file.read_text() for file in files)
        return subprocess.CompletedProcess(arguments, process.exitcode, *texts)


def _main(arguments, environment, files):
    gc.freeze()
    os.environ.clear()
    os.environ.update(environment)
    for number, file in enumerate(files, 1):
        os.dup2(os.open(file, os.O_WRONLY | os.O_CREAT), number)
    sys.argv = ["striate", *arguments]
    try:
        runpy.run_module("striate", run_name="__main__")
    finally:
        atexit._run_exitfuncs()
