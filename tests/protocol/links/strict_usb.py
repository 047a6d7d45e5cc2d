"""A USB cable in memory that keeps the rules of high-speed bulk transfers.

One end is a pyusb backend, the other the FunctionFS files. A read ends only with a short packet,
a full buffer or a timeout; a packet that does not fit overflows and is lost; a timeout after some
data returns that data; unplugging gives errno 19 on the host and 108 on the gadget.
"""

import errno
import os
import threading
from array import array
from collections import deque
from types import SimpleNamespace

import pytest
import usb.backend
import usb.backend.libusb1
import usb.core

from striate_protocol.links import usb_gadget

PACKET = 512
FIFO_PACKETS = 8


class Pipe:
    def __init__(self):
        self.packets = deque()
        self.changed = threading.Condition()
        self.plugged = True
        self.last_packet = None

    def write(self, content, timeout_s):
        """Like a real controller, it adds no empty packet by itself."""
        with self.changed:
            for at in range(0, max(1, len(content)), PACKET):
                if not self._wait(lambda: len(self.packets) < FIFO_PACKETS, timeout_s):
                    return at or None
                self.last_packet = bytes(content[at : at + PACKET])
                self.packets.append(self.last_packet)
                self.changed.notify_all()
        return len(content)

    def read(self, size, timeout_s):
        received = b""
        with self.changed:
            while len(received) < size:
                if not self._wait(lambda: self.packets, timeout_s):
                    return received or None
                packet = self.packets.popleft()
                self.changed.notify_all()
                if len(received) + len(packet) > size:
                    raise OSError(errno.EOVERFLOW, "Overflow")
                received += packet
                if len(packet) < PACKET:
                    break
        return received

    def _wait(self, condition, timeout_s):
        met = self.changed.wait_for(lambda: condition() or not self.plugged, timeout_s)
        if not self.plugged:
            raise ConnectionError
        return met


class Cable(usb.backend.IBackend):
    """The descriptors that the host sees are the ones that the gadget wrote to ep0."""

    def __init__(self, serial_number="pi-1"):
        self.to_edge, self.to_host = Pipe(), Pipe()
        self.serial_number = serial_number
        self.written_to_ep0 = []
        self.claimed = False

    def install(self, patch):
        """`patch` is `setattr`, or pytest's."""
        patch(usb.backend.libusb1, "get_backend", lambda: self)
        files = {"open": self._open, "read": self._read, "write": self._write}
        if not hasattr(os, "O_NONBLOCK"):
            pytest.skip("the gadget's end is Linux's")
        flags = {"O_RDWR": os.O_RDWR, "O_NONBLOCK": os.O_NONBLOCK}
        patch(usb_gadget, "os", SimpleNamespace(**files, **flags, close=self._close))
        return self

    def plug(self, plugged):
        for pipe in (self.to_edge, self.to_host):
            with pipe.changed:
                pipe.plugged = plugged
                pipe.packets.clear()
                pipe.changed.notify_all()

    # FunctionFS

    def _open(self, path, flags):
        if path.name != "ep0" and len(self.written_to_ep0) < 2:
            raise FileNotFoundError(errno.ENOENT, "No such file or directory")
        return path.name

    def _close(self, file):
        self.plug(False)

    def _read(self, file, size):
        assert file == "ep1"
        try:
            return self.to_edge.read(size, None)
        except ConnectionError:
            raise OSError(errno.ESHUTDOWN, "Cannot send after shutdown") from None

    def _write(self, file, content):
        if file == "ep0":
            self.written_to_ep0.append(content)
            return len(content)
        assert file == "ep2"
        try:
            return self.to_host.write(content, None)
        except ConnectionError:
            raise OSError(errno.ESHUTDOWN, "Cannot send after shutdown") from None

    # pyusb

    def enumerate_devices(self):
        return ["edge"] if self.to_edge.plugged and self.written_to_ep0 else []

    def get_device_descriptor(self, dev):
        return _Descriptor(idVendor=0x1D6B, idProduct=0x0104, bNumConfigurations=1, iSerialNumber=3)

    def get_configuration_descriptor(self, dev, config):
        return _Descriptor(bNumInterfaces=1, bConfigurationValue=1)

    def get_interface_descriptor(self, dev, intf, alt, config):
        if intf or alt:
            raise IndexError
        count, kind, subclass, protocol = self._high_speed()[4:8]
        return _Descriptor(
            bNumEndpoints=count,
            bInterfaceClass=kind,
            bInterfaceSubClass=subclass,
            bInterfaceProtocol=protocol,
        )

    def get_endpoint_descriptor(self, dev, ep, intf, alt, config):
        _, _, address, attributes, low, high, _ = self._high_speed()[9 + 7 * ep :][:7]
        return _Descriptor(
            bEndpointAddress=address, bmAttributes=attributes, wMaxPacketSize=low + 256 * high
        )

    def _high_speed(self):
        return self.written_to_ep0[0][-23:]

    def open_device(self, dev):
        return dev

    def close_device(self, handle):
        return

    def get_configuration(self, handle):
        return 1

    def claim_interface(self, handle, intf):
        if self.claimed:
            raise usb.core.USBError("Resource busy", errno=errno.EBUSY)
        self.claimed = True

    def release_interface(self, handle, intf):
        self.claimed = False

    def ctrl_transfer(self, handle, request_type, request, value, index, buffer, timeout_ms):
        text = self.serial_number.encode("utf-16-le") if value & 0xFF else b"\x09\x04"
        buffer[: 2 + len(text)] = array("B", bytes([2 + len(text), 3]) + text)
        return 2 + len(text)

    def bulk_write(self, handle, ep, intf, content, timeout_ms):
        assert ep == 0x01
        return self._transfer(self.to_edge.write, content.tobytes(), timeout_ms / 1000)

    def bulk_read(self, handle, ep, intf, buffer, timeout_ms):
        assert ep == 0x82
        received = self._transfer(self.to_host.read, len(buffer), timeout_ms / 1000)
        buffer[: len(received)] = array("B", received)
        return len(received)

    def _transfer(self, move, *arguments):
        try:
            result = move(*arguments)
        except ConnectionError:
            raise usb.core.USBError("No such device", errno=errno.ENODEV) from None
        except OSError as error:
            raise usb.core.USBError(error.strerror, errno=error.errno) from None
        if result is None:
            raise usb.core.USBTimeoutError("Operation timed out", errno=errno.ETIMEDOUT)
        return result


class _Descriptor(SimpleNamespace):
    def __getattr__(self, name):
        return 0
