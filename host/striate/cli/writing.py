"""Checks on a file that a command is about to write, made before the work begins."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from striate_protocol.errors import StriateError

OverwriteFlag = Annotated[bool, typer.Option("--overwrite", help="Replace it if it exists.")]


def check_output(
    output: Path,
    recordings: Sequence[Path],
    overwrite: bool,
    suffixes: Sequence[str] = (),
    flag: str = "--output",
) -> None:
    if suffixes and output.suffix.lower() not in suffixes:
        raise StriateError(f"{flag} is {output}: it must end in {' or '.join(suffixes)}")
    if output.exists() and any(file.exists() and output.samefile(file) for file in recordings):
        raise StriateError(f"{output} is the recording itself: give another {flag}")
    if output.exists() and not output.is_file():
        raise StriateError(f"{output} is not a file: give another {flag}")
    if output.exists() and not overwrite:
        raise StriateError(f"{output} exists: give another {flag}, or --overwrite")
    if not output.parent.is_dir():
        raise StriateError(
            f"there is no folder {output.parent}: give {flag} in a folder that exists"
        )
