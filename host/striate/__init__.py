"""Striate, a visual brain-computer interface.

docs/reference/api.md says what is public. Each name here is imported when first used,
so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from striate.decoders import TrainSettings, train
    from striate.device import BoardSettings, Decision, Device
    from striate.evaluation import evaluate, score_trials
    from striate.metrics import itr_bpm
    from striate.paradigms import load_paradigm
    from striate.recordings import ReadOptions, Recording, read_recording, write_recording
    from striate.simulation import Condition, Participant, simulate_recording
    from striate.stimulus import Codes, Sinusoids
    from striate_protocol.errors import StriateError
    from striate_protocol.model import Model

_NAMES = {
    "striate.decoders": ("TrainSettings", "train"),
    "striate.device": ("BoardSettings", "Decision", "Device"),
    "striate.evaluation": ("evaluate", "score_trials"),
    "striate.metrics": ("itr_bpm",),
    "striate.paradigms": ("load_paradigm",),
    "striate.recordings": ("ReadOptions", "Recording", "read_recording", "write_recording"),
    "striate.simulation": ("Condition", "Participant", "simulate_recording"),
    "striate.stimulus": ("Codes", "Sinusoids"),
    "striate_protocol.errors": ("StriateError",),
    "striate_protocol.model": ("Model",),
}

__all__ = [
    "BoardSettings", "Codes", "Condition", "Decision", "Device", "Model", "Participant",
    "ReadOptions", "Recording", "Sinusoids", "StriateError", "TrainSettings", "evaluate",
    "itr_bpm", "load_paradigm", "read_recording", "score_trials", "simulate_recording", "train",
    "write_recording",
]  # fmt: skip


def _load(name: str) -> object:
    for module, names in _NAMES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'striate' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:  # a type checker would take it to mean that any name exists
    __getattr__ = _load
