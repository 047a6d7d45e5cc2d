"""CPU time of `evaluate` and `report` on one file, beside another installation's.

python -m tests.benchmarks.waiting RECORDING OTHER_VENV/bin/striate
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path


def run(program, *arguments):
    """The CPU seconds of the whole command, start-up included, and what it printed."""
    before = os.times()
    printed = subprocess.check_output([program, *arguments, "--json"], stderr=subprocess.DEVNULL)
    return sum(os.times()[2:4]) - sum(before[2:4]), json.loads(printed)


def main(recording, other):
    programs = {"this": Path(sys.executable).with_name("striate"), "other": other}
    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"STRIATE_HOME": folder, "OPENBLAS_NUM_THREADS": "1"}
        for command, flags in ("evaluate", []), ("report", ["-o", f"{folder}/report.html"]):
            seconds = {}
            for name, program in programs.items():
                seconds[name], found = run(program, command, recording, *flags)
                result = found["summary"][0] if flags else f"accuracy {found['accuracy']:.1%}"
                print(f"{command}, {name}: {seconds[name]:.1f} s; {result}", flush=True)
            print(f"{command}: {seconds['this'] / seconds['other']:.2f} of the other's time")


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) == 3 else sys.exit(__doc__)
