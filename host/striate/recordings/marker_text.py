"""Markers that are JSON objects, as names that a person can read and give to --events."""

import ast
import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from striate.recordings.contents import Events, MarkerEvent
from striate.recordings.triggers import number_name

_LONGEST = 10_000
_FREQUENCY = re.compile(r"(?i)(\w*_)?(stim\w*|target)?(freq(s|uency|uencies)?|hz)(_?hz)?")
_BOOKKEEPING = re.compile(r"(?i)trial|block|run|time|stamp|onset|sample|frame|count|^(t|ts|n)$")
_TARGET = re.compile(r"(?i)freq|hz|target|label|class|code|type|stim|cond")


def field_name(key: str, value: str) -> str:
    """A number under a heading such as `freq` is in Hz."""
    is_hz = _FREQUENCY.fullmatch(key) and re.fullmatch(r"\d+(\.\d+)?", value) and float(value)
    return f"{value}Hz" if is_hz else value


def legible(events: Events) -> Events:
    """`{"event": "on", "trial": 7, "freq": 9}` becomes `on 9Hz`: its fields, less those that only
    count or tell the time. Its own text stays as another name."""
    objects = [_fields(event.name) for event in events]
    columns: dict[str, list[object]] = {}
    for fields in objects:
        for key, value in fields.items():
            columns.setdefault(key, []).append(value)
    kept = {key for key, values in columns.items() if not _counts(key, values)}
    return tuple(_named(event, fields, kept) for event, fields in zip(events, objects, strict=True))


def _named(event: MarkerEvent, fields: dict[str, object], kept: set[str]) -> MarkerEvent:
    if not (words := [_word(key, value) for key, value in fields.items() if key in kept]):
        return event
    return replace(event, name=" ".join(words), other_names=(("text", event.name),))


def _word(key: str, value: object) -> str:
    if isinstance(value, str):
        return field_name(key, value)
    number = number_name(value) if isinstance(value, float) else str(value)
    return hz if (hz := field_name(key, number)) != number else f"{key}:{number}"


def _fields(text: str) -> dict[str, object]:
    if not text.startswith("{") or len(text) > _LONGEST:
        return {}
    for parse in json.loads, ast.literal_eval:  # str() of a Python dict is common too
        try:
            return dict(_leaves(parse(text)))
        except (ValueError, SyntaxError, TypeError, AttributeError, RecursionError, MemoryError):
            continue
    return {}


def _leaves(tree: Any) -> Iterator[tuple[str, object]]:
    for key, value in tree.items():
        if isinstance(value, dict):
            yield from _leaves(value)
        elif value is not None:
            yield str(key), value


def _counts(key: str, values: Sequence[object]) -> bool:
    """Whether a field tells events of one kind apart, as a trial's number or a time does."""
    if _TARGET.search(key) and not re.search("(?i)time|onset", key):
        return False
    numbers = [value for value in values if isinstance(value, int | float)]
    if len(numbers) < len(values):
        return (
            len(values) > 4 and len(set(map(str, values))) == len(values) and ":" in str(values[0])
        )
    rising = len(set(numbers)) > 4 and all(a <= b for a, b in pairwise(numbers))
    return rising or bool(_BOOKKEEPING.search(key))
