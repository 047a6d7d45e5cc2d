"""Accuracy and information transfer rate against what a study may vary."""

from collections.abc import Callable

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from striate.analysis.errors import UnsupportedError
from striate.report import charts, intervals
from striate.report.gathering import Findings
from striate.report.page import Grid, Picture, Section
from striate.report.tables import alike
from striate.report.wording import FORMATS, formatted, spread, window

_MEASURES = {
    "accuracy": "Accuracy",
    "actual_itr_bpm": "Actual ITR (bits/min)",
    "theoretical_itr_bpm": "Theoretical ITR (bits/min)",
}


def windows(findings: Findings) -> Section:
    table = alike(findings.tables["windows"], "window_s")
    return Section(
        "A longer window is more accurate but slower. Actual ITR counts 0.5 s for shifting the "
        "gaze between selections; theoretical ITR does not. A decoder is trained for each window. "
        "The window starts after the latency; the likelihood decoder also reads the latency, so "
        "the table gives the EEG used.",
        [_curves(table, "window_s", "Window (s)"), _numbers(table, "window_s")],
        ["windows"],
    )


def electrode_sets(findings: Findings) -> Section:
    table = findings.tables["electrode_sets"]
    if table["set"].nunique() < 2:
        raise UnsupportedError("they need electrodes with 10-5 names, such as Oz: see --names")
    table = alike(table, "set")

    def draw(axes: Axes, measure: str) -> None:
        for colour, (name, own) in enumerate(table.groupby("set", sort=False)):
            charts.curve(axes, own, "window_s", measure, str(name), colour)
        axes.set_xlabel("Window (s)")
        _ticks(axes, table["window_s"])

    return Section(
        "The standard sets of parietal and occipital electrodes that the recording contains, each "
        "with a decoder of its own. The command striate search finds a person's own best few.",
        [
            _three(table, draw, "Each set at up to three windows."),
            _numbers(table, "set", "window_s"),
        ],
        ["electrode_sets"],
    )


def coverage(findings: Findings) -> Section:
    tables = findings.tables
    if "decoding" in tables and (
        "coverage" not in tables or tables["coverage"]["electrodes"].nunique() < 2
    ):
        raise UnsupportedError(
            "it needs several columns of electrodes with 10-5 names: see --names"
        )
    table = alike(tables["coverage"], "electrodes")
    return Section(
        "Starting from the midline, each step adds the next column of electrodes on both sides. "
        f"The window is {window(findings)}.",
        [_curves(table, "electrodes", "Electrodes"), _numbers(table, "electrodes")],
        ["coverage"],
    )


def calibration(findings: Findings) -> Section:
    if findings.tables["decoding"]["decoder"].eq("fbcca").all():
        raise UnsupportedError("FBCCA needs no calibration")
    table = alike(findings.tables["calibration"], "blocks")
    return Section(
        "Each block is tested on a decoder trained on only this many of the others. A curve that "
        "still rises at its end means that a longer calibration would help. The window is "
        f"{window(findings)}.",
        [_curves(table, "blocks", "Training blocks"), _numbers(table, "blocks")],
        ["calibration"],
    )


def stopping(findings: Findings) -> Section:
    table = findings.tables["stopping"]
    if table["rule"].nunique() < 2:
        raise UnsupportedError(findings.tables.why_not("stopping"))
    table = alike(table, "rule")
    figure, panels = charts.panels(3, height_in=2.6)
    titles = {
        "accuracy": "Accuracy",
        "mean_window_s": "Mean window (s)",
        "actual_itr_bpm": "Actual ITR (bits/min)",
    }
    for axes, (measure, title) in zip(panels, titles.items(), strict=True):
        charts.bars(axes, table, "rule", measure)
        axes.set_title(title)
    _percent(panels[0])
    return Section(
        f"Fixed answers after {window(findings)}. The others look at the EEG as it "
        f"comes, for up to {table['longest_s'].max():g} s: dynamic answers once the best target "
        "leads by enough, and confident once the chance of an error is under "
        f"{findings.settings.error_rate:.0%}. Their thresholds come from the training blocks "
        "alone, and a trial without an answer counts as wrong.",
        [
            charts.picture(figure, f"Stopping rules compared.{spread(table, 'Dots are people.')}"),
            _numbers(table, "rule", more=("mean_window_s", "answered")),
        ],
        ["stopping"],
    )


def crosses(findings: Findings) -> Section:
    parts, table = findings.tables["crosses"], findings.tables["combinations"]
    names = table["crosses"].nunique()
    figure, (left, middle, right) = charts.panels(3, height_in=max(2.6, 1 + 0.17 * names))
    charts.bars(left, parts, "what", "accuracy")
    left.set_title("Which part is right")
    _percent(left)
    means = table.groupby("crosses", sort=False)[["targets", "accuracy", "actual_itr_bpm"]].mean()
    colours = [
        charts.COLOURS[rank % 8] for rank in means["targets"].rank(method="dense").astype(int) - 1
    ]
    for axes, measure in (middle, "accuracy"), (right, "actual_itr_bpm"):
        axes.barh(means.index, means[measure], 0.65, color=colours, alpha=0.85)
        axes.set_title(_MEASURES[measure])
        axes.invert_yaxis()
    middle.xaxis.set_major_formatter(PercentFormatter(1, 0))
    right.set_yticks([])
    best = means["actual_itr_bpm"].idxmax()
    return Section(
        "Each flicker carries several targets. Flicker-only accuracy forgives a wrong cross, and "
        "cross-only accuracy a wrong flicker. A combination is scored as if the board had only "
        f"its crosses. The highest ITR is that of {best}, with {means['targets'][best]:.0f} "
        "targets.",
        [
            charts.picture(
                figure,
                "Parts of the answer, and every combination of crosses, coloured by their number.",
            ),
            _numbers(table, "crosses", more=("targets",)),
        ],
        ["crosses", "combinations"],
    )


def mosaic(findings: Findings) -> Section:
    table = findings.tables["mosaic"]
    figure, (axes,) = charts.panels(1, height_in=2.6, width_in=4.8)
    charts.bars(axes, table, "decoder", "accuracy")
    _percent(axes)
    return Section(
        "DSGAT, with and without its temporal embedding, beside logistic regression and a vote "
        "for the corner whose neighbours score highest most often. Each fifth of the trials is "
        "left out in turn.",
        [charts.picture(figure, f"Accuracy.{spread(table, 'Dots are people.')}")],
        ["mosaic"],
    )


def _percent(axes: Axes) -> None:
    axes.set_ylim(0, 1)
    axes.yaxis.set_major_formatter(PercentFormatter(1, 0))


def _curves(table: pd.DataFrame, x: str, label: str) -> Picture:
    def draw(axes: Axes, measure: str) -> None:
        charts.curve(axes, table, x, measure)
        axes.set_xlabel(label)
        _ticks(axes, table[x])

    return _three(table, draw, spread(table, "Grey lines are people.").strip())


def _ticks(axes: Axes, values: pd.Series) -> None:
    """Windows that span a decade go on a logarithmic axis."""
    if values.dtype.kind == "i" or values.max() < 9 * values.min():
        axes.xaxis.set_major_locator(
            MaxNLocator(6, steps=[1, 2, 5], integer=values.dtype.kind == "i")
        )
        return
    axes.set_xscale("log")
    ticks = [s for s in (0.1, 0.2, 0.5, 1, 2, 5, 10, 20) if values.min() <= s <= 1.3 * values.max()]
    axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.minorticks_off()


def _three(table: pd.DataFrame, draw: Callable[[Axes, str], None], caption: str) -> Picture:
    figure, panels = charts.panels(3)
    for axes, (measure, title) in zip(panels, _MEASURES.items(), strict=True):
        draw(axes, measure)
        axes.set_title(title)
        axes.set_ylim(bottom=0)
    _percent(panels[0])
    handles, labels = panels[0].get_legend_handles_labels()
    if labels:
        figure.legend(handles, labels, loc="outside lower center", ncols=len(labels))
    panels[0].axhline((1 / table["targets"]).mean(), color=charts.COLOURS[-1], ls=":", lw=1)
    band = spread(table, "Bands are the standard error of the mean.")
    return charts.picture(figure, f"The dotted line is chance.{band} {caption}".strip())


def _numbers(table: pd.DataFrame, *conditions: str, more: tuple[str, ...] = ()) -> Grid:
    """Means over people, with their standard deviation."""
    measures = [*more, *_MEASURES]
    if "eeg_used_s" in table:
        measures = ["eeg_used_s", *more, "accuracy", "interval", *list(_MEASURES)[1:]]
    rows = [
        [
            *(formatted(name, value) for name, value in zip(conditions, key, strict=True)),
            *(_mean(name, own) for name in measures),
        ]
        for key, own in table.groupby(list(conditions), sort=False)
    ]
    title = "Means and standard deviations" if table["person"].nunique() > 1 else "The numbers"
    return Grid([FORMATS[name][0] for name in (*conditions, *measures)], rows, title)


def _mean(name: str, rows: pd.DataFrame) -> str:
    if name == "interval":
        return intervals.in_words(rows)
    values = rows[name]
    deviation = f" \u00b1 {formatted(name, values.std())}" if values.nunique() > 1 else ""
    return formatted(name, values.mean()) + deviation
