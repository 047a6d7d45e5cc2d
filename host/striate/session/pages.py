"""The still pages that any application may have to show."""

from functools import lru_cache

from striate.display import Box, Frame, Group, Text
from striate.display.frame import AMBER, MUTED, WHITE, Colour
from striate.language import Language
from striate.language.text import capitalised


def page(title: str, body: str, keys: str, colour: Colour = WHITE) -> Frame:
    shapes = (
        Box((0, 0), (42, 22), corner_deg=0.8),
        Text(title, (0, 8.2), 1.9, colour, width_deg=38, bold=True),
        Text(body, (0, 0), 1.1, width_deg=38, overflow="wrap"),
        Text(keys, (0, -8.8), 1.0, MUTED, width_deg=38),
    )
    return Frame(overlay=(Group(shapes),))


@lru_cache(maxsize=2)
def warning(language: Language) -> Frame:
    tr = language.tr
    body = tr(
        "Flicker can trigger seizures, also in people who have never had one. Do not go on if "
        "anyone who can see this screen has epilepsy or is sensitive to flashing light. Stop at "
        "once on dizziness, twitching or altered vision.\n\nEsc stops the flicker at any time."
    )
    keys = tr("Enter: I understand, go on        Esc: stop")
    return page(tr("Flickering light ahead"), body, keys, AMBER)


@lru_cache(maxsize=8)
def waiting(reason: str, language: Language) -> Frame:
    tr, fault = language.tr, capitalised(language.fault(reason))
    body = f"{fault}\n\n" + tr("This goes on by itself when the signal is there.")
    return page(tr("Waiting for the signal"), body, tr("Esc: stop"), AMBER)
