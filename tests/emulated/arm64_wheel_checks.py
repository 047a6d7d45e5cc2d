"""Run by arm64_wheel.sh, with the x86-64 wheel installed."""

import subprocess
import sys
import tempfile
from pathlib import Path

from tests.emulated.arm64_checks import HERE, compare

LSL = "from striate_edge.sources.liblsl import import_pylsl as i; print(i().library_version())"

if __name__ == "__main__":
    root, eeg_folder = map(Path, sys.argv[1:])
    python = ["qemu-aarch64", "-cpu", "cortex-a72", "-L", root, "-E", f"PYTHONPATH={root}/site"]
    python += ["-E", f"PYTHONHOME={root}/usr", root / "usr/bin/python3", "-P"]
    with tempfile.TemporaryDirectory() as scratch:
        compare(eeg_folder, [*python, HERE / "file_edge.py"], Path(scratch), scratch)
    print("liblsl loads, in version", int(subprocess.check_output([*python, "-c", LSL])))
