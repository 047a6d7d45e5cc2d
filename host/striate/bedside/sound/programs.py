"""Runs the outside programs that make speech."""

import os

from striate.guardian import sounds
from striate_protocol.errors import StriateError


class AudioError(StriateError):
    """Speech could not be made."""


def run(command: list[str], folder: str, limit_s: float, text: str = "") -> str:
    """Returns what went wrong, or "" if nothing did."""
    # Piper is a Python program, which on Windows would read its input in the local code page.
    return sounds.run(command, limit_s, text.encode(), os.environ | {"PYTHONUTF8": "1"}, folder)
