"""Tables, and figures with their 95% intervals."""

import pandas as pd

from striate.report import intervals


def table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def mean(values, digits=0, most=float("inf")):
    """With Student's interval, cut off at zero. A single value has none."""
    values = pd.Series(values, dtype=float).dropna()
    if len(values) < 2:
        return f"{values.mean():.{digits}f}" if len(values) else "none"
    low, high = intervals.of_mean(values)
    return f"{values.mean():.{digits}f} ({max(0, low):.{digits}f} to {min(most, high):.{digits}f})"


def over_people(rows, column, digits=0):
    """The interval is over the cases, or over the seeds if there is only one case."""
    each = rows.groupby("case")[column].mean()
    return mean(each if len(each) > 1 else rows[column], digits)


def accuracy(rows):
    """In percent, of all the trials in rows that have an `accuracy` and a number of `trials`."""
    if rows.empty:
        return ""
    trials = int(rows["trials"].sum())
    right = (rows["accuracy"] * rows["trials"]).sum() / trials
    low, high = intervals.of_trials(right, trials)
    return f"{100 * right:.1f} ({100 * low:.0f} to {100 * high:.0f})"


def share(rows, part, whole):
    return f"{rows[part].sum():,.0f} of {rows[whole].sum():,.0f}"


def span(values):
    """Such as `3`, or `6 to 40`."""
    return " to ".join(dict.fromkeys(f"{end:g}" for end in (min(values), max(values))))
