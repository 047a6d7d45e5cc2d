"""Drawing: one look for all figures, and the few kinds of plot that the sections share."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colorbar import Colorbar
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from striate.arrays import Floats
from striate.report.page import Picture

COLOURS = ("#17618f", "#d9730d", "#2e8b6b", "#b23a62", "#7a5cb0", "#8a7a1e", "#4aa3d1", "#5a6878")
FAINT = "#b9c4cf"
WIDTH_IN = 9.6
_MAX_TICKS = 40
_STYLE: dict[Any, Any] = {
    "axes.edgecolor": "#8794a1",
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "font.size": 9,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "striate",
    "text.parse_math": False,
    "text.usetex": False,
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.color", "ytick.color"), "#33404d"),
}


@contextmanager
def styled() -> Iterator[None]:
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        # The browser draws the text, in fonts that it has.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def panels(
    columns: int, rows: int = 1, height_in: float = 2.8, width_in: float = WIDTH_IN
) -> tuple[Figure, list[Axes]]:
    figure = Figure((width_in, height_in), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def picture(figure: Figure, caption: str) -> Picture:
    svg = io.BytesIO()
    # Left to itself, savefig draws the whole figure once more just to lay it out.
    if (layout := figure.get_layout_engine()) is not None:
        layout.execute(figure)
        figure.set_layout_engine(None)
    figure.savefig(svg, format="svg", dpi=130, metadata={"Date": None, "Creator": None})
    return Picture(svg.getvalue(), caption)


def short(label: str, limit: int = 14) -> str:
    """A user's text, fit to stand beside an axis."""
    text = "".join(character if character.isprintable() else " " for character in label)
    return text if len(text) <= limit else f"{text[: limit - 1]}\N{HORIZONTAL ELLIPSIS}"


def curve(
    axes: Axes, table: pd.DataFrame, x: str, y: str, label: str | None = None, colour: int = 0
) -> None:
    """The mean over people with its standard error; without a `label`, each person too."""
    wide = table.pivot_table(y, x, "person").dropna()
    xs, values = wide.index.to_numpy(), wide.to_numpy()
    mean, people = values.mean(axis=1), values.shape[1]
    if people > 1:
        error = values.std(axis=1, ddof=1) / np.sqrt(people)
        axes.fill_between(xs, mean - error, mean + error, color=COLOURS[colour], alpha=0.15, lw=0)
        if label is None:
            axes.plot(xs, values, color=FAINT, lw=0.7)
    marker = "o" if len(xs) <= 12 else ""
    axes.plot(
        xs, mean, color=COLOURS[colour], lw=1.8, marker=marker, ms=4, label=label, clip_on=False
    )
    axes.grid(axis="y", color="#e8ecf0")


def bars(axes: Axes, table: pd.DataFrame, x: str, y: str) -> None:
    """The mean for each value of `x` in the table's order, and a dot for each person."""
    groups = table.groupby(x, sort=False)[y]
    places = np.arange(groups.ngroups)
    axes.bar(places, groups.mean(), width=0.65, color=COLOURS[0], alpha=0.85)
    if table["person"].nunique() > 1:
        axes.plot(
            groups.ngroup(),
            table[y],
            "o",
            color="white",
            mec="#33404d",
            ms=3,
            mew=0.7,
            clip_on=False,
        )
    axes.set_xticks(places, [str(name) for name in groups.mean().index])
    axes.grid(axis="y", color="#e8ecf0")
    axes.set_axisbelow(True)


def matrix(
    axes: Axes,
    values: Floats,
    rows: Sequence[str],
    columns: Sequence[str],
    label: str,
    **style: Any,
) -> Colorbar:
    """(rows, columns) as colours, with as many of the names as can be read."""
    image = axes.imshow(values, interpolation="none", **style)
    for axis, names, turn in ((axes.xaxis, columns, 90), (axes.yaxis, rows, 0)):
        name_ticks(axis, names, turn)
    return axes.figure.colorbar(image, ax=axes, label=label, shrink=0.8)


def name_ticks(axis: Any, names: Sequence[str], turn: int = 0) -> None:
    shown = range(0, len(names), 1 + (len(names) - 1) // _MAX_TICKS)
    size = 8 if len(shown) <= 20 else 6.5
    axis.set_ticks(shown, [short(names[i]) for i in shown], rotation=turn, fontsize=size)
