"""The edge as a peer meets it on the wire."""

from unittest.mock import Mock, call

import msgspec
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from striate.device import BoardSettings, Device
from striate_edge.acquisition import Acquisition
from striate_edge.models import ModelStore
from striate_edge.server import Server
from striate_protocol import frames
from striate_protocol import messages as m
from striate_protocol.clock import VirtualClock
from striate_protocol.connection import Connection
from striate_protocol.errors import StriateError
from striate_protocol.frames import FrameDecoder, LinkFrame
from striate_protocol.links import Link, LinkError
from tests.edge.faulty import FaultyEdge
from tests.edge.speller import CHANNELS, model, only, spell

SIMULATED = BoardSettings("simulated", CHANNELS)


class Peer:
    def __init__(self, edge, name="peer"):
        self.edge, self.connection = edge, Connection(edge.dial())
        self.greeting = self.say(m.Hello(0, 1, 0, name)) if name else []

    def say(self, *messages, read=True):
        for message in messages:
            if isinstance(message, bytes):
                self.connection.link.send(message)
            else:
                self.connection.send(message)
                self.connection.flush()
        self.edge.turn()
        return self.connection.receive() if read else None


@pytest.fixture
def edge():
    return FaultyEdge(VirtualClock())


def ready(edge):
    device = Device(edge)
    device.configure(SIMULATED)
    device.upload(model(), 60)
    return device


def test_garbage_and_an_oversized_frame_get_a_fault_and_the_edge_goes_on(edge, monkeypatch):
    device = ready(edge)
    with monkeypatch.context() as patch:
        patch.setattr(frames, "MAX_PAYLOAD_BYTES", 2**21)
        oversized = LinkFrame(1, 1, 0, bytes(2**21)).to_bytes()
    for content, named in [
        (b"GET / HTTP/1.1\r\n\r\n", "no Striate frame"),
        (oversized, "over the limit"),
        (LinkFrame(1, 1, 0, b"\xc1").to_bytes(), "malformed Hello"),
    ]:
        (fault,) = Peer(edge, None).say(content)
        assert named in fault.message
    assert spell(device, 1).target == 1


JUNK = st.recursive(
    st.none() | st.booleans() | st.integers(-(2**63), 2**63) | st.floats() | st.binary(max_size=24),
    st.lists,
    max_leaves=4,
)


@given(st.data())
def test_no_body_of_any_message_stops_the_edge(data):
    edge = FaultyEdge(VirtualClock())
    ready(edge).close()
    peer = Peer(edge)
    peer.say(m.Configure(1, SIMULATED))
    valid = {"trial": 1, "decode": True, "request": 2, "rows": 3, "values": bytes(2400)}
    valid |= {"position": 0, "first_edge_ns": 0, "onset_edge_ns": 0, "offset": 0, "size": 1}
    valid |= {"content": b"x", "host_ns": 0}
    for sequence in range(2, 8):
        number = data.draw(st.sampled_from([5, 22, 22, 32, 34, 34, 35, 38]))
        key = data.draw(st.sampled_from(m.TYPES[number].__struct_fields__))
        body = msgspec.msgpack.encode(valid | {key: data.draw(JUNK)})
        peer.say(LinkFrame(1, number, sequence, body).to_bytes())
        edge.clock.sleep_until(edge.clock.now_ns() + 10**9)
    peer.connection.link.close()
    assert spell(ready(edge), 1).target == 1


def test_a_damaged_or_huge_model_is_refused(edge):
    peer, content = Peer(edge), bytearray(model().to_bytes())
    content[-5] ^= 1
    for part, named in [
        (m.ModelPart(1, 0, len(content), bytes(content)), "checksum"),
        (m.ModelPart(2, 0, 2**40, b""), "limit"),
        (m.ModelPart(3, 5, 10, b"x"), "missing"),
    ]:
        assert named in only(peer.say(part), m.Refused)[0].message


def test_a_driver_that_raises_anything_is_a_refusal(edge, monkeypatch):
    with monkeypatch.context() as patch, Device(edge) as device:
        patch.setattr(edge, "open_source", Mock(side_effect=KeyError("rows")))
        with pytest.raises(StriateError, match=r"driver failed .KeyError"):
            device.configure(SIMULATED)
    assert spell(ready(edge), 1).target == 1


def test_a_repeated_request_gets_the_same_reply(edge):
    peer, content = Peer(edge), model().to_bytes()
    last = m.ModelPart(2, 10, len(content), content[10:])
    peer.say(m.ModelPart(1, 0, len(content), content[:10]))
    first, second = peer.say(last, last)
    assert first == second == m.ModelLoaded(2, first.model)


def test_a_second_peer_gets_no_data_and_changes_nothing(edge):
    device = ready(edge)
    device.stream()
    assert "another host controls" in Peer(edge).greeting[0].message
    other = Peer(edge, None)
    heard = other.say(m.Stream(1, True), m.Configure(2, BoardSettings("simulated", ("Cz",))))
    assert spell(device, 1).target == 1
    assert {type(message) for message in heard + other.say()} == {m.Refused}


def test_a_silent_host_gives_way_and_idle_peers_are_sent_away(edge):
    silent = Peer(edge)
    idle = [Peer(edge, None) for _ in range(20)]
    assert only(silent.say(m.Ping(0)), m.Pong)
    edge.clock.sleep_until(6 * 10**9)
    assert spell(ready(edge), 2).target == 2
    for peer in idle:
        with pytest.raises(LinkError):
            peer.say()


def test_a_peer_that_floods_is_sent_away_in_the_same_turn(edge):
    device, flooder = ready(edge), Peer(edge, None)
    assert len(flooder.say(*[m.Ping(0)] * 2000)) == 32
    with pytest.raises(LinkError):
        flooder.say()
    assert spell(device, 1).target == 1


def test_the_mouse_button_of_a_silent_host_is_let_go(edge):
    mouse = Mock(**{"take_fault.return_value": ""})
    edge.server = Server(edge.clock, Acquisition(None, None), ModelStore(), keyboard=mouse)
    peer = Peer(edge)
    peer.say(m.MovePointer(1, 2, 1))
    for seconds in (4, 6, 7):
        edge.clock.sleep_until(seconds * 10**9)
        edge.turn()
        assert mouse.move.call_args_list == [call(1, 2, 1), *[call(0, 0, 0)] * (seconds > 5)]


def test_a_host_that_stops_in_the_middle_of_a_frame_is_sent_away(edge):
    peer = Peer(edge)
    peer.say(LinkFrame(1, 32, 1, bytes(9000)).to_bytes()[:100])
    edge.clock.sleep_until(4 * 10**9)
    assert only(peer.say(), m.Status)
    with pytest.raises(LinkError):
        peer.say()


def test_a_host_that_reads_slowly_loses_raw_eeg_but_no_decision(edge):
    peer, content = Peer(edge), model().to_bytes()
    peer.say(m.Configure(1, SIMULATED))
    peer.say(m.Stream(2, True), m.ModelPart(3, 0, len(content), content))
    edge.clock.sleep_until(10**14)
    noise = np.random.default_rng(0).standard_normal((40_000, 3), np.float32).tobytes()
    for part in range(12):
        peer.say(m.Signal(part * 40_000, part * 160 * 10**9, 3, noise), read=False)
    heard = peer.say(
        m.Announce(1, onset_sample=480_000, decode=True), m.Signal(480_000, 0, 3, noise[:2400])
    )
    assert len(only(heard, m.Fault)) == 1
    assert 0 < sum(len(chunk.values) for chunk in only(heard, m.Chunk)) < 6 * len(noise)
    assert only(heard, m.Decision)[0].outcome == "selected"


def test_on_a_slow_line_little_raw_eeg_waits_before_a_decision(edge, monkeypatch):
    monkeypatch.setattr(Link, "bytes_per_s", 92_160)
    peer = Peer(edge)
    peer.say(m.Configure(1, SIMULATED))
    peer.say(m.Stream(2, True))
    edge.clock.sleep_until(10**14)
    zeros = bytes(40_000 * 12)
    heard = peer.say(m.Signal(0, 0, 3, zeros)) + peer.say(m.Signal(40_000, 160 * 10**9, 3, zeros))
    assert len(only(heard, m.Fault)) == 1
    assert 0 < sum(len(chunk.values) for chunk in only(heard, m.Chunk)) <= 4 * m.PART_BYTES


def rewriting(edge, direction, change):
    """Pass each frame that one side sends through `change`, and number the results anew."""
    join = edge.join

    def changed_join():
        ends = join()
        send, numbers = ends[direction].send, iter(range(2**32))

        def rewrite(content):
            for frame in FrameDecoder().feed(content):
                for version, kind, body in change(frame):
                    send(LinkFrame(version, kind, next(numbers), body).to_bytes())

        ends[direction].send = rewrite
        return ends

    edge.join = changed_join


@pytest.mark.parametrize("newer_side", [0, 1], ids=["host", "edge"])
def test_a_newer_minor_version_interoperates(edge, newer_side):
    def newer(frame):
        body = msgspec.msgpack.decode(frame.payload) | {"minor": 7, "novelty": [1, {"a": 2}]}
        return [(1, 200, b"a new type"), (1, frame.type, msgspec.msgpack.encode(body))]

    rewriting(edge, newer_side, newer)
    assert spell(ready(edge), 3).target == 3


@pytest.mark.parametrize(
    ("newer_side", "named"),
    [
        (0, "host speaks protocol version 2 and the edge version 1.1: upgrade Striate on the edge"),
        (1, "host speaks protocol version 1.1 and the edge version 2: upgrade Striate on the host"),
    ],
)
def test_another_major_version_gets_a_message_naming_both(edge, newer_side, named):
    rewriting(edge, newer_side, lambda frame: [(2, frame.type, b"unreadable")])
    with pytest.raises(StriateError, match=named):
        Device(edge)
