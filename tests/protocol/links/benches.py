"""What links are tested on: a null-modem cable, a pairing, and patience."""

import os
import select
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from striate_protocol.links import connect, wait
from striate_protocol.pairing.keyring import Keyring, Peer

PATIENCE_S = 60


class NullModem:
    """Two ptys joined back to back."""

    def __init__(self):
        tty = pytest.importorskip("tty")
        pairs = [os.openpty(), os.openpty()]
        self._masters = [master for master, _ in pairs]
        self._slaves = [slave for _, slave in pairs]
        for master, slave in pairs:
            tty.setraw(slave)
            os.set_blocking(master, False)
        self.host_port, self.edge_port = map(os.ttyname, self._slaves)
        self._open = True
        self._threads = [
            threading.Thread(target=self._carry, args=ends, daemon=True)
            for ends in (self._masters, self._masters[::-1])
        ]
        for thread in self._threads:
            thread.start()

    def _carry(self, source, sink):
        content = b""
        while self._open:
            if content and select.select([], [sink], [], 0.05)[1]:
                content = content[os.write(sink, content) :]
            elif not content and select.select([source], [], [], 0.05)[0]:
                content = os.read(source, 65536)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.unplug()

    def unplug(self):
        if self._open:
            self._open = False
            for thread in self._threads:
                thread.join()
            for descriptor in self._masters + self._slaves:
                os.close(descriptor)


def pair(host=None, edge=None):
    """Leave two keyrings as a confirmed pairing on loopback does."""
    host, edge = host or Keyring("host"), edge or Keyring("edge")
    host.trust(Peer("127.0.0.1", edge.certificate()))
    edge.trust(Peer("laptop", host.certificate()))


def until(condition, *endpoints):
    """The first true value of `condition`."""
    deadline_s = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline_s, "it never happened"
        wait(endpoints, 0.01)
    return result


def join(listener, address=None):
    """The host's link and the edge's. A wire shows a host only by its bytes, so it knocks."""

    def knock():
        link = connect(address or listener.address, PATIENCE_S)
        link.send(b"?")
        return link

    with ThreadPoolExecutor(1) as pool:
        host = pool.submit(knock)
        edge = until(lambda: listener.accept() or (host.done() and host.exception()), listener)
        host.result()
    assert until(edge.receive, edge) == b"?"
    return host.result(), edge


def carry(sender, receiver, count):
    """The next `count` bytes. The sender is served too, as its own loop would."""
    received = bytearray()

    def complete():
        assert sender.receive() == b""
        received.extend(receiver.receive())
        return len(received) >= count

    until(complete, sender, receiver)
    return bytes(received)


@contextmanager
def edge_process(address):
    """Run `striate-edge serve`, and give the address that it listens on."""
    command = [sys.executable, "-m", "striate_edge", "serve", "--listen", address]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as edge:
        try:
            yield edge.stdout.readline().split()[-1]
        finally:
            edge.terminate()
    assert edge.returncode == 0 or sys.platform == "win32"  # where terminating is killing
