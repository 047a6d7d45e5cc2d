"""`striate doctor`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from striate.cli.live_flags import (
    EdgeFlag,
    PersonFlag,
    SeedFlag,
    SimulateFlag,
    person_for,
    takes_board,
    takes_display,
)
from striate.cli.output import JsonFlag, note, print_json, say
from striate_protocol.errors import StriateError

if TYPE_CHECKING:
    from striate.device import BoardSettings
    from striate.display import DisplaySettings
    from striate.session.person import Person


@takes_board
@takes_display
def command(
    display: "DisplaySettings",
    board: "BoardSettings | None",
    first_contact: Annotated[
        bool,
        typer.Option(
            "--first-contact", help="A two-minute test of a person, amplifier and screen together."
        ),
    ] = False,
    save: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Where its report goes; by default first-contact.json."),
    ] = None,
    keys: Annotated[
        str | None,
        typer.Option(metavar="K", help="Rate this board's flicker, not the last person's."),
    ] = None,
    light: Annotated[str | None, typer.Option(metavar="L", help="Rate it in this light.")] = None,
    simulate: SimulateFlag = False,
    person: PersonFlag = "typical",
    seed: SeedFlag = 0,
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
    if not first_contact:
        if board or simulate or save:
            raise StriateError("--board, --simulate and --save are for --first-contact: add it")
        raise typer.Exit(report(examine(edge, not headless, display, keys, light), json))
    from striate.first_contact.report import likely_amplifier
    from striate.simulation import Participant

    if headless and not simulate:
        raise StriateError("the test needs a screen to look at: leave --headless out")
    screen = None if headless else display
    source = Participant(seed, person=person) if simulate else board or likely_amplifier()
    raise typer.Exit(_test(person_for(source, screen, edge), screen, edge, save, json))


def _test(
    person: "Person",
    screen: "DisplaySettings | None",
    edge: str | None,
    save: Path | None,
    json: bool,
) -> int:
    from striate.first_contact.report import first_contact
    from striate_edge.doctor.findings import report

    if save and not save.parent.is_dir():
        raise StriateError(f"there is no folder {save.parent}: give --save another place")
    outcome = first_contact(person, screen, edge, note)
    if json:
        print_json(outcome.report)
    else:
        report(outcome.findings, as_json=False)
        say(f"\n{outcome.verdict}")
    if save or not json:
        note(f"{outcome.save(save)} holds this report, with no EEG and nothing that names anyone.")
    return int(not outcome.report["ok"])
