"""The flags that choose the display, the edge and the amplifier, for every live command."""

from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from striate.cli.flags import Command, flag_group
from striate.cli.output import note
from striate_protocol.errors import StriateError

if TYPE_CHECKING:
    from striate.display import DisplaySettings
    from striate.session.frame_loop import FrameLoop
    from striate.session.person import Person
    from striate.simulation import Participant
    from striate_protocol.messages import BoardSettings

EdgeFlag = Annotated[
    str | None,
    typer.Option(
        metavar="ADDRESS",
        help="The edge, at tcp://, tls://, serial:// or usb://. By default one is started here.",
    ),
]
ParadigmFlag = Annotated[
    str, typer.Option(metavar="P", help="A name, name:key=value,... or a .toml file.")
]
RecordFlag = Annotated[
    Path | None, typer.Option(metavar="FILE", help="The new XDF file to record the run to.")
]
SoundsFlag = Annotated[
    Path | None, typer.Option(metavar="FOLDER", help="Save speech and alarms, and play none.")
]
LslFlag = Annotated[
    bool, typer.Option("--lsl", help="Publish velocities, clicks and selections on LSL.")
]


@dataclass(frozen=True)
class Live:
    """What the flags ask for. `kind` and `seed` choose the simulated participant."""

    settings: "DisplaySettings"
    headless: bool
    edge: str | None
    kind: str
    seed: int
    simulate: bool = True
    board: "BoardSettings | None" = None

    @property
    def display(self) -> "DisplaySettings | None":
        return None if self.headless else self.settings

    def source(self, *cap: Any, session: int = 0) -> "BoardSettings | Participant | None":
        """`cap` is the simulated participant's electrodes and rate."""
        from striate.simulation import Participant

        simulated = partial(Participant, self.seed, session=session, person=self.kind)
        return simulated(*cap) if self.simulate else self.board

    def person(self, *cap: Any, session: int = 0) -> "Person":
        """With nothing to draw and no edge to reach, a simulation runs on the virtual clock."""
        from striate.session.person import RealPerson
        from striate.simulation import Participant
        from striate.simulation.person import SimulatedPerson

        if isinstance(source := self.source(*cap, session=session), Participant):
            return SimulatedPerson(source, virtual=self.headless and self.edge is None)
        return RealPerson(source)

    def loop(self, *cap: Any, session: int = 0) -> AbstractContextManager["FrameLoop"]:
        from striate.session.opening import open_loop

        return open_loop(self.person(*cap, session=session), self.display, self.edge, note)


def _display_flag(name: str, text: str, metavar: str | None = None) -> Any:
    return typer.Option(name, metavar=metavar, help=text, rich_help_panel="Display")


def _board_flag(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, rich_help_panel="Amplifier")


def _display(
    window_size: Annotated[
        str | None, _display_flag("--window-size", "A window, not the whole screen.", "WxH")
    ] = None,
    screen_width: Annotated[
        float | None, _display_flag("--screen-width", "The screen's width.", "CM")
    ] = None,
    distance: Annotated[
        float, _display_flag("--distance", "From the eyes to the screen.", "CM")
    ] = 70.0,
    allow_unlocked: Annotated[
        bool, _display_flag("--allow-unlocked", "Flicker even without vertical sync.")
    ] = False,
    photodiode: Annotated[
        bool, _display_flag("--photodiode", "Mark each onset in the bottom left corner.")
    ] = False,
    monitor: Annotated[
        str | None,
        typer.Option(
            metavar="N",
            envvar="STRIATE_MONITOR",
            help="The person's monitor, by the number or name that `doctor` gives.",
            rich_help_panel="Display",
        ),
    ] = None,
) -> "DisplaySettings":
    from striate.display.settings import DisplaySettings, parse_size_px

    return DisplaySettings(
        fullscreen=window_size is None,
        size_px=parse_size_px(window_size) if window_size else None,
        width_cm=screen_width,
        distance_cm=distance,
        allow_unlocked=allow_unlocked,
        photodiode=photodiode,
        monitor=monitor,
    )


def _board(
    board: Annotated[
        str | None, _board_flag("--board", "NAME", "A BrainFlow board, such as cyton, or lsl.")
    ] = None,
    board_option: Annotated[
        list[str] | None,
        _board_flag("--board-option", "KEY=VALUE", "Such as serial_port=/dev/ttyUSB0; repeatable."),
    ] = None,
    board_command: Annotated[
        list[str] | None,
        _board_flag("--board-command", "TEXT", "Sent to the board before it streams; repeatable."),
    ] = None,
    electrodes: Annotated[
        str, _board_flag("--electrodes", "LIST", "The electrode on each input; - skips one.")
    ] = "",
    rate: Annotated[
        float | None, _board_flag("--rate", "HZ", "Only where the board cannot say it.")
    ] = None,
    sensor: Annotated[
        int | None, _board_flag("--sensor", "ROW", "The board's row with a photodiode or trigger.")
    ] = None,
    onsets: Annotated[
        str, _board_flag("--onsets", "FROM", "Time trials by flip, photodiode or trigger.")
    ] = "flip",
) -> "BoardSettings | None":
    import msgspec

    from striate_protocol.messages import BoardSettings

    if board is None:
        if board_option or board_command or electrodes or rate or sensor or onsets != "flip":
            raise StriateError("the amplifier flags need --board: name the amplifier with it")
        return None
    if wrong := [option for option in board_option or () if "=" not in option]:
        raise StriateError(f"--board-option {wrong[0]} has no value: write it as KEY=VALUE")
    if onsets not in ("flip", "photodiode", "trigger"):
        raise StriateError(f"--onsets is {onsets!r}: it must be flip, photodiode or trigger")
    described = {
        "board": board.lower(),
        "channels": [name.strip() for name in electrodes.split(",") if name.strip()],
        "rate_hz": rate,
        "options": dict(option.split("=", 1) for option in board_option or ()),
        "commands": board_command or (),
        "sensor": sensor,
        "onsets": onsets,
    }
    try:
        return msgspec.convert(described, BoardSettings)
    except msgspec.ValidationError as error:
        raise StriateError(f"an amplifier flag is out of range: {error}") from None


def _simulation(
    display: "DisplaySettings",
    person: Annotated[
        Literal["typical", "weak", "strong"],
        typer.Option(help="The simulated participant's signal; weak is like an OpenBCI Cyton's."),
    ] = "typical",
    seed: Annotated[
        int, typer.Option(min=0, help="Which simulated participant; 0 is the middle one.")
    ] = 0,
    headless: Annotated[bool, typer.Option("--headless", help="Open no window.")] = False,
    edge: EdgeFlag = None,
) -> Live:
    return Live(display, headless, edge, person, seed)


def _live(
    live: Live,
    board: "BoardSettings | None",
    simulate: Annotated[
        bool, typer.Option("--simulate", help="Use the simulated participant and no amplifier.")
    ] = False,
) -> Live:
    return replace(live, board=board, simulate=simulate)


def takes_simulation(command: Command) -> Command:
    """The command gets `live: Live`, always with the simulated participant."""
    return takes_display(flag_group("live", _simulation)(command))


def takes_live(command: Command) -> Command:
    """The command gets `live: Live`."""
    return takes_board(takes_simulation(flag_group("live", _live)(command)))


takes_display = flag_group("display", _display)
"""The command gets `display: DisplaySettings`."""
takes_board = flag_group("board", _board)
"""The command gets `board: BoardSettings | None`."""
