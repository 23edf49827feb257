"""Summaries of the rankings whose keys lie between given edges."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from .._backend import Rule, Sample, Summary, summarise, summary_cost
from .._typing import Array, Rows


def summarise_bands(
    sample: Sample, rule: Rule, key: Any, edges: Sequence[float], label: str = ""
) -> list[Summary]:
    """A summary of the rankings whose key lies in each [edges[k], edges[k + 1])."""
    return sample.fold(partial(_bands, rule, edges), key, cost=summary_cost(sample.X), label=label)


def _bands(
    rule: Rule, edges: Sequence[float], X: Rows, weights: Array | None, key: Array
) -> list[Summary]:
    summaries = []
    for from_low, from_high in pairwise(key >= edge for edge in edges):
        rows = np.flatnonzero(from_low ^ from_high)
        # `take` is several times faster than indexing, but sparse arrays lack it.
        band = X.take(rows, axis=0) if isinstance(X, np.ndarray) else X[rows]
        summaries.append(summarise(rule, band, None if weights is None else weights[rows]))
    return summaries
