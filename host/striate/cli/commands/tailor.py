"""`striate tailor`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from striate.cli.live_flags import Live, takes_live
from striate.cli.output import JsonFlag, note, print_json, print_table, progress, say
from striate.cli.reading import Reader
from striate.cli.train_flags import takes_training
from striate.cli.writing import OverwriteFlag, check_output
from striate_protocol.errors import StriateError

if TYPE_CHECKING:
    from striate.decoders import TrainSettings
    from striate.recordings import Recording
    from striate.tailoring import BoardChoice
    from striate_protocol.model import Model


@takes_live
@takes_training
def command(
    live: Live,
    settings: "TrainSettings",
    file: Annotated[Path, typer.Argument(help="A recording from `striate calibrate`.")],
    output: Annotated[
        Path,
        typer.Option("--output", "-o", help="The paradigm to write; its .model goes beside it."),
    ] = Path("tailored.toml"),
    overwrite: OverwriteFlag = False,
    least_accuracy: Annotated[
        float, typer.Option(min=0, max=1, help="Prefer boards this accurate; 0 goes by ITR alone.")
    ] = 0.9,
    online: Annotated[
        bool, typer.Option("--online", help="Then cue 60 keys, and lengthen the window if need be.")
    ] = False,
    json: JsonFlag = False,
) -> None:
    """Choose a person's crosses, codes and window, and write that paradigm and its model."""
    from striate.recordings import ReadOptions
    from striate.tailoring import choices, tailored_model
    from striate.tailoring.online import KEYS, attempts

    check_output(output, [file], overwrite, [".toml"])
    check_output(model_file := output.with_suffix(".model"), [file], overwrite)
    if online != (live.board is not None) + live.simulate:
        raise StriateError("--online goes with either --board or --simulate, and they with it")
    recording = Reader(ReadOptions())(file)
    if online and recording.simulated != live.simulate:
        kind, cure = ("simulated", "use") if recording.simulated else ("real", "leave out")
        raise StriateError(f"{file} holds {kind} EEG: {cure} --simulate")
    with progress("Trying windows") as advance:
        ranked = choices(recording, settings, least_accuracy, advance)
    best, tried = ranked[0], []
    model = tailored_model(recording, best, settings)
    _save(model, output, model_file)
    for text in model.info.notes:
        note(f"{file.name}: {text}")
    if best.accuracy < least_accuracy:
        note(f"Nothing reached {least_accuracy:.0%}: check the electrodes, or calibrate more.")
    if online:
        note(f"Wrote {output} and {model_file}. Now trying them on {KEYS} cued keys.")
        with live.loop(recording.channels, recording.rate_hz, session=1) as loop:
            for attempt in attempts(loop, recording, best, settings):
                model = attempt.model
                _save(model, output, model_file)
                tried.append({"window_s": model.info.window_s, "accuracy": attempt.accuracy})
                note(f"  {_window(model)}: {attempt.accuracy:.0%} right")
        if not attempt.passed:
            note("That is still far below the calibration: check the electrodes, and calibrate.")
    if json:
        files = {"paradigm": str(output), "model": str(model_file)}
        rest = {"window_s": model.info.window_s, "online": tried, "simulated": recording.simulated}
        print_json(files | _figures(best) | rest | {"choices": [*map(_figures, ranked)]})
        return
    _print_choices(ranked, recording)
    say(f"Wrote {output} and {model_file}: {len(best.targets)} targets, {_window(model)}.")
    say(f"Spell with: striate spell --model {model_file}" + " --simulate" * recording.simulated)


def _window(model: "Model") -> str:
    from striate.decoders.windows import in_words

    return in_words(model.info.decoder, model.info.window_s, model.info.latency_s)


def _save(model: "Model", paradigm_file: Path, model_file: Path) -> None:
    from striate.paradigms.description import write_description

    model.save(model_file)
    write_description(paradigm_file, model.info.paradigm or "", "Made by striate tailor.")


def _figures(choice: "BoardChoice") -> dict[str, object]:
    return {
        "targets": len(choice.targets),
        "crosses": choice.subset.options.get("crosses"),
        "window_s": choice.window_s,
        "accuracy": choice.accuracy,
        "itr_bpm": choice.itr_bpm,
    }


def _print_choices(ranked: list["BoardChoice"], recording: "Recording") -> None:
    """The best of each size of board; if there is only one size, each window."""
    shown = list({len(choice.targets): choice for choice in reversed(ranked)}.values())
    shown = sorted(shown if len(shown) > 1 else ranked, key=ranked.index)
    rows = [
        (
            " ".join([str(len(each.targets)), *each.subset.options.get("crosses", ())]),
            f"{each.window_s:g} s",
            f"{each.accuracy:.1%}",
            f"{each.itr_bpm:.0f}",
        )
        for each in shown
    ]
    print_table(("Targets", "Window", "Accuracy", "Bits/min"), rows)
    kind = "simulated" if recording.simulated else "real"
    say(f"Held-out {kind} EEG, the best first. Being the best of many, its figures err high.")
