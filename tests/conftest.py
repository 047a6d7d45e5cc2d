import gc
import json
import os
import shutil
import sys
from contextlib import suppress
from itertools import chain
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from hypothesis import settings

from tests import command, needs_linux
from tests.shared import built_once

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50)
settings.load_profile("seeded")

collect_ignore = list(needs_linux.MODULES) if sys.platform == "win32" else []


def pytest_collection():
    gc.disable()


def pytest_collection_finish():
    """Otherwise the garbage collector would walk through all the libraries again and again."""
    gc.freeze()
    gc.enable()


def pytest_runtest_setup(item):
    for need, names in needs_linux.TESTS.items():
        if sys.platform == "win32" and item.originalname in names:
            pytest.skip(f"it needs {need}")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """In CI everything is installed, so a skip there hides a fault."""
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"skipped in CI: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def striate_home(tmp_path, monkeypatch):
    """Keep every test out of the user's own profiles, pairings and recordings."""
    home = tmp_path / "striate-home"
    monkeypatch.setenv("STRIATE_HOME", str(home))
    yield home
    if any(home.glob("*/*/.guardian")):
        end_processes(home)


@pytest.fixture(scope="session")
def first_use(tmp_path_factory):
    """A home with one calibrated person, and what was seen while that was done."""
    from tests.host.bedside.ward import first_use

    if ready := os.environ.get("STRIATE_CALIBRATED"):  # saves time when one test is run often
        return Path(ready), None
    folder = built_once(tmp_path_factory, "calibrated", first_use)
    return folder / "home", SimpleNamespace(**json.loads((folder / "seen.json").read_text()))


@pytest.fixture
def calibrated(first_use, striate_home):
    """That person's profile is in this test's home."""
    shutil.copytree(first_use[0], striate_home)


def end_processes(home):
    """A speller that a test killed leaves its guardian, and that may start another."""
    for process in chain(psutil.process_iter(), psutil.process_iter()):
        with suppress(psutil.Error):
            if process.pid != os.getpid() and process.environ().get("STRIATE_HOME") == str(home):
                process.kill()


@pytest.fixture(scope="session")
def eeg():
    """The folder of real recordings."""
    folder = Path(os.environ.get("STRIATE_EEG") or Path(__file__).parents[2] / "shared" / "eeg")
    if not folder.is_dir():
        pytest.skip(f"no real EEG in {folder}: point STRIATE_EEG at it")
    return folder


@pytest.fixture
def striate():
    """Run the command line as a user does; with `--json`, return the object it printed."""

    def run(*arguments, fails=False):
        done = command.run("-m", "striate", *arguments)
        assert "Traceback" not in done.stderr, done.stderr
        assert bool(done.returncode) == fails, done.stderr
        if fails:
            return done.stderr
        return json.loads(done.stdout) if "--json" in arguments else done.stdout

    return run
