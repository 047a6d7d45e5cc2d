"""Messages over one link, numbered so that a lost one is noticed."""

from dataclasses import dataclass

from striate_protocol.frames import SEQUENCE_MODULUS, Damage, FrameDecoder, LinkFrame
from striate_protocol.links import Link
from striate_protocol.messages import Message, MessageError, decode, encode
from striate_protocol.version import MAJOR


@dataclass(frozen=True, slots=True)
class Gap:
    """One or more of the peer's messages are missing here."""


@dataclass(frozen=True, slots=True)
class OtherVersion:
    """A frame of another major version, whose body cannot be read."""

    major: int


Received = Message | Gap | Damage | OtherVersion


class Connection:
    """`send` only gathers, so that all of one turn leaves in one write."""

    def __init__(self, link: Link) -> None:
        self.link = link
        self._decoder = FrameDecoder()
        self._outgoing = bytearray()
        self._sent = 0
        self._expected: int | None = None

    @property
    def backlog_bytes(self) -> int:
        return len(self._outgoing) + self.link.queued_bytes

    @property
    def unfinished(self) -> bool:
        """A frame has begun to arrive and has not ended."""
        return self._decoder.held_bytes > 0

    def send(self, message: Message) -> None:
        number, body = encode(message)
        self._outgoing += LinkFrame(MAJOR, number, self._sent, body).to_bytes()
        self._sent = (self._sent + 1) % SEQUENCE_MODULUS

    def flush(self) -> None:
        if self._outgoing:
            content, self._outgoing = bytes(self._outgoing), bytearray()
            self.link.send(content)

    def receive(self) -> list[Received]:
        """What has arrived, without waiting."""
        found: list[Received] = []
        if content := self.link.receive():
            for frame in self._decoder.feed(content):
                found += [frame] if isinstance(frame, Damage) else self._read(frame)
        return found

    def _read(self, frame: LinkFrame) -> list[Received]:
        if frame.version != MAJOR:
            return [OtherVersion(frame.version)]
        found: list[Received] = [] if self._expected in (None, frame.sequence) else [Gap()]
        self._expected = (frame.sequence + 1) % SEQUENCE_MODULUS
        try:
            message = decode(frame.type, frame.payload)
        except MessageError as error:
            return [Damage(str(error)), Gap()]
        return found if message is None else [*found, message]
