"""Quick phrases in groups, and the file that holds a person's own groups."""

from collections.abc import Sequence
from typing import NamedTuple

from striate.language import Language
from striate.language.phrases import GROUPS, PAIN, PAIN_SCALE

MAX_PHRASES = 1000
"""In `phrases.txt`, and in all other groups together."""
MAX_PHRASE_CHARACTERS = 200

_HEADING = "#"


class PhraseGroup(NamedTuple):
    name: str
    phrases: tuple[str, ...]


def all_groups(own: Sequence[PhraseGroup], language: Language) -> list[PhraseGroup]:
    """The built-in groups and then the person's. One of theirs replaces that of its name."""
    tr = language.tr
    scale = tuple(tr(PAIN_SCALE, n=level) for level in range(11))
    built_in = [
        PhraseGroup(tr(name), scale * (name == PAIN) + tuple(map(tr, phrases)))
        for name, phrases in GROUPS.items()
    ]
    return list({group.name.casefold(): group for group in (*built_in, *own)}.values())


def with_group(own: Sequence[PhraseGroup], group: PhraseGroup) -> tuple[PhraseGroup, ...]:
    return tuple({each.name.casefold(): each for each in (*own, group)}.values())


def parse_groups(text: str) -> tuple[PhraseGroup, ...]:
    """A line "# Name" begins a group, and the lines under it are its phrases."""
    groups: dict[str, tuple[str, list[str]]] = {}
    current = None
    for line in filter(None, (" ".join(line.split()) for line in text.splitlines())):
        if line.startswith(_HEADING) and (name := line.lstrip(_HEADING + " ")):
            current = groups.setdefault(name.casefold(), (name, []))[1]
        elif current is None:
            raise ValueError(f'it begins with a phrase: begin it with "{_HEADING} " and a name')
        else:
            current.append(line)
    return tuple(
        PhraseGroup(name, tuple(dict.fromkeys(phrases))) for name, phrases in groups.values()
    )


def groups_text(groups: Sequence[PhraseGroup]) -> str:
    return "\n".join("\n".join([f"{_HEADING} {name}", *phrases, ""]) for name, phrases in groups)
