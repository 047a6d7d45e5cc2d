"""A serial port as a wire: 8 data bits, no parity, no flow control."""

import errno
import os
from contextlib import suppress

import serial

from striate_protocol.links.address import SerialAddress
from striate_protocol.links.interface import LinkError

_WRITE_S = 0.1
_BITS_PER_BYTE = 10
_CURES = {
    errno.ENOENT: "plug it in and check the name; `striate doctor` lists the ports",
    errno.EACCES: "join the port's group (`sudo usermod -aG dialout $USER`) and log in again",
    errno.EAGAIN: "close the other program that uses it",
    errno.EBUSY: "close the other program that uses it",
}
_ON_WINDOWS = {"FileNotFoundError": errno.ENOENT, "PermissionError": errno.EAGAIN}
"""There pyserial gives the cause only in its message, and a port in use is denied."""


class SerialWire:
    """A write may wait for ever: a USB serial port takes nothing while its other end is closed."""

    def __init__(self, address: SerialAddress) -> None:
        self.bytes_per_s = address.baud / _BITS_PER_BYTE
        self._write_bytes = int(self.bytes_per_s * _WRITE_S)
        try:
            self._port = serial.Serial(address.device, address.baud, exclusive=True)
        except (OSError, ValueError) as error:
            named = (code for name, code in _ON_WINDOWS.items() if f": {name}(" in str(error))
            code = getattr(error, "errno", None) or next(named, 0)
            cause = "in use" if code == errno.EAGAIN else os.strerror(code) if code else error
            cure = _CURES.get(code, "check that it is a serial port and has this baud rate")
            raise LinkError(f"cannot open {address} ({cause}): {cure}") from error
        # On Linux this takes an FTDI adapter's latency timer from 16 ms to 1. Others lack it.
        with suppress(AttributeError, ValueError, RuntimeError):
            self._port.set_low_latency_mode(True)

    def read(self) -> bytes:
        return bytes(self._port.read(max(1, self._port.in_waiting)))

    def write(self, content: memoryview) -> int:
        return int(self._port.write(content[: self._write_bytes]))

    def interrupt(self) -> None:
        self._port.cancel_read()
        self._port.cancel_write()

    def close(self) -> None:
        self._port.close()
