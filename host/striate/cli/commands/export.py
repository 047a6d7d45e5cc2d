"""`striate export`."""

from pathlib import Path
from typing import Annotated

import typer

from striate.cli.output import JsonFlag, note, print_json, say
from striate.cli.reading import Reader, reads_recordings
from striate.cli.writing import OverwriteFlag, check_output


@reads_recordings
def command(
    read: Reader,
    file: Annotated[Path, typer.Argument(help="A recording in any format that is read.")],
    output: Annotated[Path, typer.Argument(help="The file to write: .fif, .bdf or .npz.")],
    overwrite: OverwriteFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Convert a recording for MNE, EEGLAB or EDFbrowser, with its trials as annotations."""
    from striate.recordings import write_recording

    check_output(output, [file], overwrite, flag="name")
    reading = read.file(file)
    written = [str(path) for path in write_recording(reading.recording, output, reading.events)]
    trials, events = reading.recording.trials, len(reading.events)
    if 0 < trials < events:
        note(
            f"{file.name}: its {trials} trials are kept, but not the other {events - trials} events"
        )
    elif not events and reading.lacking:
        note(f"{file.name}: no events are kept: {reading.lacking}")
    if as_json:
        print_json({"files": written, "trials": reading.recording.trials})
    else:
        say(f"Wrote {' and '.join(written)}")
