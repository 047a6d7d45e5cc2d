"""`striate demo`."""

from typing import Annotated

import typer

from striate.cli.live_flags import Live, LslFlag, ParadigmFlag, RecordFlag, takes_simulation
from striate.cli.output import JsonFlag, note, progress
from striate.cli.spelling import print_progress, print_spelling


@takes_simulation
def command(
    live: Live,
    paradigm: ParadigmFlag = "jfpm40",
    text: Annotated[str | None, typer.Option(help="What to spell.")] = None,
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
            board, keys, live.seed, live.display, live.edge, record,
            note, progress, print_progress, publish, live.kind,
        )  # fmt: skip
    print_spelling(spelling, kernel, simulated=True, as_json=json)
