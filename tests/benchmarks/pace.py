"""Forecast and measured pace: `python -m tests.benchmarks.pace [PARADIGM...]`.

A simulated person calibrates, and then copies random keys through the real frame loop and edge on
the virtual clock. The forecast is the time that ITR counts for a second, offline recording.
"""

import argparse
from dataclasses import replace

import numpy as np

from striate.decoders import train
from striate.demo.spelling import demo_settings
from striate.device import Decision
from striate.evaluation import score_trials
from striate.paradigms import PARADIGMS, load_paradigm
from striate.session.opening import open_loop
from striate.session.spelling import spell
from striate.simulation import Participant, simulate_recording
from striate.simulation.person import SimulatedPerson

RULES = "fixed", "dynamic"
ROW = "{:22} {:8} {:>5} {:>9} {:>11} {:>9} {:>15} {:>6} {:>9}"


def measure(name, person, seconds, rules):
    paradigm = load_paradigm(name)
    participant = Participant(0, paradigm.calibration.electrodes, person=person)
    calibration = simulate_recording(paradigm, participant)
    count = max(8, round(seconds / (paradigm.cue_s + paradigm.window_s)))
    keys = np.random.default_rng(0).integers(len(paradigm.targets), size=count).tolist()
    usual = demo_settings(paradigm)
    for stopping in (rule for rule in rules if rule in ("fixed", usual.stopping)):
        model = train(calibration, replace(usual, stopping=stopping, window_s=paradigm.window_s))
        window_s = paradigm.window_s
        if stopping == "dynamic":
            fresh = simulate_recording(paradigm, participant, 1, targets=keys, stimulus_s=window_s)
            window_s = score_trials(model, fresh).mean_window_s
        with open_loop(SimulatedPerson(participant)) as loop:
            windows_s = []
            with loop.listening(lambda event, seen=windows_s: seen.extend(_window_s(event))):
                spelling = spell(loop, loop.view(paradigm), model, keys)
        forecast_s, measured_s = window_s + paradigm.cue_s, spelling.seconds / count
        own_s = np.mean(windows_s) + paradigm.cue_s
        figures = [f"{s:.3f}" for s in (forecast_s, own_s, measured_s)]
        error = np.std(windows_s) * np.sqrt(2 / count) / forecast_s
        off = f"{measured_s / forecast_s - 1:+.1%} ({error:.1%})"
        result = f"{spelling.accuracy:.0%}", f"{spelling.itr_bpm:.0f}"
        print(ROW.format(name, stopping, count, *figures, off, *result), flush=True)


def _window_s(event):
    return [event.window_s] if isinstance(event, Decision) else []


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("paradigms", nargs="*", default=["cvep30:window_s=0.5167", *PARADIGMS])
    parser.add_argument("--person", default="typical")
    parser.add_argument("--seconds", type=float, default=45, help="of spelling at a fixed window")
    parser.add_argument("--stopping", choices=RULES)
    asked = parser.parse_args()
    print("Seconds a selection; `own windows` is the gaze shift and the live trials' mean window")
    headings = "keys", "forecast", "own windows", "measured", "off (by chance)", "right", "bits/min"
    print(ROW.format("", "stopping", *headings))
    for chosen in asked.paradigms:
        measure(chosen, asked.person, asked.seconds, [asked.stopping] if asked.stopping else RULES)
