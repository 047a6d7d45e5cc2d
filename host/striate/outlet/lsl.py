"""Two Lab Streaming Layer streams: the cursor as numbers, and clicks and selections as JSON."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import msgspec

from striate.outlet.events import Click, Motion, Output, Publish, Selection
from striate_edge.sources.liblsl import import_pylsl
from striate_protocol.errors import StriateError

CURSOR, EVENTS = "Striate cursor", "Striate outputs"
FORMAT_VERSION = 1

_UNITS = {"x": "pixels", "y": "pixels", "vx": "pixels/s", "vy": "pixels/s"}
_SETTINGS_FILES = "lsl_api.cfg", "~/lsl_api/lsl_api.cfg", "/etc/lsl_api/lsl_api.cfg"
_THIS_MACHINE = """[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
[log]
level = -3
"""
_POLL_S = 0.005
_ANSWER_S = 10.0


@contextmanager
def publishing(on: bool = True) -> Iterator[Publish]:
    """A function that sends to LSL for as long as this is open; unless `on`, it does nothing."""
    if not on:
        yield lambda _: None
        return
    outlets = _outlets(_pylsl())

    def publish(output: Output) -> None:
        if isinstance(output, Motion):
            outlets[CURSOR].push_sample(msgspec.structs.astuple(output))
        else:
            outlets[EVENTS].push_sample([msgspec.json.encode(output, enc_hook=_plain).decode()])

    try:
        yield publish
    finally:
        outlets.clear()


def listen(timeout_s: float = 30.0) -> Iterator[Output]:
    """All that a Striate started with `--lsl` publishes from now on, until it ends.

    Raises `StriateError` if none is found in `timeout_s`.
    """
    pylsl = _pylsl()
    return _outputs(*(_inlet(pylsl, name, timeout_s) for name in (CURSOR, EVENTS)))


def _outputs(cursor: Any, events: Any) -> Iterator[Output]:
    decoder = msgspec.json.Decoder(Click | Selection)
    while True:
        try:
            pulled = [inlet.pull_chunk() for inlet in (cursor, events)]
        except RuntimeError:  # pylsl's LostError: the outlet has closed
            return
        timed: list[tuple[float, Output]] = [
            (time_s, Motion(*values[: len(_UNITS)]))
            for values, time_s in zip(*pulled[0], strict=True)
        ]
        for (text,), time_s in zip(*pulled[1], strict=True):
            with suppress(msgspec.DecodeError):  # an event of a later version
                timed.append((time_s, decoder.decode(text)))
        yield from (output for _, output in sorted(timed, key=lambda pair: pair[0]))
        time.sleep(_POLL_S)


def _outlets(pylsl: Any) -> dict[str, Any]:
    # Without a source id, an inlet learns that the stream has ended and does not wait for ever.
    cursor = pylsl.StreamInfo(CURSOR, "Control", len(_UNITS), 0, "float32", source_id="")
    cursor.set_channel_labels(list(_UNITS))
    cursor.set_channel_units(list(_UNITS.values()))
    events = pylsl.StreamInfo(EVENTS, "Markers", 1, 0, "string", source_id="")
    for info in cursor, events:
        info.desc().append_child_value("striate_format", str(FORMAT_VERSION))
    try:
        return {CURSOR: pylsl.StreamOutlet(cursor), EVENTS: pylsl.StreamOutlet(events)}
    except RuntimeError as error:
        raise StriateError(f"LSL cannot publish ({error}): leave out --lsl") from None


def _inlet(pylsl: Any, name: str, timeout_s: float) -> Any:
    if not (found := pylsl.resolve_byprop("name", name, timeout=timeout_s)):
        raise StriateError(
            f"no LSL stream {name!r} appeared in {timeout_s:g} s: start Striate with --lsl"
        )
    inlet = pylsl.StreamInlet(max(found, key=lambda info: info.created_at()), recover=False)
    try:
        inlet.open_stream(_ANSWER_S)
    except RuntimeError as error:
        raise StriateError(f"the LSL stream {name!r} does not answer: {error}") from None
    return inlet


def _plain(number: Any) -> object:
    return number.item()


def _pylsl() -> Any:
    """Typed text is private, so streams are announced on this machine unless LSL is set up."""
    pylsl = import_pylsl()
    files = [Path(os.path.expanduser(name)) for name in _SETTINGS_FILES]  # noqa: PTH111
    if "LSLAPICFG" not in os.environ and not any(file.exists() for file in files):
        try:
            pylsl.set_config_content(_THIS_MACHINE)
        except (AttributeError, NotImplementedError):
            raise StriateError(
                "this LSL is too old to be kept to this machine: pip install --upgrade pylsl"
            ) from None
    return pylsl
