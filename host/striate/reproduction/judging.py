"""Our figures beside the published ones: intervals, misses, and whether the orderings hold."""

import math
from itertools import pairwise

import pandas as pd

from striate.report import intervals
from striate.reproduction.measuring import Row, figures_of
from striate.reproduction.paper import Ordering, Result
from striate.reproduction.running import Outcome

POINTS = 0.1
"""An accuracy agrees within this; any other figure but a gain, within `SHARE` of the published."""
SHARE = 0.15
_GAIN_POINTS = 0.04
_UNEXPLAINED = "No cause has been established."


def results(outcome: Outcome) -> list[Row]:
    """A row for each published figure. One that was not measured has NaN, and no `agrees`."""
    return [_result(outcome, result) for result in outcome.paper.results]


def orderings(outcome: Outcome) -> list[Row]:
    """A row for each claim whose figures were all measured."""
    rows = (_ordering(outcome, ordering) for ordering in outcome.paper.orderings)
    return [row for row in rows if row]


def _result(outcome: Outcome, result: Result) -> Row:
    own, default = (figures_of(outcome.tables, result.name, r) for r in ("paper", "default"))
    value = float(own["value"].mean())
    low = high = math.nan
    if result.unit == "accuracy" and len(own):
        low, high = intervals.of_group(own["value"], int(own["trials"].sum()))
    elif len(own) > 1:
        low, high = intervals.of_mean(own["value"])
        low = low if result.unit == "gain" else max(low, 0.0)
    allowed = {"accuracy": POINTS, "gain": _GAIN_POINTS}.get(result.unit, SHARE * result.published)
    agrees = abs(value - result.published) <= allowed if len(own) else None
    usual = outcome.paper.if_low if value < result.published else outcome.paper.if_high
    cause = result.cause or usual
    return {
        "paper": outcome.paper.name,
        "result": result.name,
        "unit": result.unit,
        "published": result.published,
        "value": value,
        "low": low,
        "high": high,
        "default": float(default["value"].mean()),
        "people": len(own),
        "simulated": outcome.simulated,
        "matched": outcome.matched and result is outcome.paper.results[0],
        "agrees": agrees,
        "cause": (cause or _UNEXPLAINED) if outcome.matched and agrees is False else "",
    }


def _ordering(outcome: Outcome, ordering: Ordering) -> Row | None:
    columns = [figures_of(outcome.tables, name)["value"] for name in ordering.rising]
    if (people := pd.concat(columns, axis=1).dropna()).empty:
        return None
    means = people.mean().tolist()
    holds = all(less < more for less, more in pairwise(means))
    explains = outcome.matched and not holds
    return {
        "paper": outcome.paper.name,
        "claim": ordering.claim,
        "means": means,
        "unit": ordering.unit,
        "holds": holds,
        "people_holding": int((people.diff(axis=1).iloc[:, 1:] > 0).all(axis=1).sum()),
        "people": len(people),
        "cause": (ordering.if_broken or _UNEXPLAINED) if explains else "",
    }
