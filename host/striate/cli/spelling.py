"""Spelling on a board as published, with no guidance, and how its result is printed."""

from pathlib import Path
from typing import TYPE_CHECKING

from striate.cli.live_flags import Live
from striate.cli.output import note, print_json, say
from striate_protocol.errors import StriateError

if TYPE_CHECKING:
    from striate.session.spelling import Spelling


def spell_plainly(
    live: Live,
    model_file: Path | None,
    paradigm: str | None,
    text: str | None,
    window_s: float | None,
    record: Path | None,
    *,
    cued: bool,
    lsl: bool,
    as_json: bool,
) -> None:
    """Without a model file, a sinusoid paradigm is decoded by FBCCA, which needs no calibration."""
    from striate.demo.spelling import demo_keys
    from striate.outlet import publishing
    from striate.session.spelling import paradigm_for, spell, uncalibrated_model
    from striate_protocol.model import Model

    model = Model.load(model_file) if model_file else None
    if model and window_s:
        raise StriateError("a model has its own window: give --window to `striate train` instead")
    shown = paradigm_for(model, paradigm)
    if model and model.info.simulated and not live.simulate:
        raise StriateError(
            f"{model_file} was trained on simulated EEG: add --simulate, or calibrate the person"
        )
    keys = demo_keys(shown, text) if text is not None or live.simulate else None
    cap = (model.info.channels, model.info.rate_hz) if model else (shown.calibration.electrodes,)
    with publishing(lsl) as publish, live.loop(*cap, session=1) as loop:
        view = loop.view(shown)
        model = model or uncalibrated_model(loop, shown, window_s)
        if record:
            note(f"Recording to {record}")
        with loop.recording(record, shown.spec):
            spelling = spell(
                loop, view, model, keys, cued=cued, on_change=print_progress, publish=publish
            )
        print_spelling(spelling, loop.edge.kernel, live.simulate, as_json)


def print_progress(spelling: "Spelling") -> None:
    note(f"  {spelling.seconds:5.1f} s  {spelling.typed[-60:]}")


def spelling_figures(spelling: "Spelling", kernel: str, simulated: bool) -> dict[str, object]:
    return {
        "typed": spelling.typed,
        "accuracy": spelling.accuracy,
        "itr_bpm": spelling.itr_bpm,
        "targets": spelling.targets,
        "kernel": kernel,
        "simulated": simulated,
        "selections": len(spelling.selected),
        "unanswered": spelling.unanswered,
        "seconds": spelling.seconds,
    }


def print_spelling(spelling: "Spelling", kernel: str, simulated: bool, as_json: bool) -> None:
    if as_json:
        print_json(spelling_figures(spelling, kernel, simulated))
        return
    say(f"Typed: {spelling.typed}")
    if spelling.accuracy is not None:
        say(
            f"{spelling.accuracy:.0%} of {len(spelling.selected)} selections right, "
            f"{spelling.itr_bpm:.0f} bits/min on {spelling.targets} targets "
            f"({'simulated' if simulated else 'real'} EEG, {kernel} kernel)"
        )
