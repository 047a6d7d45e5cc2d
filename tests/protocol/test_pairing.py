import hashlib
import json
import os
import re
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from striate.device import Device
from striate_protocol.errors import StriateError
from striate_protocol.frames import LinkFrame
from striate_protocol.links.address import NetworkAddress, parse_address
from striate_protocol.links.tcp import TcpListener
from striate_protocol.messages import BoardSettings
from striate_protocol.pairing import certificates, exchange
from striate_protocol.pairing.keyring import (
    Keyring,
    PairingError,
    Peer,
    fingerprint,
    parse_fingerprint,
)
from tests.protocol.links.benches import PATIENCE_S, edge_process, pair

SAMPLE = Path(__file__).parent / "samples" / "pairing-1"


def quiet(_):
    return None


@pytest.fixture
def door():
    with TcpListener(NetworkAddress("127.0.0.1", 0, tls=True)) as listener:
        yield listener


def test_the_first_format_still_opens():
    (peer,) = Keyring("host", SAMPLE).peers()
    assert (peer.name, peer.fingerprint) == (
        "bed-4.local",
        "DE4A-DA83-52C1-DAF4-E53F-727E-F0E5-A9BE",
    )
    digits = peer.fingerprint.replace("-", "").lower()
    assert hashlib.sha256(peer.certificate).hexdigest().startswith(digits)


@pytest.mark.parametrize(
    ("content", "message"),
    [(b'{"version": 2}', "upgrade"), (b"", "damaged"), (b'{"version": 1, "peers": 3}', "damaged")],
)
def test_a_newer_or_damaged_file_is_refused_and_left_alone(content, message):
    keyring = Keyring("host")
    keyring.peers_path.write_bytes(content)
    with pytest.raises(PairingError, match=message):
        keyring.trust(Peer("pi", b""))
    assert keyring.peers_path.read_bytes() == content


def test_the_key_is_made_once_and_is_private_and_never_replaced_silently():
    keyring = Keyring("edge")
    assert keyring.certificate() == Keyring("edge").certificate() != Keyring("host").certificate()
    assert keyring.key_path.stat().st_mode & 0o077 == 0
    keyring.key_path.write_text("cut off")
    with pytest.raises(PairingError, match="damaged"):
        keyring.certificate()


def test_a_fingerprint_may_be_typed_loosely_but_not_in_part():
    assert parse_fingerprint("ab:cd " * 8) == "-".join(["ABCD"] * 8)
    with pytest.raises(PairingError, match="all eight groups"):
        parse_fingerprint("ABCD-ABCD")


def test_a_name_cannot_drive_the_terminal(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(socket, "gethostname", lambda: "pi\x1b[2J\n")
        patch.setattr(certificates, "_plain", lambda name: name)
        certificate = Keyring("host").certificate()
    assert certificates.name_in(certificate) == "pi--2J-"


def test_strangers_who_call_first_are_not_paired_and_do_not_end_the_wait(door, tmp_path):
    edge, host, stranger = Keyring("edge"), Keyring("host"), Keyring("host", tmp_path)
    address, own = parse_address(door.address), edge.certificate()
    confirm = exchange.confirmation(fingerprint(host.certificate()), quiet)
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(exchange.pair_with_host, edge, door, confirm, quiet, PATIENCE_S)
        for junk in (b"GET / HTTP/1.0\r\n\r\n", LinkFrame(1, 240, 0, b"no certificate").to_bytes()):
            with socket.create_connection((address.host, address.port)) as caller:
                caller.sendall(junk)
        with pytest.raises(PairingError, match="did not confirm"):
            exchange.pair_with_edge(stranger, address, lambda _: True, quiet)
        with pytest.raises(PairingError, match="fingerprints differ"):
            exchange.pair_with_edge(host, address, lambda _: False, quiet)
        assert edge.peers() == host.peers() == stranger.peers() == []
        exchange.pair_with_edge(host, address, lambda _: True, quiet)
        assert [waiting.result()] == edge.peers()  # in this order, as it must have finished
    assert [peer.certificate for peer in edge.peers()] == [host.certificate()]
    assert host.peers() == [Peer("127.0.0.1", own)]


def test_the_wait_ends_by_itself(door):
    with pytest.raises(PairingError, match="no host was paired"):
        exchange.pair_with_host(Keyring("edge"), door, lambda _: True, quiet, 0.01)


def test_pairing_as_a_person_does_it(striate, striate_home):
    own = striate("pair", "--json")["fingerprint"]
    keyboard, terminal = os.openpty()
    command = [sys.executable, "-m", "striate_edge", "pair", "--listen", "127.0.0.1:0"]
    with subprocess.Popen(command, stdin=terminal, stdout=subprocess.PIPE, text=True) as edge:
        try:
            shown = "".join(edge.stdout.readline() for _ in range(5))
            edges_own, place = re.search(r"(\S{39}).*striate pair (\S+)", shown, re.S).groups()
            assert "--fingerprint" in striate("pair", place, fails=True)
            os.write(keyboard, b"yes\n")
            paired = striate("pair", place, "--fingerprint", edges_own, "--json")
            assert own in edge.stdout.read()
            assert edge.wait() == 0
        finally:
            edge.kill()
            os.close(keyboard)
            os.close(terminal)
    assert paired["edges"] == {"127.0.0.1": edges_own}
    assert json.loads((striate_home / "pairing" / "edge.json").read_text())["version"] == 1
    assert striate("pair", "--forget", "127.0.0.1", "--json")["edges"] == {}


def test_an_unpaired_host_changes_nothing_on_a_running_edge(tmp_path, monkeypatch):
    edge = Keyring("edge")
    pair()
    with edge_process("tls://127.0.0.1:0") as address, Device.connect(address) as device:
        board = device.configure(BoardSettings("simulated", ("Oz",), 250))
        files = {path: path.read_bytes() for path in edge.key_path.parents[1].rglob("*.*")}
        with monkeypatch.context() as patch:
            patch.setenv("STRIATE_HOME", str(tmp_path / "stranger"))
            Keyring("host").certificate()
            Keyring("host").trust(Peer("127.0.0.1", edge.certificate()))
            with pytest.raises(StriateError, match="does not let this computer in"):
                Device.connect(address)
        assert "simulated" in device.boards()
        assert device.board == board
        assert files == {path: path.read_bytes() for path in edge.key_path.parents[1].rglob("*.*")}
