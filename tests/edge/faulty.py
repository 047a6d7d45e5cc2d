"""A virtual edge whose link, amplifier and process can be made to fail."""

from striate.device.virtual import AtOnce, VirtualEdge
from striate_edge.acquisition import Acquisition
from striate_edge.models import ModelStore
from striate_edge.server import Server
from striate_protocol.errors import StriateError
from striate_protocol.links import LinkError, memory_pair

UNPLUGGED = "the amplifier is unplugged"


class FaultyEdge(VirtualEdge):
    def __init__(self, clock, model_path=None, *, edge_clock=None):
        self.clock, self._edge_clock, self._model_path = clock, edge_clock or clock, model_path
        self._link = None
        self._cut = self._unplugged = False
        self._start()

    def dial(self):
        if self._cut:
            raise LinkError("the link is cut")
        near, self._link = self.join()
        self.server.attach(self._link)
        return near

    def join(self):
        """The host's end of a new link, and the edge's."""
        return memory_pair()

    def cut(self):
        self._cut = True
        if self._link:
            self._link.close()

    def mend(self):
        self._cut = False

    def unplug(self):
        self._unplugged = True
        self._acquisition.fail(UNPLUGGED)

    def plug(self):
        self._unplugged = False

    def restart(self):
        """As after a crash: only the file at `model_path` is left."""
        self.close()
        self._start()

    def _start(self):
        self._acquisition = Acquisition(self._open_if_plugged, AtOnce())
        self.server = Server(self._edge_clock, self._acquisition, ModelStore(self._model_path))

    def _open_if_plugged(self, settings):
        if self._unplugged:
            raise StriateError(UNPLUGGED)
        return self.open_source(settings)
