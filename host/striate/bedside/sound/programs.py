"""Runs the outside programs that make and play sound."""

import subprocess

from striate_protocol.errors import StriateError


class AudioError(StriateError):
    """Sound could not be made or played."""


def run(command: list[str], folder: str, limit_s: float, text: str = "") -> str:
    """Returns what went wrong, or "" if nothing did."""
    try:
        done = subprocess.run(
            command, input=text.encode(), cwd=folder, capture_output=True, timeout=limit_s
        )
    except subprocess.TimeoutExpired:
        return f"{command[0]} did not finish"
    last_line = done.stderr.decode(errors="replace").strip().rpartition("\n")[2].rstrip(".")
    return f"{command[0]} failed: {last_line[:80]}" if done.returncode else ""
