"""Finds the board that `--keys` names: one of the bedside's own, a paradigm, or a file."""

import string
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from striate.bedside.boards.buttons import BoardPage
from striate.bedside.boards.crosses import CrossKeypad, places_on_crosses
from striate.bedside.boards.fixed import FixedKeypad, key_labelled, missing_keys
from striate.bedside.boards.folding import LEAST_KEYS, WIDE_DEG, FoldedKeypad, NeedsKeypad
from striate.bedside.boards.layout import (
    Layout,
    check_rounds_of,
    in_reading_order,
    label_rooms,
    wake_key_of,
)
from striate.bedside.boards.open_board import read_open_board
from striate.bedside.boards.package import BoardError
from striate.bedside.writing.keys import BLANK, Action, Key
from striate.paradigms import PARADIGMS, Paradigm, load_paradigm
from striate.paradigms.description import parse_spec
from striate.paradigms.light import LIGHTS
from striate.paradigms.options import suggestion

BOARDS = {
    "keyboard": "48 keys: one selection for a letter or a word",
    "compact": "30 larger keys: the rarer letters take two selections",
    "two-step": "12 large keys: a group, then its letter",
    "needs": "12 large keys of phrases, with the letters behind them",
    "yes-no": "two very large keys",
}
OPEN_BOARD_SUFFIXES = ".obf", ".obz"
MAX_KEYS = 250

_OTHER_PROGRAMS = ".grd", ".gridset", ".json", ".ce", ".sps", ".spb", ".zip"
_ROOM_DEG = (41.8, 20.05)
_EXTRA_ROW_DEG = 4.4
_GAP_DEG = 0.8
_LARGEST_KEY_DEG = (20.5, 12.0)
_CVEP_KEY_DEG = 2.8
_KEYBOARD_ROUNDS = (19, 0, 38, 13, 41, 28, 7, 32), (10, 45, 27, 6, 33, 20, 47, 16)
_KEYBOARD_LABELS = [
    *(f"word {number}" for number in range(1, 7)), "delete", "undo", *string.ascii_lowercase,
    "'", "space", *".?,", "speak", "yes", "no", "phrases", "123", "options", "clear", "rest",
    "HELP",
]  # fmt: skip


def is_file(keys: str) -> bool:
    return keys.lower().endswith((".toml", *OPEN_BOARD_SUFFIXES))


def is_bedside_board(keys: str) -> bool:
    """Whether it is not a paradigm too."""
    return keys in BOARDS or keys.lower().endswith((*OPEN_BOARD_SUFFIXES, *_OTHER_PROGRAMS))


def load_layout(keys: str = "keyboard", light: str = "standard", language: str = "en") -> Layout:
    """`keys` is one of `BOARDS`, what `load_paradigm` takes, or an .obf or .obz file."""
    if light not in LIGHTS:
        raise BoardError(
            f"there is no light called {light[:40]!r}{suggestion(light, LIGHTS)}: choose from "
            + ", ".join(LIGHTS)
        )
    if keys in BOARDS:
        return _built_in(keys, light)
    if keys.lower().endswith(OPEN_BOARD_SUFFIXES):
        return _open_board(Path(keys), light, language)
    if keys.lower().endswith(_OTHER_PROGRAMS):
        raise BoardError(
            f"{keys[-60:]} is in another program's own format: export it from there in Open Board "
            "Format, as an .obz or .obf file"
        )
    known = *BOARDS, *PARADIGMS
    if not is_file(keys) and keys.partition(":")[0] not in (*PARADIGMS, "grid"):
        raise BoardError(
            f"there is no board called {keys[:60]!r}{suggestion(keys, known)}: choose from "
            f"{', '.join(known)}, or give a .toml, .obf or .obz file"
        )
    return _from_paradigm(keys, light)


@lru_cache(maxsize=32)
def _built_in(name: str, light: str) -> Layout:
    if name == "keyboard":
        grid = {"columns": 8, "size_deg": [4.7, 2.8], "gap_deg": [0.6, 0.65]}
        options = {"labels": _KEYBOARD_LABELS, **grid, "widths": [1] * 47 + [2], **_lit(light)}
        # The wake key is far from the rest key, so that eyes which stay there do not wake it again.
        paradigm = load_paradigm("grid", options)
        keypad = in_reading_order(lambda keyboard: keyboard, paradigm)
        return Layout(name, paradigm, keypad, 14, _KEYBOARD_ROUNDS, light)
    if name == "yes-no":
        return _fixed(
            name, [BoardPage([Key(Action.YES), Key(Action.NO)])], partial(_grid, 1, 2), light
        )
    if name == "compact":
        return _folded(name, _grid(5, 6, _lit(light)), light)
    return _folded(name, _grid(3, 4, _lit(light)), light, NeedsKeypad if name == "needs" else None)


def _from_paradigm(keys: str, light: str) -> Layout:
    paradigm = load_paradigm(keys)
    paradigm.check_spells()
    if len(paradigm.targets) > MAX_KEYS:
        raise BoardError(
            f"{keys} has {len(paradigm.targets)} keys: a bedside board may have at most {MAX_KEYS}"
        )
    name, spec = Path(keys).name if is_file(keys) else keys, parse_spec(paradigm.spec)
    light = spec.get("light", light) if light == "standard" else light
    if keys == "cvep30":
        spec["size_deg"] = _CVEP_KEY_DEG  # as published, its keys have no room for a word
    if paradigm.name == "mosaic112":
        spec["keys"] = "blocks"  # in a look of two seconds, half of its cells would be misread
    spec.pop("extra_keys", None)

    def make(options: dict[str, object]) -> Paradigm:
        return load_paradigm(paradigm.name, spec | options)

    if "labels" in spec:
        own = paradigm.labels[: len(make({}).targets)]
        return _fixed(name, [BoardPage([key_labelled(label) for label in own])], make, light)
    if len((paradigm := make(_lit(light))).targets) < LEAST_KEYS:
        raise BoardError(
            f"{keys} has too few keys for the alphabet: give it labels, or at least {LEAST_KEYS}"
        )
    return _folded(name, paradigm, light)


def _open_board(path: Path, light: str, language: str) -> Layout:
    board = read_open_board(path, language)
    layout = _fixed(path.name, board.pages, partial(_grid, board.rows, board.columns), light)
    return replace(layout, notes=board.notes)


def _fixed(
    name: str, pages: Sequence[BoardPage], make: Callable[[dict[str, object]], Paradigm], light: str
) -> Layout:
    extra = missing_keys(pages)
    paradigm = make({"extra_keys": len(extra), **_lit(light)})
    for page in pages:
        page.keys = (*page.keys, *extra)
    keys, calls = pages[0].keys, (Action.REST, Action.HELP)
    if all(key == BLANK or key.action in calls for key in keys):
        raise BoardError(f"{name} has no key with which to say something: give it labels")
    wake_key = wake_key_of(paradigm, [n for n, key in enumerate(keys) if key.action not in calls])
    keypad = partial(FixedKeypad, home=pages[0])
    return Layout(name, paradigm, keypad, wake_key, check_rounds_of(len(keys)), light)


def _folded(
    name: str, paradigm: Paradigm, light: str, kind: type[FoldedKeypad] | None = None
) -> Layout:
    if paradigm.crosses and not paradigm.plain:
        return _on_crosses(name, paradigm, light)
    widths = [width for width, _ in label_rooms(paradigm)]
    places = sorted(range(len(widths)), key=lambda key: widths[key] < WIDE_DEG)
    wide = sum(width >= WIDE_DEG for width in widths)
    keypad = in_reading_order(partial(kind or FoldedKeypad, places=places, wide=wide), paradigm)
    wake_key = wake_key_of(paradigm, places[: min(len(places) // 2, 40)])
    return Layout(name, paradigm, keypad, wake_key, check_rounds_of(len(places)), light)


def _on_crosses(name: str, paradigm: Paradigm, light: str) -> Layout:
    first, second = places_on_crosses(paradigm)
    used, count = sorted(first + second), len(paradigm.targets)
    keypad = in_reading_order(partial(CrossKeypad, paradigm=paradigm), paradigm)
    rounds = tuple(tuple(used[n] for n in own) for own in check_rounds_of(len(used)))
    blank = frozenset(range(count)).difference(used)
    wake_key = wake_key_of(paradigm, first[: len(first) // 2])
    return Layout(name, paradigm, keypad, wake_key, rounds, light, unused=blank)


def with_keyboard(layout: Layout) -> Layout:
    """The whole keyboard in place of a board's own keys, on flickers that are as easily told."""
    if layout.paradigm.plain:
        return load_layout()
    return _folded(layout.name, layout.paradigm, layout.light)


def _grid(rows: int, columns: int, options: dict[str, object]) -> Paradigm:
    """As large as the screen allows. Its frequencies and phases are some of the 48 keys' own."""
    room = np.subtract(_ROOM_DEG, (0, _EXTRA_ROW_DEG * bool(options.get("extra_keys"))))
    gap_deg = _GAP_DEG if rows * columns <= 30 else _GAP_DEG / 2
    size = np.minimum((room + gap_deg) / (columns, rows) - gap_deg, _LARGEST_KEY_DEG).round(2)
    grid: dict[str, object] = {
        "rows": rows,
        "columns": columns,
        "size_deg": size.tolist(),
        "gap_deg": gap_deg,
    }
    grid["waveform"] = "square"
    return load_paradigm("grid", {**grid, **_few_frequencies(rows * columns), **options})


def _few_frequencies(count: int) -> dict[str, list[float]]:
    """Up to 24 keys stay above the alpha rhythm. Nothing for a board of more than 48."""
    if count > 48:
        return {}
    step = min(8, 29 // max(1, count - 1)) if count <= 24 else 47 / (count - 1)
    ranks = 47 - np.round(step * np.argsort(np.argsort(np.arange(count) * 0.618034 % 1)))
    return {
        "frequencies_hz": np.round(8 + ranks / 6, 6).tolist(),
        "phases_deg": (63.0 * ranks % 360).tolist(),
    }


def _lit(light: str) -> dict[str, object]:
    return {} if light == "standard" else {"light": light}
