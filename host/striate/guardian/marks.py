"""Empty files in a profile, by which a guardian whose speller has died hears of the next one.

Only their times and locks are used, and those still work on a full disk.
"""

import os
import sys
import time
from contextlib import suppress
from pathlib import Path

SERVED = "served"
"""A speller can take this person's selections again."""
ANSWERED = "answered"
"""A carer has pressed Enter, has quit, or has run `striate silence`."""
STANDBY, NIGHT = "standby", "night"
"""Their times lie ahead, at the end of each."""
SPELLER = "speller"
"""The lock that a running speller holds."""
POINTING = "pointing"
"""The data folder whose marks serve painting, snake and the cursor, which have no profile."""
_LOCK = "lock"


class Marks:
    def __init__(self, profile_folder: Path, lock: str = _LOCK) -> None:
        self._folder, self._lock_name = profile_folder / ".guardian", lock
        self._lock: int | None = None

    def create(self) -> None:
        with suppress(OSError):
            self._folder.mkdir(mode=0o700, exist_ok=True)
            for name in SERVED, ANSWERED, STANDBY, NIGHT, self._lock_name:
                os.close(os.open(self._folder / name, os.O_CREAT | os.O_RDWR, 0o600))

    def set(self, name: str, time_ns: int | None = None) -> None:
        """By default to the present."""
        with suppress(OSError):
            os.utime(self._folder / name, ns=(time.time_ns() if time_ns is None else time_ns,) * 2)

    def stamp(self, name: str) -> int:
        """It changes with every `set`."""
        try:
            return (self._folder / name).stat().st_mtime_ns
        except OSError:
            return 0

    def lock(self) -> bool:
        """Become the one guardian, or speller, that acts for this person. False if another is."""
        try:
            self._lock = os.open(self._folder / self._lock_name, os.O_RDWR)
        except OSError:
            return True
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(self._lock, msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            self.unlock()
            return False
        except OSError:  # a file system without locks: two alarms are better than none
            pass
        return True

    def unlock(self) -> None:
        if self._lock is not None:
            os.close(self._lock)
            self._lock = None

    def stranded(self) -> bool:
        """Whether a guardian is sounding the alarm for a speller that has died."""
        free = self.lock()
        self.unlock()
        return not free
