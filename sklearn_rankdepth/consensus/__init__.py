"""Medians, transitivity and breakdown."""

from ._bootstrap import RankIntervals
from ._breakdown import BreakdownResult, breakdown
from ._comparisons import PairwiseComparisons
from ._median import MedianResult, borda, median
from ._transitivity import (
    MonotonicityResult,
    TransitivityResult,
    global_monotonicity,
    transitivity,
)

__all__ = [
    "BreakdownResult",
    "MedianResult",
    "MonotonicityResult",
    "PairwiseComparisons",
    "RankIntervals",
    "TransitivityResult",
    "borda",
    "breakdown",
    "global_monotonicity",
    "median",
    "transitivity",
]
