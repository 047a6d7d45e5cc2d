"""One target a key, on a grid: the frequency-phase keyboard, and any board of one's own."""

import math
from dataclasses import replace

import numpy as np

from striate.arrays import Floats
from striate.paradigms.keyboards import keyboard
from striate.paradigms.options import MAX_TARGETS, Options, as_list, as_numbers
from striate.paradigms.paradigm import Calibration, Paradigm, ParadigmError, Target
from striate.paradigms.patches import Patches, Point, grid_centres
from striate.stimulus import Codes, Sinusoids, Stimulus

KEY_DEG = (3.3, 3.3)
GAP_DEG = (1.15, 1.15)
MAX_CODE_STEPS = 4096


def frequency_phase(rows: int, columns: int, count: int | None = None) -> Sinusoids:
    """8 to 16 Hz in even steps, phases 0.35 pi apart, down each column and then across.

    The result is in reading order, for the first `count` places of the grid.
    """
    row, column = np.divmod(np.arange(count or rows * columns), columns)
    rank = np.argsort(np.argsort(column * rows + row))
    # A step of at most 1 Hz keeps a small board's frequencies clear of each other's harmonics.
    step_hz = min(8 / len(rank), 1.0)
    return Sinusoids(np.round(8 + step_hz * rank, 6), 0.35 * np.pi * rank % (2 * np.pi))


def code_rate_hz(options: Options) -> float:
    return options.number("code_rate_hz", 60.0, 1, 500)


def board(centres_deg: Floats, size_deg: Point, flicker: Stimulus, window_s: float) -> Paradigm:
    """A patch and a target at each of (targets, 2) centres, all shown in calibration."""
    count = len(centres_deg)
    places = zip(keyboard(count), centres_deg.tolist(), strict=True)
    targets = tuple(Target(label, k, (x, y), size_deg) for k, (label, (x, y)) in enumerate(places))
    blocks = min(max(3, math.ceil(120 / count)), 12)
    calibration = Calibration(tuple(range(count)), blocks, stimulus_s=window_s)
    patches = Patches.rectangles(centres_deg, size_deg)
    return Paradigm("grid", "", patches, flicker, targets, calibration, window_s)


def key_centres(
    options: Options, rows: int, columns: int, size_deg: Point = KEY_DEG, gap_deg: Point = GAP_DEG
) -> tuple[Floats, Point]:
    """(rows * columns, 2) centres and the size of a key, as the options change them."""
    size = options.size("size_deg", size_deg, 0.2, 40)
    gap = options.size("gap_deg", gap_deg, 0, 40)
    return grid_centres(rows, columns, (size[0] + gap[0], size[1] + gap[1])), size


def jfpm40(options: Options) -> Paradigm:
    return board(*key_centres(options, 5, 8), frequency_phase(5, 8), window_s=1.0)


def grid(options: Options) -> Paradigm:
    labels = options.labels()
    rows, columns, count = _shape(options, len(labels) if labels else None)
    size = min(8.0, 15.7 / rows, 30.0 / columns)
    centres, size_deg = key_centres(options, rows, columns, (size, size), (size / 3, size / 3))
    codes, sinusoids = _codes(options, count), _sinusoids(options, rows, columns, count)
    if codes and ("frequencies_hz" in options or "phases_deg" in options):
        raise ParadigmError("codes cannot go with frequencies_hz or phases_deg: keep one kind")
    even = board(centres[:count], size_deg, codes or sinusoids, window_s=1.0)
    even = replace(even, square=options.choice("waveform", "sine", ("sine", "square")) == "square")
    widths = options.numbers("widths", count, 0.25, 8)
    return _widened(even, widths, columns) if widths else even


def _widened(even: Paradigm, widths: list[float], columns: int) -> Paradigm:
    """Each row keeps its ends and its gaps, and its keys share the rest in these proportions."""
    targets = []
    for first in range(0, len(widths), columns):
        shares, moved = widths[first : first + columns], 0.0
        for key, share in zip(even.targets[first:], shares, strict=False):
            (x, y), (width, height) = key.gaze_deg, key.size_deg
            more = width * (share * len(shares) / sum(shares) - 1)
            place, moved = (x + moved + more / 2, y), moved + more
            targets.append(replace(key, gaze_deg=place, size_deg=(width + more, height)))
    patches = Patches.rectangles([t.gaze_deg for t in targets], [t.size_deg for t in targets])
    return replace(even, patches=patches, targets=tuple(targets))


def _shape(options: Options, count: int | None) -> tuple[int, int, int]:
    rows, columns = options.whole("rows", 0, 1, 40), options.whole("columns", 0, 1, 40)
    if count is None:
        count = rows * columns
        if not 0 < count <= MAX_TARGETS:
            options.refuse(
                "labels", f"a list of texts, unless rows and columns give 1 to {MAX_TARGETS} keys"
            )
    columns = columns or math.ceil(count / rows if rows else min(count, math.sqrt(1.3 * count)))
    needed = math.ceil(count / columns)
    if rows and rows != needed:
        options.refuse("rows", f"{needed} for {count} labels in {columns} columns")
    return needed, columns, count


def _sinusoids(options: Options, rows: int, columns: int, count: int) -> Sinusoids:
    usual = frequency_phase(rows, columns, count)
    frequencies = options.numbers("frequencies_hz", count, 1, 100)
    phases = options.numbers("phases_deg", count, -360, 360)
    flicker = Sinusoids(
        usual.frequencies_hz if frequencies is None else np.array(frequencies),
        usual.phases_rad if phases is None else np.radians(phases),
    )
    if frequencies and phases is None and len(set(frequencies)) < count:
        options.refuse("frequencies_hz", "all different, unless phases_deg tells equal ones apart")
    if phases and len(set(zip(flicker.frequencies_hz, np.mod(phases, 360), strict=True))) < count:
        options.refuse("phases_deg", "different for targets of the same frequency")
    return flicker


def _codes(options: Options, count: int) -> Codes | None:
    rate_hz, given = code_rate_hz(options), options.get("codes")
    if given is None:
        if "code_rate_hz" in options:
            options.refuse("codes", "given along with code_rate_hz")
        return None
    codes = [_code(code) for code in as_list(given)]
    lengths = {len(code) for code in codes}
    if len(codes) != count or len(lengths) > 1 or not 2 <= min(lengths) <= MAX_CODE_STEPS:
        options.refuse(
            "codes",
            f'a list of {count} codes of one length (2 to {MAX_CODE_STEPS}), each bits as in "0110"'
            " or a list of luminances from 0 to 1",
        )
    if len({tuple(code) for code in codes}) < count or any(len(set(code)) < 2 for code in codes):
        options.refuse("codes", "all different, and none of them constant")
    return Codes(np.array(codes), rate_hz)


def _code(given: object) -> list[float]:
    if isinstance(given, str):
        return [float(bit) for bit in given] if set(given) <= {"0", "1"} else []
    return as_numbers(as_list(given), 0, 1)
