"""Fitting a paradigm to a person or a group: its targets, its codes and its window."""

from striate.tailoring.annealing import Annealed, anneal
from striate.tailoring.personal import BoardChoice, choices, tailored_model
from striate.tailoring.response import ResponseFunction, response_function

__all__ = [
    "Annealed",
    "BoardChoice",
    "ResponseFunction",
    "anneal",
    "choices",
    "response_function",
    "tailored_model",
]
