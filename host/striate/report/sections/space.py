"""Where on the head the response is."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from striate.electrodes import scalp_xy
from striate.report import charts, scalp
from striate.report.gathering import Findings
from striate.report.page import Picture, Section
from striate.report.wording import spread

_PHASE: dict[str, Any] = {"cmap": "twilight_shifted", "vmin": -180, "vmax": 180}
_MOST_MAPS = 20
_MAPS_A_ROW = 5


def topography(findings: Findings) -> Section:
    table = findings.tables["topography"]
    table = table.assign(phase=np.exp(1j * np.radians(table["phase_deg"])))
    maps = table.groupby(["harmonic", "place", "channel"], sort=False)[["snr_db", "phase"]].mean()
    panels = dict(list(maps.groupby(["harmonic", "place"], sort=False)))
    titles = [
        ", ".join(filter(None, ["Fundamental" if harmonic == 1 else "Second harmonic", place]))
        for harmonic, place in sorted(panels, key=lambda key: key[0])
    ]
    values = [panels[key].droplevel([0, 1]) for key in sorted(panels, key=lambda key: key[0])]
    snr: dict[str, Any] = {
        "cmap": "viridis",
        "vmin": maps["snr_db"].min(),
        "vmax": maps["snr_db"].max(),
    }
    harmonic, _, channel = maps["snr_db"].idxmax()
    mean = spread(table, "The mean over people.")
    return Section(
        "SNR is the amplitude of a target's mean trial at its frequency, over the mean of five "
        "bins on each side, averaged over the flickers. It is highest at "
        f"{channel}, with {maps['snr_db'].max():.1f} dB for the "
        f"{'fundamental' if harmonic == 1 else 'second harmonic'}. Phase is the response's lead "
        f"over the luminance, for the flicker at {table['phase_flicker_hz'].iloc[0]:g} Hz.",
        [
            _maps(titles, [own["snr_db"] for own in values], "SNR (dB)", mean, snr),
            _maps(titles, [own["phase"] for own in values], "Phase (degrees)", mean, _PHASE),
        ],
        ["topography"],
    )


def patterns(findings: Findings) -> Section:
    table = findings.tables["patterns"]
    people = list(table.groupby("person", sort=False))[:_MOST_MAPS]
    titles = [charts.short(str(name), 22) for name, _ in people]
    values = [own.set_index("channel")["activation"] for _, own in people]
    style = {"cmap": "RdBu_r", "vmin": -1, "vmax": 1}
    cut = f" The first {_MOST_MAPS} people." * (table["person"].nunique() > _MOST_MAPS)
    return Section(
        "How the source that best tells the targets apart shows on the scalp: the data's "
        "covariance times the first TDCA filter, scaled to a peak of 1. Unlike the filter's "
        "weights, this can be read as a map of the response.",
        [_maps(titles, values, "Activation", cut, style)],
        ["patterns"],
    )


def correlations(findings: Findings) -> Section:
    table = findings.tables["correlations"]
    names = list(table["channel"].unique())
    if ordered := len(scalp.placed(names)) == len(names):
        names = [names[row] for row in np.argsort(scalp_xy(names)[:, 0], kind="stable")]
    order = "from left to right" if ordered else "in the recording's order"
    values = table.pivot_table("correlation", "channel", "other").loc[names, names].to_numpy()
    side_in = 4.0 if len(names) <= 16 else 6.2
    figure, (axes,) = charts.panels(1, height_in=side_in, width_in=side_in + 1)
    lowest = np.floor(10 * np.nanmin(values)) / 10
    style = (
        {"cmap": "RdBu_r", "vmin": -1} if lowest < 0 else {"cmap": "Reds", "vmin": min(lowest, 0.9)}
    )
    charts.matrix(axes, values, names, names, "Correlation", vmax=1, **style)
    pairs = values[np.triu_indices(len(names), 1)]
    return Section(
        "Pearson correlations between channels during the trials, from 6 Hz up. The median is "
        f"{np.nanmedian(pairs):.2f} and the highest {np.nanmax(pairs):.2f}. A pair very near 1 may "
        "be bridged by gel, and a channel near 0 with all others may be loose.",
        [
            charts.picture(
                figure,
                f"Channels {order}.{spread(table, 'The mean over people.')}",
            )
        ],
        ["correlations"],
    )


def _maps(
    titles: list[str], values: list[pd.Series], label: str, remark: str, style: dict[str, Any]
) -> Picture:
    """Scalp maps on one colour scale, or bars where the electrodes' places are unknown."""
    count = len(titles)
    rows = -(-count // _MAPS_A_ROW)
    columns = -(-count // rows)
    mapped = all(scalp.placed(list(own.index)) for own in values)
    height_in = (
        min(1.9, 0.5 + 4.4 / columns) if mapped and scalp.back_only(list(values[0].index)) else 2.4
    )
    width_in = min(charts.WIDTH_IN, 1 + 3.2 * columns)
    figure, panels = charts.panels(columns, rows, height_in * rows, width_in)
    for axes in panels[count:]:
        axes.set_axis_off()
    for axes, title, own in zip(panels, titles, values, strict=False):
        axes.set_title(title, loc="center", fontsize=9)
        if mapped:
            image = scalp.scalp_map(axes, own, **style)
        else:
            _bars(axes, own, label)
    if not mapped:
        return charts.picture(figure, f"{label} by channel; maps need four 10-5 names.{remark}")
    figure.colorbar(image, ax=panels, label=label, shrink=0.9, aspect=12 * rows)
    return charts.picture(
        figure, f"{label}, seen from above with the nose up. Dots are electrodes.{remark}"
    )


def _bars(axes: Axes, values: pd.Series, label: str) -> None:
    heights = np.angle(values, deg=True) if np.iscomplexobj(values) else values
    axes.bar(range(len(values)), heights, color=charts.COLOURS[0])
    charts.name_ticks(axes.xaxis, list(values.index), 90)
    axes.set_ylabel(label)
