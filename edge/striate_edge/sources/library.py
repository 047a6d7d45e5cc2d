"""Loads BrainFlow, on first use, and reads its buffer."""

import ctypes
import platform
import re
from functools import cache
from importlib import metadata, resources
from typing import Any

import numpy as np
from numpy.typing import NDArray

from striate_protocol.errors import StriateError
from striate_protocol.installing import install_command

TESTED_SINCE = (5, 22)
"""Older versions may work, but lack boards and cannot say a rate that a command has set."""


@cache
def brainflow() -> Any:
    """BrainFlow's `board_shim` module, with its native library loaded and its logger off."""
    try:
        from brainflow import board_shim

        # It looks for its library beside a module, which Python 3.11 can do only for a package,
        # and then falls back on pkg_resources, which setuptools no longer ships.
        board_shim.files = lambda _: resources.files("brainflow")
        board_shim.BoardShim.disable_board_logger()
    except (ImportError, OSError) as error:
        if old := outdated_version():
            raise StriateError(f"BrainFlow {old} is too old ({error}): {upgrade_cure()}") from None
        raise StriateError(
            f"BrainFlow does not load on this {platform.machine()} machine ({error}): on ARM "
            "Linux build it from source, as the Pi's installer does; elsewhere install it again"
        ) from None
    if not hasattr(board_shim, "BrainFlowPresets"):
        raise StriateError(f"this BrainFlow is older than 5.1, which is too old: {upgrade_cure()}")
    return board_shim


def outdated_version() -> str:
    """BrainFlow's version if it is below `TESTED_SINCE`. One built from source may have none."""
    try:
        version = metadata.version("brainflow")
    except metadata.PackageNotFoundError:
        return ""
    numbers = tuple(map(int, re.findall(r"\d+", version)))
    return version if (1,) <= numbers < TESTED_SINCE else ""


def upgrade_cure() -> str:
    if (platform.system(), platform.machine()) == ("Linux", "aarch64"):
        return "build a newer one with edge/deploy/install.sh --brainflow FOLDER"
    return install_command("--upgrade", "brainflow")


class RingBuffer:
    """The samples that wait in a streaming `BoardShim`.

    It calls BrainFlow's C functions directly. The shim's own methods make twice as many calls
    and check each array in Python, which was the largest part of the edge's time.
    """

    def __init__(self, shim: Any, rows: int) -> None:
        library = brainflow().BoardControllerDLL.get_instance().lib
        self._get_count, self._get_data = library["get_board_data_count"], library["get_board_data"]
        self._session = shim.board_id, shim.input_json
        self._preset = int(brainflow().BrainFlowPresets.DEFAULT_PRESET)
        self._rows = rows
        self._count = (ctypes.c_int * 1)()

    def count(self) -> int:
        _check(self._get_count(self._preset, self._count, *self._session))
        return int(self._count[0])

    def take(self, count: int) -> NDArray[np.float64]:
        """(rows, count), the oldest; `count` is at most what `count()` gave."""
        table = np.empty((self._rows, count))
        start = ctypes.byref(ctypes.c_double.from_buffer(table.data))
        _check(self._get_data(count, self._preset, start, *self._session))
        return table


def _check(code: int) -> None:
    if code:
        raise StriateError(f"the amplifier cannot be read (BrainFlow's error {code}): replug it")
