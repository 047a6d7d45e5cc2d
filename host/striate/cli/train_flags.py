"""The flags that say how to train, for every command that trains."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from striate.cli.flags import flag_group
from striate.cli.output import note

if TYPE_CHECKING:
    from striate.decoders import TrainSettings
    from striate.recordings import Recording

_SHIFTS = 16

ShiftsFlag = Annotated[
    int | None,
    typer.Option(
        "--shifts",
        metavar="N",
        help=f"For a recording of one code: how many shifts of it are targets ({_SHIFTS}).",
    ),
]


def _flag(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, rich_help_panel="Decoder")


def _settings(
    decoder: Annotated[
        str | None,
        _flag("--decoder", "NAME", "likelihood, tdca, trca, fbcca or dsgat; by default the best."),
    ] = None,
    recipe: Annotated[
        str, _flag("--recipe", "NAME", "default, or paper for the method as published.")
    ] = "default",
    window_s: Annotated[
        float | None, _flag("--window", "S", "Seconds after the latency to decide in, at most.")
    ] = None,
    latency_s: Annotated[
        float | None, _flag("--latency", "S", "Seconds from onset to window; by default 0.14.")
    ] = None,
    stopping: Annotated[
        str | None,
        _flag("--stopping", "RULE", "fixed, dynamic (for the best ITR) or confident."),
    ] = None,
    error_rate: Annotated[
        float | None,
        _flag("--error-rate", "P", "Stop when confident: the share of answers that may be wrong."),
    ] = None,
    idle: Annotated[
        bool, _flag("--idle", "", "Allow the answer that no target is being looked at.")
    ] = False,
) -> "TrainSettings":
    from striate.decoders import TrainingError, TrainSettings

    if error_rate is not None and not idle and stopping not in (None, "confident"):
        raise TrainingError(f"--error-rate is for --stopping confident, not {stopping}: drop one")
    given: dict[str, Any] = {
        "decoder": decoder,
        "recipe": recipe,
        "window_s": window_s,
        "latency_s": latency_s,
        "stopping": stopping or (None if error_rate is None else "confident"),
        "error_rate": error_rate,
        "idle": idle,
    }
    return TrainSettings(**{name: value for name, value in given.items() if value is not None})


def with_shifts(recording: "Recording", shifts: int | None) -> "Recording":
    """Give a recording of one code its targets; any other stays as it is."""
    from striate.decoders.shifts import with_shifted_codes
    from striate.stimulus import Codes

    codes = recording.stimulus
    if shifts is None and isinstance(codes, Codes) and codes.targets == 1:
        shifts = min(_SHIFTS, codes.luminance.shape[1])
        note(
            f"There is one code, so the targets are {shifts} shifts of it; --shifts sets how many."
        )
    return recording if shifts is None else with_shifted_codes(recording, shifts)


takes_training = flag_group("settings", _settings)
"""Gives a command the training flags. They reach it as its parameter `settings: TrainSettings`."""
