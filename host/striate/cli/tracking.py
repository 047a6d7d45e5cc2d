"""The flags and the start-up that `track`, `paint` and `snake` share."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

import typer

from striate.cli.flags import Command, flag_group
from striate.cli.live_flags import Live, LslFlag, RecordFlag, takes_live
from striate.cli.output import note, print_json, progress, say
from striate_protocol.errors import StriateError

if TYPE_CHECKING:
    from striate.decoders import TrainSettings
    from striate.decoders.settings import Recipe
    from striate.recordings import Recording
    from striate.tracking.cursor import Cursor
    from striate.tracking.opening import CursorSettings

DwellFlag = Annotated[
    float | None, typer.Option(metavar="S", help="Seconds of looking at the cursor that click.")
]


@dataclass(frozen=True)
class Pointing:
    """What the flags ask for."""

    live: Live
    settings: "CursorSettings"
    lsl: bool

    @contextmanager
    def cursor(
        self,
        field_px: tuple[int, int],
        dwell_s: float | None,
        *,
        hid: bool = False,
        guard: bool = True,
    ) -> Iterator["Cursor"]:
        """With `guard` a real person may be left alone with it."""
        from striate.outlet import publishing
        from striate.tracking.opening import open_cursor

        settings = replace(self.settings, field_px=field_px, dwell_s=dwell_s, hid=hid)
        live, model = self.live, settings.model
        cap = (model.info.channels, model.info.rate_hz) if model else (21,)
        source = live.source(*cap, session=int(model is not None))
        with (
            publishing(self.lsl) as publish,
            open_cursor(source, live.display, settings, publish, note, progress) as cursor,
            _guarded(cursor) if guard and live.display and not live.simulate else nullcontext(),
        ):
            yield cursor


def _guarded(cursor: "Cursor") -> AbstractContextManager[None]:
    """With the alarm command of the person who used the speller last."""
    from striate.bedside.profile import Profiles
    from striate.guardian.marks import POINTING
    from striate.tracking.guarding import guarded
    from striate_protocol.storage import data_folder

    command: tuple[str, ...] = ()
    with suppress(StriateError, OSError):
        profile = Profiles().find(Profiles().last() or "")
        command = profile.settings.alarm_command if profile else ()
    return guarded(cursor.call, data_folder(POINTING), command)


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
    from striate.tracking.calibrating import predictor_of, train_tracking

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
    live: Live,
    model: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A tracking model; without one, calibrate.")
    ] = None,
    recipe: Annotated[
        str, typer.Option(metavar="R", help="default, or paper for the method as published.")
    ] = "default",
    still_centre: Annotated[
        bool, typer.Option("--still-centre", help="No flicker right around the cursor.")
    ] = False,
    record: RecordFlag = None,
    lsl: LslFlag = False,
) -> Pointing:
    from striate.tracking.opening import CursorSettings
    from striate_protocol.model import Model

    if recipe not in ("default", "paper"):
        raise StriateError(f"--recipe is {recipe!r}: it must be default or paper")
    if live.simulate and live.board:
        raise StriateError("--simulate takes the amplifier's place: leave out --board")
    loaded, method = Model.load(model) if model else None, cast("Recipe", recipe)
    return Pointing(
        live, CursorSettings(loaded, method, still_centre, edge=live.edge, record=record), lsl
    )


def takes_pointing(command: Command) -> Command:
    """The command gets `pointing: Pointing`."""
    return takes_live(flag_group("pointing", _pointing)(command))
