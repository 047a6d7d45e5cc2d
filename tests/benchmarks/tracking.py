"""Simulated people at the cursor, through an edge on the virtual clock.

    python -m tests.benchmarks.tracking [holding] [real-noise]

holding: the typical, strong and weak person fixate the cursor and then look away.
real-noise: the same, with real EEG from $STRIATE_EEG in place of the simulated background.
The decoder's constants were tuned on other people: seeds 10 to 13.
"""

import math
import os
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from scipy import signal

from striate.recordings import read_recording
from striate.session.opening import open_loop
from striate.simulation import Participant, Traits, simulate_recording
from striate.simulation.person import SimulatedPerson
from striate.tracking.calibrating import predictor_of, train_tracking
from striate.tracking.cursor import Cursor
from striate.tracking.dwell import DWELL_S
from striate.tracking.results import summarise
from striate.tracking.stimulus import tracking_paradigm
from striate.tracking.tasks import run_task, task_targets

PEOPLE = {
    # Seed: the field's width, the gaze error in degrees, and the latency beyond the usual in ms.
    21: (0.5, 0.25, 0),
    22: (0.7, 0.15, 30),
    23: (0.8, 0.4, -15),
    24: (1.0, 0.25, 10),
    25: (1.2, 0.45, 20),
    26: (1.5, 0.3, -10),
    27: (1.8, 0.2, 40),
    28: (2.0, 0.35, 0),
    29: (2.3, 0.25, -15),
    30: (2.6, 0.3, 15),
}
AWAY_S = 120
REAL_UV = 10
"""The files' scale is arbitrary; this is their rms from 2 to 45 Hz."""


def person(seed, session):
    width, error_deg, late_ms = PEOPLE[seed]
    traits = replace(Traits.of(seed), field_width=width, fixation_error_deg=error_deg)
    return Participant(seed, 21, traits=replace(traits, latency_s=late_ms / 1000), session=session)


def trained(participant, recipe="default", still_centre=False):
    paradigm = tracking_paradigm(recipe, still_centre=still_centre)
    return train_tracking(simulate_recording(paradigm, participant), recipe)


def task(model, participant, name, trials=None, dwell_s=None):
    with open_loop(SimulatedPerson(participant)) as loop:
        loop.edge.upload(model, loop.display.refresh_hz)
        cursor = Cursor(loop, model, dwell_s=dwell_s)
        return summarise(list(run_task(cursor, name, task_targets(name, 0, trials))))


def looking_away(model, participant):
    """After a glance at the cursor: the clicks, and how far it travels."""
    with open_loop(SimulatedPerson(participant)) as loop:
        loop.edge.upload(model, loop.display.refresh_hz)
        cursor, travel_px = Cursor(loop, model, dwell_s=DWELL_S), 0.0
        while cursor.run_s < AWAY_S:
            before = cursor.place
            cursor.look_at(before if cursor.run_s < 0.3 else None)
            cursor.show(())
            travel_px += math.dist(before, cursor.place)
        return {"false_clicks": cursor.clicks, "travel_px": travel_px}


def report(name, figures):
    print(f"{name:34}", *(f"{key}={value:.3g}" for key, value in figures.items()), flush=True)
    return figures


def hold(name, model, visit):
    """`visit(session)` is the person."""
    fixating = task(model, visit(4), "jitter", 4)
    report(name, predictor_of(model) | fixating | looking_away(model, visit(5)))


def holding():
    for kind in "typical", "strong", "weak":
        visit = partial(Participant, 0, 21, 250, None, person=kind)
        model = trained(visit(0))
        hold(kind, model, visit)
        report(f"{kind} random", task(model, visit(1), "random"))


class Overlaid(Participant):
    """The typical simulated response, added to real EEG that is played to and fro."""

    def __init__(self, recording, eeg_uv, session):
        quiet = Traits(noise=0, blinks_per_s=0, mains_uv=0)
        super().__init__(0, recording.channels, recording.rate_hz, quiet, session)
        self._real, self._at = np.hstack([eeg_uv, eeg_uv[:, ::-1]]), 1013 * session

    def eeg_until(self, host_ns):
        first_host_ns, eeg = super().eeg_until(host_ns)
        rows = self._at + np.arange(eeg.shape[1])
        self._at += len(rows)
        return first_host_ns, eeg + self._real[:, rows % self._real.shape[1]]


def real_noise():
    """Calibrated on the first session of each file, and tested on the second."""
    for path in sorted(Path(os.environ["STRIATE_EEG"]).glob("rest3-*.npz")):
        recording = read_recording(path)
        runs = np.split(recording.eeg_uv, recording.run_starts[1:], axis=1)
        band = signal.butter(2, (2, 45), "bandpass", fs=recording.rate_hz, output="sos")
        scale = REAL_UV / np.median(signal.sosfiltfilt(band, runs[0]).std(axis=1))
        first, second = (scale * run for run in runs)
        model = trained(Overlaid(recording, first, 0))
        hold(path.stem, model, lambda session, r=recording, e=second: Overlaid(r, e, session))
        report(f"{path.stem} fixed", task(model, Overlaid(recording, second, 1), "fixed", 12))


if __name__ == "__main__":
    studies = {"holding": holding, "real-noise": real_noise}
    for study in sys.argv[1:] or studies:
        studies[study]()
