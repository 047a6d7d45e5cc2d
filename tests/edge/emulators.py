"""Amplifiers imitated on pseudo-terminals, for BrainFlow's real drivers to read."""

import os
import re
import select
import threading
import time
from contextlib import suppress

import numpy as np
import pytest

from tests.edge.speller import response

tty = pytest.importorskip("tty")


class SerialBoard:
    """`port` is a link to the terminal, as a udev rule would make, so it survives replugging.

    Packets are made by the wall clock, and none is lost however late this thread or the reader is.
    """

    rate_hz = 250.0
    streams_unasked = False

    def __init__(self, port):
        self.port, self.commands = port, b""
        self.plug()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self._plugged:
            self.unplug()

    def plug(self):
        self._ends = os.openpty()
        tty.setraw(self._ends[1])
        os.set_blocking(self._ends[0], False)
        self.port.symlink_to(os.ttyname(self._ends[1]))
        self._plugged, self._sent = True, 0
        self._start_s = time.monotonic() if self.streams_unasked else None
        self._thread = threading.Thread(target=self._run, args=self._ends[:1], daemon=True)
        self._thread.start()

    def unplug(self):
        self._plugged = False
        self._thread.join()
        self.port.unlink()
        for end in self._ends:
            os.close(end)

    def answer(self, command):
        return b""

    def _run(self, terminal):
        waiting = b""
        while self._plugged:
            if select.select([terminal], [], [], 0.016)[0]:
                self.commands += (command := os.read(terminal, 64))
                waiting += self.answer(command)
            if self._start_s is not None:
                due = np.arange(self._sent, int((time.monotonic() - self._start_s) * self.rate_hz))
                self._sent += len(due)
                waiting += self.packets(due)
            with suppress(BlockingIOError):
                waiting = waiting[os.write(terminal, waiting) :]


def counts(values, size):
    return b"".join(round(float(value)).to_bytes(size, "big", signed=True) for value in values)


class Cyton(SerialBoard):
    """Answers as OpenBCI's firmware 3 does. Each input has an offset of its own, 100 uV apart."""

    def __init__(self, port, daisy=False):
        self.gaze, self.to_lose, self.lose_after_s = 0, 0, 0.0
        self._fitted = self._daisy_on = daisy
        self._gains = np.full(16, 24)
        self._rng = np.random.default_rng(0)
        super().__init__(port)

    def answer(self, command):
        return b"".join(map(self._obey, re.findall(rb"x.{7}X|/.|.", command)))

    def packets(self, due):
        to_lose = self.to_lose
        lost = due[self._start_s + due / self.rate_hz >= self.lose_after_s][:to_lose]
        if len(lost):
            self.to_lose -= len(lost)
        due = np.setdiff1d(due, lost)
        eeg = response(self.gaze, due / self.rate_hz, self._rng, channels=8).T
        inputs = np.arange(8) + 8 * (self._daisy_on & (due % 2 == 0))[:, None]
        values = (eeg + 100 * inputs) * self._gains[inputs] * (2**23 - 1) / 4.5e6
        return b"".join(
            bytes([0xA0, number % 256]) + counts(row, 3) + bytes(6) + b"\xc0"
            for number, row in zip(due, values, strict=True)
        )

    def _obey(self, command):
        if command in (b"b", b"s", b"v"):
            self._start_s, self._sent = time.monotonic() if command == b"b" else None, 0
        if command == b"v":
            self._daisy_on = self._fitted
            return b"OpenBCI V3 8-16 channel\n$$$"
        if command == b"d":
            self._gains[:] = 24
            return b"updating channel settings to default$$$"
        if command == b"c":
            was_on, self._daisy_on = self._daisy_on, False
            return b"daisy removed$$$" * was_on
        if command == b"C":
            self._daisy_on = self._fitted
            return b"16$$$" if self._fitted else b"no daisy to attach!8$$$"
        if command.startswith(b"x"):
            gain = (1, 2, 4, 6, 8, 12, 24)[int(command[3:4])]
            self._gains[b"12345678QWERTYUI".index(command[1])] = gain
            return b"Success: Channel set$$$"
        return b""


class Knight(SerialBoard):
    """An input is zero until it is switched on, and then at half of its range."""

    rate_hz, streams_unasked = 125.0, True

    def packets(self, due):
        on = [2**14 * (b"chon_%d_" % number in self.commands) for number in range(1, 9)]
        return b"".join(bytes([0xA0, n % 256]) + counts(on, 2) + b"\0\0\xc0" for n in due)


class FreeEeg(SerialBoard):
    """Every input is at half of its range."""

    rate_hz, streams_unasked = 100.0, True

    def __init__(self, port, channels):
        self._body = counts([2**22] * channels, 3) + bytes(7)
        super().__init__(port)

    def packets(self, due):
        return b"".join(bytes([0xA0, n % 256]) + self._body + b"\xc0" for n in due)
