"""Coverage-guided fuzzing of the frame parser: python -m tests.fuzz.frames -max_total_time=600

No mutation finds a CRC by luck, so the input is a recipe for a stream: noise, whole frames, cut
and corrupted ones, and true headers with any length.
"""

import struct
import sys
import zlib

import atheris

with atheris.instrument_imports(include=["striate_protocol.frames"]):
    from striate_protocol.frames import MAGIC, MAX_PAYLOAD_BYTES, Damage, FrameDecoder, LinkFrame

LAST = LinkFrame(1, 1, 1, b"the decoder has recovered")


def _piece(recipe):
    number = recipe.ConsumeIntInRange
    kind, content = number(0, 4), recipe.ConsumeBytes(number(0, 40))
    if kind == 0:
        return content
    if kind == 1:
        length = number(0, 200) if recipe.ConsumeBool() else number(0, 2**32 - 1)
        fields = struct.pack("<2sBBII", MAGIC, 1, 2, 3, length)
        return fields + struct.pack("<I", zlib.crc32(fields))
    frame = bytearray(
        LinkFrame(number(0, 255), number(0, 255), number(0, 2**32 - 1), content).to_bytes()
    )
    at = number(0, len(frame) - 1)
    if kind == 2:
        del frame[at : at + number(1, 30)]
    elif kind == 3:
        frame[at] ^= number(1, 255)
    return bytes(frame)


def check(content):
    recipe = atheris.FuzzedDataProvider(content)
    step = recipe.ConsumeIntInRange(1, 64)
    stream = b""
    while recipe.remaining_bytes():
        stream += _piece(recipe)

    at_once, in_steps = FrameDecoder(), FrameDecoder()
    events = at_once.feed(stream)
    pieces = [stream[at : at + step] for at in range(0, len(stream), step)]
    assert events == [event for piece in pieces for event in in_steps.feed(piece)]

    position = 0
    for event in events:  # nothing is invented, repeated or out of order
        if not isinstance(event, Damage):
            position = stream.index(event.to_bytes(), position) + len(event.to_bytes())

    assert at_once.held_bytes < MAX_PAYLOAD_BYTES + 20
    for _ in range(2):  # a failed frame can have begun inside another
        at_once.feed(bytes(MAX_PAYLOAD_BYTES + 20) if at_once.held_bytes else b"")
    assert at_once.feed(LAST.to_bytes()) == [LAST]


if __name__ == "__main__":
    atheris.Setup([sys.argv[0], "-max_len=1024", "-timeout=60", "-seed=1", *sys.argv[1:]], check)
    atheris.Fuzz()
