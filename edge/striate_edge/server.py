"""Joins the service to links and a clock."""

import logging
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from striate_edge.acquisition import Acquisition
from striate_edge.models import ModelStore
from striate_edge.service import SILENT_HOST_NS, HidOutput, Service
from striate_protocol.clock import NS_PER_S, Clock, to_ns
from striate_protocol.connection import Connection, Gap, OtherVersion, Received
from striate_protocol.errors import StriateError
from striate_protocol.frames import Damage
from striate_protocol.links import MAX_QUEUED_BYTES, Link, LinkError, Listener, wait
from striate_protocol.messages import Chunk, Fault, Message, Refused
from striate_protocol.version import MAJOR, MINOR, check_version

_log = logging.getLogger(__name__)

_MAX_PEERS = 8
_MAX_STRAY_FRAMES = 32
_SHED_BYTES = MAX_QUEUED_BYTES // 2
_SHED_S = 0.15
_COMPLAIN_NS = to_ns(10)
_UNFINISHED_NS = to_ns(3)
_AHEAD_NS = to_ns(0.002)
_DUE_POLL_NS = to_ns(0.0002)
_DUE_FOR_NS = to_ns(0.02)


@dataclass(eq=False)
class _Peer:
    connection: Connection
    welcome_until_ns: int
    """A peer that does not control the edge is sent away at this time."""
    whole_ns: int
    """When it last had no unfinished frame."""
    stray_frames: int = 0
    """How many it sent while it did not control the edge."""
    shedding: bool = False
    complain_ns: int | None = None
    """When it may next be told that its link is too slow."""


class Server:
    """No peer can make it wait: it loses raw samples if it reads slowly, and then its link."""

    def __init__(
        self,
        clock: Clock,
        acquisition: Acquisition,
        models: ModelStore,
        listeners: Sequence[Listener] = (),
        keyboard: HidOutput | None = None,
    ) -> None:
        self._clock = clock
        self._listeners = listeners
        self._peers: list[_Peer] = []
        self._acquisition = acquisition
        self._service = Service(acquisition, models, self._send, keyboard)

    def attach(self, link: Link) -> None:
        if len(self._peers) >= _MAX_PEERS:
            self._drop(next(p for p in self._peers if p is not self._service.controller), "crowded")
        now_ns = self._clock.now_ns()
        self._peers.append(_Peer(Connection(link), now_ns + SILENT_HOST_NS, now_ns))

    def turn(self) -> None:
        """Do all that can be done now."""
        for peer in list(self._peers):
            self._hear(peer)
        self._service.step(now_ns := self._clock.now_ns())
        for peer in list(self._peers):
            try:
                peer.connection.flush()
            except LinkError as error:
                self._drop(peer, str(error))
                continue
            outstayed = now_ns > peer.welcome_until_ns or peer.stray_frames >= _MAX_STRAY_FRAMES
            if outstayed and peer is not self._service.controller:
                self._drop(peer, "it does not control the edge")
            elif not peer.connection.unfinished:
                peer.whole_ns = now_ns
            elif now_ns - peer.whole_ns > _UNFINISHED_NS:
                # On a wire the next host's greetings would vanish into the rest of that frame.
                self._drop(peer, "it stopped in the middle of a frame")
        for listener in self._listeners:
            if link := listener.accept():
                self.attach(link)

    def rest_ns(self) -> int:
        """How long to sleep if no peer speaks.

        Around the last sample of a window the amplifier is polled very often. Beginning a little
        early leaves the last read little to do.
        """
        now_ns = self._clock.now_ns()
        rest_ns = self._acquisition.rest_ns(now_ns)
        if (due_ns := self._service.due_edge_ns) is None or now_ns > due_ns + _DUE_FOR_NS:
            return rest_ns
        return min(rest_ns, max(_DUE_POLL_NS, due_ns - _AHEAD_NS - now_ns))

    def wait(self) -> None:
        links = [peer.connection.link for peer in self._peers]
        wait([*links, *self._listeners], self.rest_ns() / NS_PER_S)

    def close(self) -> None:
        for peer in list(self._peers):
            self._drop(peer, "the edge is stopping")
        self._acquisition.close()

    def _hear(self, peer: _Peer) -> None:
        """Reads once more after data, so that a host that has left is gone before the next."""
        try:
            for _ in range(2):
                if not (received := peer.connection.receive()):
                    break
                peer.whole_ns = self._clock.now_ns()
                for item in received:
                    if peer is not self._service.controller:
                        if peer.stray_frames >= _MAX_STRAY_FRAMES:
                            return
                        peer.stray_frames += 1
                    self._take(peer, item)
        except LinkError as error:
            self._drop(peer, str(error))

    def _take(self, peer: _Peer, item: Received) -> None:
        match item:
            case Message():
                self._service.receive(peer, item, self._clock.now_ns())
            case Gap():
                self._service.frames_lost(peer)
            case Damage(reason=reason):
                peer.connection.send(Fault(f"the edge threw away {reason}"))
            case OtherVersion(major=major):
                try:
                    check_version(host=(major,), edge=(MAJOR, MINOR))
                except StriateError as error:
                    peer.connection.send(Refused(0, str(error)))

    def _send(self, peer: Hashable, message: Message) -> None:
        if not isinstance(peer, _Peer):
            return
        if isinstance(message, Chunk):
            was_shedding, backlog = peer.shedding, peer.connection.backlog_bytes
            # Decisions queue behind the EEG, so a slow line may hold only a moment of it.
            most = min(_SHED_BYTES, _SHED_S * peer.connection.link.bytes_per_s)
            peer.shedding = backlog > (0 if was_shedding else most)
            if peer.shedding:
                now_ns = self._clock.now_ns()
                if was_shedding or (peer.complain_ns is not None and now_ns < peer.complain_ns):
                    return
                peer.complain_ns = now_ns + _COMPLAIN_NS
                message = Fault("the link is too slow for the raw EEG, so some of it is not sent")
        peer.connection.send(message)

    def _drop(self, peer: _Peer, reason: str) -> None:
        _log.info("closed the link to %s: %s", peer.connection.link.peer, reason)
        self._peers.remove(peer)
        self._service.leave(peer)
        peer.connection.link.close()
