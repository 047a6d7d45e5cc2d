"""Swapping certificates. Nothing secret crosses, and nothing that arrives is believed.

All the trust comes from a person, who checks on each machine that the fingerprint of the
certificate it was offered is the one that the other machine shows as its own.
"""

import sys
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress

from striate_protocol.frames import FrameDecoder, LinkFrame
from striate_protocol.links import Link, LinkError, wait
from striate_protocol.links.address import NetworkAddress, parse_address
from striate_protocol.links.tcp import TcpListener, connect_tcp
from striate_protocol.pairing.certificates import name_in
from striate_protocol.pairing.keyring import Keyring, PairingError, Peer, parse_fingerprint

PAIRING_PORT = 7344
WINDOW_S = 600.0
_OFFER_S = 3.0
_VERSION = 1
_OFFER, _AGREED = 240, 241

Confirm = Callable[[Peer], bool]


def pairing_address(text: str) -> NetworkAddress:
    """HOST, HOST:PORT or the link's own tls:// address, whose port is not the one for pairing."""
    address = parse_address(text if "://" in text else f"tls://{text}", PAIRING_PORT)
    if not isinstance(address, NetworkAddress) or not address.tls:
        raise PairingError(f"{text} needs no pairing: only tls:// links do")
    return NetworkAddress(address.host, PAIRING_PORT, tls=True) if "://" in text else address


def confirmation(expected: str | None, tell: Callable[[str], None]) -> Confirm:
    """Compare with a fingerprint that was given beforehand, or else ask at the terminal."""
    wanted = None if expected is None else parse_fingerprint(expected)
    if wanted is None and not sys.stdin.isatty():
        raise PairingError(
            "there is no terminal to confirm at: give the other machine's fingerprint with "
            "--fingerprint"
        )

    def confirm(peer: Peer) -> bool:
        tell(f"{peer.name} offers the fingerprint\n\n    {peer.fingerprint}\n")
        if wanted:
            return peer.fingerprint == wanted
        tell("Does that machine show all eight groups as its own? Type yes or no:")
        return sys.stdin.readline().strip().lower() in ("y", "yes")

    return confirm


class _Exchange:
    def __init__(self, link: Link) -> None:
        self._link = link
        self._decoder = FrameDecoder()
        self._frames: deque[LinkFrame] = deque()

    def swap(self, certificate: bytes, timeout_s: float) -> Peer:
        offered = self._trade(LinkFrame(_VERSION, _OFFER, 0, certificate), timeout_s)
        name = name_in(offered)
        if name is None:
            raise PairingError(f"{self._link.peer} offered something that is no certificate")
        return Peer(name, offered)

    def agree(self) -> None:
        """Say yes and wait for the other side's. No is said by hanging up."""
        try:
            self._trade(LinkFrame(_VERSION, _AGREED, 1, b""), WINDOW_S)
        except LinkError:
            raise PairingError("the other machine did not confirm, so nothing is paired") from None

    def _trade(self, ours: LinkFrame, timeout_s: float) -> bytes:
        self._link.send(ours.to_bytes())
        deadline_s = time.monotonic() + timeout_s
        while not self._frames:
            left_s = deadline_s - time.monotonic()
            if left_s <= 0:
                raise PairingError(f"{self._link.peer} did not answer within {timeout_s:.0f} s")
            arrived = self._decoder.feed(self._link.receive(left_s))
            self._frames += (event for event in arrived if isinstance(event, LinkFrame))
        theirs = self._frames.popleft()
        if (theirs.version, theirs.type) != (ours.version, ours.type):
            raise PairingError(f"{self._link.peer} does not pair the way this Striate does")
        return theirs.payload


def pair_with_edge(
    keyring: Keyring, address: NetworkAddress, confirm: Confirm, tell: Callable[[str], None]
) -> Peer:
    """The host's half. The edge is trusted at this address only, never in another's place."""
    keyring.peers()  # if they cannot be read, say so before anyone compares digits
    try:
        with connect_tcp(address, _OFFER_S) as link:
            exchange = _Exchange(link)
            edge = exchange.swap(keyring.certificate(), 10 * _OFFER_S)
            if not confirm(edge):
                raise PairingError(
                    "the fingerprints differ, so nothing is paired: check the address, for "
                    "another machine may be answering in the edge's place"
                )
            tell("Waiting for the edge to confirm this computer's fingerprint.")
            exchange.agree()
    except LinkError as error:
        raise PairingError(
            f"no edge is waiting to pair at {address.host}, port {address.port}: run "
            "`striate-edge pair` there first, and check the name and any firewall"
        ) from error
    keyring.trust(peer := Peer(address.host, edge.certificate))
    return peer


def pair_with_host(
    keyring: Keyring,
    listener: TcpListener,
    confirm: Confirm,
    tell: Callable[[str], None],
    window_s: float = WINDOW_S,
) -> Peer:
    """The edge's half. Callers that are turned down do not end the wait for the right one."""
    keyring.peers()
    deadline_s = time.monotonic() + window_s
    while (left_s := deadline_s - time.monotonic()) > 0:
        wait([listener], left_s)
        if link := listener.accept():
            with link, suppress(LinkError, PairingError):
                exchange = _Exchange(link)
                host = exchange.swap(keyring.certificate(), _OFFER_S)
                if confirm(host):
                    exchange.agree()
                    keyring.trust(host)
                    return host
            tell(f"Not paired with the caller at {link.peer}. Still waiting.")
    raise PairingError(f"no host was paired within {window_s:.0f} s: run `striate-edge pair` again")
