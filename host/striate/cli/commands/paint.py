"""`striate paint`."""

from pathlib import Path
from typing import Annotated

import typer

from striate.cli.output import JsonFlag, note, print_json, say
from striate.cli.tracking import DwellFlag, Pointing, run_facts, takes_pointing
from striate_protocol.errors import StriateError


@takes_pointing
def command(
    pointing: Pointing,
    name: Annotated[
        Path | None,
        typer.Argument(help="Saved as NAME.png, .svg and .json. One that exists is carried on."),
    ] = None,
    dwell: DwellFlag = None,
    json: JsonFlag = False,
) -> None:
    """Paint by gaze, with colours, two pens, undo and save."""
    from striate.tracking.dwell import DWELL_S
    from striate.tracking.painting.app import paint
    from striate.tracking.painting.store import Store, new_name
    from striate.tracking.painting.studio import FIELD_PX

    store = Store(name or new_name())
    with pointing.cursor(FIELD_PX, DWELL_S if dwell is None else dwell) as cursor, store:
        note(f"Painting {store.json}")
        paint(cursor, store)
    if store.problem:
        raise StriateError(store.problem)
    strokes = len(store.picture.strokes)
    if json:
        files = {"png": str(store.png), "svg": str(store.svg)}
        print_json({"strokes": strokes, "clicks": cursor.clicks} | files | run_facts(cursor))
    else:
        say(f"{strokes} strokes are saved in {store.png} and {store.svg}")
