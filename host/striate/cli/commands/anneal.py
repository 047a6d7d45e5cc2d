"""`striate anneal`."""

from pathlib import Path
from typing import Annotated

import typer

from striate.cli.output import JsonFlag, note, print_json, say
from striate.cli.reading import Reader, reads_recordings
from striate.cli.writing import OverwriteFlag, check_output
from striate_protocol.errors import StriateError


@reads_recordings
def command(
    read: Reader,
    files: Annotated[list[Path], typer.Argument(help="A calibration with codes for each person.")],
    speller: Annotated[
        str, typer.Option("--for", metavar="P", help="noise40 or noise160, with any options.")
    ] = "noise160",
    window: Annotated[
        float, typer.Option(metavar="S", help="How soon the responses should differ.")
    ] = 0.2,
    output: Annotated[Path, typer.Option("--output", "-o", help="The paradigm to write.")] = Path(
        "annealed.toml"
    ),
    overwrite: OverwriteFlag = False,
    json: JsonFlag = False,
) -> None:
    """Choose the noise codes that a group's responses tell apart best, and write that paradigm."""
    from striate.paradigms import load_paradigm
    from striate.paradigms.description import write_description
    from striate.tailoring import anneal, response_function
    from striate.tailoring.annealing import LEAST_CORRELATION

    check_output(output, files, overwrite, [".toml"])
    paradigm, group = load_paradigm(speller), []
    for file in files:
        recording = read(file)
        try:
            group.append(response_function(recording))
        except StriateError as error:
            raise StriateError(f"{file}: {error}") from None
        fit = group[-1].correlation
        if fit < LEAST_CORRELATION:
            raise StriateError(
                f"{file} shows no response to its codes (a held-out correlation of {fit:.2f}): "
                "leave it out"
            )
        note(f"{file.name}: the response function predicts held-out EEG with r = {fit:.2f}")
    annealed = anneal(paradigm, group, window)
    write_description(output, annealed.paradigm.spec, f"Made by striate anneal, for {window:g} s.")
    if json:
        correlations = [person.correlation for person in group]
        print_json({"paradigm": str(output), "gain": annealed.gain, "correlations": correlations})
        return
    say(f"Wrote {output}: its closest two responses are {annealed.gain:.1f} times as far apart.")
    say(f"Next: striate calibrate --paradigm {output}")
