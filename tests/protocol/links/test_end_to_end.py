"""The real host and the real edge, over each link."""

import json
from pathlib import Path

from striate.device import Device, Fault
from striate_protocol import messages as m
from striate_protocol.connection import Connection
from striate_protocol.frames import LinkFrame
from striate_protocol.links import connect
from striate_protocol.version import MAJOR, MINOR
from tests import command
from tests.edge.speller import events_until, only
from tests.protocol.links.benches import NullModem, edge_process, pair, until

KEYS = Path(__file__).with_name("four-keys.toml")
DEMO = ["--headless", "--json", "--paradigm", str(KEYS), "--text", "190"]


def test_the_demo_over_tls(striate):
    pair()
    with edge_process("tls://127.0.0.1:0") as address:
        assert striate("demo", "--edge", address, *DEMO)["typed"] == "190"


def test_the_demo_over_a_serial_line(striate):
    with NullModem() as modem, edge_process(f"serial://{modem.edge_port}"):
        assert striate("demo", "--edge", f"serial://{modem.host_port}", *DEMO)["typed"] == "190"


def test_the_demo_over_usb():
    printed = command.output("-m", "tests.protocol.links.usb_demo", *DEMO)
    assert json.loads(printed.splitlines()[-1])["typed"] == "190"


def test_a_host_that_died_in_the_middle_of_a_frame_does_not_keep_the_next_out():
    with NullModem() as modem, edge_process(f"serial://{modem.edge_port}"):
        with connect(address := f"serial://{modem.host_port}") as link:
            first = Connection(link)
            first.send(m.Hello(0, MAJOR, MINOR, "first"))
            first.flush()
            until(lambda: any(isinstance(item, m.Welcome) for item in first.receive()), link)
            link.send(LinkFrame(MAJOR, 1, 1, bytes(m.PART_BYTES)).to_bytes()[:100])
        with Device.connect(address) as device:
            assert "simulated" in device.boards()


def test_an_edge_without_the_gadget_says_that_it_is_no_keyboard():
    with Device.local() as device:
        assert "hid" not in device.capabilities
        device.type_text("a")
        assert "--keyboard" in only(events_until(device, Fault), Fault)[0].message
