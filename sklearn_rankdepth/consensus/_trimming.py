"""Which rankings to keep: by share, by depth threshold, or until the majority is transitive.

Trimming always removes whole levels of a *key*, lowest first. With fixed depths the key is
the depth; with recomputed depths it is the step at which a ranking goes.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._backend import PairSummary, Rule, Sample, Summary, summarise
from .._backend._exact import TOLERANCE
from .._backend._levels import N_BINS, Levels, cut_levels, histogram, select, weighted_mean
from .._backend._ranks import compact, distinct, pair_signs
from .._progress import progress
from .._typing import Array
from .._validation import check_flag, check_number
from ._majority import find_breach

# Algorithm 1 looks ahead in windows of about this share of the rows, but never more rows.
_WINDOW_SHARE = 1 / 256
_WINDOW_ROWS = 2**20
_FIRST_LOOK = 64
_HANDFUL = 10


class NothingKeptError(ValueError):
    """No ranking is deeper than the threshold."""


class Cut(NamedTuple):
    """The rankings whose key is at least `level` stay."""

    key: Any
    level: float
    exhausted: bool = False  # Algorithm 1 stopped at the last level, still not transitive


@dataclass(frozen=True)
class Trimming:
    """A checked way to trim. At most one of `share` and `threshold` is set."""

    share: float | None
    threshold: float | None
    recompute: bool
    strict: bool

    @classmethod
    def check(cls, trim: Any, threshold: Any, recompute: Any, strict: Any) -> "Trimming":
        if isinstance(trim, str) and trim != "transitive":
            raise ValueError(f"trim must be a share in [0, 1) or 'transitive'; got {trim!r}.")
        share = None if isinstance(trim, str) else check_number(trim, "trim", 0, 1, "[)")
        if threshold is not None:
            share, threshold = None, check_number(threshold, "threshold (a depth)", 0, 1)
        recompute, strict = check_flag(recompute, "recompute"), check_flag(strict, "strict")
        return cls(share, threshold, recompute, strict)

    @property
    def until_transitive(self) -> bool:
        return self.share is None and self.threshold is None

    def cut(self, sample: Sample, summary: Summary) -> Cut:
        """Trim a sample, given its summary."""
        if self.recompute:
            return self._peel(sample, summary)
        depth = sample.keep(sample.depth(summary))
        if self.share is not None:
            return Cut(depth, float(cut_levels(sample, depth, [self.share])[0]))
        if self.threshold is None:
            return _until_transitive(sample, depth, summary.pairs, self.strict)
        self._check_keeps_some(_deepest_level(sample, depth))
        return Cut(depth, float(np.nextafter(self.threshold, 2)))

    def warn_if_little_is_left(self, sample: Sample, cut: Cut, summary: Summary) -> None:
        """Algorithm 1 has no limit of its own on how much it drops."""
        if not self.until_transitive:
            return
        # Fractional weights don't count rankings, but their rows do.
        counted = sample if summary.whole else replace(sample, weights=1.0 * (sample.weights > 0))
        size = summary.weight if summary.whole else float(counted.weights.sum())
        left = round(size * weighted_mean(counted, cut.key >= cut.level))
        if cut.exhausted:
            problem = (
                f"Trimming can't make the majority relation transitive: the {left} rankings that "
                "are left all have the same depth. They are kept as they are."
            )
        elif left <= _HANDFUL and left <= size / 2:
            problem = (
                f"Only {left} of {size:.0f} rankings are left once the majority is transitive."
            )
        else:
            return
        warnings.warn(f"{problem} Consider a share instead, such as trim=0.3.", stacklevel=4)

    def _check_keeps_some(self, deepest: float) -> None:
        if self.threshold is not None and deepest <= self.threshold:
            raise NothingKeptError(
                f"threshold={self.threshold:g} keeps nothing: the deepest ranking has depth "
                f"{deepest:.6g}. Use a lower threshold, or trim a share with `trim`."
            )

    def _peel(self, sample: Sample, summary: Summary) -> Cut:
        """Drop the least deep level, take depths again among the rest, and repeat."""
        if not sample.in_memory:
            raise ValueError(
                "recompute=True is not supported on a Dask array, because it would read all "
                "the rankings again for each one that it drops. Use recompute=False."
            )
        rule, total = summary.rule, summary.weight
        rows, weights, inverse = distinct(compact(sample.X, rule.unranked), sample.weights)
        # Weight times depth falls by at most the weight that is dropped, so only the rows
        # with the lowest such bounds need scoring again. That fails for a mean over pairs.
        bounded = not rule.skips_pairs and rule.max_reference is None
        bound = np.where(weights > 0, Sample(rows).depth(summary) * total, np.inf)
        key = np.ones(len(rows))
        left, step, exhausted = np.count_nonzero(weights), 0, False
        with progress(sample.verbose, "Trimming", None) as advance:
            while not self.until_transitive or find_breach(summary.pairs.margins(), self.strict):
                going, depth = _least_deep(rows, bound, summary)
                mass = weights[going].sum()
                if self.threshold is not None and depth > self.threshold:
                    break
                dropped = total - summary.weight + mass
                if self.share is not None and dropped > self.share * total * (1 + TOLERANCE):
                    break
                if len(going) == left:
                    self._check_keeps_some(depth)
                    exhausted = self.until_transitive
                    break
                key[going], bound[going] = step / len(rows), np.inf
                bound -= mass if bounded else total
                summary = _without(summary, rows, weights, going, key)
                left, step = left - len(going), step + 1
                advance(len(going))
        return Cut(key[inverse], 1.0, exhausted)


def _without(summary: Summary, rows: Array, weights: Array, going: Array, key: Array) -> Summary:
    if summary.whole:
        return summary.merge(summarise(summary.rule, rows[going], -weights[going]))
    # Subtracting fractions would leave a residue where a pair or a row should vanish.
    return summarise(summary.rule, rows[key == 1], weights[key == 1])


def _least_deep(rows: Array, bound: Array, summary: Summary) -> tuple[Array, float]:
    """The rows of least depth, and that depth. Tightens `bound` for the rows it scores."""
    first = np.argpartition(bound, min(_FIRST_LOOK, len(bound) - 1))[:_FIRST_LOOK]
    ceiling = summary.depth(rows[first[np.isfinite(bound[first])]]).min()
    candidates = np.flatnonzero(bound <= (ceiling + 1e-9) * summary.weight)
    depth = Sample(rows[candidates]).depth(summary)
    bound[candidates] = depth * summary.weight
    return candidates[depth == depth.min()], float(depth.min())


def _deepest_level(sample: Sample, depth: Any) -> float:
    return float(cut_levels(sample, depth, [1.0])[0])


def _until_transitive(sample: Sample, depth: Any, pairs: PairSummary, strict: bool) -> Cut:
    """Algorithm 1 with fixed depths, without a check after every level.

    A breach of transitivity stands until one of its two or three margins changes sign. So
    only those are followed from level to level, and all pairs are counted only then.
    """
    if (breach := find_breach(pairs.margins(), strict)) is None:
        return Cut(depth, 0.0)
    rule = Rule(unranked=pairs.rule.unranked)
    deepest = _deepest_level(sample, depth)
    edges = _window_edges(sample, depth, deepest)
    margins, level = pairs.wins - pairs.wins.T, 0.0
    with progress(sample.verbose, "Trimming", None) as advance:
        while breach is not None:
            arcs = np.array(breach), np.roll(breach, -1)
            last = _first_change(
                sample, depth, rule, arcs, margins[arcs], pairs.slack, level, edges
            )
            if last is None:
                return Cut(depth, deepest, exhausted=True)
            above = float(np.nextafter(last, 2))
            wins = sample.fold(partial(_bands, rule, [level, above]), depth)[0].pairs.wins
            margins, level = margins - (wins - wins.T), above
            breach = find_breach(np.where(np.abs(margins) > pairs.slack, margins, 0), strict)
            advance(1)
    return Cut(depth, level)


def _window_edges(sample: Sample, depth: Any, deepest: float) -> Array:
    """Depths that divide the levels below `deepest` into windows of about equal weight."""
    share = min(_WINDOW_SHARE, _WINDOW_ROWS / 16 / len(sample.X))
    up_to = np.cumsum(histogram(sample, depth))
    edges = (np.searchsorted(up_to, np.arange(share, 1, share) * up_to[-1]) + 1) / N_BINS
    return np.unique(np.append(edges[edges < deepest], deepest))


def _first_change(
    sample: Sample,
    depth: Any,
    rule: Rule,
    arcs: tuple[Array, Array],
    margins: Array,
    slack: float,
    level: float,
    edges: Array,
) -> float | None:
    """The first level from `level` up whose loss changes the sign of a margin, if any."""
    signs = np.sign(margins) * (np.abs(margins) > slack)
    windows = 1 if sample.in_memory else 16
    while len(ahead := edges[edges > level]):
        end = ahead[min(windows, len(ahead)) - 1]
        levels = sample.fold(partial(_votes, rule, arcs, level, end), depth)
        after = margins[:, None] - np.cumsum(levels.sums, axis=1)
        changed = (np.sign(after) * (np.abs(after) > slack) != signs[:, None]).any(axis=0)
        if changed.any():
            return float(levels.values[changed.argmax()])
        margins, level, windows = margins - levels.sums.sum(axis=1), end, min(2 * windows, 16)
    return None


def _votes(
    rule: Rule,
    arcs: tuple[Array, Array],
    low: float,
    high: float,
    X: Array,
    weights: Array | None,
    depth: Array,
) -> Levels:
    """The margins on `arcs` at each level in [low, high)."""
    rows, mass = select(weights, (depth >= low) & (depth < high))
    signs, _ = pair_signs(X.take(rows, axis=0), rule.unranked, *arcs)
    return Levels.of(depth[rows], signs * mass)


def summarise_bands(sample: Sample, rule: Rule, key: Any, edges: Sequence[float]) -> list[Summary]:
    """A summary of the rankings whose key lies in each [edges[k], edges[k + 1])."""
    cost = sample.X.shape[1] ** 2
    return sample.fold(partial(_bands, rule, edges), key, cost=cost, label="Summarising the kept")


def _bands(
    rule: Rule, edges: Sequence[float], X: Array, weights: Array | None, key: Array
) -> list[Summary]:
    summaries, from_low = [], key >= edges[0]
    for high in edges[1:]:
        from_high = key >= high
        rows = np.flatnonzero(from_low ^ from_high)
        mass = None if weights is None else weights[rows]
        summaries.append(summarise(rule, X.take(rows, axis=0), mass))
        from_low = from_high
    return summaries
