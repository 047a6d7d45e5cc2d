"""The manual's relay commands, against a stand-in for each release's `gpioset`."""

import os
import re
import sys

import pytest

from striate.guardian import siren, sounds

GPIOSET = """
import argparse, os
parser = argparse.ArgumentParser()
if os.environ["RELEASE"] == "12":  # libgpiod 1; the pin keeps its level afterwards
    parser.add_argument("-m", "--mode", choices=["exit", "time"], default="exit")
    parser.add_argument("-s", "--sec", type=int, default=0)
    parser.add_argument("chip", choices=["gpiochip0"])
else:  # libgpiod 2, which ends only after a period of 0
    parser.add_argument("-c", "--chip", choices=["gpiochip0"], required=True)
    parser.add_argument("-t", "--toggle", required=True)
parser.add_argument("line", choices=["17=0", "17=1"])
given = parser.parse_args()
periods = given.toggle.split(",") if "toggle" in given else [f"{given.sec}s"]
assert "toggle" not in given or periods[-1] == "0", "it would toggle for ever"
with open(os.environ["PIN"], "a") as pin:
    for turn, period in enumerate(periods):
        print((int(given.line[-1]) + turn) % 2, period.rstrip("s"), file=pin)
"""


@pytest.mark.parametrize("release", ["12", "13"])
def test_on_each_release_one_closes_the_relay_for_two_seconds_and_leaves_it_open(
    pytestconfig, tmp_path, monkeypatch, release
):
    (program := tmp_path / "gpioset").write_text(f"#!{sys.executable} -S\n{GPIOSET}")
    program.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("RELEASE", release)
    monkeypatch.setenv("PIN", str(pin := tmp_path / "pin"))
    page = (pytestconfig.rootpath / "docs/carers/alarm.md").read_text("utf-8")
    lines = re.findall(r'--alarm-command "(.*gpioset.*)"', page)
    faults = [sounds.run([*siren.parse_command(line)], 60) for line in lines]
    assert faults.count("") == 1, faults
    assert pin.read_text().splitlines() == ["1 2", "0 0"]
