"""Emulated amplifiers behind BrainFlow's real drivers."""

import time
from contextlib import closing

import numpy as np
import pytest

from striate_edge.sources.boards import BrainFlowSource
from striate_protocol.clock import SystemClock
from striate_protocol.errors import StriateError
from striate_protocol.messages import BoardSettings
from tests.edge.emulators import Cyton, FreeEeg, Knight


def opened(name, board, clock=None, **settings):
    options = {"serial_port": str(board.port)}
    source = BrainFlowSource(
        BoardSettings(name, options=options, **settings), clock or SystemClock()
    )
    return closing(source)


def read(source, samples):
    """(channels, samples), of which the counter calls none lost."""
    parts, deadline_s = [], time.monotonic() + 60
    while sum(part.shape[1] for part in parts) < samples:
        assert time.monotonic() < deadline_s
        time.sleep(0.02)
        if delivery := source.read():
            assert delivery.lost is None
            parts.append(delivery.values)
    return np.concatenate(parts, axis=1)


@pytest.mark.parametrize(
    ("name", "channels", "rate_hz"), [("cyton", 8, 250), ("cyton_daisy", 16, 125)]
)
def test_a_cyton_with_a_daisy_gives_each_input_its_own_eeg(tmp_path, name, channels, rate_hz):
    with (
        Cyton(tmp_path / "port", daisy=True) as cyton,
        opened(name, cyton, commands=("x2030110X",)) as source,
    ):
        eeg_uv = read(source, 100)
    assert source.board.rate_hz == rate_hz
    assert np.abs(eeg_uv - 100 * np.arange(channels)[:, None]).max() < 20
    assert source.board.ranges_uv == (187_500, 750_000, *[187_500] * (channels - 2))


def test_a_missing_daisy_is_named_and_the_port_is_left_free(tmp_path):
    with Cyton(tmp_path / "port") as cyton:
        with pytest.raises(StriateError, match=r"has no Daisy.*open it as cyton,"):
            opened("cyton_daisy", cyton)
        assert b"b" not in cyton.commands
        with opened("cyton", cyton) as source:
            assert np.abs(read(source, 20) - 100 * np.arange(8)[:, None]).max() < 20


def test_a_knights_inputs_are_switched_on_slowly_once_it_streams(tmp_path):
    class Hurried(SystemClock):
        def sleep_until(self, when_ns):
            pauses.append((when_ns - self.now_ns()) / 1e9)
            while len(pauses) == 5 and b"rldadd_3" not in knight.commands:
                time.sleep(0.02)
            time.sleep(0.05)

    pauses = []
    with (
        Knight(tmp_path / "port") as knight,
        opened("neuropawn_knight", knight, Hurried(), channels=("O1", "-", "O2")) as source,
    ):
        eeg_uv = read(source, 50)
    assert knight.commands == b"chon_1_12rldadd_1chon_3_12rldadd_3"
    assert len(pauses) == 5
    assert min(pauses) > 0.5
    assert eeg_uv[:, -1] == pytest.approx(np.array(source.board.ranges_uv) / 2, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "channels"), [("freeeeg32", 32), ("freeeeg128", 128), ("ironbci_32", 32)]
)
def test_a_freeeegs_counter_and_range_are_as_assumed(tmp_path, name, channels):
    with FreeEeg(tmp_path / "port", channels) as board, opened(name, board) as source:
        eeg_uv = read(source, 20)
    assert eeg_uv[:, -1] == pytest.approx(np.array(source.board.ranges_uv) / 2, rel=1e-3)
