"""Run by windows.sh under Wine: the installed commands, as a user on Windows would run them."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from striate.device import BoardSettings, Device
from striate_protocol.errors import StriateError
from tests.edge.speller import CHANNELS, RATE_HZ, model, spell

SCRIPTS = Path(sysconfig.get_path("scripts"))
KILLED_HOST = """
import os, sys
from tests.emulated.windows_checks import connect
connect(sys.argv[1]).boards()
os._exit(0)
"""


def striate(*arguments):
    command = [SCRIPTS / "striate.exe", *arguments, "--json"]
    result = json.loads(subprocess.check_output(command, stdin=subprocess.DEVNULL))
    print("striate", *arguments, "\n   ", result, flush=True)
    return result


@contextmanager
def separate_edge():
    command = [SCRIPTS / "striate-edge.exe", "serve", "--port", "0", "--child"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as edge:
        yield edge.stdout.readline().split()[-1].decode()
        assert edge.poll() is None, "the edge has died"
    assert edge.returncode == 0


def connect(address):
    """An edge keeps a host's place for five seconds, unless it sees the link close."""
    for _ in range(10):
        try:
            return Device.connect(address)
        except StriateError as error:
            assert "another host" in str(error)
            time.sleep(1)
    raise AssertionError("the edge does not let the host that has left go")


def check_the_demo():
    demo = striate("demo", "--headless", "--person", "strong", "--text", "hello")
    assert (demo["kernel"], demo["typed"].lower()) == ("avx2", "hello")


def check_hosts_that_leave(address):
    for target in 1, 2, 3:
        with connect(address) as device:
            assert device.kernel == "avx2"
            device.configure(BoardSettings("simulated", CHANNELS, RATE_HZ))
            device.upload(model(), 60)
            device.wait_until_healthy(60)
            decisions = (spell(device, target) for _ in range(20))
            assert next(d for d in decisions if d.outcome != "void").target == target
        if target == 2:
            subprocess.run([sys.executable, "-c", KILLED_HOST, address], check=True)
    print("The edge decodes for a host that closes, one that dies, and the next.", flush=True)


def check_the_bedside(address, folder):
    visit = "spell", "--simulate", "--person", "strong", "--headless", "--profile", "Zoë"
    result = striate(*visit, "--sounds", str(folder / "sounds"), "--text", "hi", "--edge", address)
    assert (result["profile"], result["said"]) == ("Zoë", ["Hi"])


if __name__ == "__main__":
    assert sys.platform == "win32"
    assert not any(map(shutil.which, ("cl", "gcc", "clang")))
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        os.environ["STRIATE_HOME"] = scratch
        with separate_edge() as edge_address:
            check_hosts_that_leave(edge_address)
            check_the_bedside(edge_address, Path(scratch))
        check_the_demo()
