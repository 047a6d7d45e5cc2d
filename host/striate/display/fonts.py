"""Finds a font for each character: `STRIATE_FONT`, DejaVu Sans, then the system's fonts."""

import importlib.util
import os
import sys
import unicodedata
from functools import cache
from pathlib import Path

import uharfbuzz as hb

from striate.display.display import DisplayError

_ENDINGS = ".ttf", ".otf", ".ttc", ".otc"
_PREFERRED = (
    # Devanagari and Chinese on Linux, Windows and macOS. Any other font is tried after these.
    "notosansdevanagari-regular", "lohit-devanagari", "nirmala.", "mangal.", "kohinoor.",
    "devanagari sangam", "notosanscjk-regular", "notosanssc-regular", "wqy-microhei", "msyh.",
    "simsun.", "hiragino sans gb", "stheiti",
)  # fmt: skip
_PLACEHOLDERS = "lastresort", "adobeblank"
"""Fonts that have a box or a blank for every character."""
_PACKAGES = {"DEVANAGARI": "fonts-lohit-deva", "CJK": "fonts-wqy-microhei"}


@cache
def font_for(character: str, bold: bool) -> hb.Font:
    """With no font that has it, DejaVu Sans, which draws a box. The system's are never bold."""
    own = _own_fonts(bold)
    found = next((font for font in own if _has(font, character)), None)
    return found or _system_font(character) or own[-1]


def require_fonts(text: str, what: str) -> None:
    """Raises if a letter or sign of `text` would be drawn as a box."""
    for character in sorted(set(text)):
        visible = unicodedata.category(character)[0] in "LMNPS"
        if visible and not _has(font_for(character, False), character):
            name = unicodedata.name(character, f"U+{ord(character):04X}")
            raise DisplayError(
                f"no font here can draw {what} (none has {name}): {_cure(name)}, or set "
                "STRIATE_FONT to a .ttf or .otf file that has it"
            )


def _cure(name: str) -> str:
    if sys.platform == "win32":
        return "add the language's fonts under Settings, Optional features"
    if sys.platform == "darwin":
        return "install a font for it with Font Book"
    return f"run sudo apt install {_PACKAGES.get(name.split()[0], 'fonts-noto-core')}"


def _has(font: hb.Font, character: str) -> bool:
    return bool(font.get_nominal_glyph(ord(character)))


@cache
def _own_fonts(bold: bool) -> tuple[hb.Font, ...]:
    """The file in `STRIATE_FONT` if that is set, and DejaVu Sans as matplotlib ships it."""
    spec = importlib.util.find_spec("matplotlib")
    shipped = Path(spec.origin or "" if spec else "").parent / "mpl-data" / "fonts" / "ttf"
    dejavu = shipped / f"DejaVuSans{'-Bold' if bold else ''}.ttf"
    paths = os.environ.get("STRIATE_FONT", ""), str(dejavu)
    fonts = []
    for path in filter(None, paths):
        if (font := _open(Path(path))) is None:
            raise DisplayError(
                f"cannot read the font {path}: set STRIATE_FONT to a .ttf or .otf file"
            )
        fonts.append(font)
    return tuple(fonts)


def _system_font(character: str) -> hb.Font | None:
    fonts = filter(None, map(_open, _system_files()))
    return next((font for font in fonts if _has(font, character)), None)


def font_folders() -> list[Path]:
    home, environment = Path.home(), os.environ
    if sys.platform == "win32":
        windows = Path(environment.get("WINDIR", "C:/Windows"))
        local = Path(environment.get("LOCALAPPDATA", home / "AppData/Local"))
        return [windows / "Fonts", local / "Microsoft/Windows/Fonts"]
    if sys.platform == "darwin":
        return [Path("/System/Library/Fonts"), Path("/Library/Fonts"), home / "Library/Fonts"]
    shared = environment.get("XDG_DATA_DIRS") or "/usr/local/share:/usr/share"
    roots = *shared.split(":"), environment.get("XDG_DATA_HOME") or home / ".local/share"
    return [*(Path(root, "fonts") for root in roots), home / ".fonts"]


@cache
def _system_files() -> list[Path]:
    def rank(path: Path) -> tuple[int, bool, bool, str]:
        name = path.name.lower()
        places = (place for place, start in enumerate(_PREFERRED) if name.startswith(start))
        styled = any(style in name for style in ("bold", "italic", "oblique", "light", "thin"))
        return next(places, len(_PREFERRED)), styled, "sans" not in name, name

    files = (
        Path(folder, name)
        for root in font_folders()
        for folder, _, names in os.walk(root)
        for name in names
        if name.lower().endswith(_ENDINGS) and not name.lower().startswith(_PLACEHOLDERS)
    )
    return sorted(files, key=rank)


@cache
def _open(path: Path) -> hb.Font | None:
    """The file is mapped, not read. Of a collection, the face for simplified Chinese is taken."""
    try:
        blob = hb.Blob.from_file_path(path)
    except hb.HarfBuzzError:
        return None
    faces = [hb.Face(blob, index) for index in range(hb.Face(blob).count)]
    outlined = [face for face in faces if {"glyf", "CFF ", "CFF2"} & set(face.table_tags)]
    outlined.sort(key=lambda face: not _family(face).endswith(" SC"))
    return hb.Font(outlined[0]) if outlined else None


def _family(face: hb.Face) -> str:
    return str(face.get_name(hb.OTNameIdPredefined.FONT_FAMILY) or "")
