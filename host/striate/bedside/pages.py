"""The still screens of the guided flow. None of them flickers."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from striate.bedside.signal.contacts import Contact
from striate.display import Box, Disc, Frame, Line, Shape, Text
from striate.display.frame import AMBER, BLACK, BLUE, GREEN, MUTED, PANEL, RED, WHITE, Colour
from striate.electrodes import position, scalp_xy
from striate.language import Language
from striate.language.text import capitalised
from striate.session.pages import LEFT, WIDTH
from striate.session.pages import page as page

_MENU_ROWS = 6
_HEAD_AT, _HEAD_RADIUS = (-11.0, 0.2), 7.6
_MAX_NAMES = 6


def sentence(message: str) -> str:
    """An error's message, as it stands on a page."""
    return f"{capitalised(message).rstrip('.')}."


def menu(
    title: str, items: Sequence[str], chosen: int, note: str = "", keys: str = "Enter: go on"
) -> Frame:
    first = min(max(0, chosen - _MENU_ROWS // 2), max(0, len(items) - _MENU_ROWS))
    shapes: list[Shape] = [Text(note, (LEFT, -8.1), 0.9, MUTED, "left", WIDTH, "wrap")]
    for row, item in enumerate(items[first : first + _MENU_ROWS]):
        y, lit = 7.2 - 2.45 * row, first + row == chosen
        shapes.append(Box((0, y), (WIDTH, 2.1), BLUE if lit else PANEL, corner_deg=0.4))
        shapes.append(Text(item, (LEFT + 1, y), 1.2, BLACK if lit else WHITE, "left", WIDTH - 2))
    place = f" ({chosen + 1} of {len(items)})" if len(items) > _MENU_ROWS else ""
    return page(title, "", f"Up, Down: choose{place}     {keys}     Esc: stop", *shapes)


def entry(title: str, text: str, note: str) -> Frame:
    return page(
        title,
        "",
        "Enter: go on     Esc: stop",
        Box((0, 3), (WIDTH, 3), corner_deg=0.4),
        Text(text + "|", (LEFT + 1, 3), 1.6, WHITE, "left", WIDTH - 2, "tail"),
        Text(note, (LEFT, -2), 1.1, MUTED, "left", WIDTH, "wrap"),
    )


def bar(done: float) -> tuple[Shape, ...]:
    """A progress bar to go on a page, filled from 0 to 1."""
    start, end = (LEFT + 0.4, -7.5), LEFT + 0.4 + (WIDTH - 0.8) * min(max(done, 0), 1)
    return Line(start, (-start[0], -7.5), 0.8, PANEL), Line(start, (end, -7.5), 0.8, BLUE)


def electrodes(contacts: Mapping[str, Contact], keys: str) -> Frame:
    """A head map beside each kind of fault, the electrodes that have it, and its cure."""
    good = sum(contact is Contact.GOOD for contact in contacts.values())
    title = f"Electrodes: {good} of {len(contacts)} good"
    return page(title, "", keys, *_head(contacts), *_cures(contacts))


def _colour(contact: Contact) -> Colour:
    return GREEN if contact is Contact.GOOD else RED if contact.dead else AMBER


def _head(contacts: Mapping[str, Contact]) -> Iterator[Shape]:
    (x, y), radius = _HEAD_AT, _HEAD_RADIUS
    places, caption = _places(list(contacts))
    yield Disc((x, y), radius, PANEL)
    yield Disc((x, y), radius, MUTED, 0.1)
    for side, letter in (-1, "L"), (1, "R"):
        yield Line((x + side * radius, y - 1), (x + side * radius, y + 1), 0.7, MUTED)
        yield Text(letter, (x + side * (radius + 1.1), y), 1.0, MUTED)
    yield Text(caption, (x, y - radius - 1.1), 0.85, MUTED)
    apart = np.abs(places[:, None] - places[None]) + np.eye(len(places))
    size = float(np.clip(0.48 * radius * apart.min(), 0.25, 1.3))
    for (name, contact), place in zip(contacts.items(), places.tolist(), strict=True):
        at = x + radius * place.real, y + radius * place.imag
        yield Disc(at, size, _colour(contact))
        if contact is not Contact.GOOD:
            yield Disc(at, size, WHITE, 0.15 * size)
        if size > 0.6:
            yield Text(name, at, 0.8, BLACK, width_deg=1.8 * size, bold=True)


def _places(names: list[str]) -> tuple[NDArray[np.complex128], str]:
    """Points in the unit circle, as x + iy, and what they show."""
    if any(position(name) is None for name in names):
        turns = np.arange(len(names)) / len(names)
        return 0.8j * np.exp(-2j * np.pi * turns), "Places unknown: name them with --electrodes"
    xy = scalp_xy(names)
    places = xy[:, 0] + 1j * xy[:, 1]
    if places.imag.max() > 0:
        return 0.85 * places / max(1, np.abs(places).max()), "From above, the nose at the top"
    # Seen from above the back of the head is squashed; this stands it upright.
    places = places.real + 1.6j * (places.imag - (places.imag.max() + places.imag.min()) / 2)
    return 0.8 * places / max(0.4, np.abs(places).max()), "The back of the head"


def _cures(contacts: Mapping[str, Contact]) -> Iterator[Shape]:
    faults = [fault for fault in Counter(contacts.values()) if fault is not Contact.GOOD]
    if not faults:
        yield Text("Every electrode has good contact.", (0, 0.2), 1.2, GREEN, "left", 20, "wrap")
    for row, fault in enumerate(faults):
        names = [name for name, contact in contacts.items() if contact is fault]
        more = f" and {len(names) - _MAX_NAMES} more" if len(names) > _MAX_NAMES else ""
        heading = f"{fault.name.capitalize()}: {', '.join(names[:_MAX_NAMES])}{more}"
        y = 3.6 * ((len(faults) - 1) / 2 - row) + 0.8
        yield Text(heading, (-0.5, y), 1.0, _colour(fault), "left", 21, bold=True)
        yield Text(fault.value, (-0.5, y - 1.65), 0.8, WHITE, "left", 21, "wrap")


def with_reminder(frame: Frame, language: Language) -> Frame:
    width_deg, y = frame.canvas_deg[0], frame.canvas_deg[1] / 2 - 0.55
    text = language.tr(
        "The person cannot call, so the alarm will sound soon. Press Tab if you are here."
    )
    banner = (
        Box((0, y), (width_deg, 1.1), AMBER),
        Text(text, (0, y), 0.8, BLACK, width_deg=width_deg),
    )
    return replace(frame, overlay=(*frame.overlay, *banner))


@lru_cache(maxsize=2)
def paused(language: Language) -> Frame:
    body = language.tr(
        "The flicker is off. While it is, the person cannot write or call for help, so a pause "
        "that is left alone ends in the alarm."
    )
    keys = language.tr("Enter: go on     E: electrodes, settings and calibration     Q: quit")
    return page(language.tr("Paused"), body, keys, colour=AMBER)


def loading(name: str, language: Language) -> Frame:
    return page(name, language.tr("One moment, please."), language.tr("Esc: stop"))
