"""Arrays in, arrays out. Nothing here checks its input; `_validation` has done that.

The one idea is the `Summary` of a sample: it is made from a block of rows, merges with
another, and gives the depth of any ranking. A `Rule` holds the settings of a depth,
`summarise` makes the cheapest summary that serves it, and a `Sample` folds a function over
blocks of rows, alone, through joblib or on Dask.
"""

from ._lists import ListSummary
from ._metrics import METRICS, RBO, Distance, Metric
from ._positions import PositionSummary
from ._rows import RowSummary
from ._rule import Rule
from ._sample import Sample
from ._summarise import summarise, summary_cost, summary_of_places
from ._summary import ItemSummary, PairSummary, Summary

__all__ = [
    "METRICS",
    "RBO",
    "Distance",
    "ItemSummary",
    "ListSummary",
    "Metric",
    "PairSummary",
    "PositionSummary",
    "RowSummary",
    "Rule",
    "Sample",
    "Summary",
    "summarise",
    "summary_cost",
    "summary_of_places",
]
