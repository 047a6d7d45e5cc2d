"""The JSON of an Open Board's pages and manifest, as loosely as the programs write it."""

import json
import re
from typing import Any, TypeVar

import msgspec

from striate.bedside.boards.package import BoardError

Scalar = str | int | float | None
_Parsed = TypeVar("_Parsed")
_EXTENSION = re.compile(r"^ext_[a-z]+_(?=add_(to_)?vocalization$|link_disabled$)")


class BoardLink(msgspec.Struct):
    id: Scalar = None
    path: str | None = None
    name: Scalar = None
    url: str | None = None
    data_url: str | None = None
    add_to_sentence: bool | None = None


class ImageEntry(msgspec.Struct):
    id: Scalar = None
    path: str | None = None
    data: str | None = None
    url: str | None = None


class ButtonEntry(msgspec.Struct):
    id: Scalar = None
    label: Scalar = None
    vocalization: Scalar = None
    translations: dict[str, Any] | None = None
    image_id: Scalar = None
    sound_id: Scalar = None
    action: str | None = None
    actions: list[str | None] | None = None
    load_board: BoardLink | None = None
    url: str | None = None
    background_color: Any = None
    hidden: bool | None = None
    top: float | None = None
    left: float | None = None
    # CoughDrop's extensions, without their prefix.
    add_to_vocalization: bool | None = None
    add_vocalization: bool | None = None
    link_disabled: bool | None = None


class _Grid(msgspec.Struct):
    order: list[list[Scalar] | None] | None = None


class PageFile(msgspec.Struct):
    buttons: list[ButtonEntry | None]
    grid: _Grid | None = None
    format: str = "open-board-0.1"
    id: Scalar = None
    name: Scalar = None
    url: str | None = None
    data_url: str | None = None
    locale: str | None = None
    images: list[ImageEntry | None] | None = None
    strings: dict[str, dict[str, Scalar]] | None = None


class Paths(msgspec.Struct):
    boards: dict[str, str] | None = None
    images: dict[str, str | None] | None = None


class Manifest(msgspec.Struct):
    root: str | None = None
    paths: Paths = msgspec.field(default_factory=Paths)


def parse(name: str, content: bytes, kind: type[_Parsed]) -> _Parsed:
    try:
        text = content.decode(json.detect_encoding(content))
        tree = json.loads(text.strip("\ufeff\x1a"), object_hook=_plain, strict=False)
        return msgspec.convert(tree, kind, strict=False)
    except UnicodeError:
        raise BoardError(
            f"{name[:80]!r} is damaged, or its text is not in the UTF-8 encoding: export it again, "
            "or save it as UTF-8"
        ) from None
    except (ValueError, msgspec.DecodeError, RecursionError) as error:
        raise BoardError(
            f"{name[:80]!r} is damaged or not in Open Board Format ({error!s:.120}): export it "
            "again"
        ) from None


def text_of(value: Scalar) -> str:
    """An id or a label, which may be written as a number."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    # JSON can hold half of a surrogate pair, which no voice or file can take.
    return "" if value is None else str(value).encode(errors="ignore").decode()


def _plain(fields: dict[str, Any]) -> dict[str, Any]:
    """An empty value is as good as none."""
    return {_EXTENSION.sub("", key): own for key, own in fields.items() if own not in ("", None)}
