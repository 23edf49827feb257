"""Medians, strengths, intervals for ranks, the margin of victory, transitivity and breakdown.

Each public name has the file of its name. `_trimming` holds the trimming rules, `_aggregators`
the ways to order what they keep, and `_agreement` and `_majorities` what a report says of that
order. The estimators, the models and the report may import these private modules.
"""

from .._camps import Bloc
from ._breakdown import BreakdownResult, breakdown
from ._comparisons import PairwiseComparisons
from ._connectivity import DisconnectedItemsWarning
from ._features import FeatureEffect
from ._intervals import RankIntervals
from ._margin import MarginResult, margin_of_victory
from ._median import MedianResult, borda, median
from ._strength import StrengthResult, strengths
from ._transitivity import MonotonicityResult, TransitivityResult, global_monotonicity, transitivity

__all__ = [
    "Bloc",
    "BreakdownResult",
    "DisconnectedItemsWarning",
    "FeatureEffect",
    "MarginResult",
    "MedianResult",
    "MonotonicityResult",
    "PairwiseComparisons",
    "RankIntervals",
    "StrengthResult",
    "TransitivityResult",
    "borda",
    "breakdown",
    "global_monotonicity",
    "margin_of_victory",
    "median",
    "strengths",
    "transitivity",
]
