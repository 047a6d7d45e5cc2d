"""The speller's end of the guardian."""

import json
import os
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path

from striate.guardian import watch
from striate.guardian.marks import ANSWERED, SERVED, Marks
from striate.guardian.process import Orders, start_detached
from striate.guardian.watch import Report

_EVERY_S = 0.5
_QUIT_S = 10.0


class Guardian:
    """The first report starts the process, and one that finds it dead starts another.

    A thread does all the work, so no call but `disarm` blocks. Without that call, the end of this
    program sounds the alarm.
    """

    def __init__(self, profile_folder: Path, sounds: Path | None, restart: Sequence[str]) -> None:
        self.fault = ""
        """Why no guardian is running; "" if one is."""
        folders = str(profile_folder), str(sounds) if sounds else None
        self._orders = Orders(os.getpid(), *folders, [*restart], watch.LIMIT_S)
        self._marks = Marks(profile_folder)
        self._process: subprocess.Popen[bytes] | None = None
        self._queue: queue.SimpleQueue[Report | str] = queue.SimpleQueue()
        self._last, self._last_s = Report(served=-1), 0.0
        self._sender = threading.Thread(target=self._send_all, name="guardian", daemon=True)
        self._sender.start()

    def report(self, report: Report) -> None:
        """Call it every frame."""
        now_s, last = time.monotonic(), self._last
        urgent = (report.calling, report.restartable) != (last.calling, last.restartable)
        if urgent or now_s - self._last_s >= _EVERY_S:
            self._last, self._last_s = report, now_s
            self._queue.put(report)
        if report.restartable and not last.restartable:
            self._queue.put(SERVED)

    def answered(self) -> None:
        """Silence the guardian of an earlier speller, if there is one."""
        self._queue.put(ANSWERED)

    def disarm(self) -> None:
        self.answered()
        self._queue.put(replace(self._last, quit=True))
        self._sender.join(_QUIT_S)

    def _send_all(self) -> None:
        self._marks.create()
        while True:
            item = self._queue.get()
            if isinstance(item, str):
                self._marks.set(item)
            elif item.quit:
                if self._process:
                    with suppress(OSError, subprocess.TimeoutExpired):
                        self._process.communicate(_line(item), _QUIT_S)
                return
            else:
                self._send(item)

    def _send(self, report: Report) -> None:
        try:
            lines = _line(report)
            if self._process is None or self._process.poll() is not None:
                command = [sys.executable, "-P", "-m", __package__]
                self._process = start_detached(command, subprocess.PIPE)
                lines = _line(self._orders) + lines
            if self._process.stdin:
                self._process.stdin.write(lines)
        except OSError as error:
            self.fault = f"the alarm's guardian is not running ({error.strerror}): restart Striate"
        else:
            self.fault = ""


def _line(message: Orders | Report) -> bytes:
    return json.dumps(asdict(message)).encode() + b"\n"
