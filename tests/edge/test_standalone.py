"""The speller's unit, run by hand as systemd would run it after a power cut."""

import os
import re
import socket
from pathlib import Path
from unittest.mock import patch

from tests import command
from tests.protocol.links.benches import edge_process
from tests.xserver import x_server

UNIT = Path(__file__).parents[2] / "edge" / "deploy" / "striate-speller.service"
LIKE_A_PI = {"MESA_GL_VERSION_OVERRIDE": "3.1", "MESA_GLES_VERSION_OVERRIDE": "3.1"}


def test_it_comes_up_at_rest_with_no_key_and_feeds_the_watchdog(calibrated):
    flags = re.search(r"(?m)^ExecStart=\S+ (.*)", UNIT.read_text())[1]
    with (
        x_server(),
        socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd,
        edge_process("tcp://127.0.0.1:0") as address,
    ):
        systemd.bind("")  # Linux picks a free abstract name
        notices = {"NOTIFY_SOCKET": f"@{systemd.getsockname()[1:].decode()}"}
        environment = LIKE_A_PI | notices | {"WATCHDOG_USEC": "1"}
        flags = flags.replace("tcp://127.0.0.1", address).replace(
            "$FLAGS", "--simulate --person strong"
        )
        with (
            patch.dict(os.environ, environment),
            command.start("-m", "striate", *flags.split()) as speller,
        ):
            try:
                assert "Resting\n" in iter(speller.stderr.readline, "")
            finally:
                speller.kill()
        assert [systemd.recv(99) for _ in range(3)] == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]
