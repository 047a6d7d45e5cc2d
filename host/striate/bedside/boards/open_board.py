"""Reads Open Board Format files (.obf, .obz) into pages. Addresses in them are never followed."""

import io
import math
import re
import unicodedata
import zipfile
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

from PIL import ImageColor

from striate.bedside.boards import pictures, wording
from striate.bedside.boards.board_file import ButtonEntry, ImageEntry, PageFile, text_of
from striate.bedside.boards.buttons import BoardPage, Button, ButtonPicture
from striate.bedside.boards.meaning import HOME, Script, SpellingPages, deed, script_of
from striate.bedside.boards.package import BoardError, Package
from striate.bedside.boards.page_set import PageSet
from striate.bedside.writing.keys import BLANK, Action, Key
from striate.display.frame import Colour

MAX_PICTURES = 3000
MAX_BUTTONS = 30_000
MAX_ROWS, MAX_COLUMNS = 8, 14

_SPLIT_KEYS = 30
"""A page that has to be split gets at least this many keys on each part."""
_NO_PAGE = "buttons whose page is not in the file"
_Grid = list[list[Key]]


@dataclass(frozen=True, eq=False)
class OpenBoard:
    pages: list[BoardPage]
    """The first is the home page. Each has `rows` times `columns` keys."""
    rows: int
    columns: int
    notes: tuple[str, ...]
    """What could not be taken over."""
    files: dict[str, bytes]

    def archive(self) -> bytes:
        """An .obz file of all that was used."""
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, own in self.files.items():
                archive.writestr(zipfile.ZipInfo(name), own, zipfile.ZIP_DEFLATED)
        return content.getvalue()


def read_open_board(path: Path, language: str = "en") -> OpenBoard:
    """`language` picks from the board's own translations, if it has any."""
    try:
        return _Reader(PageSet(Package(path)), _code(language)).read()
    except BoardError as error:
        raise BoardError(f"{path}: {error}") from None


class _Reader:
    def __init__(self, files: PageSet, language: str) -> None:
        self._files, self._language = files, language
        self._home = BoardPage()
        self._pages = {files.root: self._home}
        self._waiting = [files.root]
        self._pictures: dict[bytes, ButtonPicture | None] = {}
        self._left_out: Counter[str] = Counter()
        self._locales: Counter[str] = Counter()
        self._places = 0

    def read(self) -> OpenBoard:
        files, left_out = self._files, self._left_out
        grids = {self._pages[name]: self._grid(name) for name in self._waiting}
        if all(key == BLANK for row in grids[self._home] for key in row):
            raise BoardError(self._why_empty())
        rows, columns = _size(list(grids.values()))
        pages = [
            part for page, grid in grids.items() for part in _fitted(page, grid, rows, columns)
        ]
        left_out["pages that no button leads to"] = len(set(files.names) - set(self._pages))
        left_out['pages too large for the screen, which go on behind "more"'] = sum(
            not _fits(grid, rows, columns) for grid in grids.values()
        )
        notes = [f"{what}: {count}" for what, count in left_out.items() if count]
        if not files.root_is_named:
            name = wording.one_line(text_of(files.page(files.root).name)[:60]) or files.root[:60]
            notes.append(f"no first page named, so it opens at {name!r}, which leads to the most")
        if (locale := max(self._locales, key=self._locales.__getitem__)) != self._language:
            notes.append(
                f"its words in the language {locale!r}, which the voice for {self._language!r} "
                f"will misread: give --language {locale}"
            )
        return OpenBoard(pages, rows, columns, tuple(notes), files.files())

    def _why_empty(self) -> str:
        if missing := self._left_out[_NO_PAGE]:
            return (
                f"its {missing} button(s) only lead to linked pages that are missing: export the "
                "whole set of boards as one .obz file"
            )
        reasons = "; ".join(f"{what}: {count}" for what, count in self._left_out.items() if count)
        return (
            f"its first page has no button that can be used{f' ({reasons})' * bool(reasons)}: add "
            "one with a label to its grid"
        )

    def _grid(self, name: str) -> _Grid:
        page = self._files.page(name)
        images = {text_of(image.id): image for image in page.images or () if image}
        for image in images.values():
            self._files.check(image, name)
        placed = self._placed(page)
        self._places += sum(map(len, placed))
        if self._places > MAX_BUTTONS:
            raise BoardError(f"its grids have over {MAX_BUTTONS} places: export fewer pages")
        entries = {id(entry): entry for row in placed for entry in row if entry}
        # The Open Voice Factory names a button by its place, and labels it so if it has no text.
        by_place = len(entries) > 3 and all(
            text_of(entry.id) == f"{x}{y}"
            for y, row in enumerate(placed)
            for x, entry in enumerate(row)
            if entry
        )
        scripts = {own: self._script(entry, page, by_place) for own, entry in entries.items()}
        plain = [s.text for own, s in scripts.items() if not (s.actions or entries[own].load_board)]
        typed = [action[1:] for s in scripts.values() for action in s.actions if action[0] == "+"]
        spelling = SpellingPages(wording.is_alphabet(plain), wording.is_alphabet([*plain, *typed]))
        keys = {
            own: self._key(entries[own], script, spelling, images, name)
            for own, script in scripts.items()
        }
        return [[keys[id(entry)] if entry else BLANK for entry in row] for row in placed]

    def _placed(self, page: PageFile) -> list[list[ButtonEntry | None]]:
        """The visible buttons in their grid. Without one, they follow in reading order."""
        entries = [entry for entry in page.buttons if entry]
        order = [row or [] for row in (page.grid and page.grid.order) or ()]
        grid: list[list[ButtonEntry | None]] = []
        if any(own is not None for row in order for own in row):
            by_id, turns = defaultdict(list), Counter[str]()
            for entry in entries:
                by_id[text_of(entry.id)].append(entry)
            for row in order:
                grid.append([])
                for own in map(text_of, row):
                    # Buttons that share an id take its places in turn.
                    same = by_id.get(own) if own else None
                    grid[-1].append(same[min(turns[own], len(same) - 1)] if same else None)
                    turns[own] += 1
            self._left_out["places in a grid whose button is missing"] += len(
                turns.keys() - by_id.keys() - {""}
            )
        elif entries:
            entries.sort(key=lambda entry: (round(entry.top or 0, 2), entry.left or 0))
            columns = math.ceil(math.sqrt(len(entries)))
            grid = [[*entries[n : n + columns]] for n in range(0, len(entries), columns)]
        shown = {id(entry) for row in grid for entry in row}
        for entry in entries:
            if entry.hidden:
                self._left_out["buttons that the board hides"] += 1
            elif id(entry) not in shown:
                self._left_out["buttons that have no place in their grid"] += 1
        return [[entry if entry and not entry.hidden else None for entry in row] for row in grid]

    def _script(self, entry: ButtonEntry, page: PageFile, by_place: bool) -> Script:
        label, spoken = text_of(entry.label), text_of(entry.vocalization)
        label = "" if by_place and label == text_of(entry.id) else label
        locale = _code(page.locale or "") or self._language
        strings = {_code(code): own for code, own in (page.strings or {}).items()}
        own = {_code(code): own for code, own in (entry.translations or {}).items()}
        if isinstance(found := own.get(self._language), dict) and locale != self._language:
            label, spoken = str(found.get("label", label)), str(found.get("vocalization", ""))
            locale = self._language
        elif self._language in strings:
            locale = self._language
        self._locales[locale] += 1
        table = strings.get(_code(page.locale or ""), {}) | strings.get(locale, {})
        label, spoken = (text_of(table.get(text, text)) for text in (label, spoken))
        return script_of(entry, label, spoken, self._left_out)

    def _key(
        self,
        entry: ButtonEntry,
        script: Script,
        spelling: SpellingPages,
        images: dict[str, ImageEntry],
        name: str,
    ) -> Key:
        left_out, caption = self._left_out, script.label or script.vocalization
        does = deed(entry, script, self._language, spelling, left_out)
        opens = self._home if HOME in script.actions else None
        if (link := entry.load_board) and not entry.link_disabled:
            if target := self._files.target(link, name):
                if target not in self._pages:
                    self._pages[target] = BoardPage()
                    self._waiting.append(target)
                opens = self._pages[target]
                caption = caption or wording.one_line(text_of(self._files.page(target).name)[:60])
            else:
                left_out[_NO_PAGE] += 1
        elif does is None and not script.actions:
            left_out["buttons with no words to say"] += 1
        if does is None and opens is None:
            return BLANK
        left_out["recorded sounds, for which the voice speaks"] += entry.sound_id is not None
        image_id = text_of(entry.image_id)
        image = images.get(image_id, ImageEntry(image_id))
        does = does or Button(Action.OPEN)
        return replace(
            does,
            caption=caption,
            drawn=self._drawn(caption, does.text),
            picture=self._picture(image, name) if image_id else None,
            colour=_colour(str(entry.background_color or "")),
            opens=opens,
        )

    def _drawn(self, caption: str, words: str) -> str:
        """What to show in place of a caption whose emoji would be drawn as boxes."""
        if caption.isascii() or _can_draw(caption):
            return ""
        plain = wording.without_emoji(caption) or words
        what = "emoji" if _can_draw(plain) else "letters"
        self._left_out[
            f"labels with {what} that no font here can draw (set STRIATE_FONT to one that can)"
        ] += 1
        return plain

    def _picture(self, image: ImageEntry, name: str) -> ButtonPicture | None:
        content = self._files.image(image, name)
        if content and content not in self._pictures:
            if len(self._pictures) == MAX_PICTURES:
                raise BoardError(f"it has over {MAX_PICTURES} pictures: export fewer pages")
            self._pictures[content] = pictures.picture(content)
        if (picture := self._pictures.get(content or b"")) is None:
            self._left_out["pictures that are missing, unreadable or only on the web"] += 1
        return picture


def _code(locale: str) -> str:
    """`es` for `es-MX` and `es_ES`."""
    return re.split(r"[^a-z]", unicodedata.normalize("NFKC", locale).strip().lower())[0][:8]


def _can_draw(text: str) -> bool:
    from striate.display.fonts import font_for

    visible = (own for own in text if own not in "\u200c\u200d\ufe0f")
    return all(font_for(own, False).get_nominal_glyph(ord(own)) for own in visible)


def _fits(grid: _Grid, rows: int, columns: int) -> bool:
    return len(grid) <= rows and all(len(row) <= columns for row in grid)


def _size(grids: list[_Grid]) -> tuple[int, int]:
    """The rows and columns that all pages share: those of the largest that the screen can hold."""
    fitting = [grid for grid in grids if _fits(grid, MAX_ROWS, MAX_COLUMNS)]
    rows = max(map(len, fitting), default=0)
    columns = max((len(row) for grid in fitting for row in grid), default=0)
    if len(fitting) < len(grids):
        columns = max(columns, 6)
        rows = max(rows, math.ceil(_SPLIT_KEYS / columns))
    return rows, columns


def _fitted(page: BoardPage, grid: _Grid, rows: int, columns: int) -> list[BoardPage]:
    """Fills the page. One that is too large loses its gaps and goes on in further pages."""
    room, parts = rows * columns, [page]
    if _fits(grid, rows, columns):
        keys = [key for row in grid for key in (*row, *[BLANK] * (columns - len(row)))]
    else:
        keys = [key for row in grid for key in row if key != BLANK]
    while len(keys) > room:
        parts.append(BoardPage())
        parts[-2].keys = [*keys[: room - 1], Button(Action.OPEN, opens=parts[-1])]
        keys = keys[room - 1 :]
    parts[-1].keys = [*keys, *[BLANK] * (room - len(keys))]
    return parts


def _colour(text: str) -> Colour | None:
    """As CSS writes it. Greys and white carry no meaning, and are dropped."""
    numbers = re.findall(r"\d*\.?\d+", text[:60])
    if text.lstrip().lower().startswith("rgb") and len(numbers) > 2 and "%" not in text:
        text = "rgb({}, {}, {})".format(*(min(255, round(float(part))) for part in numbers))
        text = "" if numbers[3:] and not float(numbers[3]) else text
    try:
        red, green, blue, *_ = (min(255, part) for part in ImageColor.getrgb(text.strip()))
    except ValueError:
        return None
    return None if red == green == blue else (red, green, blue)
