"""The summary that keeps the distinct rankings: Spearman, Cayley, Ulam, and local depth."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from ..._typing import Array, Rows
from ..._utils import check_memory
from .._blocks import BLOCK_CELLS, CACHE_CELLS, blocks, dense_blocks
from .._exact import Totals, grid_roots, grid_scale
from .._ranks import dense_compact, distinct, doubled_ranks
from ._lists import ListSummary
from ._places import summarise_items
from ._summary import ExtendedSummary, PairSummary, Summary

# The dispersion is quadratic in the rankings, so it is estimated from this many.
_DISPERSION_ROWS = 500
# A tile of distances stays in the cache if it can, but has this many rows to pay for reading the
# sample.
_LEAST_TILE_ROWS = 64


@dataclass(eq=False)
class RowSummary(ExtendedSummary):
    """Distinct rankings, in a canonical order, with their weights."""

    rows: Array
    weights: Array

    @classmethod
    def of(cls, pairwise: Summary, X: Rows, weights: Array | None) -> Self:
        rows, totals = _gather(dense_compact(X, pairwise.rule.unranked), weights)
        return cls(pairwise.rule, pairwise, rows, totals)

    def merge(self, other: Self) -> Self:
        check_memory(
            4 * (self.rows.nbytes + other.rows.nbytes),
            "This depth keeps every distinct ranking, which",
            "Use plain depth under metric='kendall', 'footrule' or 'rbo', or a subsample.",
        )
        rows, totals = _gather(
            np.concatenate([self.rows, other.rows]), np.concatenate([self.weights, other.weights])
        )
        return type(self)(self.rule, self.pair_summary.merge(other.pair_summary), rows, totals)

    @property
    def thinned(self) -> bool:
        """Whether depth is taken in a subsample."""
        return self.rule.max_reference is not None and len(self.rows) > self.rule.max_reference

    @property
    def row_cost(self) -> int:
        return 8 * self.n_items * len(self.reference[1])

    @cached_property
    def reference(self) -> tuple[Array, Array]:
        """The item-major rankings that depth is taken in, and their weights."""
        rows, weights = self.rows, self.weights
        if self.thinned and self.rule.max_reference is not None:
            # Systematic sampling along a fixed shuffle of the canonical order, so that the
            # subsample depends on neither the order of the rows nor their division in blocks.
            size = self.rule.max_reference
            order = np.random.default_rng(0).permutation(len(rows))
            points = (np.arange(size) + 0.5) / size * self.weight
            drawn = order[np.searchsorted(np.cumsum(weights[order]), points)]
            chosen, counts = np.unique(drawn, return_counts=True)
            rows, weights = rows[chosen], counts.astype(float)
        return np.ascontiguousarray(rows.T), weights

    def thin(self, size: int) -> Self:
        """The same sample, with depth taken in at most `size` of its rankings."""
        size = min(size, self.rule.max_reference or size)
        return replace(self, rule=replace(self.rule, max_reference=size))

    def totals(self, X: Rows, leave_out: int) -> Totals:
        mass = self._neighbours(self.reference[1].sum() - leave_out)
        total, full, exact = self.nearest_totals(X, mass + leave_out)
        return Totals(total, full * mass, exact)

    def _neighbours(self, weight: float) -> float:
        """The share `locality` of a weight, freed of the error in 0.1 * 30."""
        mass = self.rule.locality * weight
        return float(round(mass) if abs(mass - round(mass)) < 1e-14 * mass else mass)

    def nearest_totals(self, X: Rows, mass: float) -> Totals:
        """Total distance to the nearest rankings, of weight `mass` in all.

        The unit is such that the largest distance to a weight of one is `full`.
        """
        parts = [self._nearest_totals(block, mass) for _, block in dense_blocks(X)]
        return parts[0]._replace(total=np.concatenate([part.total for part in parts]))

    def _nearest_totals(self, X: Array, mass: float) -> Totals:
        metric = self.rule.metric
        reference, weights = self.reference
        weight, largest = weights.sum(), metric.largest_raw(self.n_items)
        counted = (self.whole or self.thinned) and weight < 2**32 and mass == round(mass)
        exact = bool(metric.exact and counted)
        scale = grid_scale(weight * largest**0.5 if exact else largest**0.5 * 2**8)
        weights = weights.astype(np.int64 if exact else float)

        def terms(raw: Array) -> Array:
            return grid_roots(raw, largest, scale) if metric.root else raw

        queries, _, inverse = distinct(dense_compact(X, "last"))
        totals = np.empty(len(queries), dtype=weights.dtype)
        cells = min(max(CACHE_CELLS // 2, _LEAST_TILE_ROWS * len(weights)), BLOCK_CELLS)
        for part in blocks(len(queries), len(weights), cells):
            raw = metric.cross(np.ascontiguousarray(queries[part].T), reference)
            if mass >= weight:
                totals[part] = np.einsum("ak,k->a", terms(raw), weights)
                continue
            levels, level_weights = _by_distance(raw, weights, largest)
            taken = nearest_first(level_weights, weights.dtype.type(mass))
            totals[part] = (taken * terms(levels)).sum(axis=1)
        return Totals(totals[inverse], float(terms(np.array(largest))), exact)

    def dispersion(self) -> float:
        overall = replace(self, rule=replace(self.rule, locality=1.0)).thin(_DISPERSION_ROWS)
        reference, weights = overall.reference
        return 1 - float(np.average(overall.depth(reference.T), weights=weights))

    def costs(self, ranking: Array) -> tuple[Array, Array | None]:
        if self.rule.locality == 1 or self.rule.metric.sums_over is None:
            return super().costs(ranking)
        # Local depth is plain depth in the neighbourhood, whose farthest rows count in part.
        reference, weights = self.reference
        raw = self.rule.metric.cross(doubled_ranks(ranking[None]), reference)[0]
        _, level = np.unique(raw, return_inverse=True)
        at_level = np.bincount(level, weights)
        taken = nearest_first(at_level, self._neighbours(weights.sum()))
        near = weights * (taken / at_level)[level]
        rule = replace(self.rule, locality=1.0)
        if rule.metric.sums_over == "pairs":
            return PairSummary.of(rule, reference.T, near).costs(ranking)
        pairwise = ListSummary.of(rule, reference.T, near)
        return summarise_items(pairwise, reference.T, near).costs(ranking)


def _gather(rows: Array, weights: Array | None) -> tuple[Array, Array]:
    """The distinct rows that have weight, and their weights."""
    rows, totals, _ = distinct(rows, weights)
    return rows[totals != 0], totals[totals != 0]


def nearest_first(weights: Array, mass: Any) -> Array:
    """How much of each weight along the last axis is taken to make up `mass`."""
    return np.clip(mass - (np.cumsum(weights, axis=-1) - weights), 0, weights)


def _by_distance(raw: Array, weights: Array, largest: int) -> tuple[Array, Array]:
    """Each row's raw distances in increasing order, and the weight at each."""
    if largest >= raw.shape[1]:
        order = np.argsort(raw, axis=1)
        return np.take_along_axis(raw, order, axis=1), weights[order]
    mass = weights.astype(float)
    histogram = [np.bincount(row, mass, minlength=largest + 1) for row in raw]
    return np.arange(largest + 1), np.array(histogram, dtype=weights.dtype)
