"""The permutation distribution of the statistics that compare groups of rankings.

The data is a table of counts, with a row for each distinct ranking and a column for each
group, so that the result depends on neither the order of the rows nor the use of weights.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from .._backend import CACHE_CELLS, blocks, run_tasks, smallest_pvalue, upper_tail
from .._typing import Array, Rows
from .._utils import warn_if_long
from ._designs import FreeVoters, PermutationDesign, WholeRaters, WithinRaters
from ._gram import GramStatistics
from ._location import LARGEST_BATCH_CELLS, Method, cheapest_method
from ._pair_statistics import PAIRS_AT_ONCE, PairStatistics

# NumPy's hypergeometric sampler stops here.
MAX_RANKINGS = 10**9 - 1
_BATCH_CELLS = 2**22
# A large sample still draws this many splits at once, to pay for each pass over its rankings. A
# small one draws no more than the second figure, so that workers share the batches.
_LEAST_BATCH, _LARGEST_BATCH = 64, 1024
# The error of a sum of fractional amounts of ranks, as a share of its largest value.
_ROUNDING = 1e-13


class Statistic(NamedTuple):
    """A statistic in the observed split, and in all the splits that it is compared with."""

    observed: float
    null: Array

    def pvalue(self) -> float:
        return float(upper_tail(self.null, np.array([self.observed]))[0])


class PairPvalues(NamedTuple):
    """The corrected p-value of each pair (first, second). That of any other pair is 1."""

    first: Array
    second: Array
    pvalues: Array


class Procedure(NamedTuple):
    design: PermutationDesign
    method: Method

    def announce(self, verbose: int) -> None:
        remedy = "Lower n_resamples, or test fewer items, rankings or groups"
        _announce(self.method.seconds, verbose, "The permutation test", remedy)


class Outcome(NamedTuple):
    location: Statistic  # energy statistic: the between-group squares of the pairwise matrices
    spread: Statistic  # Kruskal-Wallis statistic of the depths
    first_deeper: Statistic  # the first group's rank sum of depths, standardised
    explained: float  # the share of all squares that lies between the groups
    pairs: PairPvalues | None  # None if the location statistic did not go through the pairs


@dataclass(eq=False)
class Permutations:
    """A sample in groups, and the splits that it is compared with: the same ones every time.

    Fitted tests pickle this class, so its name and fields are a storage format.
    """

    rows: Rows  # the distinct rankings
    table: Array  # [ranking, group]: the voters
    by_rater: Array | None  # four rows: rater, ranking, group and count, sorted in that order
    unranked: str
    n_resamples: int  # all splits are used if they are no more than this
    seed: int = 0

    def design(self) -> PermutationDesign:
        """The design. Either every rater is in one group, or every rater is in several."""
        if self.by_rater is None:
            return FreeVoters(self.table, self.n_resamples)
        rater, _, group, _ = self.by_rater
        if np.ptp(group[rater == 0]) == 0:
            return WholeRaters(self.rows, self.by_rater, self.unranked, self.n_resamples)
        return WithinRaters(self.by_rater, self.n_resamples)

    def prepare(self) -> Procedure:
        """How to run the test. Work that is too large is refused."""
        design = self.design()
        return Procedure(
            design, cheapest_method(self.rows, design, self.unranked, self.n_resamples)
        )

    def test(self, procedure: Procedure, depth: Array, n_jobs: int | None, verbose: int) -> Outcome:
        """The statistics of the test, given the depth of each distinct ranking."""
        design, method = procedure
        spread, n_items = RankSums.of_depths(depth, design), self.rows.shape[1]
        n_jobs = method.n_jobs(n_jobs)
        return run_test(spread, method.make(), design, n_items, self.seed, n_jobs, verbose)

    def pair_pvalues(self, n_jobs: int | None, verbose: int) -> PairPvalues:
        """The pairs' p-values alone, on the same splits as `test`."""
        design = self.design()
        method = cheapest_method(self.rows, design, self.unranked, self.n_resamples, by_pair=True)
        what = f"Testing each pair of {self.rows.shape[1]:,} items"
        remedy = "Fit on the columns of the leading items of the consensus, or lower n_resamples"
        _announce(method.seconds, verbose, what, remedy)
        statistics = method.make()
        assert isinstance(statistics, PairStatistics)
        n_items, n_jobs = self.rows.shape[1], method.n_jobs(n_jobs)
        _, top_pair = _run(statistics, design, n_items, self.seed, n_jobs, verbose)
        return _pair_pvalues(statistics, top_pair)


def run_test(
    spread: "RankSums",
    location: PairStatistics | GramStatistics,
    design: PermutationDesign,
    n_items: int,
    seed: int,
    n_jobs: int | None,
    verbose: int,
) -> Outcome:
    score = partial(_stacked, spread, location)
    by_depth, first_deeper, between, *top_pair = _run(score, design, n_items, seed, n_jobs, verbose)
    explained = 2 * between.observed / (location.total_squares() or 1.0)
    pairs = None
    if isinstance(location, PairStatistics):
        pairs = _pair_pvalues(location, top_pair[0])
    return Outcome(between, by_depth, first_deeper, explained, pairs)


def _run(
    score: Callable[[Array], Array],
    design: PermutationDesign,
    n_items: int,
    seed: int,
    n_jobs: int | None,
    verbose: int,
) -> list[Statistic]:
    """Each row of `score` over the splits, among which the observed one always is."""
    observed, batch = score(design.observed), _batch_size(design, n_items)
    if design.exact:
        splits = ((split,) for split in design.listed(batch))
        n_batches = -(-design.n_splits // batch)
        parts = list(run_tasks(score, splits, n_batches, n_jobs, verbose, "Permuting"))
    else:
        sizes = [part.stop - part.start for part in blocks(design.n_resamples, 1, batch)]
        # A seed for each batch, so that the result does not depend on the workers.
        tasks = zip(sizes, np.random.SeedSequence(seed).spawn(len(sizes)), strict=True)
        draw = partial(_score_random_splits, score, design)
        parts = [observed, *run_tasks(draw, tasks, len(sizes), n_jobs, verbose, "Permuting")]
    null = np.concatenate(parts, axis=1)
    return [Statistic(float(one), row) for one, row in zip(observed[:, 0], null, strict=True)]


def _batch_size(design: PermutationDesign, n_items: int) -> int:
    """How many splits to draw at once. It depends on the data alone, as the draws must."""
    n_groups = len(design.sizes)
    split_cells = len(design.row) * (n_groups - 1)
    for_splits = max(
        _BATCH_CELLS // split_cells, min(_LEAST_BATCH, LARGEST_BATCH_CELLS // split_cells)
    )
    for_sums = CACHE_CELLS // (n_groups * min(n_items * (n_items - 1) // 2, PAIRS_AT_ONCE))
    return max(1, min(for_splits, for_sums, _LARGEST_BATCH))


def doubled_mid_ranks(amounts: Array) -> Array:
    """Twice the mid-rank of each level, less the mean: whole numbers if the `amounts` are."""
    through = np.cumsum(amounts)
    return 2 * through - amounts - through[-1]


class RankSums:
    """Turns splits into the Kruskal-Wallis statistic and the first group's standard score."""

    @classmethod
    def of_depths(cls, depth: Array, design: PermutationDesign) -> Self:
        """From the depth of each distinct ranking."""
        level = np.unique(depth, return_inverse=True)[1]
        by_ranking = doubled_mid_ranks(np.bincount(level[design.row], design.totals))[level]
        ranks = by_ranking[design.row]
        if not design.whole:
            weights = design.weights_for(by_ranking)
            ranks = (ranks - np.average(ranks, weights=weights)) * weights / design.totals
        return cls(ranks, design.totals @ ranks**2 / (design.sizes.sum() - 1), design)

    def __init__(self, ranks: Array, variance: float, design: PermutationDesign) -> None:
        """`ranks` are those of the units, centred, and `variance` is that of one voter's rank."""
        self.ranks, self.variance, self.sizes = ranks, float(variance) or 1.0, design.sizes
        size = float(self.sizes.sum())
        self.first_variance = self.variance * self.sizes[0] * (1 - self.sizes[0] / size)
        self.expected = np.zeros((len(self.sizes) - 1, 1))
        if design.imbalance is not None:
            self.expected = design.imbalance[:-1] @ self.ranks[:, None]
        self.rounding = 0.0 if design.whole and design.imbalance is None else _ROUNDING * size**2

    def __call__(self, split: Array) -> Array:
        amounts = split.reshape(-1, split.shape[2])
        tiles = blocks(*amounts.shape, CACHE_CELLS // 4)
        sums = np.concatenate([amounts[tile].astype(float) @ self.ranks for tile in tiles])
        sums = sums.reshape(split.shape[:2]) - self.expected
        sums[np.abs(sums) < self.rounding] = 0
        sums = np.vstack([sums, -sums.sum(axis=0)])
        spread = (1 / self.sizes) @ sums**2 / self.variance
        return np.array([spread, sums[0] / np.sqrt(self.first_variance)])


def combined_pvalue(*statistics: Statistic) -> float:
    """The p-value of the smallest of the statistics' p-values."""
    observed = [np.array([one.observed]) for one in statistics]
    return smallest_pvalue([one.null for one in statistics], observed)[1]


def _stacked(
    first: Callable[[Array], Array], second: Callable[[Array], Array], split: Array
) -> Array:
    return np.vstack([first(split), second(split)])


def _score_random_splits(
    score: Callable[[Array], Array],
    design: PermutationDesign,
    n_splits: int,
    seed: np.random.SeedSequence,
) -> Array:
    return score(design.draw(n_splits, np.random.default_rng(seed)))


def _pair_pvalues(statistics: PairStatistics, top_pair: Statistic) -> PairPvalues:
    pvalues = upper_tail(top_pair.null, statistics.observed_by_pair())
    return PairPvalues(statistics.features.first, statistics.features.second, pvalues)


def _announce(seconds: float, verbose: int, what: str, remedy: str) -> None:
    """Warn of long work, unless it shows its progress."""
    if not verbose:
        warn_if_long(seconds, what, f"{remedy}. For a progress bar, set verbose=1.")
