"""`striate calibrate`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from striate.cli.live_flags import Live, ParadigmFlag, takes_live
from striate.cli.output import JsonFlag, print_json, progress, say
from striate_protocol.errors import StriateError

if TYPE_CHECKING:
    from striate.recordings.builder import RecordingBuilder


@takes_live
def command(
    live: Live,
    file: Annotated[
        Path, typer.Argument(help="The XDF file to record to. An unfinished one is carried on.")
    ] = Path("calibration.xdf"),
    paradigm: ParadigmFlag = "jfpm40",
    blocks: Annotated[
        int | None, typer.Option(min=1, max=100, help="How often each target is shown.")
    ] = None,
    duration: Annotated[
        float | None, typer.Option(min=0.1, max=30, help="Seconds of flicker in a trial.")
    ] = None,
    until_ready: Annotated[
        bool, typer.Option("--until-ready", help="End after the first block that is good enough.")
    ] = False,
    json: JsonFlag = False,
) -> None:
    """Record a person looking at cued targets, for `striate train`."""
    from striate.paradigms import load_paradigm
    from striate.session.calibration import calibrate, is_ready, rest
    from striate.session.frame_loop import Stopped

    shown = load_paradigm(paradigm)
    plan = shown.calibration
    plan = replace(plan, blocks=blocks or plan.blocks, stimulus_s=duration or plan.stimulus_s)
    # A file that is carried on must not get the same simulated noise twice.
    visit = file.stat().st_size if file.exists() else 0
    with live.loop(plan.electrodes, session=visit) as loop:
        view = loop.view(shown)

        def after_block(builder: "RecordingBuilder", done: int) -> bool:
            return not (until_ready and is_ready(loop, builder)) and rest(loop, done, plan.blocks)

        try:
            with progress("Calibrating") as advance:
                recording = calibrate(loop, view, plan, file, after_block, advance)
        except Stopped as stop:
            raise StriateError(f"{stop}: run the same command to carry on from there") from None
        if loop.notice:
            raise StriateError(f"{file} is not complete: run the same command to carry on")
    if json:
        print_json({"file": str(file), "trials": recording.trials, "simulated": live.simulate})
    else:
        say(f"{file} holds {recording.trials} trials. Next: striate train {file}")
