"""`striate spell` with a model file or a paradigm: the board as published, with no guidance."""

from pathlib import Path
from typing import TYPE_CHECKING

from striate.cli.live_flags import person_for
from striate.cli.output import note
from striate.cli.spelling import print_progress, print_spelling
from striate_protocol.errors import StriateError

if TYPE_CHECKING:
    from striate.device import BoardSettings
    from striate.display import DisplaySettings


def spell_plainly(
    *,
    model_file: Path | None,
    paradigm: str | None,
    text: str | None,
    cued: bool,
    window_s: float | None,
    simulated_seed: int | None,
    board: "BoardSettings | None",
    display: "DisplaySettings | None",
    edge: str | None,
    record: Path | None,
    as_json: bool,
    lsl: bool = False,
    kind: str = "typical",
) -> None:
    """Without a model file, a sinusoid paradigm is decoded by FBCCA, which needs no calibration."""
    from striate.demo.spelling import demo_keys
    from striate.outlet import publishing
    from striate.session.opening import open_loop
    from striate.session.spelling import paradigm_for, spell, uncalibrated_model
    from striate.simulation import Participant
    from striate_protocol.model import Model

    model = Model.load(model_file) if model_file else None
    if model and window_s:
        raise StriateError("a model has its own window: give --window to `striate train` instead")
    shown = paradigm_for(model, paradigm)
    participant = None
    if simulated_seed is not None:
        electrodes = model.info.channels if model else shown.calibration.electrodes
        rate_hz = model.info.rate_hz if model else 250.0
        participant = Participant(simulated_seed, electrodes, rate_hz, session=1, person=kind)
    elif model and model.info.simulated:
        raise StriateError(
            f"{model_file} was trained on simulated EEG: add --simulate, or calibrate the person"
        )
    keys = demo_keys(shown, text) if text is not None or participant else None
    person = person_for(participant or board, display, edge)
    with publishing(lsl) as publish, open_loop(person, display, edge, note) as loop:
        view = loop.view(shown)
        model = model or uncalibrated_model(loop, shown, window_s)
        if record:
            note(f"Recording to {record}")
        with loop.recording(record, shown.spec):
            spelling = spell(
                loop, view, model, keys, cued=cued, on_change=print_progress, publish=publish
            )
        print_spelling(spelling, loop.edge.kernel, participant is not None, as_json)
