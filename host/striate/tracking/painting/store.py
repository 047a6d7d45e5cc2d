"""Keeps a painting on the disk as it grows, from a thread, so that no frame waits for it."""

import itertools
import json
import threading
from pathlib import Path
from typing import Self

import msgspec

from striate.tracking.painting.picture import FORMAT, MOST_POINTS, Painting, to_png, to_svg
from striate_protocol.errors import StriateError
from striate_protocol.storage import write_atomically

_SUFFIXES = ".json", ".svg", ".png"
_EVERY_S = 0.25
_MOST_BYTES = 16 << 20


class _Version(msgspec.Struct):
    striate_painting: int


def new_name() -> Path:
    """The first of painting-1, painting-2 and so on that is free in the current folder."""
    names = (Path(f"painting-{number}") for number in itertools.count(1))
    return next(n for n in names if not any(n.with_suffix(s).exists() for s in ("", *_SUFFIXES)))


def load_picture(path: Path) -> Painting:
    with path.open("rb") as file:
        content = file.read(_MOST_BYTES + 1)
    try:
        if len(content) > _MOST_BYTES:
            raise ValueError(f"it is over {_MOST_BYTES >> 20} MB")
        text = content.decode(json.detect_encoding(content))
        if (version := msgspec.json.decode(text, type=_Version).striate_painting) > FORMAT:
            raise StriateError(
                f"{path} has painting format {version}, and this Striate reads up to {FORMAT}: "
                "upgrade Striate"
            )
        picture = msgspec.json.decode(text, type=Painting)
        if picture.points > MOST_POINTS:
            raise ValueError(f"it has over {MOST_POINTS} points")
    except (msgspec.DecodeError, ValueError, RecursionError) as error:
        raise StriateError(f"{path} is no Striate painting ({error}): give another name") from None
    return picture


class Store:
    """NAME.json is the painting, and is carried on if it exists. NAME.svg and NAME.png show it.

    Set `picture` at any time. While the store is open, the JSON and the SVG follow it within a
    quarter of a second, and the PNG on `export` and at the end. Each is replaced whole.
    """

    def __init__(self, name: Path) -> None:
        base = name.with_suffix("") if name.suffix.lower() in _SUFFIXES else name
        if not base.name or not base.parent.is_dir() or base.is_dir():
            raise StriateError(
                f"{name} cannot name a painting: give a file in a folder that exists"
            )
        self.json, self.svg, self.png = (base.with_name(base.name + each) for each in _SUFFIXES)
        if self.json.exists():
            self.picture = load_picture(self.json)
        elif taken := [path for path in (self.svg, self.png) if path.exists()]:
            raise StriateError(
                f"{taken[0]} is there already, and is no painting: give another name"
            )
        else:
            self.picture = Painting()
        self.problem = ""
        """Why the painting is not on the disk, if it is not. Writing is tried again and again."""
        self._written: Painting | None = None
        self._exporting, self._closing = threading.Event(), threading.Event()
        self._writer = threading.Thread(target=self._keep_writing, name="painting", daemon=True)

    def __enter__(self) -> Self:
        self._write()
        if self.problem:
            raise StriateError(self.problem)
        self._writer.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.set()
        self._writer.join()
        self.export()
        self._write()

    def export(self) -> None:
        self._exporting.set()

    def _keep_writing(self) -> None:
        while not self._closing.wait(_EVERY_S):
            self._write()

    def _write(self) -> None:
        picture = self.picture
        try:
            if picture is not self._written:
                write_atomically(self.json, msgspec.json.encode(picture))
                write_atomically(self.svg, to_svg(picture))
                self._written = picture
            if self._exporting.is_set():
                write_atomically(self.png, to_png(picture))
                self._exporting.clear()
        except OSError as error:
            self.problem = (
                f"{self.json.name} cannot be saved ({error.strerror}): free some disk space, or "
                "choose another folder"
            )
        else:
            self.problem = ""
