"""What is learnt in use: nobody waits for it, and a later calibration keeps it."""

import os
import time
from contextlib import closing
from dataclasses import replace
from functools import partial
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest

from striate import Recording
from striate.bedside.setup.earlier_looks import with_earlier_looks
from striate.bedside.signal import refitting
from striate.bedside.signal.updating import update_between_looks
from striate.selection import CalibratedLearner, Look
from striate.selection.learning import trained
from tests.host.decoders.writer import CHANNELS, WAVES, Writer


def calibration_of(writer):
    labels = np.arange(8) % 4
    trials = [writer.eeg(label)[:, :400] for label in labels]
    starts = 400 * np.arange(8)
    return Recording(
        np.hstack(trials), 125.0, CHANNELS, starts + 125, labels, np.arange(8) // 4, 2.0, WAVES,
        run_starts=tuple(starts.tolist()),
    )  # fmt: skip


@pytest.fixture(scope="module")
def refitter():
    with closing(refitting.Refitter()) as refitter:
        yield refitter


def console_with(refitter):
    return SimpleNamespace(
        refitter=refitter, work=lambda _, job: job(), edge=Mock(), display=Mock(), log=Mock()
    )


def wait_for(refitter):
    while not refitter.ready:
        assert refitter.works
        time.sleep(0.02)


def taught(kind):
    writer = Writer()
    if kind == "cold":
        writer.write([0, 1, 2])
        writer.cold.on_edge = writer.cold.model()
        writer.write([3])
        return writer.cold
    decoder = CalibratedLearner(trained(calibration_of(writer)))
    for target in [0, 1, 2, 3] * 2:
        decoder.offer([Look(writer.eeg(target), 125.0, target)])
    return decoder


@pytest.mark.parametrize("kind", ["cold", "calibrated"])
def test_the_looks_go_on_during_a_fit_and_get_the_model_that_waiting_would_give(refitter, kind):
    decoder, console = taught(kind), console_with(refitter)
    before = decoder.on_edge
    assert update_between_looks(console, decoder, None) is None
    assert decoder.on_edge is before and refitter.busy
    wait_for(refitter)
    assert update_between_looks(console, decoder, None).nats_per_s > 0
    assert console.edge.upload.call_args.args[0] is decoder.on_edge is not before
    name = "branch.0.templates"
    assert np.allclose(decoder.on_edge.arrays[name], taught(kind).model().arrays[name], atol=1e-3)


@pytest.mark.parametrize("kind", ["cold", "calibrated"])
def test_they_wait_when_an_electrode_has_failed_and_an_earlier_fit_is_dropped(refitter, kind):
    decoder, console = taught(kind), console_with(refitter)
    update_between_looks(console, decoder, None)
    decoder.leave_out(["Oz"])
    assert update_between_looks(console, decoder, None)
    assert decoder.on_edge.arrays["front.used"].tolist() == [1, 0, 1] and not refitter.busy


def test_after_the_process_has_died_the_fit_is_made_in_place(monkeypatch):
    decoder = taught("calibrated")
    with closing(refitting.Refitter()) as dying:
        decoder.refit()
        dying.start(partial(os._exit, 1))
        monkeypatch.setattr(refitting, "_PATIENCE_S", -1)
        assert update_between_looks(console_with(dying), decoder, None)
    assert decoder.on_edge.info.notes[-1] == "adapted to 6 selections"


def test_a_calibration_takes_in_the_cold_starts_looks_if_they_agree_with_it(tmp_path):
    writer, path = Writer(), tmp_path / "learnt.model"
    writer.write([0, 1, 2, 3] * 2)
    writer.cold.learnt().save(path)
    calibration = calibration_of(writer)
    joined = with_earlier_looks(calibration, trained(calibration), path)
    assert joined.labels[8:].tolist() == [look.flicker for look in writer.cold.looks]
    assert len(trained(joined).arrays["host.likelihood.labels"]) > 4
    other = replace(calibration, labels=(calibration.labels + 1) % 4)
    assert with_earlier_looks(other, trained(other), path) is other
