"""Requests to the edge, sent one at a time and repeated until they are answered."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count

from msgspec.structs import replace

from striate_protocol.clock import to_ns
from striate_protocol.messages import Message, Refused, Reply, Request

_RESEND_NS = to_ns(0.5)


@dataclass(eq=False)
class RequestBatch:
    """Requests that succeed or fail together. `reply` is the last one's, or the first refusal."""

    requests: Sequence[Request]
    restoring: bool = False
    """It puts back what the edge had before the link was lost; nobody waits for it."""
    answered: int = 0
    reply: Reply | None = None


class RequestQueue:
    def __init__(self, send: Callable[[Message], None]) -> None:
        self.queue: deque[RequestBatch] = deque()
        self._send = send
        self._numbers = count(1)
        self._asked: Request | None = None
        self._asked_ns = 0

    @property
    def restoring(self) -> bool:
        return any(batch.restoring for batch in self.queue)

    def begin_link(self, restorations: Sequence[RequestBatch]) -> None:
        """On a new link, restore first and then begin every unfinished batch again."""
        waiting = [batch for batch in self.queue if not batch.restoring]
        for batch in waiting:
            batch.answered = 0
        self.queue, self._asked = deque([*restorations, *waiting]), None

    def abandon(self, batch: RequestBatch) -> None:
        if batch in self.queue:
            if batch is self.queue[0]:
                self._asked = None
            self.queue.remove(batch)

    def advance(self, now_ns: int) -> None:
        if self.queue and self._asked is None:
            batch = self.queue[0]
            self._asked = replace(batch.requests[batch.answered], request=next(self._numbers))
            self._ask(self._asked, now_ns)

    def note_pong(self, ping_host_ns: int, now_ns: int) -> None:
        """Links keep order, so a later ping's answer shows that the request is not on its way."""
        if self._asked and ping_host_ns - self._asked_ns > _RESEND_NS:
            self._ask(self._asked, now_ns)

    def note_reply(self, reply: Reply) -> RequestBatch | None:
        """The batch that this reply ends, if it ends one."""
        if self._asked is None or reply.request != self._asked.request:
            return None
        self._asked, batch = None, self.queue[0]
        batch.answered += 1
        if batch.answered < len(batch.requests) and not isinstance(reply, Refused):
            return None
        batch.reply = reply
        return self.queue.popleft()

    def _ask(self, request: Request, now_ns: int) -> None:
        self._asked_ns = now_ns
        self._send(request)
