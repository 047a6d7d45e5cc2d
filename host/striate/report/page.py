"""The page's parts, and their HTML. Every string is text; only this module writes markup."""

import base64
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from importlib import resources

GENERATOR = '<meta name="generator" content="Striate">'
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


@dataclass(frozen=True)
class Picture:
    svg: bytes
    caption: str


@dataclass(frozen=True)
class Grid:
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    folded_under: str | None = None
    """With a title here, the table shows only when that is clicked."""


@dataclass(frozen=True)
class Section:
    text: str
    parts: Sequence[Picture | Grid]
    tables: Sequence[str]
    """The CSV files that hold its numbers."""


@dataclass(frozen=True)
class Page:
    title: str
    subtitle: str
    origin: str
    """What the files say of where the EEG came from."""
    highlights: Sequence[tuple[str, str]]
    """A figure, and what it is."""
    summary: Sequence[str]
    sections: Mapping[str, Section]
    """By title."""
    left_out: Mapping[str, str]
    """Analysis -> why."""
    notes: Sequence[str]
    footer: str
    command: str = ""
    settings: Grid | None = None


def render(page: Page, csv_files: Mapping[str, bytes]) -> str:
    style = resources.files(__package__).joinpath("style.css").read_text(encoding="utf-8")
    blocks = {"Summary": _summary(page)}
    blocks |= {title: _section(section, csv_files) for title, section in page.sections.items()}
    if page.left_out:
        blocks["Left out"] = _left_out(page.left_out)
    if page.notes:
        blocks["Notes"] = f"<ul>{_tags('li', page.notes)}</ul>"
    if page.settings:
        blocks["How this was made"] = f"<p>{_tag('code', page.command)}</p>{_grid(page.settings)}"
    links = (f'<a href="#s{n}">{escape(title)}</a>' for n, title in enumerate(blocks))
    body = (
        f'<section id="s{n}">{_tag("h2", title)}{block}</section>\n'
        for n, (title, block) in enumerate(blocks.items())
    )
    return (
        f'<!doctype html>\n<html lang="en"><head><meta charset="utf-8">{GENERATOR}\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"{_tag('title', page.title)}\n<style>\n{style}</style></head><body>\n"
        f"<header>{_tag('mark', page.origin)}{_tag('h1', page.title)}{_tag('p', page.subtitle)}"
        f"</header>\n<nav>{''.join(links)}</nav>\n<main>\n{''.join(body)}</main>\n"
        f"{_tag('footer', page.footer)}</body></html>\n"
    )


def _summary(page: Page) -> str:
    cards = (f"<div>{_tag('b', value)}{escape(what)}</div>" for value, what in page.highlights)
    return f'<div class="cards">{"".join(cards)}</div>{_tags("p", page.summary)}'


def _left_out(reasons: Mapping[str, str]) -> str:
    """Analyses that share a reason share an entry."""
    entries = (
        _tag("dt", ", ".join(name for name in reasons if reasons[name] == why))
        + _tag("dd", f"{why[:1].upper()}{why[1:]}.")
        for why in dict.fromkeys(reasons.values())
    )
    return f"<dl>{''.join(entries)}</dl>"


def _section(section: Section, csv_files: Mapping[str, bytes]) -> str:
    parts = (_picture(p) if isinstance(p, Picture) else _grid(p) for p in section.parts)
    downloads = (
        f'<a download="{escape(name)}.csv" href="{_data("text/csv", csv_files[name])}">'
        f"{escape(name)}.csv</a>"
        for name in section.tables
        if name in csv_files
    )
    return f'{_tag("p", section.text)}{"".join(parts)}<p class="files">{"".join(downloads)}</p>'


def _picture(picture: Picture) -> str:
    image = f'<img alt="{escape(picture.caption)}" src="{_data("image/svg+xml", picture.svg)}">'
    return f"<figure>{image}{_tag('figcaption', picture.caption)}</figure>"


def _grid(grid: Grid) -> str:
    rows = "".join(f"<tr>{_tags('td', row)}</tr>" for row in grid.rows)
    table = f'<div class="grid"><table><tr>{_tags("th", grid.headings)}</tr>{rows}</table></div>'
    if grid.folded_under is None:
        return table
    return f"<details>{_tag('summary', grid.folded_under)}{table}</details>"


def _tag(name: str, text: str) -> str:
    return f"<{name}>{escape(text)}</{name}>"


def _tags(name: str, texts: Iterable[str]) -> str:
    return "".join(_tag(name, text) for text in texts)


def _data(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"
