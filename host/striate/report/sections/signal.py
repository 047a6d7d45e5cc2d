"""The response in frequency and in time, and the information that it carries."""

from itertools import cycle

import numpy as np
import pandas as pd

from striate.report import charts
from striate.report.gathering import Findings
from striate.report.page import Picture, Section
from striate.report.wording import grid, spread

_MOST_PLANES = 4


def spectra(findings: Findings) -> Section:
    table = findings.tables["spectra"]
    amplitudes = table.pivot_table("amplitude_uv", "flicker_hz", "frequency_hz")
    figure, (axes,) = charts.panels(1, height_in=min(3.4, 1.6 + 0.12 * len(amplitudes)))
    extent = amplitudes.columns[0], amplitudes.columns[-1], -0.5, len(amplitudes) - 0.5
    image = axes.imshow(
        amplitudes, "magma", aspect="auto", origin="lower", extent=extent, interpolation="none"
    )
    ticks = range(0, len(amplitudes), 1 + len(amplitudes) // 13)
    axes.set_yticks(ticks, [f"{amplitudes.index[tick]:g}" for tick in ticks])
    axes.set(xlabel="Response frequency (Hz)", ylabel="Flicker (Hz)")
    figure.colorbar(image, ax=axes, label="Amplitude (\u00b5V)", pad=0.015)
    caption = (
        f"Each flicker's mean response, with its harmonics.{spread(table, 'The mean over people.')}"
    )
    return Section(
        "The response after the first TDCA filter. Each trial passes through a filter fitted to "
        "other trials, so noise cannot look like a response. In the complex plane, distance from "
        "the centre is amplitude and the angle is phase: groups that lie apart can be told apart.",
        [charts.picture(figure, caption), _planes(findings.tables["complex_spectra"])],
        ["spectra", "complex_spectra"],
    )


def response_function(findings: Findings) -> Section:
    table = findings.tables["response_function"]
    # People may have been sampled at different rates.
    lags_ms = np.sort(table[table["person"] == table["person"].iloc[0]]["lag_ms"])
    even = _on_grid(table, "lag_ms", "response_uv", lags_ms)
    figure, (axes,) = charts.panels(1, width_in=6.4)
    axes.axhline(0, color=charts.FAINT, lw=0.8)
    charts.curve(axes, even, "lag_ms", "response_uv")
    axes.set(xlabel="Time after a step of the code (ms)", ylabel="Response (\u00b5V)")
    people = spread(table, "Grey lines are people.")
    peak_ms = even.groupby("lag_ms")["response_uv"].mean().abs().idxmax()
    return Section(
        "What one bright step of a code evokes, by least squares on the lagged stimulus. Its "
        f"largest peak is at {peak_ms:.0f} ms. On trials that it was not fitted to, its prediction "
        f"correlates with the response at r = {table['held_out_correlation'].mean():.2f}.",
        [
            charts.picture(
                figure,
                f"The component that follows the codes best.{people}",
            )
        ],
        ["response_function"],
    )


def linearity(findings: Findings) -> Section:
    return Section(
        "How often the strongest source alone tells the target, in held-out trials. The whole "
        "response is matched with each target's mean, and the linear one with its code convolved "
        "with a temporal response function. The nonlinear one is what that leaves of trial and "
        "mean: above chance, it holds information that a linear model misses.",
        [grid(findings.tables["linearity"])],
        ["linearity"],
    )


def information(findings: Findings) -> Section:
    table = findings.tables["snr_spectra"]
    rates = information_rates(table)
    findings.tables.frames["information"] = rates
    figure, (left, right) = charts.panels(2)
    bins_hz = np.sort(table[table["person"] == table["person"].iloc[0]]["frequency_hz"].unique())
    for colour, (bound, own) in enumerate(table.groupby("bound", sort=False)):
        for axes, measure in (left, "snr"), (right, "cumulative_bps"):
            even = _on_grid(own, "frequency_hz", measure, bins_hz)
            charts.curve(axes, even, "frequency_hz", measure, f"{bound} bound", colour)
    left.set(title="SNR(f), as a ratio of powers", xlabel="Frequency (Hz)")
    right.set(title="Information up to each frequency (bit/s)", xlabel="Frequency (Hz)")
    right.legend()
    lower = (
        " The lower bound takes as signal the stimulus reconstructed linearly from the response, "
        "and ends at half the code's rate."
        if "lower" in rates
        else " There is no lower bound, which needs four or more different broadband codes."
    )
    bands = spread(table, "Bands are the standard error of the mean.")
    caption = f"Unbiased, so SNR dips under 0 where there is no signal.{bands}"
    return Section(
        "How many bits a second the strongest source could carry: the integral of "
        "log2(1 + SNR(f)). The upper bound takes each target's mean response as signal and the "
        f"rest as noise.{lower}",
        [
            charts.picture(figure, caption),
            grid(rates, "Each recording" if len(rates) > 1 else None),
        ],
        ["information", "snr_spectra"],
    )


def information_rates(snr_spectra: pd.DataFrame) -> pd.DataFrame:
    """A row for each person, with `upper` and perhaps `lower` in bit/s."""
    rates = snr_spectra.pivot_table("cumulative_bps", "person", "bound", "last", sort=False)
    return rates.clip(lower=0).reset_index()


def _on_grid(table: pd.DataFrame, x: str, y: str, points: np.ndarray) -> pd.DataFrame:
    return pd.concat(
        pd.DataFrame({"person": person, x: points, y: np.interp(points, own[x], own[y])})
        for person, own in table.groupby("person", sort=False)
    )


def _planes(table: pd.DataFrame) -> Picture:
    people = list(table.groupby("person", sort=False))[:_MOST_PLANES]
    colours = dict(zip(table["group"].unique(), cycle(charts.COLOURS), strict=False))
    width_in = min(charts.WIDTH_IN, 1.5 + 3 * len(people))
    figure, panels = charts.panels(
        len(people), height_in=3.0 if len(people) < 3 else 2.5, width_in=width_in
    )
    marks = {}
    for axes, (person, own) in zip(panels, people, strict=True):
        reach = 1.1 * np.percentile(np.hypot(own["real_uv"], own["imaginary_uv"]), 99)
        axes.plot(
            [-reach, reach, np.nan, 0, 0], [0, 0, np.nan, -reach, reach], c=charts.FAINT, lw=0.7
        )
        for group, trials in own.groupby("group", sort=False):
            x, y = trials["real_uv"], trials["imaginary_uv"]
            marks[group] = axes.scatter(x, y, 12, colours[group], alpha=0.75, lw=0)
            axes.plot([0, x.mean()], [0, y.mean()], color=colours[group], lw=1.6)
        axes.set(
            xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal", xlabel="Real (\u00b5V)"
        )
        axes.set_title(charts.short(str(person), 22), fontsize=9)
    panels[0].set_ylabel("Imaginary (\u00b5V)")
    figure.legend(marks.values(), marks, loc="outside right center")
    low_hz, high_hz = table["flicker_hz"].min(), table["flicker_hz"].max()
    cut = f" The first {_MOST_PLANES} people." * (table["person"].nunique() > _MOST_PLANES)
    return charts.picture(
        figure,
        f"Complex spectra: single trials of the flickers from {low_hz:g} to {high_hz:g} Hz, each "
        f"at its own frequency. Lines are the groups' means.{cut}",
    )
