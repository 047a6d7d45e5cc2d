"""Moves messages between the host's protocol and a link, and replaces the link when it fails."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from striate.device.events import Event
from striate.device.host_protocol import EdgeSilent, HostProtocol
from striate.device.routes import DrivenRoute, LocalEdge, Route
from striate_protocol.clock import NS_PER_S, to_ns
from striate_protocol.connection import Connection, Gap, OtherVersion
from striate_protocol.errors import StriateError
from striate_protocol.links import Link, LinkError, LinkFullError, wait
from striate_protocol.messages import Message
from striate_protocol.version import MAJOR, MINOR, check_version

_REDIAL_NS = to_ns(0.25)
_DRIVEN_STEP_NS = to_ns(0.01)
_ASIDE_S = 0.05
_CLOSED = "the device is closed"


class LinkThread:
    """Runs in a thread of its own, or for a `DrivenRoute` whenever the caller waits.

    The thread stamps the clock exchange as it arrives, not at the next frame, and keeps the link
    alive while the caller is busy. A caller that polls reads the link itself, so that no answer
    waits for one thread to wake another. Use `protocol` only inside `with link_thread.held()`.
    """

    def __init__(self, route: Route) -> None:
        self.protocol = HostProtocol(self.send)
        self.failure: StriateError | None = None
        """Why the last link was given up, or could not be made."""
        self._route = route
        self._driven = route if isinstance(route, DrivenRoute) else None
        self._clock = route.clock
        self._connection: Connection | None = None
        self._redial_ns = self._clock.now_ns()
        self._changed = threading.Condition()
        self._caller_reads = False
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="striate-device", daemon=True)
        if self._driven is None:
            self._thread.start()

    @contextmanager
    def held(self) -> Iterator[HostProtocol]:
        with self._changed:
            yield self.protocol
            self._flush()

    def send(self, message: Message) -> None:
        if self._connection:
            self._connection.send(message)

    def wait_for(self, condition: Callable[[], object], timeout_s: float) -> bool:
        if self._driven is None:
            with self._changed:
                return bool(self._changed.wait_for(condition, timeout_s))
        deadline_ns = self._clock.now_ns() + to_ns(timeout_s)
        while True:
            with self._changed:
                self._drive(self._driven)
            if condition() or (now_ns := self._clock.now_ns()) >= deadline_ns:
                return bool(condition())
            self._clock.sleep_until(min(deadline_ns, now_ns + _DRIVEN_STEP_NS))

    def poll(self, timeout_s: float) -> list[Event]:
        """The events that have come, after waiting up to `timeout_s` for the first."""
        inbox = self.protocol.inbox
        deadline_ns = self._clock.now_ns() + to_ns(timeout_s)
        with self._changed:
            if self._driven is None and not self._caller_reads:
                self._read_until(deadline_ns)
                if inbox.events:
                    return inbox.take()
        left_s = max(0, deadline_ns - self._clock.now_ns()) / NS_PER_S
        self.wait_for(lambda: inbox.events, timeout_s if self._driven else left_s)
        with self.held():
            return inbox.take()

    def close(self) -> None:
        self._closing.set()
        if self._thread.is_alive():
            self._thread.join()
        with self._changed:
            self._give_up(StriateError(_CLOSED))
        self._route.close()

    def _run(self) -> None:
        try:
            while not self._closing.is_set():
                try:
                    self._turn()
                except Exception as error:
                    self._survive(error)
        finally:
            with self._changed:
                self._give_up(StriateError(_CLOSED))

    def _survive(self, error: Exception) -> None:
        """A fault of ours costs one link, and neither the thread nor the caller."""
        with self._changed:
            self._give_up(StriateError(f"the link failed ({error!r}) and is made again"))

    def _read_until(self, deadline_ns: int) -> None:
        """Do the thread's work until there is an event, the time is up or the link is gone."""
        self._caller_reads = True
        try:
            while connection := self._connection:
                if self._exchange():
                    self._changed.notify_all()
                now_ns = self._clock.now_ns()
                if self.protocol.inbox.events or now_ns >= deadline_ns:
                    break
                wake_ns = min(self.protocol.ping(now_ns), deadline_ns)
                self._flush()
                self._changed.release()
                try:
                    wait([connection.link], (wake_ns - now_ns) / NS_PER_S)
                finally:
                    self._changed.acquire()
            self._flush()
        except Exception as error:
            self._survive(error)
        finally:
            self._caller_reads = False

    def _turn(self) -> None:
        if (link := self._link()) is None:
            self._closing.wait(_REDIAL_NS / NS_PER_S / 4)
            return
        with self.held() as protocol:
            next_ns = protocol.ping(self._clock.now_ns())
        wait([link], (next_ns - self._clock.now_ns()) / NS_PER_S)
        with self.held():
            if not self._caller_reads:
                self._exchange()
                self._changed.notify_all()
                return
        while self._caller_reads and not self._closing.wait(_ASIDE_S):
            continue

    def _drive(self, route: DrivenRoute) -> None:
        """Take turns with the edge until nothing more is said."""
        while not self._closing.is_set():
            self._link()
            next_ns = self.protocol.ping(self._clock.now_ns())
            self._flush()
            route.turn()
            heard = self._exchange()
            unsent = self._connection is not None and self._connection.backlog_bytes
            if not (unsent or (heard and self.protocol.next_ping_ns < next_ns)):
                return

    def _link(self) -> Link | None:
        if self._connection is None and self._clock.now_ns() >= self._redial_ns:
            try:
                link = self._route.dial()
            except StriateError as error:
                with self._changed:
                    self._give_up(error)
            else:
                with self._changed:
                    self._connection = Connection(link)
                    self.protocol.open(self._clock.now_ns())
        connection = self._connection
        return connection.link if connection else None

    def _exchange(self) -> bool:
        """Take in what has come. Returns whether anything had."""
        if self._connection is None:
            return False
        try:
            before_ns = self._clock.now_ns()
            received = self._connection.receive()
            now_ns = self._clock.now_ns()
            for item in received:
                if isinstance(item, Message):
                    self.protocol.receive(item, now_ns)
                elif isinstance(item, Gap):
                    self.protocol.frames_lost()
                elif isinstance(item, OtherVersion):
                    check_version(host=(MAJOR, MINOR), edge=(item.major,))
            self.protocol.tick(before_ns)
        except StriateError as error:
            self._give_up(error)
            return False
        return bool(received)

    def _flush(self) -> None:
        try:
            if self._connection:
                self._connection.flush()
        except LinkFullError as error:
            self._give_up(error)
        except LinkError:
            return  # the next read says so too, after whatever the edge said last

    def _give_up(self, error: StriateError) -> None:
        if self._connection:
            with suppress(Exception):
                self._connection.link.close()
        if isinstance(error, EdgeSilent) and isinstance(self._route, LocalEdge):
            self._route.kill()
        self._connection, self.failure = None, error
        self._redial_ns = self._clock.now_ns() + _REDIAL_NS
        self.protocol.close(str(error))
        self._changed.notify_all()
