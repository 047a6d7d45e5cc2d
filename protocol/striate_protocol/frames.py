"""Frames: how messages are cut out of a stream of bytes that may hold noise. See SPEC.md."""

import struct
import zlib
from dataclasses import dataclass

from striate_protocol.errors import StriateError

MAGIC = b"\xa5\x53"
MAX_PAYLOAD_BYTES = 1 << 20
SEQUENCE_MODULUS = 1 << 32

_FIELDS = struct.Struct("<2sBBII")  # magic, major version, type, sequence, payload length
_CRC = struct.Struct("<I")
_HEADER_BYTES = _FIELDS.size + _CRC.size


@dataclass(frozen=True, slots=True)
class LinkFrame:
    """One message. Every major version is framed alike, so a peer's version can always be read."""

    version: int
    type: int
    sequence: int
    payload: bytes

    def to_bytes(self) -> bytes:
        length = len(self.payload)
        if length > MAX_PAYLOAD_BYTES:
            raise StriateError(_too_long(length))
        fields = _FIELDS.pack(MAGIC, self.version, self.type, self.sequence, length)
        check = zlib.crc32(fields)
        return b"".join(
            (fields, _CRC.pack(check), self.payload, _CRC.pack(zlib.crc32(self.payload, check)))
        )


@dataclass(frozen=True, slots=True)
class Damage:
    """Bytes that were thrown away. One is reported for each unbroken run of them."""

    reason: str


def _too_long(length: int) -> str:
    return f"a frame of {length} bytes is over the limit of {MAX_PAYLOAD_BYTES}: send it in parts"


class FrameDecoder:
    """Bytes in, frames out. What comes out does not depend on how the bytes were split up.

    A length is believed only once the header's own CRC holds, so noise never makes the decoder
    wait. It holds at most one frame, and its time is linear in the input, whatever that is.
    """

    def __init__(self) -> None:
        self._buffer = bytearray()
        self._in_damage = False
        self._suspect_end = 0  # in the buffer: where the last frame that failed its CRC ended

    @property
    def held_bytes(self) -> int:
        """How much of an unfinished frame is waiting for the rest."""
        return len(self._buffer)

    def feed(self, received: bytes) -> list[LinkFrame | Damage]:
        self._buffer += received
        found: list[LinkFrame | Damage] = []
        start = 0
        while step := self._read(start):
            start, event = step
            damaged = isinstance(event, Damage)
            if not (damaged and self._in_damage):
                found.append(event)
            self._in_damage = damaged
        del self._buffer[:start]
        self._suspect_end = max(0, self._suspect_end - start)
        return found

    def _read(self, start: int) -> tuple[int, LinkFrame | Damage] | None:
        """Where to read on, and what lay at `start`; None if that takes more bytes to tell."""
        buffer = self._buffer
        if not MAGIC.startswith(buffer[start : start + len(MAGIC)]):
            return self._next_magic(start), Damage("bytes that are no Striate frame")
        body = start + _HEADER_BYTES
        if len(buffer) < body:
            return None
        _, version, kind, sequence, length = _FIELDS.unpack_from(buffer, start)
        check = zlib.crc32(buffer[start : start + _FIELDS.size])
        if (check,) != _CRC.unpack_from(buffer, start + _FIELDS.size):
            return self._next_magic(start), Damage("a frame header that fails its CRC")
        if length > MAX_PAYLOAD_BYTES:
            return body, Damage(_too_long(length))
        end = body + length + _CRC.size
        if len(buffer) < end:
            return None
        payload = bytes(buffer[body : body + length])
        if (zlib.crc32(payload, check),) != _CRC.unpack_from(buffer, body + length):
            return self._after_failure(start, end), Damage("a frame that fails its CRC")
        return end, LinkFrame(version, kind, sequence, payload)

    def _next_magic(self, start: int) -> int:
        found = self._buffer.find(MAGIC, start + 1)
        if found >= 0:
            return found
        # The last byte may be the first half of a magic.
        return max(start + 1, len(self._buffer) - 1)

    def _after_failure(self, start: int, end: int) -> int:
        """A frame that lost bytes has swallowed the start of the next, so search inside it.

        A second failure within the same stretch skips what is left of that stretch: otherwise
        nested headers could have the same bytes checked over and over.
        """
        resume = max(start + 1, self._suspect_end)
        self._suspect_end = end
        return resume
