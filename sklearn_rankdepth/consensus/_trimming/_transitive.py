"""The paper's Algorithm 1 with fixed depths, without a check after every level.

A breach of transitivity stands until one of its two or three margins changes sign. So only
those are followed from level to level, and all pairs are counted only then.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..._backend import (
    N_BINS,
    Levels,
    PairSummary,
    Rule,
    Sample,
    Summary,
    histogram,
    pair_signs,
    select,
    summarise_bands,
    weighted_mean,
)
from ..._solvers import find_breach
from ..._typing import Array, Rows
from ..._utils import progress, warn
from ._rule import ByDepth, Cut, deepest_level

# It looks ahead in windows of about this share of the rows, but never more rows than this.
_WINDOW_SHARE = 1 / 256
_WINDOW_ROWS = 2**20
# It warns if no more rankings than this are left.
_HANDFUL = 10
# One fold takes up to this many windows. On Dask it always does, as each fold reads every chunk.
_MOST_WINDOWS = 16


def transitive_level(sample: Sample, depth: Any, pairs: PairSummary, strict: bool) -> float | None:
    """The least depth from which the majority relation is transitive, if there is one."""
    if (breach := find_breach(pairs.margins(), strict)) is None:
        return 0.0
    rule = Rule(unranked=pairs.rule.unranked)
    edges = _window_edges(sample, depth, deepest_level(sample, depth))
    margins, level = pairs.wins - pairs.wins.T, 0.0
    with progress(sample.verbose, "Trimming", None) as advance:
        while breach is not None:
            arcs = np.array(breach), np.roll(breach, -1)
            last = _first_change(
                sample, depth, rule, arcs, margins[arcs], pairs.slack, level, edges
            )
            if last is None:
                return None
            above = float(np.nextafter(last, 2))
            wins = summarise_bands(sample, rule, depth, [level, above])[0].pairs.wins
            margins, level = margins - (wins - wins.T), above
            breach = find_breach(np.where(np.abs(margins) > pairs.slack, margins, 0), strict)
            advance(1)
    return level


def _window_edges(sample: Sample, depth: Any, deepest: float) -> Array:
    """Depths that divide the levels below `deepest` into windows of about equal weight."""
    share = min(_WINDOW_SHARE, _WINDOW_ROWS / _MOST_WINDOWS / sample.n_rows)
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
    windows = 1 if sample.in_memory else _MOST_WINDOWS
    while len(ahead := edges[edges > level]):
        end = ahead[min(windows, len(ahead)) - 1]
        levels = sample.fold(partial(_votes, rule, arcs, level, end), depth)
        after = margins[:, None] - np.cumsum(levels.sums, axis=1)
        changed = (np.sign(after) * (np.abs(after) > slack) != signs[:, None]).any(axis=0)
        if changed.any():
            return float(levels.values[changed.argmax()])
        margins, level, windows = (
            margins - levels.sums.sum(axis=1),
            end,
            min(2 * windows, _MOST_WINDOWS),
        )
    return None


def _votes(
    rule: Rule,
    arcs: tuple[Array, Array],
    low: float,
    high: float,
    X: Rows,
    weights: Array | None,
    depth: Array,
) -> Levels:
    """The margins on `arcs` at each level in [low, high)."""
    rows, mass = select(weights, (depth >= low) & (depth < high))
    signs, _ = pair_signs(X[rows], rule.unranked, *arcs)
    return Levels.of(depth[rows], signs * mass)


@dataclass(frozen=True)
class UntilTransitive(ByDepth):
    """The paper's Algorithm 1: drop until the majority relation is transitive."""

    strict: bool

    def level(self, sample: Sample, summary: Summary, depth: Any) -> float | None:
        return transitive_level(sample, depth, summary.pairs, self.strict)

    def stops(self, left: Summary, depth: float, share_dropped: float) -> bool:
        return find_breach(left.pairs.margins(), self.strict) is None

    def warn_if_little_is_left(self, sample: Sample, summary: Summary, cut: Cut) -> None:
        size = summary.weight
        if not summary.whole:  # Fractional weights don't count rankings, but their rows do.
            sample = replace(sample, weights=(sample.weights > 0).astype(float))
            size = float(sample.weights.sum())
        left = round(size * weighted_mean(sample, cut.kept))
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
        warn(f"{problem} Consider trim='auto' instead, or a share.", UserWarning)
