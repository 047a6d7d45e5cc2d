"""`striate evaluate`."""

from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Annotated, Any

import typer

from striate.cli.output import JsonFlag, note, print_json, print_table, say
from striate.cli.reading import JoinFlag, Reader, reads_recordings
from striate.cli.studying import Workers, runs_studies
from striate.cli.train_flags import ShiftsFlag, takes_training, with_shifts

if TYPE_CHECKING:
    from striate.analysis.study import Task
    from striate.decoders import TrainSettings
    from striate.evaluation.summary import Protocol

_COLUMNS = {
    "decoder": ("Decoder", "{}"),
    "targets": ("Targets", "{}"),
    "trials": ("Trials", "{}"),
    "accuracy": ("Accuracy", "{:.1%}"),
    "answered": ("Answered", "{:.1%}"),
    "window_s": ("Window", "{:.2f} s"),
    "eeg_used_s": ("EEG used", "{:.2f} s"),
    "itr_bpm": ("Bits/min", "{:.1f}"),
    "false_selection_rate": ("Rest errors", "{:.1%}"),
}


@runs_studies
@reads_recordings
@takes_training
def command(
    read: Reader,
    settings: "TrainSettings",
    workers: Workers,
    files: Annotated[list[Path], typer.Argument(help="Recordings in any format that is read.")],
    train_blocks: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Train on only N of the other blocks.")
    ] = None,
    shuffle: Annotated[
        bool, typer.Option("--shuffle", help="Shuffle the labels, which must give chance.")
    ] = False,
    join: JoinFlag = False,
    shifts: ShiftsFlag = None,
    as_json: JsonFlag = False,
) -> None:
    """Measure a decoder on each block in turn, trained on the others. Means are over files."""
    from striate.decoders.windows import eeg_used_s
    from striate.evaluation.summary import Protocol, mean_summary

    protocol, rows = Protocol(settings, train_blocks, shuffle), []
    people = [files] if join else [[file] for file in files]
    with workers.study("Evaluating") as study:
        # A few at a time, so that few recordings are in memory at once.
        for first in range(0, len(people), at_once := 16 if workers.scheduler else workers.jobs):
            some = people[first : first + at_once]
            rows += study.run([_task(paths, read, shifts, protocol) for paths in some])
    for row in rows:
        row["eeg_used_s"] = eeg_used_s(row["decoder"], row["window_s"], settings.latency_s)
        for text in row["notes"]:
            note(f"{Path(row['file']).name}: {text}")
    mean = mean_summary(rows) | {"eeg_used_s": fmean(row["eeg_used_s"] for row in rows)}
    if as_json:
        print_json(mean | {"files": rows})
    else:
        _print(rows, mean)


def _task(paths: list[Path], read: Reader, shifts: int | None, protocol: "Protocol") -> "Task":
    from striate.analysis.study import Task, fingerprint
    from striate.evaluation.summary import summarise

    path, recording = paths[0], with_shifts(read(*paths), shifts)
    if read.options.events or read.options.sequence:
        from striate.analysis.peaks import contradiction

        if text := contradiction(recording):
            note(f"{path.name}: {text}")
    key = f"{path} {fingerprint(recording)} {protocol}"
    return Task(summarise, key, lambda: (str(path), recording, protocol))


def _print(rows: list[dict[str, Any]], mean: dict[str, Any]) -> None:
    shown = {key: column for key, column in _COLUMNS.items() if key in mean}
    alike = [key for key in ("decoder", "targets") if mean[key] is not None]
    for key in alike + ["answered"] * (mean["answered"] == 1):
        del shown[key]
    named = [(Path(row["file"]).name, row) for row in rows] + [("Mean", mean)] * (len(rows) > 1)
    print_table(
        ["File", *(heading for heading, _ in shown.values())],
        [
            [
                name,
                *("" if row[k] is None else form.format(row[k]) for k, (_, form) in shown.items()),
            ]
            for name, row in named
        ],
    )
    facts = " ".join(f"{key.capitalize()}: {mean[key]}." for key in (*alike, "kernel"))
    say(f"{'Simulated EEG. ' * mean['simulated']}{facts} Bits/min count 0.5 s for a gaze shift.")
