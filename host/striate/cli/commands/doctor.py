"""`striate doctor`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from striate.cli.live_flags import Live, takes_live
from striate.cli.output import JsonFlag, note, print_json, say
from striate_protocol.errors import StriateError


@takes_live
def command(
    live: Live,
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
    json: JsonFlag = False,
) -> None:
    """Check the display, the amplifier, the link and the clocks, and name a cure for each fault."""
    from striate.doctor import examine
    from striate_edge.doctor.findings import report
    from striate_protocol.links.address import parse_address

    if live.edge is not None:
        parse_address(live.edge)
    if not first_contact:
        if live.board or live.simulate or save:
            raise StriateError("--board, --simulate and --save are for --first-contact: add it")
        findings = examine(live.edge, not live.headless, live.settings, keys, light)
        raise typer.Exit(report(findings, json))
    from striate.first_contact import report as contact

    if live.headless and not live.simulate:
        raise StriateError("the test needs a screen to look at: leave --headless out")
    if save and not save.parent.is_dir():
        raise StriateError(f"there is no folder {save.parent}: give --save another place")
    if not (live.board or live.simulate):
        live = replace(live, board=contact.likely_amplifier())
    outcome = contact.first_contact(live.person(), live.display, live.edge, note)
    if json:
        print_json(outcome.report)
    else:
        report(outcome.findings, as_json=False)
        say(f"\n{outcome.verdict}")
    if save or not json:
        note(f"{outcome.save(save)} holds this report, with no EEG and nothing that names anyone.")
    raise typer.Exit(int(not outcome.report["ok"]))
