"""The flags that say how to read a recording, for every command that takes one."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from striate.cli.flags import flag_group
from striate.cli.output import note
from striate_protocol.errors import StriateError

if TYPE_CHECKING:
    from striate.recordings import ReadOptions, Recording
    from striate.recordings.reading import Reading


JoinFlag = Annotated[
    bool, typer.Option("--join", help="The files are runs of one person: treat them as one.")
]


@dataclass(frozen=True)
class Reader:
    """Reads recordings as the flags say, and prints what had to be assumed."""

    options: "ReadOptions"

    def __call__(self, *paths: Path) -> "Recording":
        """Several files are one person's runs, and are joined."""
        return self.joined(paths).recording

    def joined(self, paths: Sequence[Path]) -> "Reading":
        from striate.recordings.reading import read_runs

        return read_runs(paths, self.options, lambda path, text: note(f"{path.name}: {text}"))

    def file(self, path: Path) -> "Reading":
        """All that the file holds, whether or not it has trials."""
        from striate.recordings.reading import read_file

        reading = read_file(path, self.options)
        for text in reading.notes:
            note(f"{path.name}: {text}")
        return reading


def _flag(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, rich_help_panel="Reading the file")


def _reader(
    channels: Annotated[
        str, _flag("--channels", "LIST", "EEG channels to keep: O1,Oz,O2 or positions 2-9.")
    ] = "",
    names: Annotated[str, _flag("--names", "LIST", "Electrode names for the kept channels.")] = "",
    events: Annotated[
        str, _flag("--events", "MAP", "What each event shows, in Hz or as targets: 1=rest,2=13.")
    ] = "",
    sequence: Annotated[
        str, _flag("--sequence", "LIST", "What successive events show, repeating: 15,12,10,9.")
    ] = "",
    trigger: Annotated[
        str | None, _flag("--trigger", "NAME", "The channel or marker stream with the events.")
    ] = None,
    events_file: Annotated[
        Path | None, _flag("--events-file", "FILE", "A file that lists the events.")
    ] = None,
    paradigm: Annotated[
        str | None, _flag("--paradigm", "NAME", "The paradigm shown; events are its targets.")
    ] = None,
    refresh_hz: Annotated[
        float | None, _flag("--refresh", "HZ", "The refresh rate it was shown at.")
    ] = None,
    duration_s: Annotated[
        float | None, _flag("--duration", "S", "Seconds of stimulus in a trial.")
    ] = None,
    rate_hz: Annotated[float | None, _flag("--rate", "HZ", "The sampling rate.")] = None,
    unit: Annotated[
        str | None, _flag("--unit", "UNIT", "What the numbers are: V, mV, uV or nV.")
    ] = None,
    stream: Annotated[
        str | None, _flag("--stream", "NAME", "The EEG stream or array, if there are several.")
    ] = None,
    board: Annotated[
        str | None, _flag("--board", "NAME", "The BrainFlow board that wrote a dump.")
    ] = None,
) -> Reader:
    from striate.recordings import ReadOptions

    options = ReadOptions(
        channels=_items(channels),
        names=_items(names),
        events=_pairs(events),
        sequence=_items(sequence),
        trigger=trigger,
        events_file=events_file,
        paradigm=paradigm,
        refresh_hz=refresh_hz,
        duration_s=duration_s,
        rate_hz=rate_hz,
        unit=unit,
        stream=stream,
        board=board,
    )
    return Reader(options)


def _items(text: str) -> tuple[str, ...]:
    return tuple(item.strip() for item in text.split(",") if item.strip())


def _pairs(text: str) -> dict[str, str]:
    """An event's own name may hold commas: it runs on to the next `=`."""
    pairs: dict[str, str] = {}
    pending: list[str] = []
    for item in _items(text):
        pending.append(item)
        event, _, target = (part.strip() for part in ",".join(pending).rpartition("="))
        if event and target and event not in pairs and "=" in item:
            pairs[event], pending = target, []
        elif "=" in item:
            break
    if pending:
        raise StriateError(
            f"--events cannot take {','.join(pending)!r}: name each event once, with decimal "
            "points, as in --events 1=rest,2=8.5"
        )
    return pairs


reads_recordings = flag_group("read", _reader)
"""Gives a command the reading flags. They reach it as its parameter `read: Reader`."""
