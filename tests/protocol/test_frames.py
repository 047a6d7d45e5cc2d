import struct
import zlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from striate_protocol import frames
from striate_protocol.errors import StriateError
from striate_protocol.frames import MAGIC, MAX_PAYLOAD_BYTES, Damage, FrameDecoder, LinkFrame

BYTE = st.integers(0, 255)
FRAMES = st.builds(LinkFrame, BYTE, BYTE, st.integers(0, 2**32 - 1), st.binary(max_size=60))
NOISE = st.lists(st.sampled_from([MAGIC, MAGIC[:1]]) | st.binary(max_size=20)).map(b"".join)
GOOD = LinkFrame(1, 2, 7, b"\x80")


def header(length):
    fields = struct.pack("<2sBBII", MAGIC, 1, 2, 3, length)
    return fields + struct.pack("<I", zlib.crc32(fields))


def decode(stream, step=None):
    decoder, step = FrameDecoder(), step or len(stream) or 1
    return [e for at in range(0, len(stream), step) for e in decoder.feed(stream[at : at + step])]


def whole(events):
    return [event for event in events if isinstance(event, LinkFrame)]


def test_the_worked_example_of_the_specification():
    written = "a5 53 01 02 07 00 00 00 01 00 00 00 86 93 91 09 80 2b db 68 3b"
    assert GOOD.to_bytes().hex(" ") == written
    assert decode(bytes.fromhex(written)) == [GOOD]


@given(st.lists(st.tuples(NOISE, FRAMES), max_size=5), st.integers(1, 40))
def test_every_frame_is_found_among_noise_however_the_bytes_are_split(parts, step):
    stream = b"".join(noise + frame.to_bytes() for noise, frame in parts)
    assert whole(decode(stream)) == [frame for _, frame in parts]
    assert decode(stream, step) == decode(stream, 1) == decode(stream)


def test_any_flipped_bit_costs_that_frame_alone_and_at_once():
    victim = LinkFrame(1, 9, 6, b"a letter").to_bytes()
    for bit in range(8 * len(victim)):
        hit = bytearray(victim)
        hit[bit // 8] ^= 1 << bit % 8
        damage, after = decode(bytes(hit) + GOOD.to_bytes())
        assert isinstance(damage, Damage)
        assert after == GOOD


def test_frames_swallowed_by_one_that_was_cut_short_are_recovered():
    victim = LinkFrame(1, 9, 6, bytes(50)).to_bytes()
    for kept in range(1, len(victim)):
        assert whole(decode(victim[:kept] + 4 * GOOD.to_bytes(), 3)) == 4 * [GOOD]


def test_an_oversized_frame_is_refused_by_its_header():
    decoder = FrameDecoder()
    (refusal,) = decoder.feed(header(MAX_PAYLOAD_BYTES + 1))
    assert str(MAX_PAYLOAD_BYTES) in refusal.reason
    assert decoder.feed(GOOD.to_bytes()) == [GOOD]


def test_the_largest_frame_passes_and_one_byte_more_is_not_sent():
    largest = LinkFrame(1, 2, 3, bytes(MAX_PAYLOAD_BYTES))
    assert decode(largest.to_bytes(), 65536) == [largest]
    with pytest.raises(StriateError, match="in parts"):
        LinkFrame(1, 2, 3, bytes(MAX_PAYLOAD_BYTES + 1)).to_bytes()


@pytest.mark.parametrize("unit", [MAGIC, MAGIC[:1], b"\0", header(5000)])
def test_garbage_takes_linear_work_and_bounded_memory(unit, monkeypatch):
    checked = []
    crc32 = zlib.crc32
    monkeypatch.setattr(frames.zlib, "crc32", lambda b, *s: checked.append(len(b)) or crc32(b, *s))
    stream, decoder = unit * (64_000 // len(unit)), FrameDecoder()
    events = [e for at in range(0, len(stream), 999) for e in decoder.feed(stream[at : at + 999])]
    assert [type(event) for event in events] == [Damage]
    assert sum(checked) <= 6 * len(stream)
    assert decoder.held_bytes < 5020
