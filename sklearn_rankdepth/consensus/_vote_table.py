"""Quick resamples of a few long rankings, whose pairs of items are compared once for all."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy.sparse import issparse

from .._backend import PairSummary, Sample, Summary, exact_type
from .._typing import Array, Rows
from ._median import AGGREGATORS
from ._trimming import Recipe

# With fewer items, or more rankings, comparing them anew for each resample is as quick.
_LEAST_ITEMS = 32
_MAX_ROWS = 500
_MAX_CELLS = 2**24


@dataclass(frozen=True)
class VoteTable:
    """All that Kendall depth and a median need to know of some rows, under any counts."""

    recipe: Recipe
    rows: Array
    votes: Array  # [row, pair]: 1 where the row puts the pair's first item before its second
    doubled_distances: Array  # [row, row]

    @staticmethod
    def serves(recipe: Recipe, rows: Rows) -> bool:
        n_rows, n_items = rows.shape
        return (
            recipe.rule.metric.sums_over == "pairs"
            and recipe.rule.unranked != "ignore"
            and recipe.weighting is None
            and not AGGREGATORS[recipe.aggregator].needs_rows
            and not issparse(rows)
            and n_items >= _LEAST_ITEMS
            and n_rows <= min(_MAX_ROWS, _MAX_CELLS // n_items**2)
        )

    @classmethod
    def of(cls, recipe: Recipe, rows: Array) -> Self:
        votes = (rows[:, :, None] < rows[:, None, :]).view(np.uint8).reshape(len(rows), -1)
        floats = votes.astype(exact_type(votes.shape[1]))
        shared = (floats @ floats.T).astype(float)
        ordered = shared.diagonal()
        return cls(recipe, rows, votes, ordered[:, None] + ordered - 2 * shared)

    def ranks(self, counts: Array, columns: Array) -> Array:
        """As `Recipe.ranks`, for the rows with these counts and the items in this order."""
        recipe, summary = self.recipe, self._summarise(counts)
        if not recipe.trimming.keeps_everyone:
            present = np.flatnonzero(counts)
            sample = Sample(self.rows[present], counts[present], n_jobs=1)
            if recipe.rule.ties == "half":
                full = summary.weight * 2 * summary.max_distance
                depth = (full - self.doubled_distances[present] @ counts) / full
                sample = _ScoredSample(sample.X, sample.weights, 1, scored_in=summary, depths=depth)
            cut = recipe.trimming.cut(sample, summary)
            counts = counts.copy()
            counts[present[cut.key < cut.level]] = 0
            summary = self._summarise(counts)
        return AGGREGATORS[recipe.aggregator].ranks(None, summary.among(columns), recipe.effort)

    def _summarise(self, counts: Array) -> PairSummary:
        weight, n_items = counts.sum(), self.rows.shape[1]
        wins = np.einsum("k,kp->p", counts.astype(np.min_scalar_type(int(weight))), self.votes)
        wins = wins.reshape(n_items, n_items).astype(float)
        return PairSummary(self.recipe.rule, wins, None, float(weight), counted=True)


@dataclass
class _ScoredSample(Sample):
    """A sample whose depths in one summary are known already."""

    scored_in: Summary | None = None
    depths: Any = None

    def depth(self, summary: Summary) -> Any:
        return self.depths if summary is self.scored_in else super().depth(summary)
