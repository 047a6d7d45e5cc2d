"""From looks to selections, with no I/O: the bedside and `striate rehearse` run the same rule."""

from striate.selection.learning import CalibratedLearner, Learner, Look, training_settings
from striate.selection.looks import Plan, Verdict
from striate.selection.selector import Selector

Decoder = CalibratedLearner
"""Its name in released programs."""

__all__ = [
    "CalibratedLearner",
    "Decoder",
    "Learner",
    "Look",
    "Plan",
    "Selector",
    "Verdict",
    "training_settings",
]
