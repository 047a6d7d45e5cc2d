"""`striate replay`."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from striate.cli.output import JsonFlag, note, print_json, print_table, progress, say
from striate.cli.reading import Reader, reads_recordings
from striate.cli.train_flags import ShiftsFlag, takes_training, with_shifts

if TYPE_CHECKING:
    from striate.decoders import TrainSettings
    from striate.replay.comparison import Replay

_MOST_ROWS = 50


@reads_recordings
@takes_training
def command(
    read: Reader,
    settings: "TrainSettings",
    file: Annotated[Path, typer.Argument(help="A recording in any format that is read.")],
    shifts: ShiftsFlag = None,
    as_json: JsonFlag = False,
) -> None:
    """Train on all blocks but the last, and play that one through BrainFlow into an edge."""
    from striate.decoders import windows
    from striate.replay.comparison import replay

    recording = with_shifts(read(file), shifts)
    with progress("Training, then playing") as advance:
        result = replay(recording, settings, advance)
    info = result.model.info
    reasons = Counter(d.reason for d in result.live.decisions if d.target is None)
    for text in (*info.notes, *(f"{n} gave no target: {why}" for why, n in reasons.items())):
        note(f"{file.name}: {text}")
    if as_json:
        print_json(
            {
                "labels": result.offline.labels.tolist(),
                "decisions": result.decisions.tolist(),
                "offline_decisions": result.offline.decisions.tolist(),
                "accuracy": result.accuracy,
                "agreement": result.agreement,
                "kernel": result.live.kernel,
                "decoder": info.decoder,
                "window_s": info.window_s,
                "eeg_used_s": windows.eeg_used_s(info.decoder, info.window_s, info.latency_s),
                "simulated": recording.simulated,
            }
        )
        return
    _print_trials(result)
    window = windows.in_words(info.decoder, info.window_s, info.latency_s)
    say(
        f"{'Simulated EEG. ' * recording.simulated}{result.accuracy:.1%} right with {info.decoder} "
        f"at {window} on the {result.live.kernel} kernel. {result.agreement:.1%} of "
        f"the {len(result.decisions)} live decisions equal the offline ones."
    )


def _print_trials(result: "Replay") -> None:
    names = dict(enumerate(result.model.info.target_labels))
    trials = zip(result.offline.labels, result.decisions, result.offline.decisions, strict=True)
    rows = [
        [
            number,
            *(names.get(t, "none") for t in (label, live, offline)),
            "wrong" * int(live != label),
        ]
        for number, (label, live, offline) in enumerate(trials, 1)
    ]
    print_table(["Trial", "Looked at", "Live", "Offline", ""], rows[:_MOST_ROWS])
    if len(rows) > _MOST_ROWS:
        say(f"and {len(rows) - _MOST_ROWS} more, which --json lists.")
