"""`striate demo`."""

from typing import TYPE_CHECKING, Annotated

import typer

from striate.cli.live_flags import (
    EdgeFlag,
    HeadlessFlag,
    ParadigmFlag,
    PersonFlag,
    RecordFlag,
    SeedFlag,
    takes_display,
)
from striate.cli.output import JsonFlag, note, progress
from striate.cli.publishing import LslFlag
from striate.cli.spelling import print_progress, print_spelling

if TYPE_CHECKING:
    from striate.display import DisplaySettings


@takes_display
def command(
    display: "DisplaySettings",
    paradigm: ParadigmFlag = "jfpm40",
    text: Annotated[str | None, typer.Option(help="What to spell.")] = None,
    person: PersonFlag = "typical",
    seed: SeedFlag = 0,
    headless: HeadlessFlag = False,
    edge: EdgeFlag = None,
    record: RecordFlag = None,
    lsl: LslFlag = False,
    json: JsonFlag = False,
) -> None:
    """Calibrate, deploy and spell with the simulated participant. Needs no hardware."""
    from striate.demo.spelling import demo_keys, spell_demo
    from striate.outlet import publishing
    from striate.paradigms import load_paradigm

    board = load_paradigm(paradigm)
    keys = demo_keys(board, text)
    with publishing(lsl) as publish:
        spelling, kernel = spell_demo(
            board, keys, seed, None if headless else display, edge, record,
            tell=note, progress=progress, on_change=print_progress, publish=publish, kind=person,
        )  # fmt: skip
    print_spelling(spelling, kernel, simulated=True, as_json=json)
