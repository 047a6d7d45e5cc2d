"""The host's half of the protocol: messages and the time go in, messages and events come out."""

import secrets
from collections.abc import Callable, Sequence

from striate.device.events import Health, Samples
from striate.device.inbox import Inbox
from striate.device.requests import RequestBatch, RequestQueue
from striate_protocol import messages as m
from striate_protocol.clock import to_ns
from striate_protocol.errors import StriateError
from striate_protocol.sync import ClockSync
from striate_protocol.version import MAJOR, MINOR, check_version

_PING_NS = to_ns(0.05)
_HELLO_NS = to_ns(0.5)
_UNHEALTHY_NS = to_ns(0.35)
_DEAD_NS = to_ns(5)
_RESTORE_AGAIN_NS = to_ns(1)
_SILENT = "the edge does not answer: check its cable and that striate-edge is running"


class EdgeSilent(StriateError):
    """The link is open, and nothing comes over it."""


class HostProtocol:
    """It remembers what the edge was set to, and sets it again on every new link.

    `receive` and `tick` raise a `StriateError` when the link must be given up.
    """

    def __init__(self, send: Callable[[m.Message], None]) -> None:
        self.inbox = Inbox()
        self.requests = RequestQueue(send)
        self.sync = ClockSync()
        self.health = Health(False, False, "the edge is being connected")
        self.welcome: m.Welcome | None = None
        """The latest; it is kept while the link is down."""
        self.board: m.Board | None = None
        self.model: m.ModelSummary | None = None
        self._send = send
        self._name = secrets.token_hex(8)
        self._greeted = False
        self.problem = ""
        self.next_ping_ns = 0
        self._unanswered_ns: int | None = None
        self._settings: dict[type[m.Request], Sequence[m.Request]] = {}
        self._uploaded: m.ModelSummary | None = None
        self._restore_again_ns: int | None = None

    @property
    def connected(self) -> bool:
        """Greeted, and with a measured clock."""
        return self._greeted and self.sync.locked

    def open(self, now_ns: int) -> None:
        """A new link is up."""
        self.sync, self.problem = ClockSync(), "the edge has not reported yet"
        self.next_ping_ns, self._unanswered_ns = now_ns, None

    def close(self, reason: str) -> None:
        self._greeted = False
        self.inbox.void_all(reason)
        self._set_health(Health(False, False, reason))

    def frames_lost(self) -> None:
        self._void_trials("messages were lost on the link")

    def receive(self, message: m.Message, now_ns: int) -> None:
        self._unanswered_ns = None
        match message:
            case m.Refused(request=0):
                raise StriateError(message.message)
            case m.Welcome():
                self._greet(message, now_ns)
            case _ if not self._greeted:
                pass
            case m.Chunk():
                self._take_chunk(message)
            case m.Onset() | m.Progress() | m.Decision():
                self.inbox.add(message)
            case m.Pong():
                self._take_pong(message, now_ns)
            case m.Status():
                self.problem = message.problem
            case m.Lost():
                self.frames_lost()
            case m.Reply():
                if batch := self.requests.note_reply(message):
                    self._finish(batch, now_ns)
            case _:
                self.inbox.events.append(message)

    def tick(self, now_ns: int) -> None:
        """`now_ns` is from before the link was last read, so a stall here is no silence there."""
        silent_ns = 0 if self._unanswered_ns is None else now_ns - self._unanswered_ns
        if silent_ns > _DEAD_NS:
            raise EdgeSilent(_SILENT)
        if self._restore_again_ns is not None and now_ns >= self._restore_again_ns:
            self._restore_again_ns = None
            self.requests.queue.extend(self._restorations([m.Configure]))
        if not self.connected:
            self._set_health(Health(False, False, self.health.reason or "a clock has jumped"))
            return
        self.requests.advance(now_ns)
        if silent_ns > _UNHEALTHY_NS:
            self._set_health(Health(False, False, _SILENT))
        elif self.requests.restoring:
            self._set_health(Health(True, False, self.problem or "the edge is being set up again"))
        else:
            self._set_health(Health(True, not self.problem, self.problem))

    def ping(self, now_ns: int) -> int:
        """Send a `Hello` or `Ping` if one is due. Returns when the next one is."""
        if now_ns >= self.next_ping_ns:
            self.next_ping_ns = now_ns + (_PING_NS if self._greeted else _HELLO_NS)
            if self._unanswered_ns is None:
                self._unanswered_ns = now_ns
            self._send(m.Ping(now_ns) if self._greeted else m.Hello(0, MAJOR, MINOR, self._name))
        return self.next_ping_ns

    def announce(self, announce: m.Announce) -> None:
        self.inbox.open(announce)
        if self.connected and (self.health.ok or announce.onset_sample is not None):
            self._send(announce)
        else:
            self.inbox.void(announce.trial, self.health.reason or "the clocks are being measured")

    def _greet(self, welcome: m.Welcome, now_ns: int) -> None:
        """The edge forgets a link's past at each `Hello`, so a repeated one starts over here."""
        check_version(host=(MAJOR, MINOR), edge=(welcome.major, welcome.minor))
        self.inbox.void_all("the link was opened again")
        self.welcome, self.model, self._greeted = welcome, welcome.model, True
        self.next_ping_ns, self._restore_again_ns = now_ns, None
        stale = [m.ModelPart] if welcome.model != self._uploaded else []
        self.requests.begin_link(self._restorations([m.Stream, m.Configure, *stale]))

    def _restorations(self, kinds: Sequence[type[m.Request]]) -> list[RequestBatch]:
        return [
            RequestBatch(self._settings[k], restoring=True) for k in kinds if k in self._settings
        ]

    def _take_pong(self, pong: m.Pong, now_ns: int) -> None:
        self.sync.add(pong.host_ns, pong.edge_ns, now_ns)
        self.requests.note_pong(pong.host_ns, now_ns)
        if not self.sync.locked:
            self.next_ping_ns = now_ns
            self._void_trials("a clock jumped during the trial")

    def _take_chunk(self, chunk: m.Chunk) -> None:
        values = m.unpack_values(chunk.rows, chunk.values)
        if (board := self.board) is None or chunk.rows != len(board.channels) + board.sensor:
            return
        samples = Samples(
            chunk.first_sample,
            self.sync.host_ns(chunk.first_edge_ns),
            chunk.period_ns,
            values[: len(board.channels)],
            values[-1] if board.sensor else None,
        )
        self.inbox.add_samples(samples)

    def _finish(self, batch: RequestBatch, now_ns: int) -> None:
        kind, reply = type(batch.requests[0]), batch.reply
        if not isinstance(reply, m.Refused):
            self._settings[kind] = batch.requests
            if isinstance(reply, m.Configured):
                self.board, self._restore_again_ns = reply.board, None
            elif isinstance(reply, m.ModelLoaded):
                self.model = self._uploaded = reply.model
        elif batch.restoring and kind is m.Configure:
            self._restore_again_ns = now_ns + _RESTORE_AGAIN_NS
        elif batch.restoring:
            self.inbox.events.append(m.Fault(reply.message))
        elif kind is m.Configure:
            self.board = None
            self._settings.pop(kind, None)

    def _void_trials(self, reason: str) -> None:
        for trial in self.inbox.void_all(reason):
            self._send(m.Cancel(trial))

    def _set_health(self, health: Health) -> None:
        if health != self.health:
            self.health = health
            self.inbox.events.append(health)
