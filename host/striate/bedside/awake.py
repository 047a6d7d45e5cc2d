"""Holds off sleep and the screen saver: someone who types by gaze touches no key."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import wakepy


@contextmanager
def staying_awake(tell: Callable[[str], None]) -> Iterator[None]:
    with wakepy.keep.presenting(on_fail="pass") as mode:
        if not mode.active:
            tell("This system would not promise to stay awake: turn off sleep in its settings.")
        yield
