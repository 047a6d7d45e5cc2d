"""`striate timing-test`."""

from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Annotated

import typer

from striate.cli.live_flags import EdgeFlag, takes_board, takes_display
from striate.cli.output import JsonFlag, note, print_json, say
from striate_protocol.errors import StriateError

if TYPE_CHECKING:
    from striate.device import BoardSettings
    from striate.display import DisplaySettings


@takes_board
@takes_display
def command(
    display: "DisplaySettings",
    board: "BoardSettings | None",
    flashes: Annotated[int, typer.Option(min=10, max=1000, help="Two a second.")] = 40,
    edge: EdgeFlag = None,
    json: JsonFlag = False,
) -> None:
    """Measure the display's latency with a photodiode on its bottom left corner, and store it."""
    from striate.session.opening import open_loop
    from striate.session.person import RealPerson
    from striate.session.timing_test import keep_latency, run_timing_test

    if board is None or board.sensor is None:
        raise StriateError(
            "the test needs a photodiode wired to the amplifier: give --board, and the "
            "photodiode's row with --sensor"
        )
    with open_loop(RealPerson(board), replace(display, photodiode=True), edge) as loop:
        screen = loop.display
        timing = run_timing_test(screen, loop.edge, flashes)
    if warning := keep_latency(screen.name, timing):
        note(warning)
    if json:
        print_json({"display": screen.name, "refresh_hz": screen.refresh_hz, **asdict(timing)})
        return
    say(
        f"{screen.name}: light comes {1000 * timing.latency_s:.1f} ms after a flip, give or take "
        f"{1000 * timing.spread_s:.1f} ms ({timing.seen} of {flashes} flashes seen, "
        f"{timing.dropped_frames} frames dropped). Stored."
    )
