"""The mosaic's decoder: a graph network on FBCCA's scores for the blocks (Liu et al.)."""

from striate.decoders.dsgat.comparison import compare
from striate.decoders.dsgat.descent import LEAST_WINDOW_S, fit, score_series, suits

__all__ = ["LEAST_WINDOW_S", "compare", "fit", "score_series", "suits"]
