"""The median of what trimming keeps, and the path that leads to it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from sklearn.utils import Bunch

from .._backend import Rule, Sample, Summary, summarise
from .._backend._levels import cut_levels, weighted_mean
from .._typing import Array
from .._validation import check_total_weight
from ._majority import count_cycles
from ._median import AGGREGATORS, MedianResult
from ._trimming import Cut, NothingKeptError, Trimming, summarise_bands

# The path holds a pairwise matrix for each step, so it has fewer steps for many items.
_PATH_CELLS = 2**21
_PATH_REFERENCE = 200


class TrimmedMedian(NamedTuple):
    result: MedianResult
    cut: Cut
    whole_sample: Summary
    stages: list[Summary]  # what is left at each step of the path; the last is what is kept


@dataclass(frozen=True)
class Recipe:
    """Every setting that leads from a sample to its consensus."""

    rule: Rule
    trimming: Trimming
    aggregator: str = "exact"
    weighting: Callable[[Array], Any] | None = None
    effort: float = 1.0

    def run(self, sample: Sample, path_steps: int = 0, names: Array | None = None) -> TrimmedMedian:
        summary = sample.summarise(self.rule)
        check_total_weight(summary.weight)
        cut = self.trimming.cut(sample, summary)
        edges = _path_edges(sample, cut, min(path_steps, _PATH_CELLS // summary.n_items**2))
        bands = summarise_bands(sample, self.rule, cut.key, [*edges, np.inf])
        stages = [bands.pop()]
        for band in reversed(bands):
            if band.weight > 0:
                stages.insert(0, stages[0].merge(band))

        voters = stages[-1]
        if self.weighting is not None:
            basis = voters if self.trimming.recompute else summary
            weigh = partial(_weigh_by_depth, self.weighting, basis, cut.level)
            voters = sample.fold(weigh, cut.key, cost=basis.row_cost, label="Weighting")
            if not voters.weight > 0:
                raise ValueError("weighting is zero for every kept ranking. Use a larger one.")
        result = AGGREGATORS[self.aggregator].median(
            None, voters, self.effort, names, sample.verbose
        )
        return TrimmedMedian(result, cut, summary, stages)

    def ranks(self, sample: Sample) -> Array:
        """The consensus alone. If the threshold keeps nothing, that of the deepest level."""
        try:
            return self.run(sample).result.ranks
        except NothingKeptError:
            deepest = replace(self.trimming, share=1.0, threshold=None)
            return replace(self, trimming=deepest).run(sample).result.ranks

    def path(self, fitted: TrimmedMedian) -> Bunch:
        """The trimming path. Earlier candidates get a quick search; the last is the median."""
        stages = fitted.stages
        candidates = [self._candidate(stage) for stage in stages[:-1]] + [fitted.result.ranks]
        return Bunch(
            n_kept=np.array([stage.weight for stage in stages]),
            n_cycles=np.array([count_cycles(stage.pairs.margins() > 0) for stage in stages]),
            median=np.array(candidates),
            depth=np.array([s.depth(c[None])[0] for s, c in zip(stages, candidates, strict=True)]),
            dispersion=np.array([stage.dispersion() for stage in stages]),
        )

    def _candidate(self, stage: Summary) -> Array:
        # A summary that keeps rows is searched in a subsample; the others ignore this.
        quick = replace(stage, rule=replace(stage.rule, max_reference=_PATH_REFERENCE))
        return AGGREGATORS[self.aggregator].ranks(None, quick, 0.0)


def _path_edges(sample: Sample, cut: Cut, n_steps: int) -> list[float]:
    """Keys that divide the dropped weight about evenly, ending at the level of the cut."""
    dropped = weighted_mean(sample, cut.key < cut.level) if n_steps else 0
    if not dropped:
        return [cut.level]
    levels = cut_levels(sample, cut.key, np.arange(n_steps) / n_steps * dropped)
    return [*np.unique(levels[levels < cut.level]), cut.level]


def _weigh_by_depth(
    weighting: Callable[[Array], Any],
    basis: Summary,
    level: float,
    X: Array,
    weights: Array | None,
    key: Array,
) -> Summary:
    kept = key >= level
    if not kept.any():
        return summarise(basis.rule, X[kept])
    depths, inverse = np.unique(basis.depth(X[kept]), return_inverse=True)
    try:
        factors = np.asarray(weighting(depths), dtype=float)
    except TypeError:  # A function of one number, such as math.exp.
        factors = np.array([weighting(depth) for depth in depths], dtype=float)
    if factors.shape != depths.shape or not np.all(np.isfinite(factors) & (factors >= 0)):
        raise ValueError(
            "weighting must map an array of depths to as many finite weights, none negative; "
            "numpy.square is an example."
        )
    if np.any(np.diff(factors) < -1e-12 * factors.max()):
        raise ValueError("weighting must be an increasing function of depth, but it decreases.")
    mass = factors[inverse] * (1.0 if weights is None else weights[kept])
    return summarise(basis.rule, X[kept], mass)
