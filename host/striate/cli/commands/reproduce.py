"""`striate reproduce`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from striate.cli.flags import command_line
from striate.cli.output import JsonFlag, print_json, print_table, say
from striate.cli.studying import Workers, runs_studies
from striate_protocol.errors import StriateError


@runs_studies
def command(
    context: typer.Context,
    workers: Workers,
    paper: Annotated[
        str | None, typer.Argument(help="ming, sun, shi, liu or huang. Without one, all five.")
    ] = None,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The page to write.")
    ] = Path("papers.html"),
    quick: Annotated[
        bool, typer.Option("--quick", help="One person and few trials: minutes, not an hour.")
    ] = False,
    people: Annotated[
        int | None, typer.Option(min=1, max=100, help="Simulated people for each paper.")
    ] = None,
    response: Annotated[
        float | None,
        typer.Option(
            metavar="X", help="Do not match: give the group X times the typical response."
        ),
    ] = None,
    recordings: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="The paper's own EEG, in place of simulated people."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Repeat the papers' experiments, and write one page with their tables beside ours."""
    from striate.report.writing import check_destination, csv_folder
    from striate.reproduction import judging, page, running
    from striate.reproduction.papers import PAPERS
    from striate.reproduction.subjects import recorded_in

    if paper is not None and paper.lower() not in PAPERS:
        raise StriateError(
            f"there is no paper called {paper[:40]!r}: choose from {', '.join(PAPERS)}"
        )
    if response is not None and not 0.1 <= response <= 100:
        raise StriateError(f"--response is {response:g}: it must be from 0.1 to 100")
    if recordings and (paper is None or people or response):
        raise StriateError("--recordings takes their paper's name, and no --people or --response")
    check_destination(output)
    papers = [PAPERS[paper.lower()]] if paper else list(PAPERS.values())
    recorded = recorded_in(recordings, papers[0].sessions, quick) if recordings else []
    with workers.study("Reproducing") as study:
        if recorded:
            outcomes = [running.on_recordings(papers[0], recorded, study)]
        else:
            outcomes = running.on_matched_groups(papers, people, quick, study, response)
        written = page.write_reproduction(outcomes, output, quick, command_line(context))
    results = {outcome.paper.title: judging.results(outcome) for outcome in outcomes}
    if as_json:
        rows = (row.items() for own in results.values() for row in own)
        print_json(
            {
                "file": str(output),
                "csv_folder": str(csv_folder(output)),
                "simulated": outcomes[0].simulated,
                "responses": {outcome.paper.name: outcome.response for outcome in outcomes},
                "results": [{key: _known(value) for key, value in row} for row in rows],
                "orderings": [row for outcome in outcomes for row in judging.orderings(outcome)],
            }
        )
        return
    for title, own in results.items():
        say(title)
        print_table(page.result_headings(outcomes[0].simulated), map(page.result_cells, own))
        say("")
    say("\n".join(f"{count} {what}." for count, what in written.highlights))
    say(f"Wrote {output}, and its numbers in {csv_folder(output)}")


def _known(value: object) -> object:
    return None if isinstance(value, float) and math.isnan(value) else value
