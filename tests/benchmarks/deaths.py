"""Seconds from each death of the real speller, under Xvfb, until the alarm's file is there.

python -m tests.benchmarks.deaths
"""

import os
import shutil
import signal
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from tests.conftest import end_processes
from tests.host.bedside.test_deaths import MISHAPS, start
from tests.host.bedside.ward import Ward
from tests.host.guardian.test_guardian import until

DEATHS = {name: cause for name, cause in MISHAPS.items() if name != "Ctrl-C"} | {
    "frozen": lambda speller, server: speller.send_signal(signal.SIGSTOP)
}


def main():
    with tempfile.TemporaryDirectory() as folder:
        if not (calibrated := os.environ.get("STRIATE_CALIBRATED")):
            os.environ["STRIATE_HOME"] = calibrated = f"{folder}/calibrated"
            Ward().run(Ward.first_use)
        for name, cause in DEATHS.items():
            home = shutil.copytree(calibrated, Path(folder, name))
            os.environ["STRIATE_HOME"], sounds = str(home), home / "sounds"
            with ExitStack() as stack:
                stack.callback(end_processes, home)
                running = start(stack, Ward().profile, sounds)
                began_s = time.monotonic()
                cause(*running)
                until(lambda sounds=sounds: list(sounds.glob("*alarm*")))
                print(f"{name}: {time.monotonic() - began_s:.1f} s", flush=True)


if __name__ == "__main__":
    main()
