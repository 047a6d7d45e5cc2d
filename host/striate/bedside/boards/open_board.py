"""Reads Open Board Format files (.obf, .obz) into pages. Addresses in them are never followed."""

import io
import json
import posixpath
import re
import unicodedata
import zipfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import msgspec

from striate.bedside.boards import pictures
from striate.bedside.boards.buttons import Button, Page, Picture
from striate.bedside.boards.package import BoardError, Package, inside
from striate.bedside.writing.keyboard import MAX_PHRASE_CHARACTERS
from striate.bedside.writing.keys import BLANK, Action, Key
from striate.display.frame import Colour

MAX_PAGES = 500
MAX_PICTURES = 3000
MAX_ROWS, MAX_COLUMNS = 8, 14

_MANIFEST = "manifest.json"
_SENTENCE_WORDS = 3
_SENTENCE_ENDS = tuple(".?!。؟।")
_ACTIONS = {
    ":space": Action.SPACE,
    ":speak": Action.SPEAK,
    ":clear": Action.CLEAR,
    ":backspace": Action.UNDO,
    ":back": Action.BACK,
}
_Id = str | int | None
_Parsed = TypeVar("_Parsed")


class _Link(msgspec.Struct):
    id: _Id = None
    path: str | None = None


class _Image(_Link):
    data: str | None = None


class _Button(msgspec.Struct):
    id: _Id
    label: str | int | None = None
    vocalization: str | None = None
    image_id: _Id = None
    sound_id: _Id = None
    action: str | None = None
    actions: list[str] | None = None
    load_board: _Link | None = None
    background_color: str | None = None
    hidden: bool | None = None


class _Grid(msgspec.Struct):
    order: list[list[_Id]]


class _Board(msgspec.Struct):
    buttons: list[_Button]
    grid: _Grid
    format: str = "open-board-0.1"
    images: list[_Image] | None = None
    strings: dict[str, dict[str, str]] | None = None


class _Paths(msgspec.Struct):
    boards: dict[str, str] = {}
    images: dict[str, str] | None = None


class _Manifest(msgspec.Struct):
    root: str
    paths: _Paths = msgspec.field(default_factory=_Paths)


@dataclass(frozen=True, eq=False)
class OpenBoard:
    pages: list[Page]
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
        return _Reader(Package(path), language).read()
    except BoardError as error:
        raise BoardError(f"{path}: {error}") from None


class _Reader:
    def __init__(self, package: Package, language: str) -> None:
        self._package, self._language = package, language
        self._manifest = self._read_manifest()
        self._pages: dict[str, Page] = {}
        self._waiting: list[tuple[str, Page]] = []
        self._pictures: dict[bytes, Picture | None] = {}
        self._left_out: Counter[str] = Counter()

    def read(self) -> OpenBoard:
        paths = self._manifest.paths
        for path in (*paths.boards.values(), *(paths.images or {}).values()):
            inside(path)
        if self._page(self._manifest.root) is None:
            raise BoardError(
                f"its first page {self._manifest.root[:80]!r} is not in it: export it again"
            )
        grids = {page: self._grid(name) for name, page in self._waiting}
        rows = max(len(grid) for grid in grids.values())
        columns = max((len(row) for grid in grids.values() for row in grid), default=0)
        for page, grid in grids.items():
            padded = [*grid, *[[]] * (rows - len(grid))]
            page.keys = [key for row in padded for key in (*row, *[BLANK] * (columns - len(row)))]
        if all(key == BLANK for key in next(iter(grids)).keys):
            raise BoardError("its first page has no button that can be used: add one to its grid")
        notes = tuple(f"{what}: {count}" for what, count in self._left_out.items())
        files = self._package.used | {_MANIFEST: msgspec.json.encode(self._manifest)}
        return OpenBoard(list(grids), rows, columns, notes, files)

    def _read_manifest(self) -> _Manifest:
        names = self._package.names
        if _MANIFEST in names:
            return self._parse(_MANIFEST, _Manifest)
        boards = [name for name in names if name.lower().endswith(".obf")]
        if len(boards) != 1:
            raise BoardError(
                f"it has {len(boards)} pages and no {_MANIFEST} at its top to name the first: "
                "export it again"
            )
        return _Manifest(boards[0])

    def _parse(self, name: str, kind: type[_Parsed]) -> _Parsed:
        content = self._package.read(name) or b""
        try:
            return msgspec.json.decode(content.decode(json.detect_encoding(content)), type=kind)
        except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
            raise BoardError(
                f"{name[:80]!r} is damaged or not in Open Board Format ({error!s:.120}): export it "
                "again"
            ) from None

    def _find(self, path: str, beside: str) -> str | None:
        names = _meanings(path, beside)
        return next((name for name in names if self._package.read(name) is not None), None)

    def _page(self, path: str, beside: str = "") -> Page | None:
        if (name := self._find(path, beside)) is None:
            return None
        if name not in self._pages:
            if len(self._pages) == MAX_PAGES:
                raise BoardError(f"it has over {MAX_PAGES} pages: export fewer")
            self._pages[name] = Page()
            self._waiting.append((name, self._pages[name]))
        return self._pages[name]

    def _grid(self, name: str) -> list[list[Key]]:
        board = self._parse(name, _Board)
        if not board.format.startswith("open-board-0."):
            raise BoardError(
                f"{name[:80]!r} has the format {board.format[:40]!r}: export it as open-board-0.1"
            )
        order = board.grid.order
        if len(order) > MAX_ROWS or any(len(row) > MAX_COLUMNS for row in order):
            raise BoardError(
                f"{name[:80]!r} has more than {MAX_ROWS} rows or {MAX_COLUMNS} columns, which "
                "makes keys too small to select by gaze: use a smaller grid"
            )
        images = {str(image.id): image for image in board.images or ()}
        for image in images.values():
            _meanings(image.path or "", name)
        buttons = {str(button.id): button for button in board.buttons if not button.hidden}
        placed = {str(own) for row in order for own in row if own is not None}
        keys = {
            own: self._key(button, board, images, name)
            for own, button in buttons.items()
            if own in placed
        }
        return [[keys.get(str(own), BLANK) for own in row] for row in order]

    def _key(self, button: _Button, board: _Board, images: dict[str, _Image], name: str) -> Key:
        strings = {code[:2].lower(): own for code, own in (board.strings or {}).items()}
        label, spoken = (
            _one_line(strings.get(self._language[:2], {}).get(text, text))
            for text in (
                "" if button.label is None else str(button.label),
                button.vocalization or "",
            )
        )
        actions = button.actions or ([button.action] if button.action else [])
        opens = next(iter(self._pages.values())) if ":home" in actions else None
        if link := button.load_board:
            path = link.path or self._manifest.paths.boards.get(str(link.id))
            opens = self._page(path, name) if path else None
            if opens is None:
                self._left_out["buttons left blank, as their page is not in the file"] += 1
                return BLANK
        does = self._deed(actions, "" if opens else spoken or label)
        if does is None and opens is None:
            return BLANK
        if button.sound_id is not None:
            self._left_out["recorded sounds, for which the voice speaks"] += 1
        does = does or Key(Action.OPEN)
        picture = None if button.image_id is None else self._picture(button.image_id, images, name)
        colour = _colour(button.background_color or "")
        return Button(does.action, does.text, label, picture, colour, opens=opens)

    def _deed(self, actions: list[str], text: str) -> Key | None:
        """A sentence is spoken at once, and anything shorter is added to the message."""
        for action in actions:
            if action in _ACTIONS:
                return Key(_ACTIONS[action])
            if action.startswith("+") and (letters := _one_line(action[1:])):
                return Key(Action.CHARACTER, letters.lower())
        if set(actions) - {":home"}:
            self._left_out["buttons whose action is not supported"] += 1
            return None
        sentence = len(text.split()) >= _SENTENCE_WORDS or text[1:].endswith(_SENTENCE_ENDS)
        return Key(Action.PHRASE if sentence else Action.WORD, text) if text else None

    def _picture(self, image_id: _Id, images: dict[str, _Image], name: str) -> Picture | None:
        image = images.get(str(image_id), _Image())
        content = pictures.from_data_uri(image.data or "")
        path = image.path or (self._manifest.paths.images or {}).get(str(image_id))
        if not content and path and (found := self._find(path, name)):
            content = self._package.read(found)
        if content and content not in self._pictures:
            if len(self._pictures) == MAX_PICTURES:
                raise BoardError(f"it has over {MAX_PICTURES} pictures: export fewer pages")
            self._pictures[content] = pictures.picture(content)
        if (picture := self._pictures.get(content or b"")) is None:
            self._left_out["pictures that are missing, unreadable or only on the web"] += 1
        return picture


def _meanings(path: str, page: str) -> list[str]:
    """A path counts from the package's top; some programs write it from their page's folder."""
    nearby = posixpath.join(posixpath.dirname(page), path.replace("\\", "/"))
    return [inside(name) for name in ([nearby] if path.startswith("..") else [path, nearby])]


def _one_line(text: str) -> str:
    if len(text) > MAX_PHRASE_CHARACTERS:
        raise BoardError(
            f"the text {text[:40]!r} has over {MAX_PHRASE_CHARACTERS} characters: shorten it"
        )
    plain = "".join(" " if unicodedata.category(own) == "Cc" else own for own in text)
    return unicodedata.normalize("NFC", " ".join(plain.split()))


def _colour(text: str) -> Colour | None:
    """From "rgb(1, 2, 3)" or "rgba(...)". Greys and white carry no meaning, and are dropped."""
    if not (found := re.match(r"\s*rgba?\(\s*(\d{1,3})\s*,\s*(\d{1,3})\s*,\s*(\d{1,3})", text)):
        return None
    red, green, blue = (min(255, int(part)) for part in found.groups())
    return None if red == green == blue else (red, green, blue)
