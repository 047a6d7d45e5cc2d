"""A stand-in speller with a real guardian: `python speller.py PROFILE SOUNDS MODE`."""

import signal
import sys
import time
from pathlib import Path

from striate.guardian import watch
from striate.guardian.client import Guardian

profile, sounds, mode = Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3]
if hasattr(signal, "SIGHUP"):
    signal.signal(signal.SIGHUP, signal.SIG_DFL)  # nohup would have it ignored
if mode == "full disk":
    import resource

    resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
if mode in ("freezes", "serves nobody"):
    watch.LIMIT_S = 1.0
again = [sys.executable, __file__, *sys.argv[1:3], "again"] if mode != "no restart" else []
guardian = Guardian(profile, sounds, again)
touch = "import os, sys; open(f'{sys.argv[1]} {os.environ[sys.argv[2]]} {sys.argv[3]}', 'w')"
command = (sys.executable, "-Sc", touch, str(profile / "command"), "STRIATE_ALARM", "$(a) ; b")
for step in range(6000):
    served = 0 if mode == "serves nobody" else step
    guardian.report(watch.Report(served, mode == "calls", False, True, command))
    time.sleep(0.05)
    if guardian._process and guardian._queue.empty() and step > 3:
        (profile / f"{mode}.{guardian._process.pid}.running").touch()
        if mode == "quits":
            guardian.disarm()
            break
