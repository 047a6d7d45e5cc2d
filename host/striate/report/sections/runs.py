"""What only a whole run shows: the cursor's paths, and how well time was kept."""

import pandas as pd
from matplotlib.ticker import NullFormatter
from scipy import stats

from striate.report import charts
from striate.report.gathering import Findings
from striate.report.page import Grid, Picture, Section
from striate.report.wording import grid, spread
from striate.tracking.plots import reaches_figure
from striate.tracking.results import PREDICTORS

_MOST_PEOPLE = 6
_LEAST_RANKED = 5


def tracking(findings: Findings) -> Section:
    table = findings.tables["tracking"]
    tracked = [person for person in findings.people if person.reaches][:_MOST_PEOPLE]
    pictures = [
        charts.picture(reaches_figure(person.reaches), f"{person.name}. A dashed path is a miss.")
        for person in tracked
    ]
    judged = {}
    if not (correlations := _predictor_correlations(table)).empty:
        judged["predictor"] = findings.tables.frames["predictor"] = correlations
    return Section(
        "Fitts ITR is log2((distance + size) / size) over the time taken, for the targets that "
        "were hit. The errors are of the decoded aim after the first second: its angle to the "
        "intended direction, and its distance from the target over the intended length.",
        [grid(table), *map(grid, judged.values()), *pictures],
        ["tracking", "paths", *judged],
    )


def _predictor_correlations(table: pd.DataFrame) -> pd.DataFrame:
    """Whether the calibration ranks people as the task does (Huang et al.)."""
    rows = []
    for name in table.columns.intersection(PREDICTORS) if "fitts_bps" in table else ():
        for task, own in table.dropna(subset=[name, "fitts_bps"]).groupby("task", sort=False):
            if len(own) >= _LEAST_RANKED and own[[name, "fitts_bps"]].nunique().min() > 1:
                spearman, p = stats.spearmanr(own[name], own["fitts_bps"])
                found = {"people": len(own), "spearman": spearman, "p": p}
                rows.append({"task": task, "predictor": name} | found)
    return pd.DataFrame(rows)


def timing(findings: Findings) -> Section:
    tables = findings.tables
    parts: list[Picture | Grid] = [grid(tables["timing"])]
    names = [name for name in ("frame_intervals", "light_delays") if name in tables]
    figure, panels = charts.panels(len(names), height_in=2.4, width_in=4.8 * len(names))
    if "frame_intervals" in tables:
        counts = tables["frame_intervals"].groupby("interval_ms")["frames"].sum()
        panels[0].vlines(counts.index, 0.5, counts, color=charts.COLOURS[0], lw=2.5)
        panels[0].set(yscale="log", xlabel="Time between frames (ms)", ylabel="Frames")
        panels[0].yaxis.set(major_formatter="{x:,.0f}", minor_formatter=NullFormatter())
        panels[0].set_xlim(0, 1.1 * max(counts.index.max(), 2 * counts.idxmax()))
    if "light_delays" in tables:
        delays_ms = tables["light_delays"]["delay_ms"]
        panels[-1].hist(delays_ms, 41, range=(delays_ms.min() - 10, delays_ms.max() + 10))
        panels[-1].set(xlabel="From onset to light (ms)", ylabel="Trials")
    pooled = spread(tables["timing"], "Everyone is pooled.")
    return Section(
        "Decoders rely on the phase of the response, so a frame that comes late, or an onset that "
        "varies by a few milliseconds, costs accuracy. A constant delay does no harm.",
        [*parts, charts.picture(figure, f"The narrower, the better.{pooled}")],
        ["timing", *names],
    )
