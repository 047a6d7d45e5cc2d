"""Gives freed memory back to the system."""

import ctypes
import sys
from collections.abc import Callable
from contextlib import suppress


def release_memory_after(job: Callable[[], None]) -> None:
    """glibc keeps what a thread has freed for that thread's own use, which after a calibration is
    over 100 MB. Other C libraries have no such call.
    """
    job()
    if sys.platform == "linux":
        with suppress(AttributeError):
            ctypes.CDLL(None).malloc_trim(0)
