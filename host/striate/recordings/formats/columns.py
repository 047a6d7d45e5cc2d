"""What each column of a table holds, going by the headings that amplifiers' programs write."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from striate.arrays import Floats, Ints
from striate.recordings.channel_names import role
from striate.recordings.channels import distinct
from striate.recordings.contents import Events, MarkerEvent
from striate.recordings.formats.numerals import MISSING, numbers
from striate.recordings.triggers import level_events, number_name, text_events
from striate_edge.sources.units import uv_per

_UNIT = re.compile(r"(.+?)\s*(?:[\[(]\s*(\w+)\s*[\])]|[_ /]([munµμ]?V))")
_REMARKS = "Elements"
"""Mind Monitor gives each marker a row of its own, between the samples."""


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    role: str
    uv_per_unit: float
    cells: Floats | list[str]
    heading: str = ""
    """As written, with any unit."""

    def events(self, mark: str, rate_hz: float, zeros: Ints | None) -> Events:
        """Wherever the cells change; in a table of epochs, at each one's time 0 in `zeros`."""
        values = self.cells if isinstance(self.cells, np.ndarray) else numbers(self.cells, mark)
        if isinstance(values, int):
            words = ["" if cell.casefold() in MISSING else cell for cell in map(str, self.cells)]
            changes = text_events(words, rate_hz)
        else:
            words, changes = [], level_events(values, rate_hz)
        if zeros is None:
            return tuple(part for event in changes for part in _split(event))
        left_s = (len(self.cells) - zeros[-1]) / rate_hz
        return tuple(
            MarkerEvent(
                row, words[row] if isinstance(values, int) else number_name(values[row]), left_s
            )
            for row in zeros.tolist()
        )


def name_columns(cells: Sequence[Floats | list[str]], headings: Sequence[str]) -> list[Column]:
    names, scales = [], []
    for heading in (re.sub(r"^(EEG\.|RAW_)|\s*[\[(]-?[\])]$", "", text) for text in headings):
        unit = _UNIT.fullmatch(heading)
        scale = unit and uv_per(unit[2] or unit[3])
        names.append(unit[1] if unit and (scale or role(unit[1]) == "time") else heading)
        scales.append(scale or 1.0)
    # Only a first column without a heading is a row number; any other is a channel.
    roles = [role(name) if name or not place else "signal" for place, name in enumerate(names)]
    return list(map(Column, distinct(names), roles, scales, cells, headings))


def without_remark_rows(columns: list[Column]) -> list[Column]:
    """Rows that hold a remark and no sample go, and the remark moves to the next sample."""
    remarks = next((column for column in columns if column.name == _REMARKS), None)
    signals = [c.cells for c in columns if c.role == "signal" and isinstance(c.cells, np.ndarray)]
    if remarks is None or not signals or not isinstance(remarks.cells, list):
        return columns
    alone = np.isnan(signals).all(axis=0) & (np.array(remarks.cells) != "")
    moved = [*remarks.cells, ""]
    for row in np.flatnonzero(alone):
        if moved[row].startswith("/Marker"):  # the others are blinks and the like
            moved[row + 1] = moved[row]
    kept = np.flatnonzero(~alone)
    cells = [moved if column is remarks else column.cells for column in columns]
    return [
        replace(column, cells=[own[row] for row in kept] if isinstance(own, list) else own[kept])
        for column, own in zip(columns, cells, strict=True)
    ]


def _split(event: MarkerEvent) -> Events:
    """OpenViBE joins the codes of one sample with colons."""
    joined = re.fullmatch(r"\d{3,}(:\d{3,})+", event.name)
    return (
        tuple(replace(event, name=code) for code in event.name.split(":")) if joined else (event,)
    )
