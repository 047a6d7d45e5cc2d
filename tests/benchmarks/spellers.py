"""The papers' comparisons on simulated people: `python -m tests.benchmarks.spellers [STUDY...]`.

Every accuracy is from trials that played no part in training or in any choice.
"""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np

from striate.decoders import TrainSettings, dsgat, train
from striate.evaluation import score_trials
from striate.metrics import GAZE_SHIFT_S, itr_bpm
from striate.paradigms import PARADIGMS, load_paradigm
from striate.paradigms.mosaic import LAYOUTS
from striate.simulation import Participant, simulate_recording
from striate.tailoring import anneal, choices, response_function, tailored_model

SEEDS = range(3)
OTHER_SEEDS = range(5, 8)


def tdca(window_s=None):
    return TrainSettings("tdca", window_s=window_s)


def calibration_and_test(paradigm, participant, blocks, test_blocks, stimulus_s=0.5):
    return [
        simulate_recording(paradigm, participant, count, stimulus_s=stimulus_s)
        for count in (blocks, test_blocks)
    ]


def accuracy(calibration, test, window_s, electrodes=None):
    """Each standard set of electrodes begins with the smaller ones."""
    calibration, test = (
        replace(each, eeg_uv=each.eeg_uv[:electrodes], channels=each.channels[:electrodes])
        for each in (calibration, test)
    )
    return 100 * score_trials(train(calibration, tdca(window_s)), test).accuracy


def electrodes():
    for seed in SEEDS:
        person = Participant(seed, 66)
        many = calibration_and_test(load_paradigm("fusion200"), person, 6, 1)
        few = calibration_and_test(load_paradigm("fusion80:crosses=up"), person, 6, 3)
        yield {
            **{
                f"200 targets, 0.5 s, {n} electrodes": accuracy(*many, 0.5, n)
                for n in (9, 21, 32, 66)
            },
            "200 targets, 0.2 s, 66 electrodes": accuracy(*many, 0.2),
            "40 targets, 0.2 s, 66 electrodes": accuracy(*few, 0.2),
        }


def sizes():
    for seed in SEEDS:
        found = {}
        for size_deg in 0.5, 1, 2, 3:
            board, person = load_paradigm("cvep30", {"size_deg": size_deg}), Participant(seed, 21)
            test = simulate_recording(board, person, 3, targets=range(30))
            found[f"{size_deg} degrees"] = accuracy(
                simulate_recording(board, person), test, 31 / 60
            )
        yield found


def codes():
    noise = load_paradigm("noise40")
    group = [response_function(simulate_recording(noise, Participant(s))) for s in OTHER_SEEDS]
    sinusoids, annealed = load_paradigm("jfpm40"), anneal(noise, group, 0.2).paradigm
    for seed in SEEDS:
        random = load_paradigm("noise40", {"seed": seed})
        found = {}
        for name, board in {"sinusoids": sinusoids, "random": random, "annealed": annealed}.items():
            pair = calibration_and_test(board, Participant(seed), 6, 3)
            found |= {f"{name}, {s} s": accuracy(*pair, s) for s in (0.1, 0.2)}
        yield dict(sorted(found.items()))


def subset():
    for seed in SEEDS:
        person = Participant(seed, 21)
        calibration = simulate_recording(load_paradigm("noise160"), person, 6, stimulus_s=0.3)
        (best,) = choices(calibration, tdca(0.1))
        drawn = np.sort(np.random.default_rng(seed).choice(160, 40, replace=False))
        chance = replace(best.subset, targets=drawn, options={"keys": drawn.tolist()})
        yield {
            "random 40": 100 * in_use(calibration, replace(best, subset=chance), person, 10),
            "personal 40": 100 * in_use(calibration, best, person, 10),
            "personal 40, as forecast": 100 * best.accuracy,
        }


def crosses():
    for seed in SEEDS:
        person = Participant(seed, 66)
        calibration = simulate_recording(load_paradigm("fusion200"), person)
        ranked = choices(calibration, tdca(), least_accuracy=0)
        whole = next(each for each in ranked if len(each.targets) == 200)
        found = {"targets chosen": len(ranked[0].targets), "bits/min forecast": ranked[0].itr_bpm}
        for name, choice in {"chosen": ranked[0], "all crosses": whole}.items():
            right = in_use(calibration, choice, person, 3)
            selection_s = choice.window_s + GAZE_SHIFT_S
            found[f"bits/min {name}"] = itr_bpm(len(choice.targets), right, selection_s)
        yield found


def in_use(calibration, choice, person, blocks):
    fresh = simulate_recording(choice.paradigm(calibration), person, blocks)
    return score_trials(tailored_model(calibration, choice, tdca()), fresh).accuracy


def mosaic():
    for seed in SEEDS:
        found = {}
        for layout in LAYOUTS:
            board = load_paradigm("mosaic112", {"layout": layout})
            recording = simulate_recording(board, Participant(seed, board.calibration.electrodes))
            series = dsgat.score_series(recording, TrainSettings())
            compared = dsgat.compare(series.scores, series.data.labels, series.graph)
            found |= {f"{layout}, {name}": 100 * right for name, right in compared.items()}
        yield found


def demos():
    for seed in SEEDS[:2]:
        command = [
            sys.executable,
            "-m",
            "striate",
            "demo",
            "--headless",
            "--json",
            f"--seed={seed}",
        ]
        outputs = {
            name: subprocess.check_output([*command, "--paradigm", name], stderr=subprocess.DEVNULL)
            for name in PARADIGMS
        }
        yield {name: 100 * json.loads(output)["accuracy"] for name, output in outputs.items()}


def main():
    studies = {s.__name__: s for s in (electrodes, sizes, codes, subset, crosses, mosaic, demos)}
    for name in sys.argv[1:] or studies:
        people = list(studies[name]())
        print(f"{name}: the mean, then each simulated participant")
        for key in people[0]:
            values = [person[key] for person in people]
            print(f"  {key:36}{np.mean(values):6.1f} ", *(f"{v:5.1f}" for v in values), flush=True)


if __name__ == "__main__":
    main()
