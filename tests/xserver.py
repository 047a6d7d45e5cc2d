"""A screen for tests that open a real window."""

import os
import shutil
import subprocess
from contextlib import contextmanager
from unittest.mock import patch

import pytest


@contextmanager
def x_server(size="800x480"):
    """Gives the process of an Xvfb, which is the `DISPLAY` meanwhile."""
    if not shutil.which("Xvfb"):
        pytest.skip("Xvfb is not installed")
    xvfb = "Xvfb", "-displayfd", "1", "-screen", "0", f"{size}x24", "-nolisten", "tcp", "-noreset"
    with subprocess.Popen(xvfb, stdout=subprocess.PIPE, text=True) as server:
        try:
            with patch.dict(os.environ, DISPLAY=f":{server.stdout.readline().strip()}"):
                yield server
        finally:
            server.terminate()
