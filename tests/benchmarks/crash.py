"""How much of a recording is lost when the host is killed while it spells in real time."""

import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from striate.recordings.formats.run_file import read_run

KILLS = 5


def lost_s(path: Path, after_s: float) -> float:
    """The file is made at its time 0, so its age is how much it should hold."""
    command = [sys.executable, "-m", "striate", "demo", "--paradigm", "jfpm40"]
    command += ["--headless", "--record", path]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as demo:
        while not path.exists():
            if demo.poll() is not None:
                sys.exit("the demo failed: run `striate demo --headless` to see why")
            time.sleep(0.002)
        made_s = time.monotonic()
        time.sleep(after_s)
        demo.kill()
        age_s = time.monotonic() - made_s
    recording = read_run(path).builder.recording()
    return age_s - recording.eeg_uv.shape[1] / recording.rate_hz


if __name__ == "__main__":
    moments = random.Random(0)
    with tempfile.TemporaryDirectory() as folder:
        losses = [lost_s(Path(folder, f"{n}.xdf"), moments.uniform(3, 6)) for n in range(KILLS)]
    print(f"EEG lost to {KILLS} kills (simulated):", *(f"{loss:.2f}" for loss in losses), "s")
