"""`striate-edge serve`: the server with real links, boards and time."""

import gc
import os
import signal
import sys
import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from striate_edge.acquisition import Acquisition
from striate_edge.hid import Hid
from striate_edge.models import ModelStore
from striate_edge.server import Server
from striate_edge.sources.opening import open_source
from striate_edge.systemd import Notifier
from striate_protocol.clock import SystemClock, request_fine_timers
from striate_protocol.links import listen
from striate_protocol.storage import data_folder

LISTENING = "listening on "
"""Printed with each address, once hosts can connect."""


def serve(addresses: Sequence[str], *, child: bool = False) -> None:
    """Run until told to stop. A `child` keeps no model, and ends with its standard input."""
    clock, notifier, stop = SystemClock(), Notifier(), threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    if child:
        # On Windows, Ctrl-C reaches every process of a console. The host ends this one in order.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        threading.Thread(target=_await_end, args=(_take_input(), stop), daemon=True).start()
    request_fine_timers()
    with ExitStack() as stack:
        listeners = [stack.enter_context(listen(address)) for address in addresses]
        worker = stack.enter_context(ThreadPoolExecutor(1, "amplifier"))
        acquisition = Acquisition(partial(open_source, clock=clock), worker)
        models = ModelStore(None if child else data_folder("edge") / "model.safetensors")
        server = Server(clock, acquisition, models, listeners, Hid())
        stack.callback(server.close)
        # Or a collection would walk every imported module in the middle of a trial.
        gc.freeze()
        for listener in listeners:
            print(LISTENING + listener.address, flush=True)
        notifier.ready()
        while not stop.is_set():
            server.turn()
            notifier.alive(clock.now_ns())
            server.wait()


def _take_input() -> int:
    """Move standard input aside. On Windows, a library cannot load while a thread reads it."""
    taken = os.dup(sys.stdin.fileno())
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), sys.stdin.fileno())
    return taken


def _await_end(descriptor: int, stop: threading.Event) -> None:
    with open(descriptor, "rb", buffering=0) as parent:
        parent.read()
    stop.set()
