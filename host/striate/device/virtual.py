"""The real edge service inside this process, on any clock."""

from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any

from striate_edge.acquisition import Acquisition
from striate_edge.models import ModelStore
from striate_edge.server import Server
from striate_edge.sources.simulated import SIMULATED, SimulatedSource
from striate_edge.sources.source import Source
from striate_protocol.clock import Clock
from striate_protocol.errors import StriateError
from striate_protocol.links import Link, memory_pair
from striate_protocol.messages import BoardSettings


class AtOnce(Executor):
    """Does each job as it is submitted."""

    def submit(self, job: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        future: Future[Any] = Future()
        try:
            future.set_result(job(*arguments, **keywords))
        except Exception as error:
            future.set_exception(error)
        return future


class VirtualEdge:
    """Has only the simulated board, without BrainFlow."""

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.server = Server(clock, Acquisition(self.open_source, AtOnce()), ModelStore(None))

    def dial(self) -> Link:
        near, far = memory_pair()
        self.server.attach(far)
        return near

    def turn(self) -> None:
        self.server.turn()

    def close(self) -> None:
        self.server.close()

    def open_source(self, settings: BoardSettings) -> Source:
        if settings.board != SIMULATED:
            raise StriateError(f"a virtual edge has no board {settings.board!r}: use {SIMULATED!r}")
        return SimulatedSource(settings, self.clock, None)
