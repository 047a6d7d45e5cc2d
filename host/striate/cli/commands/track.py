"""`striate track`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from striate.cli.output import JsonFlag, note, print_json, print_table, progress, say
from striate.cli.tracking import DwellFlag, Pointing, run_facts, takes_pointing
from striate.cli.writing import check_output
from striate_protocol.errors import StriateError

if TYPE_CHECKING:
    from striate.tracking.results import Reach

_FIGURES = {
    "fitts_bps": ("Fitts ITR", "{:.2f} bit/s"),
    "throughput_bps": ("Throughput", "{:.2f} bit/s"),
    "success_rate": ("Success", "{:.0%}"),
    "clicks_on_target": ("Clicks on target", "{:.0%}"),
    "time_to_target_s": ("Time to target", "{:.2f} s"),
    "angular_error_deg": ("Angular error", "{:.1f}°"),
    "untrained_angular_error_deg": ("  with the untrained map", "{:.1f}°"),
    "vector_error": ("Vector error", "{:.2f}"),
    "untrained_vector_error": ("  with the untrained map", "{:.2f}"),
    "jitter_px": ("Jitter", "{:.1f} px"),
    "within_target": ("Time within the target", "{:.1%}"),
}


class CursorTask(StrEnum):
    fixed = "fixed"
    random = "random"
    jitter = "jitter"
    free = "free"


@takes_pointing
def command(
    pointing: Pointing,
    task: Annotated[
        list[CursorTask] | None,
        typer.Option(help="Repeatable; by default fixed and random. free is a plain cursor."),
    ] = None,
    trials: Annotated[
        int | None, typer.Option(min=1, max=1000, help="Targets in each task.")
    ] = None,
    dwell: DwellFlag = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the paths to a PNG, SVG or PDF.")
    ] = None,
    hid: Annotated[
        bool, typer.Option("--hid", help="In the free task, be the edge's USB mouse.")
    ] = False,
    json: JsonFlag = False,
) -> None:
    """Move a cursor by looking where it is to go."""
    tasks = list(dict.fromkeys(task or [CursorTask.fixed, CursorTask.random]))
    if CursorTask.free in tasks and (plot or len(tasks) > 1):
        raise StriateError("the free task has no targets: give it without --plot and other tasks")
    if hid and CursorTask.free not in tasks:
        raise StriateError("--hid needs a plain cursor: add --task free")
    if plot:
        check_output(plot, (), True, (".png", ".svg", ".pdf"), "--plot")
    if CursorTask.free in tasks:
        _roam(pointing, trials, dwell, hid, json)
    else:
        _run_tasks(pointing, tasks, trials, dwell, plot, json)


def _run_tasks(
    pointing: Pointing,
    tasks: list[CursorTask],
    trials: int | None,
    dwell_s: float | None,
    plot: Path | None,
    as_json: bool,
) -> None:
    from striate.display.sectors import SQUARE_FIELD
    from striate.tracking.calibrating import predictor_of
    from striate.tracking.results import summarise
    from striate.tracking.tasks import run_task, task_targets

    reaches: list[Reach] = []
    with pointing.cursor(SQUARE_FIELD, dwell_s, guard=False) as cursor:
        for task in tasks:
            targets = task_targets(task.value, pointing.live.seed, trials)
            with progress(f"The {task} task") as advance:
                for reach in run_task(cursor, task.value, targets):
                    reaches.append(reach)
                    advance(sum(each.task == task for each in reaches), len(targets))
    if not reaches:
        raise StriateError("stopped before the first target, so there is no result")
    done = dict.fromkeys(reach.task for reach in reaches)
    figures = {name: summarise([each for each in reaches if each.task == name]) for name in done}
    facts, predictor = run_facts(cursor), predictor_of(cursor.model)
    title = f"{facts['recipe']} recipe{', simulated' if facts['simulated'] else ''}".capitalize()
    if as_json:
        print_json(figures[reaches[0].task] | predictor | facts | {"tasks": figures})
    else:
        say(f"{title}, on the {facts['kernel']} kernel:")
        rows = [
            [label, *(form.format(each[key]) if key in each else "" for each in figures.values())]
            for key, (label, form) in _FIGURES.items()
        ]
        print_table(["", *figures], [row for row in rows if any(row[1:])])
        for name, value in predictor.items():
            say(f"Predictor from the calibration ({name}): {value:.2f}")
    if plot:
        from striate.tracking.plots import save_plot

        save_plot(reaches, plot, title)
        note(f"The paths are drawn in {plot}")


def _roam(
    pointing: Pointing, trials: int | None, dwell_s: float | None, hid: bool, as_json: bool
) -> None:
    from striate.tracking.dwell import DWELL_S
    from striate.tracking.free import WIDE_FIELD, roam
    from striate.tracking.tasks import task_targets

    if dwell_s is None and pointing.settings.can_click:
        dwell_s = DWELL_S
    with pointing.cursor(WIDE_FIELD, dwell_s, hid=hid) as cursor:
        simulated = cursor.loop.person.simulated
        roam(cursor, task_targets("random", pointing.live.seed, trials) if simulated else None)
    if as_json:
        print_json({"clicks": cursor.clicks} | run_facts(cursor))
    else:
        say(f"{cursor.clicks} {'simulated ' * simulated}clicks.")
