"""Which targets are taken for which."""

import numpy as np
from matplotlib.colors import PowerNorm
from matplotlib.ticker import PercentFormatter

from striate.analysis.errors import UnsupportedError
from striate.report import charts
from striate.report.decoding import NO_ANSWER
from striate.report.gathering import Findings
from striate.report.page import Grid, Section
from striate.report.people import Selections
from striate.report.wording import spread, window

_COMMONEST = 5


def confusion(findings: Findings) -> Section:
    table = findings.tables["confusion"]
    found = (person.selections for person in findings.people)
    boards = {own.target_names for own in found if isinstance(own, Selections)}
    if len(boards) > 1:
        raise UnsupportedError("the recordings have different targets")
    names = list(boards.pop())
    answers = names + [NO_ANSWER] * bool(table["decision"].eq(NO_ANSWER).any())
    counts = table.pivot_table("trials", "target", "decision", "sum")
    counts = counts.reindex(index=names, columns=answers).fillna(0)
    shares = counts.to_numpy() / np.maximum(counts.to_numpy().sum(axis=1, keepdims=True), 1)
    side_in = 4.4 if len(names) <= 16 else 6.2
    figure, (axes,) = charts.panels(1, height_in=side_in, width_in=side_in + 1)
    style = {"cmap": "Blues", "norm": PowerNorm(0.5, 0, 1)}
    bar = charts.matrix(axes, shares, names, answers, "Share of the target's trials", **style)
    bar.ax.yaxis.set_major_formatter(PercentFormatter(1, 0))
    axes.set(xlabel="Decision", ylabel="Target looked at")
    wrong = table[table["target"] != table["decision"]]
    commonest = wrong.groupby(["target", "decision"])["trials"].sum().nlargest(_COMMONEST)
    rows = [[*pair, f"{n} of {counts.loc[pair[0]].sum():g}"] for pair, n in commonest.items()]
    pooled = spread(table, "Everyone is pooled.")
    caption = f"The colour scale is stretched so that rare mistakes show.{pooled}"
    return Section(
        f"At {window(findings)}, {wrong['trials'].sum():,} of "
        f"{table['trials'].sum():,} trials got a wrong answer or none.",
        [charts.picture(figure, caption)]
        + [Grid(["Target", "Taken for", "Trials"], rows, "The commonest mistakes")] * bool(rows),
        ["confusion"],
    )
