"""95% confidence intervals on accuracies."""

import numpy as np
import pandas as pd
from scipy import stats


def of_trials(accuracy: float, trials: int) -> tuple[float, float]:
    """Clopper and Pearson's interval for one recording."""
    low, high = stats.binomtest(round(accuracy * trials), trials).proportion_ci()
    return float(low), float(high)


def in_words(rows: pd.DataFrame) -> str:
    """For one row, its own interval. For a group, Student's for the mean over people, or that of
    all their trials together where it is wider, as when everyone scores the same."""
    accuracy = rows["accuracy"]
    low, high = of_trials(accuracy.mean(), int(rows["trials"].sum()))
    if len(rows) > 1:
        half = stats.t.ppf(0.975, len(rows) - 1) * accuracy.sem()
        low, high = min(low, accuracy.mean() - half), max(high, accuracy.mean() + half)
    return "{:.0%} to {:.0%}".format(*np.clip([low, high], 0, 1))
