"""How numbers are named and written on the page."""

import pandas as pd

from striate.decoders import windows
from striate.report.gathering import Findings
from striate.report.page import Grid

FORMATS = {
    "accuracy": ("Accuracy", "{:.1%}"),
    "actual_itr_bpm": ("Actual ITR (bits/min)", "{:.1f}"),
    "angular_error_deg": ("Angular error", "{:.0f}\u00b0"),
    "answered": ("Answered", "{:.1%}"),
    "blocks": ("Training blocks", "{:g}"),
    "crosses": ("Crosses", "{}"),
    "decoder": ("Decoder", "{}"),
    "dropped_frames": ("Dropped", "{:,.0f}"),
    "eeg_used_s": ("EEG used", "{:.2f} s"),
    "electrodes": ("Electrodes", "{:g}"),
    "throughput_bps": ("Throughput (bit/s)", "{:.2f}"),
    "clicks_on_target": ("Clicks on target", "{:.0%}"),
    "fitts_bps": ("Fitts ITR (bit/s)", "{:.2f}"),
    "frames": ("Frames", "{:,.0f}"),
    "interval": ("95% interval", "{}"),
    "interval_sd_ms": ("Interval SD", "{:.2f} ms"),
    "jitter_px": ("Jitter", "{:.1f} px"),
    "light_delay_ms": ("Light delay", "{:.1f} ms"),
    "light_sd_ms": ("Its SD", "{:.1f} ms"),
    "linear": ("Linear response", "{:.1%}"),
    "lost_samples": ("Lost samples", "{:,.0f}"),
    "lower": ("Lower bound (bit/s)", "{:.1f}"),
    "mean_window_s": ("Mean window", "{:.2f} s"),
    "nonlinear": ("Nonlinear response", "{:.1%}"),
    "p": ("p", "{:.2g}"),
    "people": ("People", "{:g}"),
    "person": ("Recording", "{}"),
    "predictor": ("Predictor", "{}"),
    "reaches": ("Reaches", "{:g}"),
    "refresh_hz": ("Refresh rate", "{:.2f} Hz"),
    "rule": ("Rule", "{}"),
    "set": ("Set", "{}"),
    "spearman": ("Spearman's correlation with Fitts ITR", "{:.2f}"),
    "spoiled_trials": ("Spoiled trials", "{:g}"),
    "success_rate": ("Hit", "{:.0%}"),
    "targets": ("Targets", "{:g}"),
    "task": ("Task", "{}"),
    "theoretical_itr_bpm": ("Theoretical ITR (bits/min)", "{:.1f}"),
    "time_to_target_s": ("Time", "{:.1f} s"),
    "trials": ("Trials", "{:g}"),
    "upper": ("Upper bound (bit/s)", "{:.1f}"),
    "vector_error": ("Vector error", "{:.2f}"),
    "whole": ("Whole response", "{:.1%}"),
    "window_s": ("Window", "{:g} s"),
}
"""Column -> its heading and the form of its values."""


def formatted(column: str, value: object) -> str:
    return "" if pd.isna(value) else FORMATS[column][1].format(value)


def grid(table: pd.DataFrame, folded_under: str | None = None) -> Grid:
    """The table's columns that have a heading."""
    columns = [column for column in table.columns if column in FORMATS]
    rows = [list(map(formatted, columns, row)) for row in table[columns].itertuples(index=False)]
    return Grid([FORMATS[column][0] for column in columns], rows, folded_under)


def window(findings: Findings, window_s: float | None = None) -> str:
    """This window or else the report's own, with the EEG used if that is more."""
    decoders = " ".join(findings.tables["decoding"]["decoder"])
    settings = findings.settings
    return windows.in_words(decoders, window_s or settings.window_s or 0, settings.latency_s)


def spread(table: pd.DataFrame, sentence: str) -> str:
    """The sentence, after a space, if the table is of a group."""
    return f" {sentence}" if table["person"].nunique() > 1 else ""


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def span(values: pd.Series, noun: str) -> str:
    """`8 electrodes`, `1 block` or `4 to 6 blocks`."""
    low, high = values.min(), values.max()
    return f"{low:,} to {high:,} {noun}s" if low < high else counted(low, noun)
