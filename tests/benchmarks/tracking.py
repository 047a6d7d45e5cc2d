"""The two tracking recipes on the same simulated people, through an edge on the virtual clock.

    python -m tests.benchmarks.tracking [speed] [holding] [real-noise]

speed: each person's response is weakened until the paper's recipe gives what the paper's people
did; then both recipes do three blocks of the fixed task, and the random task.
holding: the same people, and the typical one, fixate the cursor and then look away.
real-noise: the same, with real EEG from $STRIATE_EEG in place of the simulated background.
The decoder's constants were tuned on other people: seeds 10 to 12.
"""

import math
import os
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path
from statistics import fmean

import numpy as np
from scipy import signal

from striate.recordings import read_recording
from striate.session.opening import open_loop
from striate.simulation import Participant, Traits
from striate.simulation.person import SimulatedPerson
from striate.tracking.cursor import Cursor
from striate.tracking.dwell import DWELL_S
from striate.tracking.opening import simulated_calibration
from striate.tracking.results import summarise
from striate.tracking.stimulus import tracking_paradigm
from striate.tracking.tasks import run_task, task_targets
from striate.tracking.training import predictor_of, train_tracking

SEEDS = 1, 2, 3, 4, 5
PAPER_BPS = 0.45, 0.65
AWAY_S = 600
REAL_UV = 10
"""The files' scale is arbitrary; this is their rms from 2 to 45 Hz."""


def person(seed, response, session):
    traits = Traits.of(seed)
    weakened = replace(traits, response=response * traits.response)
    return Participant(seed, 21, traits=weakened, session=session)


def trained(participant, recipe="default", still_centre=False):
    paradigm = tracking_paradigm(recipe, still_centre=still_centre)
    return train_tracking(simulated_calibration(participant, paradigm), recipe)


@cache
def model_of(seed, response, recipe="default", still_centre=False):
    return trained(person(seed, response, 0), recipe, still_centre)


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


@cache
def matched(seed):
    """The factor on the response at which the paper's recipe lands in its range, and its result."""
    response = 0.3
    for _ in range(8):
        found = task(model_of(seed, response, "paper"), person(seed, response, 1), "fixed", 96)
        if PAPER_BPS[0] <= found["fitts_bps"] <= PAPER_BPS[1]:
            return response, found
        response = round(response * fmean(PAPER_BPS) / max(found["fitts_bps"], 0.3), 3)
    sys.exit(f"no response puts seed {seed} in the paper's range")


def report(name, figures):
    print(f"{name:34}", *(f"{key}={value:.3g}" for key, value in figures.items()), flush=True)
    return figures


def speed():
    rows = {}
    for seed in SEEDS:
        response, paper_fixed = matched(seed)
        paper, default = model_of(seed, response, "paper"), model_of(seed, response)
        found = {
            "paper fixed": paper_fixed | predictor_of(paper),
            "paper random": task(paper, person(seed, response, 2), "random"),
            "default fixed": task(default, person(seed, response, 1), "fixed", 96)
            | predictor_of(default),
            "default random": task(default, person(seed, response, 2), "random"),
            "default fixed, click": task(default, person(seed, response, 3), "fixed", 32, DWELL_S),
        }
        for name, figures in found.items():
            rows.setdefault(name, []).append(report(f"{seed} x{response} {name}", figures))
    for name, each in rows.items():
        report(f"mean {name}", {key: fmean(row[key] for row in each) for key in each[0]})


def hold(name, model, visit):
    """`visit(session)` is the person."""
    fixating = task(model, visit(4), "jitter", 27)
    report(name, predictor_of(model) | fixating | looking_away(model, visit(5)))


def holding():
    people = [(0, 1.0, False), (0, 1.0, True), *((seed, matched(seed)[0], False) for seed in SEEDS)]
    for seed, response, still in people:
        name = f"{seed} x{response}{' still centre' * still}"
        model = model_of(seed, response, "default", still)
        hold(name, model, lambda session, s=seed, r=response: person(s, r, session))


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
        report(f"{path.stem} fixed", task(model, Overlaid(recording, second, 1), "fixed"))


if __name__ == "__main__":
    studies = {"speed": speed, "holding": holding, "real-noise": real_noise}
    for study in sys.argv[1:] or studies:
        studies[study]()
