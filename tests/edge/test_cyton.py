"""BrainFlow's real Cyton driver in a real edge process. The amplifier is emulated.

It runs in real time, and a busy machine may void any trial. So each step is repeated until it
shows what it is for, and only a wrong letter or a letter from a damaged trial fails it at once.
"""

import time

import pytest

from striate.device import BoardSettings, Decision, Device
from striate_protocol.errors import StriateError
from tests.edge.emulators import Cyton
from tests.edge.speller import CHANNELS, events_until, model, only

PATIENCE_S = 120
LEAD_NS = 100_000_000


def trial(device, cyton, target, fault=None):
    """Its decision; None if the fault, which begins 0.3 s into it, may have missed its window."""
    while cyton.to_lose:
        time.sleep(0.05)
    device.wait_until_healthy(PATIENCE_S)
    cyton.gaze = target
    onset_ns = device.clock.now_ns() + LEAD_NS
    device.announce(onset_ns, decode=True)
    in_time = True
    if fault:
        device.clock.sleep_until(onset_ns + 3 * LEAD_NS)
        fault()
        in_time = device.clock.now_ns() < onset_ns + 9 * LEAD_NS
    decision = only(events_until(device, Decision, PATIENCE_S), Decision)[0]
    return decision if in_time else None


def until(attempt):
    deadline_s = time.monotonic() + PATIENCE_S
    while (result := attempt()) is None:
        assert time.monotonic() < deadline_s
    return result


def letter(device, cyton, target):
    return until(lambda: trial(device, cyton, target).target)


def test_spelling_resumes_after_each_fault_and_no_damaged_trial_gives_a_letter(tmp_path):
    def lose(samples):
        cyton.lose_after_s, cyton.to_lose = time.monotonic(), samples

    def unplugged():
        decision = trial(device, cyton, 0, cyton.unplug)
        while device.health.signal:
            device.poll(0.1)
        cyton.plug()
        return decision

    with Cyton(tmp_path / "ttyUSB0") as cyton, Device.local() as device:
        with pytest.raises(StriateError, match="plugged in"):
            device.configure(BoardSettings("cyton", options={"serial_port": str(tmp_path / "no")}))
        options = {"serial_port": str(cyton.port)}
        board = device.configure(BoardSettings("cyton", CHANNELS, options=options, sensor=19))
        assert board.ranges_uv == (187_500,) * 3
        assert b"/2" in cyton.commands
        device.upload(model(window_s=1.2), 60)
        assert letter(device, cyton, 1) == 1
        for target, lost in [(2, 3), (3, 256)]:
            damaged = until(lambda n=lost: trial(device, cyton, 0, lambda: lose(n)))
            assert damaged.outcome == "void"
            assert letter(device, cyton, target) == target
        assert until(unplugged).outcome == "void"
        assert letter(device, cyton, 1) == 1
