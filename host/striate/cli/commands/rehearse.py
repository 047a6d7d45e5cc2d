"""`striate rehearse`."""

from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from striate.cli.clicks import ClickRehearsal
from striate.cli.output import JsonFlag, note, print_files, progress
from striate.cli.reading import Reader, reads_recordings
from striate.cli.sentences import SentenceRehearsal
from striate_protocol.errors import StriateError

if TYPE_CHECKING:
    from striate.rehearsal import Rehearsal

_SUMMED = "looks", "right", "wrong", "false_selections", "seconds", "idle_looks", "void_looks"
_COLUMNS = {
    "looks": ("Looks", "{}"),
    "right": ("Right", "{}"),
    "wrong": ("Wrong", "{}"),
    "false_selections": ("False", "{}"),
    "seconds": ("Seconds", "{:.0f}"),
    "bits_per_min": ("Bits/min", "{:.1f}"),
    "first_right_s": ("First right", "{:.1f} s"),
}


@reads_recordings
def command(
    read: Reader,
    files: Annotated[list[Path], typer.Argument(help="Recordings in any format that is read.")],
    calibration_blocks: Annotated[
        int, typer.Option(metavar="N", min=0, help="How many of the first blocks calibrate.")
    ] = 2,
    model: Annotated[
        Path | None,
        typer.Option(metavar="M", help="Start from this model; calibration blocks adapt it."),
    ] = None,
    latency_s: Annotated[
        float | None,
        typer.Option("--latency", metavar="S", help="From onset to window; by default 0.14."),
    ] = None,
    window_s: Annotated[
        float | None,
        typer.Option("--window", metavar="S", help="The longest look; by default the bedside's."),
    ] = None,
    edge: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS", help="Play in real time through this edge; local starts one here."
        ),
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="For the order of the trials.")] = 0,
    sentences: Annotated[
        Path | None,
        typer.Option(metavar="TEXT", help="Write and speak these at the bedside, one a line."),
    ] = None,
    cold: Annotated[
        bool, typer.Option("--cold", help="With --sentences: the first blocks have no labels.")
    ] = False,
    keys: Annotated[
        str | None, typer.Option(metavar="K", help="With --sentences: the board; else keyboard.")
    ] = None,
    language: Annotated[
        str | None, typer.Option(metavar="L", help="With --sentences: theirs; else en.")
    ] = None,
    clicks: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, max=5000, help="Click on so many targets on the desktop."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Play recorded people through the bedside's selection loop. Counts are sums over files."""
    from striate.device import Device
    from striate.rehearsal import rehearse
    from striate_protocol.model import Model

    for flag, given in ("--cold", cold), ("--keys", keys), ("--language", language):
        if given and sentences is None:
            raise StriateError(f"{flag} needs --sentences: give a text, or leave {flag} out")
    if cold and model:
        raise StriateError("--cold and --model contradict each other: give one")
    if clicks and sentences:
        raise StriateError("--clicks and --sentences contradict each other: give one")
    task: SentenceRehearsal | ClickRehearsal | None = ClickRehearsal(clicks) if clicks else None
    if sentences:
        task = SentenceRehearsal(sentences, keys or "keyboard", language or "en", cold)
    first, rows = Model.load(model) if model else None, []
    route = Device.local if edge == "local" else partial(Device.connect, edge or "")
    with nullcontext() if edge is None else route() as device:
        for path in files:
            recording = read(path)
            with progress(path.name) as advance:
                options: dict[str, Any] = {
                    "model": first,
                    "latency_s": latency_s,
                    "window_s": window_s,
                    "device": device,
                    "seed": seed,
                    "progress": advance,
                }
                if task:
                    row, notes = task.row(recording, calibration_blocks, options)
                else:
                    result = rehearse(recording, calibration_blocks, **options)
                    row, notes = _row(result), result.notes
            for text in notes:
                note(f"{path.name}: {text}")
            if row["void_looks"]:
                note(f"{path.name}: {row['void_looks']} looks were void (EEG missing or flat)")
            rows.append({"file": str(path), "simulated": recording.simulated} | row)
    if task:
        task.report(rows, as_json)
        return
    total = _total(rows)
    remarks = [
        "Each look counts its window and 0.5 s.",
        f"A false selection is one made in the {total['idle_looks']} looks at nothing.",
    ]
    print_files(rows, total, _COLUMNS, remarks, as_json)


def _row(result: "Rehearsal") -> dict[str, Any]:
    names = *_SUMMED, "bits_per_min", "first_right_s", "shift_s", "targets", "kernel"
    selections = [vars(one) for one in result.selections]
    return {name: getattr(result, name) for name in names} | {"selections": selections}


def _total(rows: list[dict[str, Any]]) -> dict[str, Any]:
    firsts = [row["first_right_s"] for row in rows if row["first_right_s"] is not None]
    return {name: sum(row[name] for row in rows) for name in _SUMMED} | {
        "bits_per_min": sum(row["bits_per_min"] for row in rows) / len(rows),
        "first_right_s": sum(firsts) / len(firsts) if firsts else None,
        "kernel": rows[0]["kernel"],
        "simulated": any(row["simulated"] for row in rows),
    }
