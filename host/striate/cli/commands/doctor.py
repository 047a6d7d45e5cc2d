"""`striate doctor`."""

from typing import Annotated

import typer

from striate.cli.live_flags import EdgeFlag
from striate.cli.output import JsonFlag


def command(
    edge: EdgeFlag = None,
    headless: Annotated[bool, typer.Option("--headless", help="Leave the display out.")] = False,
    json: JsonFlag = False,
) -> None:
    """Check the display, the amplifier, the link and the clocks, and name a cure for each fault."""
    from striate.doctor import examine
    from striate_edge.doctor.findings import report
    from striate_protocol.links.address import parse_address

    if edge is not None:
        parse_address(edge)
    raise typer.Exit(report(examine(edge, display=not headless), json))
