"""The permutation distribution of the statistics that compare groups of rankings.

The data is a table of counts, with a row for each distinct ranking and a column for each
group, so that the result depends on neither the order of the rows nor the use of weights.
Every statistic is a function of the product of a split (see `_splits`) with fixed features of
the rows.
"""

from typing import Any, NamedTuple

import numpy as np

from .._typing import Array
from ._ranks import blocks, order_codes, pair_signs, tied_rows
from ._sample import run_tasks, spawn_seeds
from ._splits import all_splits, deal_counts, deal_voters, has_few_splits

# NumPy's hypergeometric sampler stops here.
MAX_RANKINGS = 10**9 - 1
# With more voters than this for each distinct ranking, drawing counts beats drawing voters.
_VOTERS_PER_ROW = 16
_BATCH_CELLS = 2**22
_TILE_CELLS = 2**18
_CACHED_CELLS = 2**24
_TOLERANCE = 1e-9
# A group's variance on a pair is shrunk towards the pooled one, by this many voters.
_PRIOR_VOTERS = 2


class Statistics(NamedTuple):
    """One value for each split."""

    location: Array  # energy statistic: the between-group squares of the pairwise matrices
    spread: Array  # Kruskal-Wallis statistic of the depths
    first_deeper: Array  # the first group's rank sum of depths, standardised
    top_pair: Array  # the largest of the pairs' own statistics


class Outcome(NamedTuple):
    observed: Statistics
    null: Statistics  # its first split is the observed one, unless it lists all splits
    by_pair: Array  # observed, for the pairs of the upper triangle
    explained: float
    exact: bool


def upper_tail(null: Array, values: Array) -> Array:
    """The share of `null` that is at least each value, counting near-equal as equal."""
    slack = _TOLERANCE * np.maximum(np.abs(values), 1e-3 * np.abs(null).max())
    return (len(null) - np.searchsorted(np.sort(null), values - slack)) / len(null)


def smallest_pvalue(nulls: list[Array], observed: list[Array]) -> tuple[list[float], float]:
    """Each statistic's p-value, and that of their minimum, calibrated on the same draws."""
    parts = [float(upper_tail(n, o)[0]) for n, o in zip(nulls, observed, strict=True)]
    smallest = np.min([upper_tail(null, null) for null in nulls], axis=0)
    return parts, float(np.mean(smallest <= min(parts)))


def permute(
    rows: Array,
    table: Array,
    depth: Array,
    unranked: str,
    n_resamples: int,
    rng: np.random.Generator,
    n_jobs: int | None,
    verbose: int,
) -> Outcome:
    """All splits if there are at most `n_resamples`, else that many at random."""
    sizes, counts = table.sum(axis=0), table.sum(axis=1)
    ranks = _centred_ranks(depth, counts)
    exact = has_few_splits(sizes, n_resamples)
    by_voter = exact or sizes.sum() <= _VOTERS_PER_ROW * len(rows)
    scorer = _Scorer(rows, counts, ranks, sizes, unranked)
    observed, by_pair = scorer.score(table.T[:-1, None], keep_pairs=True)
    explained = 2 * observed.location[0] / (scorer.total_squares or 1.0)
    if by_voter:
        voters = np.repeat(np.arange(len(rows)), counts)
        scorer = _Scorer(rows[voters], np.ones_like(voters), ranks[voters], sizes, unranked)

    split_cells = len(scorer.rows) * (len(sizes) - 1)
    batch = min(max(_BATCH_CELLS // split_cells, min(64, 2**25 // split_cells), 1), 1024)
    batch = max(1, min(batch, 2**18 // (len(sizes) * scorer.pair_parts[0].stop)))
    if exact:
        parts = [scorer.score(split)[0] for split in all_splits(sizes, batch)]
    else:
        batches = [part.stop - part.start for part in blocks(n_resamples, 1, batch)]
        seeds = spawn_seeds(rng, len(batches))
        tasks = ((size, seed, by_voter) for size, seed in zip(batches, seeds, strict=True))
        n_jobs = n_jobs if n_resamples * split_cells > 2**24 else 1
        parts = [observed, *run_tasks(scorer.draw, tasks, len(seeds), n_jobs, verbose, "Permuting")]
    null = Statistics(*np.concatenate(parts, axis=1))
    return Outcome(observed, null, by_pair, float(explained), exact)


class _Scorer:
    """Turns splits of shape (n_groups - 1, n_splits, n_rows) into statistics."""

    def __init__(
        self, rows: Array, counts: Array, ranks: Array, sizes: Array, unranked: str
    ) -> None:
        self.rows, self.counts, self.ranks, self.sizes = rows, counts, ranks, sizes
        self.unranked = unranked
        # Each pair has a sign. Whether it is ordered, and compared, is kept only if that varies.
        partial = rows.dtype.kind == "f" and bool(np.isnan(rows).any())
        tied = any(tied_rows(order_codes(rows[part])).any() for part in blocks(*rows.shape))
        self.n_kinds = 3 if partial else 1 + tied
        # Single precision is exact for sums below 2**24, so ranks are summed digit by digit.
        self.dtype = np.float32 if sizes.sum() < 2**20 else np.float64
        base = 2**24 // sizes.sum() if self.dtype is np.float32 else 2**62
        self.places = float(base) ** np.arange(np.log(sizes.sum()) // np.log(base) + 1)
        self.digits = np.sign(ranks) * (np.abs(ranks) // self.places[:, None] % base)
        self.first, self.second = np.triu_indices(rows.shape[1], 1)
        self.pair_parts = list(blocks(len(self.first), 1, 512))
        self.row_parts = list(blocks(len(rows), 1, 2048))
        self.cache: dict[tuple[int, int], Array] = {}
        self.keeps = len(rows) * len(self.first) * self.n_kinds <= _CACHED_CELLS
        self.pooled = [self._sums(counts[None], pairs) for pairs in self.pair_parts]
        self.rank_variance = float(counts @ ranks**2 / (sizes.sum() - 1)) or 1.0

    def _features(self, pairs: slice, part: slice) -> Array:
        """Columns: the kinds of feature for each pair, then the digits of the depth's rank."""
        if (features := self.cache.get((pairs.start, part.start))) is None:
            arcs = self.first[pairs], self.second[pairs]
            signs, compared = pair_signs(self.rows[part], self.unranked, *arcs)
            kinds = [signs, signs != 0, np.ones_like(signs) if compared is None else compared]
            columns = [*kinds[: self.n_kinds], self.digits[:, part]]
            features = np.vstack(columns, dtype=self.dtype).T.copy()
            if self.keeps:
                self.cache[pairs.start, part.start] = features
        return features

    def _moments(self, sums: Array, sizes: Array) -> tuple[Array, Array, Array]:
        """By pair: the voters who compare it, their mean sign, and the squares around that."""
        signs, *others = np.split(sums[..., : -len(self.places)], self.n_kinds, axis=-1)
        ordered, seen = [*others, sizes, sizes][:2]
        mean = signs / np.maximum(seen, 1)
        return seen, mean, ordered - signs * mean

    @property
    def total_squares(self) -> float:
        return float(sum(self._moments(sums, self.sizes.sum())[2].sum() for sums in self.pooled))

    def _sums(self, amounts: Array, pairs: slice) -> Array:
        """The product of amounts of rows with their features, in tiles that fit the cache."""
        total: Any = 0
        for part in self.row_parts:
            features = self._features(pairs, part)
            tiles = blocks(len(amounts), len(features), _TILE_CELLS)
            total += np.vstack(
                [amounts[tile, part].astype(self.dtype) @ features for tile in tiles]
            )
        return total.astype(float)

    def score(self, split: Array, keep_pairs: bool = False) -> tuple[Statistics, Array]:
        location, top_pair = np.zeros((2, split.shape[1]))
        amounts, kept = split.reshape(-1, split.shape[2]), [np.empty(0)]
        for pairs, pooled in zip(self.pair_parts, self.pooled, strict=True):
            sums = self._sums(amounts, pairs).reshape(*split.shape[:2], -1)
            sums = np.concatenate([sums, pooled - sums.sum(axis=0, keepdims=True)])
            seen, mean, squares = self._moments(sums, self.sizes[:, None, None])
            all_seen, all_mean, all_squares = self._moments(pooled, self.sizes.sum())
            shift = mean - all_mean
            location += (seen * shift**2).sum(axis=0).sum(axis=1) / 2
            variance = np.where(all_squares > 0, all_squares, 1) / np.maximum(all_seen, 1)
            by_pair = _welch(seen, shift, squares, variance)
            top_pair = np.maximum(top_pair, by_pair.max(axis=1))
            kept += [by_pair[0]] * keep_pairs
        rank_sums = sums[..., -len(self.places) :] @ self.places
        first_variance = self.rank_variance * self.sizes[0] * (1 - self.sizes[0] / self.sizes.sum())
        spread = (1 / self.sizes) @ rank_sums**2 / self.rank_variance
        deeper = rank_sums[0] / np.sqrt(first_variance)
        return Statistics(location, spread, deeper, top_pair), np.concatenate(kept)

    def draw(self, n_splits: int, seed: np.random.SeedSequence, by_voter: bool) -> Statistics:
        rng = np.random.default_rng(seed)
        if by_voter:
            return self.score(deal_voters(self.sizes, n_splits, rng))[0]
        return self.score(deal_counts(self.counts, self.sizes, n_splits, rng))[0]


def _welch(seen: Array, shift: Array, squares: Array, pooled_variance: Array) -> Array:
    """Welch's statistic along the first axis: groups may agree on a pair but tie it unequally."""
    precision = seen * (seen + _PRIOR_VOTERS) / (squares + _PRIOR_VOTERS * pooled_variance)
    centre = (precision * shift).sum(axis=0) / np.maximum(precision.sum(axis=0), 1e-300)
    return (precision * (shift - centre) ** 2).sum(axis=0)


def _centred_ranks(depth: Array, counts: Array) -> Array:
    """Twice the mid-rank of each depth among all voters, less its mean: whole numbers."""
    _, level = np.unique(depth, return_inverse=True)
    at_level = np.bincount(level, counts)
    return (2 * np.cumsum(at_level) - at_level - counts.sum())[level]
