"""Runs the outside programs that make and play sound."""

import os
import subprocess
from pathlib import Path

from striate_protocol.errors import StriateError


class AudioError(StriateError):
    """Sound could not be made or played."""


def run(command: list[str], folder: str, limit_s: float, text: str = "") -> str:
    """Returns what went wrong, or "" if nothing did."""
    name = Path(command[0]).name
    # Piper is a Python program, which on Windows would read its input in the local code page.
    environment = os.environ | {"PYTHONUTF8": "1"}
    try:
        done = subprocess.run(
            command,
            input=text.encode(),
            cwd=folder,
            capture_output=True,
            timeout=limit_s,
            env=environment,
        )
    except subprocess.TimeoutExpired:
        return f"{name} did not finish"
    last_line = done.stderr.decode(errors="replace").strip().rpartition("\n")[2].rstrip(".")
    return f"{name} failed: {last_line[:80]}" if done.returncode else ""
