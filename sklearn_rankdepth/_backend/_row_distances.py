"""Distances between rows of ranks, dense or sparse, in blocks of bounded size."""

import numpy as np
from scipy.sparse import issparse

from .._typing import Array, Rows
from .._utils import check_memory, with_forecast
from ._blocks import as_dense, blocks
from ._cells import MANY_ITEMS, Cells
from ._concordance import (
    discord,
    kendall_distances,
    share_row_by_row,
    shared_discord,
    tally_columns,
)
from ._distances import kendall_on_shared_pairs
from ._exact import snap
from ._metrics import Rule
from ._ranks import compact, dense_compact, doubled_ranks
from .summaries import summarise

_REMEDY = "Use a subsample of the rankings."


def row_distances(A: Rows, B: Rows, rule: Rule) -> Array:
    """Between the rows of `A` and `B` one by one. Either may be a single row."""
    n_rows, n_items = max(A.shape[0], B.shape[0]), A.shape[1]
    if issparse(A) and issparse(B) and A.shape == B.shape and rule.metric.sums_over == "pairs":
        return _between_lists(Cells.of(A, rule.unranked), Cells.of(B, rule.unranked), rule)
    distances, parts = np.empty(n_rows), list(blocks(n_rows, n_items))
    for part in with_forecast(parts, len(parts), _REMEDY):
        a, b = np.broadcast_arrays(*(as_dense(X if X.shape[0] == 1 else X[part]) for X in (A, B)))
        if rule.unranked != "ignore":
            raw = rule.metric.paired(doubled_ranks(a), doubled_ranks(b))
            distances[part] = rule.metric.distance(raw)
            continue
        a, b = compact(a, "ignore").T, compact(b, "ignore").T
        if n_items < MANY_ITEMS:
            share = kendall_on_shared_pairs(a, b)
        else:
            share = discord(tally_columns(a, b, ~np.isnan(a + b)))
        distances[part] = snap(share * rule.metric.max_distance(n_items))
    return distances


def _between_lists(first: Cells, second: Cells, rule: Rule) -> Array:
    shared = share_row_by_row(first, second)
    if rule.unranked == "ignore":
        return snap(discord(shared.tally()) * rule.metric.max_distance(first.n_items))
    ordered = first.ordered_pairs("last") + second.ordered_pairs("last")
    return ordered / 2 - shared.concordant("last")


def all_distances(A: Rows, B: Rows, rule: Rule) -> Array:
    """Between all rows of `A` and all rows of `B`."""
    (n_rows, n_items), metric = A.shape, rule.metric
    by_sorting = metric.sums_over == "pairs" and n_items >= MANY_ITEMS
    check_memory(
        (16 if by_sorting else 8) * n_rows * B.shape[0],
        f"The distances between {n_rows:,} and {B.shape[0]:,} rankings",
        "Take them for some rows at a time. For mean distances, use RankingDepth.",
    )
    if by_sorting and rule.unranked == "ignore":
        return snap(shared_discord(A, B) * metric.max_distance(n_items))
    if by_sorting and (issparse(A) or issparse(B)):
        return metric.distance(kendall_distances(A, B))
    if B.shape[0] > n_rows and issparse(B):  # Only the second is made dense all at once.
        return all_distances(B, A, rule).T

    if issparse(A) and metric.sums_over == "items" and n_items >= MANY_ITEMS:
        return _to_each_row(A, B, rule)

    columns = np.ascontiguousarray(dense_compact(B, rule.unranked).T)
    distances = np.empty((n_rows, B.shape[0]))
    parts = list(blocks(n_rows, columns.size if rule.unranked == "ignore" else max(B.shape)))
    for part in with_forecast(parts, len(parts), _REMEDY):
        if rule.unranked == "ignore":
            rows = dense_compact(A[part], "ignore").T
            share = kendall_on_shared_pairs(rows[:, :, None], columns[:, None])
            distances[part] = snap(share * metric.max_distance(n_items))
        else:
            distances[part] = metric.distance(metric.cross(doubled_ranks(A[part]), columns))
    return distances


def _to_each_row(A: Rows, B: Rows, rule: Rule) -> Array:
    """`all_distances` through the summary of each row of `B`, which reads only ranked cells."""
    distances = np.empty((A.shape[0], B.shape[0]))
    for row in with_forecast(range(B.shape[0]), B.shape[0], _REMEDY):
        raw = summarise(rule, B[row : row + 1]).totals(A, 0).total
        distances[:, row] = rule.metric.distance(np.maximum(raw, 0))
    return distances
