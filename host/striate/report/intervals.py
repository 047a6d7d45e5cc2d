"""95% confidence intervals on accuracies."""

import pandas as pd
from scipy import stats


def of_trials(accuracy: float, trials: int) -> tuple[float, float]:
    """Clopper and Pearson's interval for one recording."""
    low, high = stats.binomtest(round(accuracy * trials), trials).proportion_ci()
    return float(low), float(high)


def of_mean(values: pd.Series) -> tuple[float, float]:
    """Student's interval for the mean over two people or more."""
    half = stats.t.ppf(0.975, len(values) - 1) * values.sem()
    return float(values.mean() - half), float(values.mean() + half)


def of_group(accuracies: pd.Series, trials: int) -> tuple[float, float]:
    """For one person, their own interval. For a group, Student's for the mean over people, or that
    of all their trials together where it is wider, as when everyone scores the same."""
    ends = of_trials(accuracies.mean(), trials) + (
        of_mean(accuracies) if len(accuracies) > 1 else ()
    )
    return max(0.0, min(ends)), min(1.0, max(ends))


def in_words(rows: pd.DataFrame) -> str:
    return "{:.0%} to {:.0%}".format(*of_group(rows["accuracy"], int(rows["trials"].sum())))
