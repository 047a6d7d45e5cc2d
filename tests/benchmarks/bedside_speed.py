"""Correct characters a minute with prediction and without, by simulated participants.

    python -m tests.benchmarks.bedside_speed

Each is calibrated by the guided flow, and then writes and speaks the same sentences twice, through
the edge. They undo their mistakes, and have 1 s for each gaze shift. It needs the sentences of
`tests.benchmarks.prediction`.
"""

import os
import random
import shutil
import tempfile
from functools import partial
from pathlib import Path
from unittest.mock import patch

from striate.bedside.flow import FlowOptions
from striate.bedside.writing.composer import Composer
from striate.bedside.writing.keys import Action
from striate.demo.bedside import SimulatedPatient, simulate_bedside
from tests.benchmarks.prediction import conversation

SEEDS = range(3)
SENTENCES = 6


def run(home, seed, wishes, predicting=True):
    os.environ["STRIATE_HOME"] = str(home)
    with patch("striate.bedside.flow.Composer", partial(Composer, predicting=predicting)):
        return simulate_bedside(
            FlowOptions(changes={"record": False}, calibrate=not home.exists()),
            None,
            SimulatedPatient(seed, wishes),
        )


def main():
    pool, minutes, characters = conversation(), {True: 0.0, False: 0.0}, 0
    for seed in SEEDS:
        messages = random.Random(seed).sample(pool, SENTENCES)
        length = sum(map(len, messages))
        characters += length
        with tempfile.TemporaryDirectory() as folder:
            run(Path(folder, "calibrated"), seed, [Action.SPACE, Action.CLEAR])
            for predicting in True, False:
                home = shutil.copytree(Path(folder, "calibrated"), Path(folder, str(predicting)))
                summary = run(home, seed, messages, predicting)
                minutes[predicting] += summary.seconds / 60
                print(
                    f"participant {seed}, prediction {'on' if predicting else 'off'}: "
                    f"{60 * length / summary.seconds:.1f} characters a minute, "
                    f"{summary.selections} selections, "
                    f"{len(summary.said) - len(messages)} unintended utterances",
                    flush=True,
                )
    on, off = characters / minutes[True], characters / minutes[False]
    print(f"all: {on:.1f} against {off:.1f} characters a minute, {on / off:.2f} times (simulated)")


if __name__ == "__main__":
    main()
