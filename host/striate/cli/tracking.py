"""The flags and the start-up that `track`, `paint` and `snake` share."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from striate.cli.flags import Command, flag_group
from striate.cli.live_flags import (
    EdgeFlag,
    HeadlessFlag,
    PersonFlag,
    RecordFlag,
    SeedFlag,
    SimulateFlag,
    takes_board,
    takes_display,
)
from striate.cli.output import note, print_json, progress, say
from striate.cli.publishing import LslFlag
from striate_protocol.errors import StriateError

if TYPE_CHECKING:
    from striate.decoders import TrainSettings
    from striate.device import BoardSettings
    from striate.display import DisplaySettings
    from striate.recordings import Recording
    from striate.simulation import Participant
    from striate.tracking.cursor import Cursor
    from striate.tracking.opening import CursorSettings

DwellFlag = Annotated[
    float | None, typer.Option(metavar="S", help="Seconds of looking at the cursor that click.")
]


@dataclass(frozen=True)
class Pointing:
    """What the flags ask for."""

    source: "BoardSettings | Participant | None"
    display: "DisplaySettings | None"
    settings: "CursorSettings"
    seed: int
    lsl: bool

    @contextmanager
    def cursor(
        self, field_px: tuple[int, int], dwell_s: float | None, *, hid: bool = False
    ) -> Iterator["Cursor"]:
        from striate.outlet import publishing
        from striate.tracking.opening import open_cursor

        settings = replace(self.settings, field_px=field_px, dwell_s=dwell_s, hid=hid)
        with (
            publishing(self.lsl) as publish,
            open_cursor(self.source, self.display, settings, publish, note, progress) as cursor,
        ):
            yield cursor


def run_facts(cursor: "Cursor") -> dict[str, object]:
    return {
        "recipe": cursor.model.info.recipe,
        "kernel": cursor.loop.edge.kernel,
        "simulated": cursor.loop.person.simulated,
    }


def train_cursor(
    recording: "Recording", settings: "TrainSettings", output: Path, as_json: bool
) -> None:
    """`striate train` for a tracking calibration."""
    from striate.tracking.training import predictor_of, train_tracking

    if settings != type(settings)(recipe=settings.recipe):
        raise StriateError("a tracking calibration is trained with no choice but --recipe")
    model = train_tracking(recording, settings.recipe)
    model.save(output)
    info = model.info
    for text in info.notes:
        note(text)
    if as_json:
        made = {"model": str(output), "decoder": info.decoder, "simulated": info.simulated}
        print_json(made | {"notes": info.notes} | predictor_of(model))
    else:
        say(f"Wrote {output}. Next: striate track --model {output}{' --simulate' * info.simulated}")


def _pointing(
    display: "DisplaySettings",
    board: "BoardSettings | None",
    model: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A tracking model; without one, calibrate.")
    ] = None,
    recipe: Annotated[
        str, typer.Option(metavar="R", help="default, or paper for the method as published.")
    ] = "default",
    still_centre: Annotated[
        bool, typer.Option("--still-centre", help="No flicker right around the cursor.")
    ] = False,
    simulate: SimulateFlag = False,
    person: PersonFlag = "typical",
    seed: SeedFlag = 0,
    headless: HeadlessFlag = False,
    edge: EdgeFlag = None,
    record: RecordFlag = None,
    lsl: LslFlag = False,
) -> Pointing:
    from striate.simulation import Participant
    from striate.tracking.opening import CursorSettings
    from striate_protocol.model import Model

    if recipe not in ("default", "paper"):
        raise StriateError(f"--recipe is {recipe!r}: it must be default or paper")
    if simulate and board:
        raise StriateError("--simulate takes the amplifier's place: leave out --board")
    loaded = Model.load(model) if model else None
    settings = CursorSettings(
        loaded, "paper" if recipe == "paper" else "default", still_centre, edge=edge, record=record
    )
    source: BoardSettings | Participant | None = board
    if simulate and loaded:
        info = loaded.info
        source = Participant(seed, info.channels, info.rate_hz, session=1, person=person)
    elif simulate:
        source = Participant(seed, electrodes=21, person=person)
    return Pointing(source, None if headless else display, settings, seed, lsl)


def takes_pointing(command: Command) -> Command:
    """The command gets `pointing: Pointing`."""
    return takes_board(takes_display(flag_group("pointing", _pointing)(command)))
