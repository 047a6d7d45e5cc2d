"""Every message between host and edge. SPEC.md gives their order and their bytes.

A body is a MessagePack map. Unknown keys and unknown types are ignored, which is what lets a
newer minor version add both.
"""

from typing import Annotated, Any, Literal

import msgspec
import numpy as np
from msgspec import Meta
from numpy.typing import NDArray

from striate_protocol.errors import StriateError

MAX_CHANNELS = 256
MAX_RATE_HZ = 16_000
PART_BYTES = 16_384
"""The most model or EEG bytes in one message, so that none holds up a slow link for long."""

Eeg = NDArray[np.float32]
"""(channels, samples) microvolts."""

Count = Annotated[int, Meta(ge=0, le=2**52)]
Time = Annotated[int, Meta(ge=-(2**62), le=2**62)]
Name = Annotated[str, Meta(max_length=200)]
Rate = Annotated[float, Meta(ge=1, le=MAX_RATE_HZ)]
Pixels = Annotated[float, Meta(ge=-1e9, le=1e9)]


class MessageError(StriateError):
    """The peer sent a body that its type does not allow."""


class BoardSettings(msgspec.Struct, frozen=True):
    """Which amplifier to open, and how."""

    board: Name
    """A BrainFlow board in lower case, such as "cyton"; or "lsl", "simulated" or "playback"."""
    channels: Annotated[tuple[Name, ...], Meta(max_length=MAX_CHANNELS)] = ()
    """The electrode on each input, in order; "-" skips one. By default the board's own names."""
    rate_hz: Rate | None = None
    """Only where the board cannot say it."""
    options: dict[str, str] = {}
    """BrainFlow's input parameters, such as serial_port; for LSL the stream's name and unit."""
    commands: tuple[Name, ...] = ()
    """Sent to the board before it streams."""
    sensor: Count | None = None
    """The board's row that holds a photodiode or a trigger."""
    onsets: Literal["flip", "photodiode", "trigger"] = "flip"


class Board(msgspec.Struct, frozen=True, omit_defaults=True):
    """An open amplifier."""

    name: str
    channels: Annotated[tuple[str, ...], Meta(min_length=1, max_length=MAX_CHANNELS)]
    rate_hz: Rate
    sensor: bool = False
    ranges_uv: Annotated[tuple[float, ...], Meta(max_length=MAX_CHANNELS)] = ()
    """The largest size that each channel can take; empty if that is not known."""


class ModelSummary(msgspec.Struct, frozen=True):
    """The model that an edge holds."""

    sha256: str
    """Of the file, in hexadecimal."""
    decoder: str
    targets: int


class Message(msgspec.Struct, frozen=True):
    """The body of one frame."""


class Request(Message, frozen=True):
    """Answered by one `Reply` with the same number. Sending it twice does no harm."""

    request: Count


class Reply(Message, frozen=True):
    request: Count


class Hello(Request, frozen=True):
    """Asks to control the edge, and clears whatever this link had begun."""

    major: Count
    minor: Count
    host: Name
    """Chosen at random by each host, so that one that returns is known."""


class Welcome(Reply, frozen=True):
    major: Count
    minor: Count
    kernel: str
    capabilities: tuple[str, ...]
    model: ModelSummary | None = None


class Done(Reply, frozen=True):
    pass


class Refused(Reply, frozen=True):
    message: str


class Ping(Message, frozen=True):
    host_ns: Time


class Pong(Message, frozen=True):
    host_ns: Time
    edge_ns: Time


class ListBoards(Request, frozen=True):
    pass


class Boards(Reply, frozen=True):
    names: tuple[str, ...]


class Configure(Request, frozen=True):
    settings: BoardSettings


class Configured(Reply, frozen=True):
    board: Board


class Stream(Request, frozen=True):
    on: bool


class ModelPart(Request, frozen=True):
    """The part that completes `size` bytes is answered by `ModelLoaded`, the others by `Done`."""

    offset: Count
    size: Count
    content: bytes
    refresh_hz: Rate | None = None


class ModelLoaded(Reply, frozen=True):
    model: ModelSummary


class Announce(Message, frozen=True):
    """A trial, placed by the time of its first light or, in a played file, by its sample."""

    trial: Count
    onset_edge_ns: Time | None = None
    onset_sample: Annotated[float, Meta(ge=0, le=2**52)] | None = None
    duration_s: Annotated[float, Meta(ge=0, le=3600)] = 0.0
    decode: bool = False
    prior: tuple[float, ...] | None = None


class Weighing(msgspec.Struct, frozen=True):
    """What is believed before a look. A target's probability is the sum over the shifts of
    exp(log prior + score), as a share of that sum over all targets plus exp(`log_rest`).
    """

    shifts_s: tuple[Annotated[float, Meta(ge=-0.04, le=0.04)], ...]
    """How much later than in the calibration the response may come; rising."""
    log_prior: bytes
    """A table, (shifts, targets)."""
    log_rest: float
    threshold: float
    """The probability at which the look ends early."""
    longest_s: Annotated[float, Meta(ge=0, le=3600)] | None = None
    """A limit on the window, beside the model's."""


class Weigh(Announce, frozen=True):
    """A trial that ends in `Evidence`, if the model's scores are log-likelihoods."""

    weighing: Weighing | None = None


class Cancel(Message, frozen=True):
    trial: Count


class Signal(Message, frozen=True):
    """Test signal for the simulated board. A jump in `position` is a break in the signal."""

    position: Count
    first_edge_ns: Time
    rows: Count
    values: bytes


class TypeText(Message, frozen=True):
    """For the USB keyboard: `erase` backspaces, then the text."""

    text: Annotated[str, Meta(max_length=1000)]
    erase: Annotated[int, Meta(ge=0, le=1000)] = 0


class MovePointer(Message, frozen=True):
    dx: Annotated[int, Meta(ge=-10_000, le=10_000)]
    dy: Annotated[int, Meta(ge=-10_000, le=10_000)]
    buttons: Annotated[int, Meta(ge=0, le=7)] = 0


class Chunk(Message, frozen=True):
    """Raw samples: the board's channels, then its sensor if it has one. NaN marks a lost one."""

    first_sample: Count
    first_edge_ns: Time
    period_ns: Annotated[float, Meta(gt=0, le=2e9)]
    rows: Count
    values: bytes


class Onset(Message, frozen=True):
    """Where a trial began, and why its samples cannot be used, if they cannot."""

    trial: Count
    sample: float | None
    reason: str = ""

    @property
    def intact(self) -> bool:
        return not self.reason


class Progress(Message, frozen=True):
    """The best target so far, for feedback. It is not a selection."""

    trial: Count
    leading: Count
    confidence: float
    window_s: float


class Decision(Message, frozen=True):
    """The end of a decoded trial. Only the outcome "selected" has a target.

    The others are "unsure", "idle" (looking at no target) and "void" (the trial was damaged).
    """

    trial: Count
    target: Count | None
    outcome: str
    reason: str = ""
    confidence: float = 0.0
    window_s: float = 0.0


class Evidence(Decision, frozen=True):
    """The end of a weighed trial."""

    scores: bytes = b""
    """A table, (shifts, targets): the log-likelihood ratio of each against looking at nothing."""


class Status(Message, frozen=True):
    """Sent at each change and about ten times a second."""

    problem: str = ""
    """Why the signal cannot be used now; empty when it can."""


class Fault(Message, frozen=True):
    """Something went wrong that no request asked for. The message names the cause."""

    message: str


class Lost(Message, frozen=True):
    """Frames from the host went missing, so the edge has dropped every open trial."""


class Shown(Message, frozen=True):
    """One block of the tracking stimulus was shown whole. It is answered by a `Velocity`.

    Places are pixels from the field's centre, x right and y up. A new `run` starts with nothing
    known about the gaze, and the blocks of the run before it are no longer answered.
    """

    run: Count
    block: Count
    """Counted from the run's start, those that were skipped included."""
    cycle_edge_ns: Time
    """When the codes last began, going by the light of this block."""
    cursor: tuple[Pixels, Pixels]
    field: tuple[Annotated[int, Meta(ge=1, le=1800)], Annotated[int, Meta(ge=1, le=1000)]]


class Velocity(Message, frozen=True):
    """How the cursor is to move for now. It stands still in every state but "moving".

    The others are "resting" (looking at the cursor), "away", "unsure" and "void" (see `reason`).
    """

    run: Count
    block: Count
    state: str
    velocity: tuple[Pixels, Pixels] = (0.0, 0.0)
    """Pixels a second."""
    aim: tuple[float, float] = (0.0, 0.0)
    """From the cursor to where the person seems to look."""
    evidence: float = 0.0
    """The block's log-likelihood ratio of looking at the cursor to looking away."""
    scores: tuple[float, ...] = ()
    """None, or one for each sector. Those of successive blocks may be added."""
    reason: str = ""


TYPES: dict[int, type[Message]] = {
    1: Hello,
    2: Welcome,
    3: Done,
    4: Refused,
    5: Ping,
    6: Pong,
    7: Status,
    8: Fault,
    9: Lost,
    16: ListBoards,
    17: Boards,
    18: Configure,
    19: Configured,
    20: Stream,
    21: Chunk,
    22: Signal,
    32: ModelPart,
    33: ModelLoaded,
    34: Announce,
    35: Cancel,
    36: Onset,
    37: Progress,
    38: Decision,
    39: Weigh,
    40: Evidence,
    48: TypeText,
    49: MovePointer,
    64: Shown,
    65: Velocity,
}
_NUMBERS = {kind: number for number, kind in TYPES.items()}
_DECODERS = {number: msgspec.msgpack.Decoder(kind) for number, kind in TYPES.items()}


def _plain_number(value: object) -> object:
    if isinstance(value, np.generic):
        return value.item()
    raise TypeError(f"a message cannot hold a {type(value).__name__}")


_ENCODER = msgspec.msgpack.Encoder(enc_hook=_plain_number)


def encode(message: Message) -> tuple[int, bytes]:
    """A message's type number and body."""
    return _NUMBERS[type(message)], _ENCODER.encode(message)


def decode(number: int, body: bytes) -> Message | None:
    """The message in a frame, or None if its type is from a newer minor version."""
    if number not in _DECODERS:
        return None
    try:
        return _DECODERS[number].decode(body)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise MessageError(f"a malformed {TYPES[number].__name__} message: {error}") from None


def endings(announce: Announce, reason: str, sample: float | None = None) -> list[Onset | Decision]:
    """What closes a trial that cannot be used."""
    onset = Onset(announce.trial, sample, reason)
    return [onset, Decision(announce.trial, None, "void", reason)] if announce.decode else [onset]


def pack_values(values: NDArray[np.floating[Any]]) -> list[tuple[int, bytes]]:
    """Cut (rows, samples) into parts that fit a message: each one's first column and bytes."""
    step = PART_BYTES // (4 * len(values))
    columns = values.T.astype("<f4", copy=False)
    return [(at, columns[at : at + step].tobytes()) for at in range(0, len(columns), step)]


def pack_table(table: NDArray[np.floating[Any]]) -> bytes:
    """Logarithms in 16 bits, which keeps a look's messages short enough for a serial line."""
    largest = np.finfo(np.float16).max
    return np.where(np.isinf(table), table, table.clip(-largest, largest)).astype("<f2").tobytes()


def unpack_table(rows: int, table: bytes) -> NDArray[np.float64]:
    if rows < 1 or not table or len(table) % (2 * rows):
        raise MessageError(f"{len(table)} bytes are no table of {rows} rows")
    return np.frombuffer(table, "<f2").reshape(rows, -1).astype(np.float64)


def unpack_values(rows: int, values: bytes) -> Eeg:
    """(rows, samples), read-only."""
    if not 0 < rows <= MAX_CHANNELS + 1 or len(values) % (4 * rows):
        raise MessageError(f"{len(values)} bytes are no whole number of samples of {rows} rows")
    return np.frombuffer(values, "<f4").reshape(-1, rows).T
