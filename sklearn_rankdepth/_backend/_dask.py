"""A sample held as a Dask array: the same folds, run where the chunks are."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, TypeVar

from .._typing import Array
from .._utils import require
from ._blocks import merge_all
from ._metrics import Rule
from ._sample import Sample
from .summaries import RowSummary, Summary

T = TypeVar("T")

# A summary that keeps rankings is sent to every worker, so it must stay small.
MAX_DISTINCT_ROWS = 100_000
# One task merges this many results, which keeps both the graph and each task small.
_FAN_IN = 8


@dataclass
class DaskSample(Sample):
    """Rankings in chunks of whole rows, with weights in matching chunks."""

    in_memory: ClassVar[bool] = False

    def fold(self, func: Callable[..., T], *aligned: Any, cost: int = 0, label: str = "") -> T:
        dask = require("dask", "dask", "A Dask array")
        columns = [
            [None] * self.X.numblocks[0] if array is None else array.to_delayed().ravel()
            for array in (self.X, self.weights, *aligned)
        ]
        fold_chunk = dask.delayed(partial(_fold_chunk, func, cost), pure=False)
        parts = [fold_chunk(*chunk) for chunk in zip(*columns, strict=True)]
        while len(parts) > 1:
            parts = [
                dask.delayed(_merge)(parts[start : start + _FAN_IN])
                for start in range(0, len(parts), _FAN_IN)
            ]
        return parts[0].compute()

    def map(
        self, func: Callable[[Array], Array], cost: int = 0, label: str = "", least_rows: int = 0
    ) -> Any:
        return self.X.map_blocks(
            partial(_map_chunk, func, cost, least_rows), drop_axis=1, dtype=float
        )

    def keep(self, values: Any) -> Any:
        return values.persist()

    def summarise(self, rule: Rule) -> Summary:
        if rule.locality < 1:
            raise ValueError(
                "Local depth is not supported on a Dask array, because it needs every ranking "
                "in one place. Use locality=1, or fit on a subsample held in memory; a fitted "
                "model does score Dask arrays."
            )
        return super().summarise(rule)


def _fold_chunk(func: Callable[..., T], cost: int, X: Array, weights: Any, *aligned: Array) -> T:
    return _refuse_gathering(Sample(X, weights, n_jobs=1).fold(func, *aligned, cost=cost))


def _map_chunk(func: Callable[[Array], Array], cost: int, least_rows: int, X: Array) -> Array:
    return Sample(X, n_jobs=1).map(func, cost, least_rows=least_rows)


def _merge(parts: list[T]) -> T:
    return _refuse_gathering(merge_all(parts))


def _refuse_gathering(result: T) -> T:
    if isinstance(result, list):
        for part in result:
            _refuse_gathering(part)
    if isinstance(result, RowSummary) and len(result.rows) > MAX_DISTINCT_ROWS:
        raise ValueError(
            f"metric={result.rule.metric.name!r} keeps every distinct ranking, and this Dask array "
            f"has more than {MAX_DISTINCT_ROWS:,} of them. Use metric='kendall', 'footrule' or "
            "'hamming', or fit on a subsample held in memory."
        )
    return result
