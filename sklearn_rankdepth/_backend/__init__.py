"""Arrays in, arrays out. Nothing here checks its input; `_validation` has done that.

The one idea is the `Summary` of a sample: it is made from a block of rows, merges with
another, and gives the depth of any ranking. A `Rule` says which summary to make, and a
`Sample` folds a function over blocks of rows, alone, through joblib or on Dask.
"""

from ._metrics import METRICS, Metric
from ._pairs import PairSummary
from ._positions import PositionSummary
from ._rows import RowSummary
from ._rule import Rule
from ._sample import Sample
from ._summary import Summary

__all__ = [
    "METRICS",
    "Metric",
    "PairSummary",
    "PositionSummary",
    "RowSummary",
    "Rule",
    "Sample",
    "Summary",
]
