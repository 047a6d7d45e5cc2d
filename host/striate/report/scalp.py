"""Values at electrodes as a map of the head, seen from above with the nose up."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.image import AxesImage
from scipy.interpolate import RBFInterpolator
from scipy.spatial import ConvexHull, distance

from striate.arrays import Bools, Floats
from striate.electrodes import position, scalp_xy

MIN_ELECTRODES = 4
_PIXELS = 240
_RADIUS = 1.1
_MARGIN, _REACH = 0.14, 0.45


def placed(names: Sequence[str]) -> list[str]:
    """Those whose place on the head is known, one for each place; none if too few for a map."""
    known = {tuple(point.round(3)): name for name in names if (point := position(name)) is not None}
    return list(known.values()) if len(known) >= MIN_ELECTRODES else []


def back_only(names: Sequence[str]) -> bool:
    """Whether a map of them needs only the back half of the head."""
    return bool(scalp_xy(placed(names))[:, 1].max() < -0.1)


def scalp_map(axes: Axes, values: pd.Series, **style: Any) -> AxesImage:
    """`values` is indexed by electrode. Complex ones show their angle in degrees.

    Colour reaches only a little past the electrodes, so as to claim no more than was measured.
    """
    names = placed(list(values.index))
    points, known = scalp_xy(names), values[names].to_numpy()
    axis = np.linspace(-_RADIUS, _RADIUS, _PIXELS)
    pixels = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)
    parts = np.column_stack([known.real, known.imag])
    field = RBFInterpolator(points, parts, kernel="linear")(pixels) @ [1, 1j]
    shown = np.degrees(np.angle(field)) if np.iscomplexobj(known) else field.real
    image = axes.imshow(
        np.where(_covered(pixels, points), shown, np.nan).reshape(_PIXELS, _PIXELS),
        extent=(-_RADIUS, _RADIUS, -_RADIUS, _RADIUS),
        origin="lower",
        interpolation="none",
        **style,
    )
    _outline(axes, whole=not back_only(names))
    axes.plot(*points.T, "o", c="#1c2733", mec="white", mew=0.4, ms=3 if len(names) <= 32 else 1.8)
    return image


def _covered(pixels: Floats, points: Floats) -> Bools:
    """Within a margin of the electrodes' hull, and not far from one of them."""
    ring = _MARGIN * np.exp(2j * np.pi * np.arange(24) / 24)
    padded = (points[:, np.newaxis] + np.column_stack([ring.real, ring.imag])).reshape(-1, 2)
    edges = ConvexHull(padded).equations
    inside = np.all(pixels @ edges[:, :2].T + edges[:, 2] < 0, axis=1)
    covered: Bools = inside & (distance.cdist(pixels, points).min(axis=1) < _REACH)
    return covered


def _outline(axes: Axes, *, whole: bool) -> None:
    turn = np.linspace(0, 2 * np.pi, 120)
    axes.plot(np.cos(turn), np.sin(turn), [-0.12, 0, 0.12], [0.99, 1.12, 0.99], c="#5a6878", lw=0.9)
    axes.set(xlim=(-1.15, 1.15), ylim=(-1.15, 1.15 if whole else -0.1))
    axes.set_axis_off()
