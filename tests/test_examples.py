"""Runs every Python example of the reference, a page at a time, as one program."""

import re
import shutil
import warnings
from contextlib import contextmanager, suppress
from functools import cache
from pkgutil import resolve_name

import numpy as np
import pytest

import striate
from tests.manual import PAGES, TUTORIALS, blocks, public_names

EXAMPLES = {
    page.name: examples
    for page in PAGES
    if page.parent != TUTORIALS
    and (examples := [text for language, text in blocks(page) if language == "python"])
}


class Enough(Exception):
    """Ends an example that would run for ever."""


@cache
def calibration():
    paradigm = striate.load_paradigm("grid", {"labels": list("abcd")})
    recording = striate.simulate_recording(paradigm, striate.Participant(person="strong"), blocks=5)
    return recording, striate.train(recording)


def analysis(request, patch):
    pytest.importorskip("moabb")
    from moabb.datasets.fake import FakeDataset
    from moabb.evaluations import WithinSessionEvaluation
    from moabb.paradigms import SSVEP
    from sklearn.pipeline import make_pipeline

    labels = np.arange(15) % 3
    waves = np.sin(2 * np.pi * (9 + 2 * labels)[:, None, None] * np.arange(250) / 250)
    eeg = 5 * waves + np.random.default_rng(0).normal(size=(15, 4, 250))
    datasets = [FakeDataset(("13", "17"), 1, 1, 1, paradigm="ssvep", n_events=10, seed=0)]
    datasets[0].interval = [0.5, 1.2]
    given = WithinSessionEvaluation, SSVEP, make_pipeline
    return {"eeg": eeg, "labels": labels, "datasets": datasets} | {f.__name__: f for f in given}


def default_decoder(request, patch):
    from striate_protocol.clock import VirtualClock

    recording, model = calibration()
    device = striate.Device.virtual(VirtualClock())
    request.addfinalizer(device.close)
    device.configure(striate.BoardSettings("simulated", recording.channels, recording.rate_hz))
    start = int(recording.onsets[3]) - 150
    return {
        "recording": recording,
        "settings": striate.TrainSettings(),
        "calibrated": model,
        "eeg_uv": recording.eeg_uv[:, start : start + 500],
        "last_two_seconds_uv": recording.eeg_uv[:, start : start + 500],
        "onset_sample": recording.onsets[3] - start,
        "decision": striate.Decision(0, int(recording.labels[3]), "selected", ""),
        "device": device,
        "refresh_hz": 60.0,
    }


def model_file(request, patch):
    calibration()[1].save("calibration.model")
    return {}


def other_programs(request, patch):
    """A simulated person stands in for the amplifier; tests/host/test_outlet.py runs real LSL."""
    from striate import outlet
    from striate.tracking import opening

    real = opening.open_cursor

    @contextmanager
    def open_cursor(amplifier, display, settings):
        with real(striate.Participant(person="strong"), None, settings) as cursor:
            cursor.look_at((0, 0))
            yield cursor

    outputs = outlet.Motion(1, 2, 3, 4), outlet.Click(1, 2), outlet.Selection(0, "a", 1.0)
    patch.setattr(outlet, "listen", lambda: outputs)
    patch.setattr(opening, "open_cursor", open_cursor)
    return {}


def recordings(request, patch):
    muse = request.getfixturevalue("eeg") / "files" / "muse.csv"
    shutil.copy(muse, request.getfixturevalue("tmp_path"))
    return {}


GIVEN = {
    "analysis.md": analysis,
    "default-decoder.md": default_decoder,
    "model-file.md": model_file,
    "other-programs.md": other_programs,
    "recordings.md": recordings,
    "rehearsal.md": lambda *_: {"recording": calibration()[0]},
}
"""What each page takes for granted that the reader has."""


@pytest.mark.parametrize("page", sorted(EXAMPLES.keys() - {"python-api.md"}))
def test_a_pages_examples_run(page, request, monkeypatch, tmp_path):
    """tests/host/test_public_api.py runs those of python-api.md, and checks what they print."""

    def printing(*values):
        if page == "other-programs.md" and values in (("yes",), ("no",)):
            raise Enough

    monkeypatch.chdir(tmp_path)
    for name in "MNE_DATA", "_MNE_FAKE_HOME_DIR", "MOABB_RESULTS":
        monkeypatch.setenv(name, str(tmp_path))
    with warnings.catch_warnings(action="ignore"):
        names = GIVEN[page](request, monkeypatch) if page in GIVEN else {}
        names["print"] = printing
        for example in EXAMPLES[page]:
            with suppress(Enough):
                exec(compile(example, page, "exec"), names)


RELEASED = {
    "striate": "BoardSettings Codes Condition Decision Device Model Participant ReadOptions "
    "Recording Sinusoids StriateError TrainSettings evaluate itr_bpm load_paradigm read_recording "
    "score_trials simulate_recording train write_recording",
    "striate.decoders.cold": "cold_start",
    "striate.decoders.likelihood": "Adapter outlook",
    "striate.device": "BoardSettings Onset Samples",
    "striate.display": "DisplaySettings Text",
    "striate.estimators": "Classifier",
    "striate.outlet": "Click Motion Selection listen publishing",
    "striate.rehearsal": "rehearse",
    "striate.selection": "Look Selector",
    "striate.simulation": "Traits",
    "striate.tracking.opening": "CursorSettings open_cursor",
}


def test_every_import_that_a_release_taught_works_and_is_in_the_api_reference():
    listed = [resolve_name(name) for name in public_names()]
    for module, names in RELEASED.items():
        for name in names.split():
            assert resolve_name(f"{module}:{name}") in listed, name
    assert [
        one for one in listed if not one.__doc__ or one.__doc__.startswith(f"{one.__name__}(")
    ] == []


def test_the_examples_import_only_what_is_public():
    listed = [resolve_name(name) for name in public_names()]
    code = "".join(example for examples in EXAMPLES.values() for example in examples)
    for module, names in re.findall(r"(?m)^from (striate\S*) import (.*)", code):
        assert all(resolve_name(f"{module}:{name}") in listed for name in names.split(", ")), names
