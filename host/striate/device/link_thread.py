"""Moves messages between the host's protocol and a link, and replaces the link when it fails."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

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
_CLOSED = "the device is closed"


class LinkThread:
    """Runs in a thread of its own, or for a `DrivenRoute` whenever the caller waits.

    The thread stamps the clock exchange as it arrives, not at the next frame, and keeps the link
    alive while the caller is busy. Use `protocol` only inside `with link_thread.held()`.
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
                except Exception as error:  # a fault of ours costs one link, and not the thread
                    with self._changed:
                        self._give_up(
                            StriateError(f"the link failed ({error!r}) and is made again")
                        )
        finally:
            with self._changed:
                self._give_up(StriateError(_CLOSED))

    def _turn(self) -> None:
        if (link := self._link()) is None:
            self._closing.wait(_REDIAL_NS / NS_PER_S / 4)
            return
        with self.held() as protocol:
            next_ns = protocol.ping(self._clock.now_ns())
        wait([link], (next_ns - self._clock.now_ns()) / NS_PER_S)
        with self.held():
            self._exchange()
            self._changed.notify_all()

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
