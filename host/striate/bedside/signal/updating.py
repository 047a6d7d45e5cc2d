"""Keeps the edge's model up to date with what the decoder has learnt."""

from collections.abc import Callable
from functools import partial

from striate.bedside.console import CarerConsole
from striate.bedside.control import Fault
from striate.bedside.signal.refitting import Refitter
from striate.decoders.cold import ColdStart
from striate.display import Frame
from striate.selection import CalibratedLearner
from striate.selection.separation import Separation
from striate_protocol.errors import StriateError
from striate_protocol.model import Model


def update_between_looks(
    console: CarerConsole, decoder: CalibratedLearner | ColdStart, frame: Frame
) -> Separation | None:
    """That of the edge's model, if it has changed. The looks wait for a fit only if they could not
    be trusted without it, or if the console has no refitter.
    """
    refitter = console.refitter
    if refitter and refitter.works and not decoder.urgent:
        due, job = refitter.ready or (decoder.stale and not refitter.busy), _exchange
    else:
        due, job = decoder.stale or bool(refitter and refitter.busy), _fit_now
    if not due:
        return None
    fault, separation = console.work(frame, partial(job, console, decoder, refitter))
    if fault:
        console.controller.report(Fault.EDGE, fault)
    if separation:
        console.log("model", notes=decoder.on_edge.info.notes)
    return separation


def update_model(
    console: CarerConsole,
    decoder: CalibratedLearner | ColdStart,
    fit: Callable[[], Model] | None = None,
) -> str:
    """Refit and upload, off the frame loop. Returns the reason if that fails, else "".

    After a failure the edge's old model still uses the faulty channels. They are therefore no
    longer marked as left out, so that trials stay void while one of them is faulty.
    """
    try:
        if (model := (fit or decoder.model)()) is not decoder.on_edge:
            console.edge.upload(model, console.display.refresh_hz)
    except StriateError as error:
        decoder.left_out = frozenset()
        return f"the decoder was not updated: {error}"
    decoder.on_edge = model
    return ""


def _fit_now(
    console: CarerConsole, decoder: CalibratedLearner | ColdStart, refitter: Refitter | None
) -> tuple[str, Separation | None]:
    if refitter:
        refitter.drop()
    return update_model(console, decoder), Separation.of(decoder.on_edge)


def _exchange(
    console: CarerConsole, decoder: CalibratedLearner | ColdStart, refitter: Refitter | None
) -> tuple[str, Separation | None]:
    """Upload the fit that has ended, and start the next."""
    assert refitter is not None
    fault, separation = "", None

    def finished() -> Model:
        nonlocal separation
        model, separation = refitter.take()
        return decoder.adopt(model)

    if refitter.ready:
        fault = update_model(console, decoder, finished)
    if decoder.stale:
        refitter.start(decoder.refit())
    return fault, None if fault else separation
