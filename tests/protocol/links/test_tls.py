"""Who gets in over TLS, and who does not."""

import socket
import ssl
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import pytest

from striate_protocol.frames import LinkFrame
from striate_protocol.links import LinkError, connect, listen, tls
from striate_protocol.links.address import parse_address
from striate_protocol.pairing.keyring import Keyring, Peer
from tests.protocol.links.benches import PATIENCE_S, carry, join, pair, until


@pytest.fixture
def listener():
    pair()
    with listen("tls://127.0.0.1:0") as listener:
        yield listener


def dial(listener):
    return socket.create_connection(("127.0.0.1", parse_address(listener.address).port), PATIENCE_S)


def turned_away(listener, attempt):
    """What `attempt` gives, while the edge is seen to let nobody in."""

    def over():
        assert listener.accept() is None
        return future.done()

    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(attempt)
        until(over, listener)
    return future.result()


def refused_link(listener, why):
    with pytest.raises(LinkError, match=f"{why}.*striate pair 127.0.0.1"):
        turned_away(listener, lambda: connect(listener.address, PATIENCE_S))


def still_serves(listener):
    host, edge = join(listener)
    with host, edge:
        edge.send(b"eeg")
        return carry(edge, host, 3) == b"eeg"


def test_a_host_that_the_edge_does_not_know_is_turned_away(listener, tmp_path, monkeypatch):
    edge = Keyring("edge")
    with monkeypatch.context() as patch:
        patch.setenv("STRIATE_HOME", str(tmp_path / "stranger"))
        refused_link(listener, "not paired with")
        Keyring("host").certificate()
        Keyring("host").trust(Peer("127.0.0.1", edge.certificate()))
        refused_link(listener, "does not let this computer in")
    assert still_serves(listener)


def test_another_edge_at_the_address_is_refused_even_if_paired_elsewhere(listener, tmp_path):
    host = Keyring("host")
    host.trust(Peer("bed-5.local", Keyring("edge").certificate()))
    host.trust(Peer("127.0.0.1", Keyring("edge", tmp_path).certificate()))
    refused_link(listener, "is not the edge that was paired")


@pytest.mark.parametrize("fault", ["no certificate", "TLS 1.2", "no TLS"])
def test_other_callers_get_not_one_byte_of_data(listener, fault, monkeypatch):
    if fault == "no TLS":  # a frame looks like the start of a long record, which is waited for
        monkeypatch.setattr(tls, "HANDSHAKE_S", 0.2)

    def attempt():
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
        if fault == "TLS 1.2":
            context.load_cert_chain(Keyring("host").key_path)
            context.maximum_version = ssl.TLSVersion.TLSv1_2
        with dial(listener) as plain, suppress(ssl.SSLError, ConnectionError):
            caller = plain if fault == "no TLS" else context.wrap_socket(plain)
            with caller:
                caller.sendall(LinkFrame(1, 1, 0, b"").to_bytes())
                return caller.recv(100)
        return b""

    received = turned_away(listener, attempt)
    monkeypatch.setattr(tls, "HANDSHAKE_S", PATIENCE_S)
    assert received == b"" or (fault == "no TLS" and received[0] == 21)  # a TLS alert
    assert still_serves(listener)


def test_stalled_handshakes_keep_nobody_out_and_are_few(listener, monkeypatch):
    monkeypatch.setattr(tls, "HANDSHAKE_S", PATIENCE_S)
    with ExitStack() as stack:
        for _ in range(3 * tls.MAX_HANDSHAKES):
            stack.enter_context(dial(listener)).sendall(b"\x16\x03\x01")
            assert listener.accept() is None
        assert len(listener.descriptors()[0]) <= 1 + tls.MAX_HANDSHAKES
        assert still_serves(listener)


def test_a_stalled_handshake_is_hung_up_on(listener, monkeypatch):
    monkeypatch.setattr(tls, "HANDSHAKE_S", 0.02)
    with dial(listener) as silent:
        assert turned_away(listener, lambda: silent.recv(1)) == b""


def test_pairing_and_forgetting_need_no_restart():
    with listen("tls://127.0.0.1:0") as listener:
        pair()
        assert still_serves(listener)
        Keyring("edge").forget("laptop")
        refused_link(listener, "does not let this computer in")


def test_two_hosts_with_one_name_both_get_in(listener, tmp_path, monkeypatch):
    edge = Keyring("edge")
    with monkeypatch.context() as patch:
        patch.setenv("STRIATE_HOME", str(tmp_path / "second"))
        pair(edge=edge)
        assert still_serves(listener)
    assert still_serves(listener)


def test_a_pairing_file_damaged_while_serving_lets_nobody_in(listener, caplog):
    Keyring("edge").peers_path.write_text("{")
    refused_link(listener, "does not let this computer in")
    assert "is damaged" in caplog.text
