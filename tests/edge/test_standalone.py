"""The speller's unit, run by hand as systemd would run it after a power cut."""

import os
import re
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from tests.protocol.links.benches import edge_process

UNIT = Path(__file__).parents[2] / "edge" / "deploy" / "striate-speller.service"
LIKE_A_PI = {"MESA_GL_VERSION_OVERRIDE": "3.1", "MESA_GLES_VERSION_OVERRIDE": "3.1"}


@pytest.fixture
def screen():
    if not shutil.which("Xvfb"):
        pytest.skip("Xvfb is not installed")
    command = ["Xvfb", "-displayfd", "1", "-noreset", "-screen", "0", "800x480x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        yield f":{server.stdout.readline().strip()}"
        server.terminate()


def test_it_comes_up_at_rest_with_no_key_and_feeds_the_watchdog(calibrated, screen):
    flags = re.search(r"(?m)^ExecStart=\S+ (.*)", UNIT.read_text())[1]
    with (
        socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd,
        edge_process("tcp://127.0.0.1:0") as address,
    ):
        systemd.bind("")  # Linux picks a free abstract name
        notices = {"NOTIFY_SOCKET": f"@{systemd.getsockname()[1:].decode()}"}
        environment = os.environ | LIKE_A_PI | notices | {"WATCHDOG_USEC": "1", "DISPLAY": screen}
        flags = flags.replace("tcp://127.0.0.1", address).replace(
            "$FLAGS", "--simulate --person strong"
        )
        command = [sys.executable, "-m", "striate", *flags.split()]
        with subprocess.Popen(
            command, env=environment, stderr=subprocess.PIPE, text=True
        ) as speller:
            try:
                assert "Resting\n" in iter(speller.stderr.readline, "")
            finally:
                speller.kill()
        assert [systemd.recv(99) for _ in range(3)] == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]
