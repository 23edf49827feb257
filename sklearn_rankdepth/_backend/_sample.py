"""A weighted sample, and the one loop over its blocks that all computation goes through."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from math import ceil
from typing import Any, ClassVar, TypeVar

import numpy as np
from joblib import effective_n_jobs
from sklearn.utils.parallel import Parallel, delayed

from .._typing import Array
from .._utils import progress, with_forecast
from ._blocks import BLOCK_CELLS, blocks, merge_all, row_cells
from ._metrics import Rule
from .summaries import Summary, bounded_by_cells, summarise_block, summary_cost

T = TypeVar("T")

# In the unit of `Summary.row_cost`. A block takes a fraction of a second at most, which keeps
# Ctrl-C prompt, and a job below the second figure is over before workers would pay off.
_BLOCK_WORK = 2**30
_PARALLEL_WORK = 2**29
# A worker's block may be this many times the usual size.
_WORKER_BLOCKS = 4


@dataclass
class Sample:
    """Checked rankings in an array, which may be memory-mapped, or in a `csr_array`."""

    X: Any
    weights: Any = None
    n_jobs: int | None = None
    verbose: int = 0

    in_memory: ClassVar[bool] = True

    @property
    def n_rows(self) -> int:
        return self.X.shape[0]

    @property
    def n_items(self) -> int:
        return self.X.shape[1]

    def row_weights(self) -> Array:
        """The weights of a sample in memory, with ones if it has none."""
        return np.ones(self.n_rows) if self.weights is None else self.weights

    def rows(self, chosen: Array) -> Sample:
        """Some rows of a sample in memory."""
        weights = None if self.weights is None else self.weights[chosen]
        return replace(self, X=self.X[chosen], weights=weights)

    def fold(self, func: Callable[..., T], *aligned: Any, cost: int = 0, label: str = "") -> T:
        """Merge `func(rows, weights, *values)` over all blocks.

        Each of `aligned` has a value for each row. `cost` is the work for a row.
        """
        return merge_all(self._run(func, (self.X, self.weights, *aligned), cost, label))

    def map(
        self, func: Callable[[Array], Array], cost: int = 0, label: str = "", least_rows: int = 0
    ) -> Any:
        """A float for each row, from `func(rows)` on blocks of at least `least_rows`."""
        values, start = np.empty(self.n_rows), 0
        for part in self._run(func, (self.X,), cost, label, least_rows):
            values[start : start + len(part)] = part
            start += len(part)
        return values

    def keep(self, values: Any) -> Any:
        """Mark values, one for each row, that several folds will read."""
        return values

    def summarise(self, rule: Rule) -> Summary:
        return self.fold(
            partial(summarise_block, rule), cost=summary_cost(self.X), label="Summarising"
        )

    def depth(self, summary: Summary) -> Any:
        return self.score(summary, summary.depth)

    def score(self, summary: Summary, measure: Callable[[Array], Array]) -> Any:
        """`map` for a function that takes depths in `summary`, in the blocks that suit it."""
        return self.map(measure, summary.row_cost, "Scoring", summary.block_rows)

    def _run(
        self,
        func: Callable[..., T],
        arrays: tuple[Any, ...],
        cost: int,
        label: str,
        least_rows: int = 0,
    ) -> Iterator[T]:
        n_rows = self.n_rows
        cost = bounded_by_cells(cost, self.X)
        size = max(1, min(BLOCK_CELLS // row_cells(self.X), _BLOCK_WORK // max(cost, 1)))
        n_jobs = self.n_jobs if n_rows * cost >= _PARALLEL_WORK and n_rows >= 2 * size else 1
        # Sums of weights keep one order. Otherwise each worker gets as many blocks as the next,
        # and larger ones, on which threads wait less for each other.
        if n_jobs != 1 and self.weights is None and (workers := effective_n_jobs(n_jobs)) > 1:
            largest = max(1, min(_WORKER_BLOCKS * size, _BLOCK_WORK // max(cost, 1)))
            size = ceil(n_rows / (workers * ceil(n_rows / largest / workers)))
        size = max(size, least_rows)
        # Votes are counted eight to a word, and a block of another size must be padded.
        size += -size % 8 if size > 8 else 0
        parts = list(blocks(n_rows, 1, size)) or [slice(0)]
        tasks = ([a if a is None or len(parts) == 1 else a[part] for a in arrays] for part in parts)
        return run_tasks(func, tasks, len(parts), n_jobs, self.verbose if label else 0, label)


def spawn_seeds(rng: np.random.Generator, n_tasks: int) -> list[np.random.SeedSequence]:
    """A seed for each task, so that random results do not depend on the workers."""
    return np.random.SeedSequence(rng.integers(2**63)).spawn(n_tasks)


def run_tasks(
    func: Callable[..., T],
    tasks: Iterable[Iterable[Any]],
    n_tasks: int,
    n_jobs: int | None,
    verbose: int,
    label: str,
) -> Iterator[T]:
    """`func(*task)` for each task in order, through joblib, with a bar if `verbose`."""
    results: Iterable[T]
    if n_tasks == 1 or n_jobs == 1 or effective_n_jobs(n_jobs) == 1:
        results = (func(*task) for task in tasks)
    else:
        try:
            parallel = Parallel(n_jobs=n_jobs, prefer="threads", return_as="generator")
        except ValueError:  # The "multiprocessing" backend gives all results at once.
            parallel = Parallel(n_jobs=n_jobs)
        results = parallel(delayed(func)(*task) for task in tasks)
    if not verbose:
        remedy = "To shorten it, use a subsample. Where there is a `verbose`, it shows progress."
        results = with_forecast(results, n_tasks, remedy)
    with progress(verbose, label, n_tasks) as advance:
        for result in results:
            advance(1)
            yield result
