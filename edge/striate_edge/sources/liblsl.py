"""Imports pylsl with a native library, which its own wheel lacks on 64-bit ARM Linux."""

import os
import platform
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from striate_protocol.errors import StriateError
from striate_protocol.installing import install_command


def import_pylsl() -> Any:
    """On such a machine it borrows the library in the wheel of mne-lsl, which is not imported."""
    on_arm = (platform.system(), platform.machine()) == ("Linux", "aarch64")
    if on_arm and (lender := find_spec("mne_lsl")) and lender.origin:
        for library in Path(lender.origin).parent.glob("lsl/lib/liblsl.so*"):
            os.environ.setdefault("PYLSL_LIB", str(library))
    try:
        import pylsl
    except (ImportError, RuntimeError) as error:
        cause = str(error).strip().partition("\n")[0]
        packages = ("--no-deps", "pylsl", "mne-lsl") if on_arm else ("pylsl",)
        raise StriateError(
            f"LSL needs pylsl and liblsl ({cause}): {install_command(*packages)}"
        ) from None
    return pylsl
