"""`striate report`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from striate.cli.flags import command_line
from striate.cli.output import JsonFlag, print_json, say
from striate.cli.reading import JoinFlag, Reader, reads_recordings
from striate.cli.studying import Workers, runs_studies
from striate.cli.train_flags import ShiftsFlag, takes_training, with_shifts
from striate_protocol.errors import StriateError

if TYPE_CHECKING:
    from striate.decoders import TrainSettings
    from striate.recordings.reading import Reading


@runs_studies
@reads_recordings
@takes_training
def command(
    context: typer.Context,
    read: Reader,
    settings: "TrainSettings",
    workers: Workers,
    files: Annotated[list[Path], typer.Argument(help="Recordings, one for each person.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The page to write.")
    ] = Path("report.html"),
    join: JoinFlag = False,
    shifts: ShiftsFlag = None,
    as_json: JsonFlag = False,
) -> None:
    """Run the papers' analyses on a person or a group, and write one page with its CSV files."""
    from striate.report.gathering import gather
    from striate.report.people import meet
    from striate.report.writing import check_destination, csv_folder, write_report

    if settings.idle or settings.stopping == "dynamic":
        raise StriateError(
            "the report compares stopping rules itself, and leaves rest trials out: drop "
            "--stopping and --idle, or use `striate evaluate`"
        )
    check_destination(output)

    def opened(path: Path) -> "Reading":
        reading = read.joined(files) if join else read.file(path)
        return replace(reading, recording=with_shifts(reading.recording, shifts))

    settings = replace(settings, stopping="fixed")
    people = meet(files[:1] if join else files, opened, settings)
    with workers.study("Analysing") as study:
        page = write_report(gather(people, settings, study), output, command_line(context))
    if as_json:
        print_json(
            {
                "file": str(output),
                "csv_folder": str(csv_folder(output)),
                "summary": page.summary,
                "sections": list(page.sections),
                "left_out": page.left_out,
                "simulated": any(person.simulated for person in people),
            }
        )
    else:
        say("\n".join([*page.summary, f"Wrote {output}, and its numbers in {csv_folder(output)}"]))
