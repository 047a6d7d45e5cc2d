"""`striate train`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from striate.cli.output import JsonFlag, note, print_json, progress, say
from striate.cli.reading import Reader, reads_recordings
from striate.cli.tracking import train_cursor
from striate.cli.train_flags import ShiftsFlag, takes_training, with_shifts
from striate.cli.writing import OverwriteFlag, check_output

if TYPE_CHECKING:
    from striate.decoders import TrainSettings
    from striate.recordings import Recording

_POOR_ACCURACY = 0.7


@reads_recordings
@takes_training
def command(
    read: Reader,
    settings: "TrainSettings",
    files: Annotated[
        list[Path], typer.Argument(help="A calibration, or several runs of one person.")
    ],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The model file; by default NAME.model, here."),
    ] = None,
    overwrite: OverwriteFlag = False,
    shifts: ShiftsFlag = None,
    as_json: JsonFlag = False,
) -> None:
    """Train a decoder on a calibration, write the model, and forecast how well it will spell."""
    from striate.analysis.peaks import contradiction
    from striate.decoders import train, windows
    from striate.tracking.calibrating import is_tracking

    file = files[0]
    output = output or Path(f"{file.stem}.model")
    check_output(output, files, overwrite)
    recording = with_shifts(read(*files), shifts)
    if is_tracking(recording):
        train_cursor(recording, settings, output, as_json)
        return
    model = train(recording, settings)
    model.save(output)
    info = model.info
    for text in info.notes:
        note(f"{file.name}: {text}")
    expected = _forecast(recording, replace(settings, window_s=info.window_s))
    if (not expected or expected["accuracy"] < _POOR_ACCURACY) and (
        doubt := contradiction(recording)
    ):
        note(f"{file.name}: {doubt}")
    counts = {"trials": recording.trials, "blocks": len(set(recording.blocks.tolist()))}
    if as_json:
        targets = len(info.target_labels)
        made = {"model": str(output), "decoder": info.decoder, "targets": targets}
        used_s = windows.eeg_used_s(info.decoder, info.window_s, info.latency_s)
        timing = {"window_s": info.window_s, "eeg_used_s": used_s, "simulated": info.simulated}
        print_json(made | counts | timing | {"notes": info.notes, "forecast": expected})
        return
    say(
        f"Wrote {output}: {info.decoder} for {len(info.target_labels)} targets, "
        f"{counts['trials']} trials in {counts['blocks']} block(s), "
        f"{len(info.channels)} channels at {info.rate_hz:g} Hz, a window of "
        f"{windows.in_words(info.decoder, info.window_s, info.latency_s)}."
    )
    if expected:
        window = windows.in_words(info.decoder, expected["window_s"], info.latency_s)
        _print_forecast(expected, window, info.simulated)
    if info.paradigm:
        say(f"Spell with: striate spell --model {output}" + " --simulate" * info.simulated)


def _forecast(recording: "Recording", settings: "TrainSettings") -> dict[str, Any] | None:
    from striate.decoders import TrainingError
    from striate.evaluation import forecast
    from striate.evaluation.summary import figures

    try:
        with progress("Cross-validating") as advance:
            return figures(forecast(recording, settings, progress=advance), idle=settings.idle)
    except TrainingError:
        note("No forecast: the calibration is too short to hold trials out. Record another block.")
        return None


def _print_forecast(expected: dict[str, Any], window: str, simulated: bool) -> None:
    say(
        f"Forecast from {expected['trials']} held-out{' simulated' * simulated} trials: "
        f"{expected['accuracy']:.0%} right in {window}, "
        f"{expected['itr_bpm']:.0f} bits/min."
    )
    if expected["answered"] < 1:
        say(f"{1 - expected['answered']:.0%} of the trials got no answer.")
    if (rate := expected.get("false_selection_rate")) is not None:
        say(f"{rate:.0%} of the rest trials selected a target.")
    if expected["accuracy"] < _POOR_ACCURACY:
        say(
            "That is too low to spell with: check any frequencies given with --events, then the "
            "electrodes, or give a longer --window."
        )
