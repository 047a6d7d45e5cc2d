"""An evaluation as the few numbers that are printed, and their means over recordings."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from striate.decoders import TrainingError, TrainSettings
from striate.decoders.scoring import Scored
from striate.decoders.shifts import shifts_to_learn
from striate.evaluation.held_out import decisions, shuffled
from striate.recordings.recording import Recording

_MEANS = "accuracy", "itr_bpm", "window_s", "answered", "false_selection_rate"


@dataclass(frozen=True)
class Protocol:
    """How each recording of a study is evaluated."""

    settings: TrainSettings
    train_blocks: int | None = None
    shuffle: bool = False


def figures(scored: Scored, *, idle: bool) -> dict[str, Any]:
    return {
        "accuracy": scored.accuracy,
        "itr_bpm": scored.itr_bpm,
        "window_s": scored.mean_window_s,
        "answered": scored.answered,
        "trials": scored.trials,
    } | ({"false_selection_rate": scored.false_selection_rate} if idle else {})


def summarise(name: str, recording: Recording, protocol: Protocol) -> dict[str, Any]:
    """Evaluate one recording; an error names it."""
    try:
        scored = decisions(
            shuffled(recording) if protocol.shuffle else recording,
            protocol.settings,
            train_blocks=protocol.train_blocks,
        )
    except TrainingError as error:
        raise TrainingError(f"{name}: {error}") from None
    notes = list(scored.notes)
    if shifts_to_learn(recording) is not None:
        notes.append(
            f"the {scored.trials} tested trials are shifts of {recording.trials} recorded ones"
        )
    return figures(scored, idle=protocol.settings.idle) | {
        "file": name,
        "decoder": scored.decoder,
        "targets": scored.targets,
        "kernel": scored.kernel,
        "simulated": recording.simulated,
        "notes": notes,
    }


def mean_summary(rows: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """Each recording counts once, whatever its number of trials. `trials` is the total."""
    mean: dict[str, Any] = {}
    for key in (key for key in _MEANS if key in rows[0]):
        known = [row[key] for row in rows if row[key] is not None]
        mean[key] = fmean(known) if known else None
    for key in "decoder", "targets":
        mean[key] = rows[0][key] if len({row[key] for row in rows}) == 1 else None
    return mean | {
        "trials": sum(row["trials"] for row in rows),
        "kernel": rows[0]["kernel"],
        "simulated": any(row["simulated"] for row in rows),
    }
