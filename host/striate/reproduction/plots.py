"""The page's pictures, drawn with the report's charts."""

from collections.abc import Callable, Iterator
from contextlib import suppress

import pandas as pd
from matplotlib.axes import Axes

from striate.analysis.errors import UnsupportedError
from striate.decoders import TrainSettings
from striate.report import charts
from striate.report.gathering import Findings
from striate.report.page import Picture, Section
from striate.report.tables import Tables
from striate.reproduction.paper import Panel, Paper

_PANEL_IN = 4.8


def from_report(*sections: Callable[[Findings], Section]) -> Callable[[Tables], list[Picture]]:
    """The pictures of these sections of `striate report`, as far as the tables allow."""

    def pictures(tables: Tables) -> list[Picture]:
        found: list[Picture] = []
        for section in sections:
            with suppress(UnsupportedError):
                parts = section(Findings((), tables, TrainSettings(), False)).parts
                found += [part for part in parts if isinstance(part, Picture)]
        return found

    return pictures


def curves(paper: Paper, tables: Tables) -> Iterator[Picture]:
    """With the paper's recipe. The default decoder's are in the CSV files."""
    if "curves" not in tables:
        return
    table = tables["curves"][tables["curves"]["recipe"] == "paper"]
    for plot in paper.plots:
        width_in = max(6.4, _PANEL_IN * len(plot.panels))
        figure, axes = charts.panels(len(plot.panels), height_in=3.2, width_in=width_in)
        for own, panel in zip(axes, plot.panels, strict=True):
            _draw(own, panel, table[table["panel"] == panel.title])
        stars = " Stars are the published figures." * any(p.published for p in plot.panels)
        bands = " Bands are standard errors." * (table["person"].nunique() > 1)
        yield charts.picture(figure, plot.caption + stars + bands)


def _draw(axes: Axes, panel: Panel, table: pd.DataFrame) -> None:
    for colour, (series, own) in enumerate(table.groupby("series", sort=False)):
        charts.curve(axes, own, "x", "y", str(series), colour)
        points = panel.published.get(str(series), {})
        x, y = list(points), list(points.values())
        axes.plot(x, y, "*", color=charts.COLOURS[colour], mec="white", mew=0.5, ms=12, zorder=3)
    axes.set(title=panel.title, xlabel=panel.x, ylabel=panel.y)
    if len(table):
        axes.legend(fontsize=8)


def agreement(verdicts: pd.DataFrame, tolerance: float) -> Picture:
    """Each accuracy against the published one."""
    figure, (axes,) = charts.panels(1, height_in=4.0, width_in=5.6)
    band = 100 * tolerance
    axes.fill_between((0, 100), (-band, 100 - band), (band, 100 + band), color="#e8ecf0", lw=0)
    axes.plot((0, 100), (0, 100), color=charts.FAINT, lw=0.8)
    for colour, (name, own) in enumerate(verdicts.groupby("paper", sort=False)):
        x, y, low, high = (100 * own[column] for column in ("published", "value", "low", "high"))
        axes.vlines(x, low, high, color=charts.COLOURS[colour], lw=0.7, alpha=0.5)
        axes.plot(x, y, "o", color=charts.COLOURS[colour], ms=4.5, label=str(name).title())
    axes.set(
        xlim=(0, 101), ylim=(0, 101), xlabel="Published (%)", ylabel="Here (%)", aspect="equal"
    )
    figure.legend(loc="outside right center")
    caption = "Accuracies with the papers' recipes, and their 95% intervals."
    return charts.picture(figure, f"{caption} The band is {band:g} points each way.")
