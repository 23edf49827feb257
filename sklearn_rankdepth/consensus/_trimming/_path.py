"""The stages of a trimming, from the whole sample to the kept."""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from sklearn.utils import Bunch

from ..._backend import Summary, cut_levels, summarise_bands, weighted_mean
from ..._solvers import count_cycles
from ..._typing import Array
from .._aggregators import AGGREGATORS
from ._recipe import Recipe, Trimmed, quick_ranks

# The path holds a pairwise matrix for each step, so it has fewer steps for many items.
_PATH_CELLS = 2**21


@dataclass(frozen=True, eq=False)
class PathRecord:
    """What a fit keeps so that the path can be computed when it is read. It is pickled."""

    dropped: list[Summary]  # what goes at each step, first to last
    aggregator: str
    candidates: list[Array] | None  # found at once if the aggregator needs the rows

    @classmethod
    def of(cls, recipe: Recipe, trimmed: Trimmed, n_steps: int) -> "PathRecord":
        sample, cut, _, kept = trimmed
        edges = _edges(trimmed, min(n_steps, _PATH_CELLS // sample.n_items**2))
        bands = summarise_bands(sample, recipe.rule, cut.turn, edges) if len(edges) > 1 else []
        steps = [k for k, band in enumerate(bands) if band.weight > 0]
        dropped, candidates = [bands[k] for k in steps], None
        if AGGREGATORS[recipe.aggregator].needs_rows:
            rows = (recipe.rows_between(sample, cut.turn, edges[k], np.inf) for k in steps)
            stages = zip(rows, _stages(dropped, kept), strict=False)
            candidates = [quick_ranks(recipe.aggregator, *stage) for stage in stages]
        return cls(dropped, recipe.aggregator, candidates)

    def path(self, kept: Summary, median: Array) -> Bunch:
        """The arrays of `path_`. Earlier candidates get a quick search; the last is the median."""
        stages = _stages(self.dropped, kept)
        # First, since it is what may be too large for the machine.
        n_cycles = [count_cycles(stage.pairs.margins() > 0) for stage in stages]
        earlier = self.candidates
        if earlier is None:
            earlier = [quick_ranks(self.aggregator, None, stage) for stage in stages[:-1]]
        candidates = np.array([*earlier, median])
        depths = [
            stage.with_rule(ties="half").depth(candidate[None])[0]
            for stage, candidate in zip(stages, candidates, strict=True)
        ]
        return Bunch(
            n_kept=np.array([stage.weight for stage in stages]),
            n_cycles=np.array(n_cycles),
            median=candidates,
            depth=np.array(depths),
            dispersion=np.array([stage.dispersion() for stage in stages]),
        )


def _stages(dropped: list[Summary], kept: Summary) -> list[Summary]:
    """What is left before each step, and after the last."""
    growing = accumulate(reversed(dropped), lambda left, band: left.merge(band), initial=kept)
    return list(growing)[::-1]


def _edges(trimmed: Trimmed, n_steps: int) -> list[float]:
    """Turns that divide the dropped weight about evenly, ending at the level of the cut."""
    sample, cut = trimmed.sample, trimmed.cut
    dropped = weighted_mean(sample, ~cut.kept) if n_steps else 0
    if not dropped:
        return [cut.level]
    shares = np.arange(n_steps) / n_steps * dropped
    levels = cut_levels(sample, cut.turn, shares, largest=max(cut.level, 1))
    return [*np.unique(levels[levels < cut.level]), cut.level]
