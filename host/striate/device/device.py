"""An edge, as the host's programs see it."""

from typing import Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from striate.arrays import Floats
from striate.device.events import Event, Health
from striate.device.link_thread import LinkThread
from striate.device.requests import RequestBatch
from striate.device.routes import LocalEdge, RemoteEdge, Route
from striate_protocol import messages as m
from striate_protocol.clock import NS_PER_S, Clock
from striate_protocol.errors import StriateError
from striate_protocol.model import Model

_CONNECT_S = 30.0
_ANSWER_S = 60.0
_Reply = TypeVar("_Reply", bound=m.Reply)


class Device:
    """Set-up calls block and raise `StriateError`. The others never wait, nor mind a dead link.

    A lost link is made again, and the board, the stream and the model are put back. One thread
    may make set-up calls while another polls and announces, except with a virtual edge.
    """

    def __init__(self, route: Route) -> None:
        self.clock = route.clock
        """The host's clock, whose `now_ns` gives the times that `announce` takes."""
        self._link_thread = link_thread = LinkThread(route)
        self._signal_position = self._signal_end_host_ns = 0
        try:
            link_thread.wait_for(
                lambda: link_thread.protocol.connected or link_thread.failure, _CONNECT_S
            )
            if not link_thread.protocol.connected:
                raise link_thread.failure or StriateError("the edge does not finish its greeting")
        except BaseException:
            link_thread.close()
            raise
        with link_thread.held() as protocol:
            protocol.inbox.take()

    @classmethod
    def connect(cls, address: str) -> Self:
        """The edge at a `tcp://`, `tls://`, `serial://` or `usb://` address."""
        return cls(RemoteEdge(address))

    @classmethod
    def local(cls) -> Self:
        """An edge process on this machine, for as long as the device is open."""
        return cls(LocalEdge())

    @classmethod
    def virtual(cls, clock: Clock) -> Self:
        """An edge with the simulated board, which runs inside `poll` and the set-up calls."""
        from striate.device.virtual import VirtualEdge

        return cls(VirtualEdge(clock))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """End the link, and an edge that `local` started."""
        self._link_thread.close()

    @property
    def kernel(self) -> str:
        """The instruction set that the edge decodes with."""
        welcome = self._link_thread.protocol.welcome
        return welcome.kernel if welcome else ""

    @property
    def capabilities(self) -> tuple[str, ...]:
        welcome = self._link_thread.protocol.welcome
        return welcome.capabilities if welcome else ()

    @property
    def board(self) -> m.Board | None:
        return self._link_thread.protocol.board

    @property
    def model(self) -> m.ModelSummary | None:
        return self._link_thread.protocol.model

    @property
    def health(self) -> Health:
        """Whether link and signal can be used. Stop the flicker unless its `ok` is true."""
        return self._link_thread.protocol.health

    def boards(self) -> tuple[str, ...]:
        return self.request(m.Boards, m.ListBoards(0)).names

    def configure(self, settings: m.BoardSettings) -> m.Board:
        """Open an amplifier, and return its `channels` and `rate_hz`."""
        return self.request(m.Configured, m.Configure(0, settings)).board

    def stream(self, on: bool = True) -> None:
        """Turn `Samples` events on or off."""
        self.request(m.Done, m.Stream(0, on))

    def require(self, capability: str) -> None:
        """Raises if the edge is too old to have it. One that is not connected may yet have it."""
        if self.capabilities and capability not in self.capabilities:
            raise StriateError(
                "the edge device runs an older Striate, which cannot run this decoder: update "
                "Striate on the edge"
            )

    def upload(self, model: Model, refresh_hz: float | None) -> None:
        """The edge keeps its old model if this one does not fit its board or this refresh rate."""
        if (layout := model.arrays.get("layout")) is not None and layout.max() > 1:
            self.require(f"layout-{layout.max()}")
        content = model.for_edge().to_bytes()
        parts = [
            m.ModelPart(0, at, len(content), content[at : at + m.PART_BYTES], refresh_hz)
            for at in range(0, len(content), m.PART_BYTES)
        ]
        self.request(m.ModelLoaded, *parts)

    def wait_until_healthy(self, timeout_s: float = 10.0) -> None:
        """A real board's clock takes about two seconds to measure. No event is used up."""
        if not self._link_thread.wait_for(lambda: self.health.ok, timeout_s):
            raise StriateError(self.health.reason)

    def request(self, expected: type[_Reply], *requests: m.Request) -> _Reply:
        """Send requests in turn, numbered here, and return the last one's reply."""
        batch = RequestBatch([_checked(request) for request in requests])
        with self._link_thread.held() as protocol:
            protocol.requests.queue.append(batch)
            if protocol.connected:
                protocol.requests.advance(self.clock.now_ns())
        try:
            self._await(batch)
        finally:
            with self._link_thread.held() as protocol:
                protocol.requests.abandon(batch)
        if isinstance(batch.reply, expected):
            return batch.reply
        if isinstance(batch.reply, m.Refused):
            raise StriateError(batch.reply.message)
        raise StriateError(f"the edge did not answer: {self.health.reason or 'restart it'}")

    def send(self, message: m.Message) -> None:
        """Send a message at most once: while the link is down, not at all."""
        message = _checked(message)
        with self._link_thread.held() as protocol:
            if protocol.connected:
                self._link_thread.send(message)

    def announce(
        self,
        onset_host_ns: int,
        duration_s: float = 0.0,
        *,
        decode: bool = False,
        prior: ArrayLike | None = None,
        weighing: m.Weighing | None = None,
    ) -> int:
        """Begin a trial whose first light came at this time, and return its number.

        Unless it is cancelled it ends in exactly one `Onset`, and if decoded in one `Decision`
        after that. `duration_s` is how long a trial that is not decoded must stay intact. With
        `weighing` the decision is an `Evidence`, if the edge and its model can give one.
        """
        weights = None if prior is None else tuple(np.ravel(prior).astype(float).tolist())
        with self._link_thread.held() as protocol:
            trial = next(protocol.inbox.numbers)
            onset_edge_ns = protocol.sync.edge_ns(int(onset_host_ns))
            fields = trial, onset_edge_ns, None, float(duration_s), decode, weights
            weighed = weighing is not None and "weigh" in self.capabilities
            announce = m.Weigh(*fields, weighing) if weighed else m.Announce(*fields)
            protocol.announce(_checked(announce))
        return trial

    def announce_sample(self, onset_sample: float) -> int:
        """Decode a trial of a file that the playback board is yet to play."""
        with self._link_thread.held() as protocol:
            trial = next(protocol.inbox.numbers)
            announce = m.Announce(trial, onset_sample=float(onset_sample), decode=True)
            protocol.announce(_checked(announce))
        return trial

    def cancel(self, trial: int) -> None:
        """No further event of this trial is returned, even one that has already arrived."""
        with self._link_thread.held() as protocol:
            protocol.inbox.cancel(trial)
        self.send(m.Cancel(trial))

    def report_shown(
        self,
        run: int,
        block: int,
        cycle_host_ns: int,
        cursor_px: tuple[float, float],
        field_px: tuple[int, int],
    ) -> None:
        """Ask for the `Velocity` of a block of the tracking stimulus; see `Shown`."""
        with self._link_thread.held() as protocol:
            cycle_edge_ns = protocol.sync.edge_ns(cycle_host_ns)
        self.send(m.Shown(run, block, cycle_edge_ns, cursor_px, field_px))

    def send_test_signal(self, start_host_ns: int, eeg_uv: Floats) -> None:
        """Give the simulated board (channels, samples), and a last row if it has a sensor."""
        if (board := self.board) is None or np.ndim(eeg_uv) != 2 or not len(eeg_uv):
            raise StriateError("a test signal needs the simulated board and (channels, samples)")
        period_ns = NS_PER_S / board.rate_hz
        follows = abs(start_host_ns - self._signal_end_host_ns) < period_ns / 2
        position = self._signal_position + (not follows)
        self._signal_position = position + eeg_uv.shape[1]
        self._signal_end_host_ns = start_host_ns + round(eeg_uv.shape[1] * period_ns)
        with self._link_thread.held() as protocol:
            if protocol.connected and not protocol.problem:
                for at, values in m.pack_values(eeg_uv):
                    edge_ns = protocol.sync.edge_ns(start_host_ns + round(at * period_ns))
                    self._link_thread.send(m.Signal(position + at, edge_ns, len(eeg_uv), values))

    def type_text(self, text: str, erase: int = 0) -> None:
        """Have the edge, as a USB keyboard, press backspace `erase` times and then type."""
        self.send(m.TypeText(text, erase))

    def move_pointer(self, dx: int, dy: int, buttons: int = 0) -> None:
        self.send(m.MovePointer(dx, dy, buttons))

    def poll(self, timeout_s: float = 0.0) -> list[Event]:
        """What has happened since the last call. With a timeout, wait for something to."""
        return self._link_thread.poll(timeout_s)

    def _await(self, batch: RequestBatch) -> None:
        """A long upload may take any time, as long as it moves."""
        while batch.reply is None:
            answered = batch.answered
            self._link_thread.wait_for(lambda: batch.reply, _ANSWER_S if self.health.link else 10.0)
            if batch.answered <= answered:
                return


_Message = TypeVar("_Message", bound=m.Message)


def _checked(message: _Message) -> _Message:
    """Refuse here what the edge would throw away as malformed."""
    try:
        m.decode(*m.encode(message))
    except (TypeError, OverflowError, UnicodeError) as error:
        raise StriateError(f"{type(message).__name__} cannot be sent: {error}") from None
    return message
