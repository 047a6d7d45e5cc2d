"""Finds amplifiers on this machine's USB, without opening any."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from serial.tools import list_ports

from striate_edge.doctor.findings import Finding, fault, read_value
from striate_protocol.links import LinkError
from striate_protocol.links.usb_host import usb_devices

_RULES = "copy edge/deploy/60-striate.rules to /etc/udev/rules.d, and plug it in again"


class Dongle(NamedTuple):
    description: str
    port: str
    """Its serial port; empty if it has none."""
    boards: tuple[str, ...]
    """What may be behind it. An identifier names only the chip, which other things use too."""


_ANT_NEURO = 0x2A56, 0xEE01
_KNOWN = {
    (0x0403, 0x6015): Dongle(
        "an FTDI FT231X, as in a Cyton's dongle", "", ("cyton", "cyton_daisy")
    ),
    (0x2458, 0x0001): Dongle(
        "a BLED112, as used with a Ganglion or a Muse",
        "",
        ("ganglion", "muse_2_bled", "muse_s_bled"),
    ),
    (0x0483, 0x5740): Dongle("an STM32, as in a FreeEEG", "", ("freeeeg32", "freeeeg128")),
}


def find_dongles() -> list[Dongle]:
    """Those that have a serial port, which BrainFlow takes as the option `serial_port`."""
    return [
        _KNOWN[port.vid, port.pid]._replace(port=port.device)
        for port in sorted(list_ports.comports())
        if (port.vid, port.pid) in _KNOWN
    ]


def serial_ports() -> list[str]:
    """This machine's, those on USB first."""
    ports = sorted(list_ports.comports(), key=lambda port: (port.vid is None, port.device))
    return [port.device for port in ports]


def check_dongles(root: Path = Path("/")) -> Iterator[Finding]:
    findings = [found for dongle in find_dongles() for found in _check_port(dongle, root)]
    try:
        findings += _check_bus(root)
    except LinkError as error:
        findings.append(fault("usb", error, "install libusb")._replace(fatal=False))
    yield from findings
    if not any(found.area == "amplifier" for found in findings):
        cure = "plug its dongle in; amplifiers on Bluetooth, SPI or LSL are not looked for"
        yield Finding("amplifier", "no known amplifier is on USB", cure)
    others = [p.device for p in sorted(list_ports.comports()) if (p.vid, p.pid) not in _KNOWN]
    if others:
        yield Finding("serial", f"other ports: {', '.join(others)}")


def _check_port(dongle: Dongle, root: Path) -> Iterator[Finding]:
    flags = f"--board {' or '.join(dongle.boards)} --board-option serial_port={dongle.port}"
    yield Finding("amplifier", f"{dongle.description}; use {flags}")
    if os.name == "posix" and not os.access(dongle.port, os.R_OK | os.W_OK):
        cure = "sudo usermod -aG dialout $USER, then log in again"
        yield Finding("amplifier", f"this user may not open {dongle.port}", cure, fatal=True)
    timer = root / "sys/bus/usb-serial/devices" / Path(dongle.port).name / "latency_timer"
    if (timer_ms := read_value(timer)) not in ("", "1"):
        yield Finding(
            "amplifier",
            f"the latency timer of {dongle.port} is {timer_ms} ms, so samples come in bursts",
            f"`echo 1 | sudo tee {timer}` until it is unplugged; for good, {_RULES}",
        )
    elif sys.platform == "win32" and "cyton" in dongle.boards:
        cure = "in Device Manager, under the port's advanced settings, set it to 1 ms"
        yield Finding("amplifier", f"the latency timer of {dongle.port} cannot be read", cure)


def _check_bus(root: Path) -> Iterator[Finding]:
    """What is plugged in but has no serial port, which only pyusb sees."""
    with_ports = {(port.vid, port.pid) for port in list_ports.comports()}
    for device in usb_devices():
        identity = device.idVendor, device.idProduct
        if identity in _KNOWN and identity not in with_ports:
            yield Finding(
                "amplifier",
                f"{_KNOWN[identity].description}, is plugged in but has no serial port",
                "plug it in again; if `sudo dmesg` shows that brltty takes it, remove brltty; "
                "on Windows, install its driver",
                fatal=True,
            )
        elif identity == _ANT_NEURO:
            yield Finding("amplifier", "an ANT Neuro eego; use --board ant_neuro_ee_ and its model")
            node = root / f"dev/bus/usb/{device.bus or 0:03}/{device.address or 0:03}"
            if node.exists() and not os.access(node, os.R_OK | os.W_OK):
                yield Finding("amplifier", f"this user may not open {node}", _RULES, fatal=True)
