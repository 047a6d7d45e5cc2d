"""What only serial and USB links face."""

import random
import threading
from unittest.mock import Mock

import pytest
import usb.core

from striate_protocol.frames import FrameDecoder, LinkFrame
from striate_protocol.links import LinkError, connect, listen, wire
from tests.protocol.links.benches import PATIENCE_S, NullModem, carry, join, until
from tests.protocol.links.strict_usb import Cable


@pytest.fixture
def cable(monkeypatch):
    return Cable().install(monkeypatch.setattr)


def test_serial_resynchronises_after_noise_and_lost_bytes():
    numbers = random.Random(1)
    sent = [LinkFrame(1, 2, n, numbers.randbytes(40)) for n in range(200)]
    hit = set(numbers.sample(range(0, 190, 3), 30))
    with NullModem() as modem, listen(f"serial://{modem.edge_port}") as listener:
        host, edge = join(listener, f"serial://{modem.host_port}")
        with host, edge:
            count = 0
            for frame in sent:
                content = bytearray(frame.to_bytes())
                if frame.sequence in hit:
                    at = numbers.randrange(1, len(content) - 9)
                    content[at : at + 9] = numbers.randbytes(numbers.randrange(30))
                host.send(bytes(content))
                count += len(content)
            events = FrameDecoder().feed(carry(host, edge, count))
    assert [e for e in events if isinstance(e, LinkFrame)] == [
        f for f in sent if f.sequence not in hit
    ]


def test_a_serial_adapter_that_comes_back_is_opened_again(tmp_path, monkeypatch):
    monkeypatch.setattr(wire, "REOPEN_S", 0)
    port = tmp_path / "by-id"
    with NullModem() as first, NullModem() as second:
        port.symlink_to(first.edge_port)
        with listen(f"serial://{port}") as listener:
            host, edge = join(listener, f"serial://{first.host_port}")
            port.unlink()
            first.unplug()
            with host, edge, pytest.raises(LinkError, match="check the cable"):
                until(edge.receive, edge)
            assert listener.accept() is None
            port.symlink_to(second.edge_port)
            assert listener.accept() is None
            # Opening a port discards what waits on it, and this host knocks only once.
            until(lambda: listener.descriptors() != ([], []))
            host, edge = join(listener, f"serial://{second.host_port}")
            with host, edge:
                edge.send(b"back")
                assert carry(edge, host, 4) == b"back"


def test_a_driver_that_hangs_in_closing_and_opening_does_not_hold_up_the_edge(monkeypatch):
    monkeypatch.setattr(wire, "REOPEN_S", 0.01)
    monkeypatch.setattr(wire, "_JOIN_S", 0.01)
    opened_in, released = [], threading.Event()

    def open_wire():
        opened_in.append(threading.current_thread())
        if len(opened_in) > 1:
            released.wait(PATIENCE_S)
        return Mock(**{"read.side_effect": OSError, "close": lambda: released.wait(PATIENCE_S)})

    with wire.WireListener(open_wire, "a wire") as listener:
        until(lambda: listener.accept() or len(opened_in) > 1)
        assert listener.accept() is None
    released.set()
    assert opened_in[1] is not threading.current_thread()


def test_serial_ports_that_cannot_be_opened_are_explained(tmp_path):
    with pytest.raises(LinkError, match="plug it in"):
        connect(f"serial://{tmp_path}/absent")
    (tmp_path / "file").touch()
    with pytest.raises(LinkError, match="that it is a serial port"):
        connect(f"serial://{tmp_path}/file")


def test_a_serial_port_in_use_is_explained():
    with (
        NullModem() as modem,
        connect(address := f"serial://{modem.host_port}"),
        pytest.raises(LinkError, match="the other program"),
    ):
        connect(address)


def test_the_strict_cable_does_stall_and_overflow(cable):
    cable.to_edge.write(bytes(512), 0)
    cable.to_edge.write(b"later", 0)
    assert cable.to_edge.read(16384, None) == bytes(512) + b"later"
    cable.to_host.write(bytes(100), 0)
    with pytest.raises(usb.core.USBError, match="Overflow"):
        cable.bulk_read("edge", 0x82, 0, bytearray(64), 10)


def test_a_whole_number_of_packets_is_followed_by_an_empty_one(cable):
    with listen("usb://") as listener:
        host, edge = join(listener)
        with host, edge:
            for sender, receiver, pipe in (host, edge, cable.to_edge), (edge, host, cable.to_host):
                sender.send(bytes(1024))
                carry(sender, receiver, 1024)
                until(lambda pipe=pipe: pipe.last_packet == b"")


def test_usb_works_again_after_replugging(cable):
    with listen("usb://") as listener:
        host, edge = join(listener)
        cable.plug(False)
        with host, edge:
            edge.send(b"for nobody")
            with pytest.raises(LinkError, match="No such device"):
                until(host.receive, host)
            until(lambda: edge.queued_bytes == 0)
        with pytest.raises(LinkError, match="no edge on USB"):
            connect("usb://")
        cable.plug(True)
        host, edge = join(listener)
        with host, edge:
            edge.send(b"back")
            assert carry(edge, host, 4) == b"back"


def test_a_dead_hosts_backlog_is_not_kept_for_the_next_and_no_send_is_cut(cable):
    with listen("usb://") as listener:
        host, edge = join(listener)
        host.close()
        for _ in range(20):
            edge.send(b"a" * 30_000)
        edge.close()
        host, edge = join(listener)
        with host, edge:
            edge.send(b"b")
            assert carry(edge, host, 30_001) == b"a" * 30_000 + b"b"


def test_an_edge_is_chosen_by_serial_number_and_held_by_one_program(cable):
    with listen("usb://"):
        with pytest.raises(LinkError, match="write usb://pi-1"):
            connect("usb://pi-2")
        with connect("usb://pi-1"), pytest.raises(LinkError, match="the other program"):
            connect("usb://")


def test_a_gadget_that_was_not_set_up_is_explained(tmp_path):
    with pytest.raises(LinkError, match="--link usb"):
        listen(f"usb://{tmp_path}")
