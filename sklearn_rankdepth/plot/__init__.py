"""Displays on matplotlib, in the manner of scikit-learn's. They need the `plot` extra."""

from ._dd import DDDisplay
from ._depth import DepthDisplay
from ._intervals import RankIntervalDisplay
from ._pairwise import PairwiseMatrixDisplay
from ._path import TrimmingPathDisplay
from ._raters import RaterDepthDisplay
from ._strengths import StrengthDisplay

__all__ = [
    "DDDisplay",
    "DepthDisplay",
    "PairwiseMatrixDisplay",
    "RankIntervalDisplay",
    "RaterDepthDisplay",
    "StrengthDisplay",
    "TrimmingPathDisplay",
]
