"""`striate preview`."""

import re
from pathlib import Path
from typing import Annotated

import typer

from striate.cli.output import JsonFlag, note, print_json, say


def command(
    paradigm: Annotated[
        str,
        typer.Argument(help="A paradigm, or any board that `striate spell --keys` takes."),
    ],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The PNG to write; by default NAME.png.")
    ] = None,
    light: Annotated[
        str, typer.Option(metavar="L", help="standard, gentle, soft, burst, textured or high.")
    ] = "standard",
    language: Annotated[
        str | None, typer.Option(metavar="L", help="Show it as at the bedside, in this language.")
    ] = None,
    size: Annotated[str, typer.Option(help="The screen's size in pixels.")] = "1920x1080",
    refresh: Annotated[float, typer.Option(help="The screen's refresh rate in Hz.")] = 60.0,
    screen_width: Annotated[float | None, typer.Option(help="The screen's width in cm.")] = None,
    distance: Annotated[float, typer.Option(help="The viewing distance in cm.")] = 70.0,
    json: JsonFlag = False,
) -> None:
    """Check a board's size and flicker, and save a still picture of it. Nothing flickers."""
    from contextlib import closing
    from dataclasses import asdict

    from striate.bedside.boards.catalogue import is_bedside_board, load_layout
    from striate.bedside.writing.preview import show_board
    from striate.display.photosensitivity import rate_flicker
    from striate.display.preview import open_still_display, save_picture, show_preview
    from striate.display.settings import DisplaySettings, parse_size_px
    from striate.language import load_language
    from striate.paradigms import load_paradigm

    tongue = load_language(language or "en")
    if language or is_bedside_board(paradigm):
        layout = load_layout(paradigm, light, tongue.code)
        board, name = layout.paradigm, re.split(r"[:.]", layout.name)[0]
        for remark in layout.notes:
            note(f"{layout.name} has {remark}")
    else:
        layout, board = (
            None,
            load_paradigm(paradigm, {} if light == "standard" else {"light": light}),
        )
        name = board.name
    settings = DisplaySettings(
        size_px=parse_size_px(size),
        width_cm=screen_width,
        distance_cm=distance,
        unlocked_hz=refresh,
    )
    output = output or Path(f"{name}.png")
    with closing(open_still_display(settings)) as display:
        view = show_board(layout, display, tongue) if layout else show_preview(board, display)
        save_picture(display, output)
    rating = rate_flicker(view)
    _, (width, height) = board.patches.bounds_deg()
    if json:
        facts = {"targets": len(board.targets), "size_deg": [width, height], "scale": view.scale}
        flicker = {**asdict(rating), "within_guidelines": rating.within_guidelines}
        print_json({"picture": str(output), **facts, "flicker": flicker})
        return
    say(f"{output}: {len(board.targets)} targets on {width:.1f} x {height:.1f} degrees")
    if view.scale < 1:
        say(
            f"That does not fit this screen and is drawn at {view.scale:.0%}. "
            f"From {distance * view.scale:.0f} cm it has its true size."
        )
    say(f"Its flicker is {rating}.")
