"""How a layout's keys, the message and the status look."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from striate.arrays import Ints
from striate.bedside.boards.buttons import Button
from striate.bedside.boards.layout import Layout, label_rooms
from striate.bedside.writing import captions, message, styles
from striate.bedside.writing.draft import Draft
from striate.bedside.writing.keys import BLANK, Action, Key
from striate.bedside.writing.styles import CHOSEN, SPOKEN
from striate.display import Box, Disc, Frame, Group, Image, Screen, Shape, SpellerView, Text
from striate.display.bidi import is_right_to_left
from striate.display.frame import AMBER, GREEN, PAGE_DEG, PANEL, RED, WHITE, Colour
from striate.language import ENGLISH, Language
from striate.paradigms import Paradigm, Point, Target
from striate.selection.dealing import DARK

_KEYS_A_GROUP, _RESTING_KEYS = 8, 3
_STATUS_CHARACTERS = 190
_MESSAGE_DEG, _SMALLEST_DEG, _SMALLEST_PX = 1.35, 0.3, 9
"""The message's size, and the least to which a long one shrinks."""
_BAR_DEG, _TALLEST_BAR_DEG, _BAR_GAP_DEG, _FLAGS_DEG = 1.85, 6.0, 0.25, 4.5
_MARGINS_DEG = (1.0, 4.68)
"""Room beside the board, and for the message above it and the status below."""
_WAKE_KEY_DEG = (7.0, 5.0)
_DIMMED = 0.6
_RIM_DEG = 0.1
_PICTURE_SHARE = 0.25
"""The most of a key's flicker that its picture covers."""
_PRIVATE: Colour = (62, 36, 78)


class KeyboardView(SpellerView):
    """The board with no labels of its own: they come as `extra`, by default the first page's.

    Labels cover part of the flicker, so calibration has to show them as spelling does.
    """

    def __init__(
        self,
        layout: Layout,
        refresh_hz: float,
        screen: Screen,
        contrast: float,
        resting: bool = False,
        language: Language = ENGLISH,
    ) -> None:
        paradigm = layout.paradigm
        rooms = zip(paradigm.targets, label_rooms(paradigm), strict=True)
        targets = tuple(replace(target, label="", size_deg=room) for target, room in rooms)
        bare = replace(paradigm, targets=targets, crosses=False)
        super().__init__(_with_small_keys(bare) if resting else bare, refresh_hz, screen, contrast)
        self.layout, self._language = layout, language
        self.order: Ints | None = None
        """(keys,) the flicker that each shows, or `DARK`; None for its own."""
        self._patch_of = np.array([target.patch for target in targets])
        self._shares = len(targets) > len(paradigm.patches)
        width, height = paradigm.patches.bounds_deg()[1]
        self._bar_deg = (
            max(width, PAGE_DEG[0] - 2.2),
            max(height, PAGE_DEG[1] - _MARGINS_DEG[1] - 0.02),
        )
        needed = np.add(self._bar_deg, _MARGINS_DEG).tolist()
        self.canvas_deg = screen.canvas_for((needed[0], needed[1]))
        self.scale = screen.width_deg / self.canvas_deg[0]
        self._px_per_deg = screen.size_px[0] / self.canvas_deg[0]
        self._first_page = self.labels(layout.first_page(language))
        self.flicker_only([layout.wake_key] if resting else range(layout.count))

    def use_flickers(self, flickers: Paradigm) -> None:
        """`order` picks from this paradigm's flickers, shown in the board's own light."""
        own = self.paradigm
        self._flickers = replace(flickers, depth=own.depth, square=own.square)
        self._chunks = {0: self._chunk(0)}

    def flicker_only(self, keys: Collection[int], dimmed: Collection[int] = ()) -> None:
        """From now on all others stay dark."""
        patches, targets = self.paradigm.patches, self.paradigm.targets
        lit = np.zeros(len(patches))
        lit[[targets[key].patch for key in keys]] = 1
        lit[[targets[key].patch for key in dimmed]] = _DIMMED
        if len(keys) > _RESTING_KEYS:
            lit[sorted(set(range(len(patches))) - {target.patch for target in targets})] = 1
        self._flickering, self._still = lit, self._rest * lit

    def frame(self, step: int | None = None, **marks: Any) -> Frame:
        frame = super().frame(step, **{"extra": self._first_page, **marks})
        if not frame.flickering:
            return replace(frame, luminance=self._still)
        luminance = frame.luminance
        if self.order is not None:
            order = self._by_patch(self.order) if self._shares else self.order
            luminance = np.where(order == DARK, self._rest, luminance[order])
        return replace(frame, luminance=luminance * self._flickering)

    def _by_patch(self, codes: Ints) -> Ints:
        """The flicker of each patch, where the codes are crosses of the board's own flickers."""
        order, lit = np.full(len(self._rest), DARK), codes != DARK
        order[self._patch_of[lit]] = self._patch_of[codes[lit]]
        return order

    def show_keys(self, keys: tuple[Key, ...]) -> tuple[Shape, ...]:
        """Their labels. From now on the blank ones stay dark."""
        self.flicker_only([place for place, key in enumerate(keys) if key != BLANK])
        return self.labels(keys)

    def labels(self, keys: tuple[Key, ...]) -> tuple[Shape, ...]:
        """In groups, so that new words lay out one row again and not the board."""
        targets, rims = self.paradigm.targets, not self.layout.paradigm.crosses
        texts = [caption(key, self._language) for key in keys]
        texts = captions.distinct(texts, [_room(target) for target in targets])
        own = tuple(zip(targets, keys, texts, strict=True))
        starts = range(0, len(keys), _KEYS_A_GROUP)
        return tuple(_group(own[first : first + _KEYS_A_GROUP], rims) for first in starts)

    def wake_marks(self, looks: int, needed: int) -> tuple[Shape, ...]:
        """The wake key's label, and under it a dot for each look that has counted."""
        target = self.paradigm.targets[self.layout.wake_key]
        (x, y), height = target.gaze_deg, min(target.size_deg[1], _WAKE_KEY_DEG[1])
        dots = (
            Disc(
                (x + k - (needed - 1) / 2, y - height / 2 - 0.8),
                0.25,
                GREEN if k < looks else PANEL,
            )
            for k in range(needed)
        )
        width = min(target.size_deg[0], _WAKE_KEY_DEG[0])
        return Text(self._language.tr("wake"), (x, y), 0.95, width_deg=width, halo=True), *dots

    def message_bar(
        self, draft: Draft, spoken: str = "", written_from: int | None = None
    ) -> tuple[Shape, ...]:
        """The whole message over the board, as large as fits. `spoken` takes its place.

        What was just chosen, from `written_from` up to the cursor, is blue.
        """
        px_per_deg, bottom = self._px_per_deg, self._bar_deg[1] / 2 + _BAR_GAP_DEG
        most_deg = min(self.canvas_deg[1] / 2 - bottom - 0.05, _TALLEST_BAR_DEG)
        flags = [self._language.tr("private")] * draft.private
        flags += [self._language.tr("{n} aside", n=len(draft.aside))] * bool(draft.aside)
        width_deg, side = self._bar_deg[0], -1 if self._language.right_to_left else 1
        room_deg = width_deg - 1 - _FLAGS_DEG * bool(flags)
        cursor = len(draft.text) - (draft.whole != draft.text + draft.after)
        text = spoken or draft.whole[:cursor] + message.CURSOR + draft.after
        smallest_px = max(_SMALLEST_PX, round(_SMALLEST_DEG * px_per_deg))
        size_px, lines = message.fitted(
            text,
            0 if spoken else cursor,
            (room_deg * px_per_deg, most_deg * px_per_deg),
            (round(_MESSAGE_DEG * px_per_deg), smallest_px),
        )
        size_deg = size_px / px_per_deg
        step_deg = message.LINE_HEIGHT * size_deg
        height_deg = max(_BAR_DEG, len(lines) * step_deg)
        y = bottom + height_deg / 2
        panel = _PRIVATE if draft.private else PANEL
        shapes: list[Shape] = [Box((0, y), (width_deg, height_deg), panel, corner_deg=0.3)]
        if flags:
            at_deg = side * (width_deg - _FLAGS_DEG - 0.3) / 2, y
            shapes.append(Text("\n".join(flags), at_deg, 0.65, AMBER, width_deg=_FLAGS_DEG - 0.3))
        layers = [(len(text), SPOKEN if spoken else WHITE)]
        if written_from is not None and not spoken:
            layers += (cursor, CHOSEN), (written_from, WHITE)
        for row, (start, line) in enumerate(lines):
            at_deg = side * (0.5 - width_deg / 2), y + step_deg * ((len(lines) - 1) / 2 - row)
            # Beginnings of a line cover it exactly if all run from the side that it starts at.
            parts = {line[: max(0, end - start)]: colour for end, colour in layers}
            aligned = all(is_right_to_left(part) == (side < 0) for part in parts if part)
            shapes += [
                Text(part, at_deg, size_deg, colour, "left" if side > 0 else "right", room_deg)
                for part, colour in (parts if aligned else {line: layers[0][1]}).items()
                if part
            ]
        return tuple(shapes)

    def alarm_border(self) -> Box:
        return Box((0, 0), self.canvas_deg, RED, outline_deg=0.45)

    def status_line(self, text: str, colour: Colour) -> Text:
        """Up to two lines under the board."""
        width_deg, at_deg = self._bar_deg[0], (0.0, -self._bar_deg[1] / 2 - 1.2)
        text = text.replace("\n", " ")
        text = text if len(text) <= _STATUS_CHARACTERS else text[: _STATUS_CHARACTERS - 1] + "…"
        size_deg = 1.0 if len(text) < _STATUS_CHARACTERS / 3 else 0.75
        return Text(text, at_deg, size_deg, colour, width_deg=width_deg, overflow="wrap")


def caption(key: Key, language: Language) -> str:
    """What the person reads on a key."""
    if isinstance(key, Button) and key.members:
        parts = [caption(member, language) for member in key.members]
        several = any(
            member.action not in (Action.CHARACTER, Action.WORD, Action.PLACE) or " " in member.text
            for member in key.members
        )
        return ("\u00a0· " if several else " ").join(parts)
    if isinstance(key, Button) and (key.caption or key.picture):
        return key.drawn or key.caption
    return language.tr("more") if key.action is Action.OPEN else key.label_in(language)


def _with_small_keys(paradigm: Paradigm) -> Paradigm:
    """A resting person should not have to lie beside a large flicker."""
    if not paradigm.plain:
        return paradigm
    patches, half = paradigm.patches, np.divide(_WAKE_KEY_DEG, 2)
    quads = patches.quads_deg.copy()
    for target in paradigm.targets:
        own = patches.owners == target.patch
        quads[own] = np.clip(quads[own], target.gaze_deg - half, target.gaze_deg + half)
    return replace(paradigm, patches=replace(patches, quads_deg=quads))


def _room(target: Target) -> Point:
    return 0.94 * target.size_deg[0], 0.94 * target.size_deg[1]


@lru_cache(maxsize=64)
def _group(keys: tuple[tuple[Target, Key, str], ...], rims: bool) -> Group:
    return Group(tuple(shape for own in keys for shape in _key(*own, rims)))


def _key(target: Target, key: Key, text: str, rim: bool) -> Iterator[Shape]:
    """The `rim` lies outside the key, and so covers none of its flicker."""
    if key == BLANK or key.action is Action.REGION:
        return
    (x, y), (width, height) = target.gaze_deg, _room(target)
    button = key if isinstance(key, Button) else Button(key.action)
    if button.colour and key.action is not Action.HELP:
        yield Box((x, y), target.size_deg, button.colour, min(0.22, 0.08 * height))
    elif rim:
        outer = target.size_deg[0] + 2 * _RIM_DEG, target.size_deg[1] + 2 * _RIM_DEG
        yield Box((x, y), outer, styles.rim_of(key), _RIM_DEG, _RIM_DEG)
    if button.picture:
        rows, columns, _ = button.picture.pixels.shape
        scale = min(
            0.6 * height / rows,
            0.9 * width / columns,
            math.sqrt(_PICTURE_SHARE * width * height / (rows * columns)),
        )
        # The middle of the key, where the eyes rest, stays as free as the picture allows.
        top = y + height / 2 - 0.04 * height
        yield Image(
            button.picture.pixels, (x, top - scale * rows / 2), (scale * columns, scale * rows)
        )
        left = height - scale * rows - 0.04 * height
        y, height = y - height / 2 + left / 2, left
    single = key.action is Action.CHARACTER and len(text) == 1
    largest = max(0.95, 0.27 * min(height, 0.6 * width))
    if single or key.action is Action.HELP:
        largest = max(1.5, 0.4 * min(height, width)) if single else max(1.2, 0.3 * height)
    lines, size_deg = captions.fitted(text, (width, height), min(largest, 0.85 * height))
    colour = styles.colour_of(key)
    sign_deg = min(0.3 * height, 1.6)
    roomy = len(lines) == 1 and sign_deg >= captions.SMALLEST_DEG and not button.picture
    if roomy and (sign := styles.SIGNS.get(key.action)):
        yield Text(sign, (x, y + 0.55 * size_deg + 0.45 * sign_deg), sign_deg, colour, halo=True)
        y -= 0.25 * size_deg
    words, bold = "\n".join(lines), single or key.action is Action.HELP
    yield Text(words, (x, y), size_deg, colour, width_deg=width, bold=bold, halo=True)
