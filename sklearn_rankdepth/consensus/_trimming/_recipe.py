"""The median of what trimming keeps, and of each group that it sets aside."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..._backend import TOLERANCE, Rule, Sample, Summary, summarise, summarise_bands
from ..._camps import Bloc, BlocClassifier, characterise
from ..._typing import Array, Rows
from ..._validation import check_flag, check_number, check_total_weight, item_labels
from .._aggregators import AGGREGATORS, Electorate
from ._auto import Automatic
from ._recomputed import Recomputed
from ._rule import ByDepth, ByShare, ByThreshold, Cut, DepthSelector, Trimming, Untrimmed
from ._transitive import UntilTransitive

# Under a metric that keeps rows, a quick search looks at this many.
_QUICK_REFERENCE = 200
# The rules that `trim` takes by name, each made from the parameter `strict`.
NAMED_RULES: dict[str, Callable[[bool], Trimming]] = {
    "auto": lambda strict: Automatic(),
    "transitive": UntilTransitive,
}


class Trimmed(NamedTuple):
    """A sample, cut."""

    sample: Sample
    cut: Cut
    whole: Summary
    kept: Summary


@dataclass(frozen=True)
class Recipe:
    """Every setting that leads from a sample to its consensus."""

    rule: Rule
    trimming: Trimming
    aggregator: str = "exact"
    weighting: Callable[[Array], Any] | None = None
    effort: float = 1.0

    def ranks(self, sample: Sample, or_deepest: bool = False) -> Array:
        """The consensus alone, at the least cost.

        If no ranking passes a threshold, that is an error, or with `or_deepest` the deepest stay.
        """
        aggregator = AGGREGATORS[self.aggregator]
        if self.trimming.keeps_everyone and self.weighting is None:
            return aggregator.ranks(Electorate(sample, sample.summarise(self.rule)), self.effort)
        trimmed = self.trim(sample)
        if not or_deepest:
            self.trimming.check_keeps_some(trimmed.cut)
        return aggregator.ranks(self.electorate(trimmed), self.effort)

    def trim(self, sample: Sample, summary: Summary | None = None) -> Trimmed:
        """Cut a sample, whose `summary` may be at hand already."""
        if AGGREGATORS[self.aggregator].needs_rows and not sample.in_memory:
            raise ValueError(
                f"aggregator={self.aggregator!r} is not supported on a Dask array, because it "
                "reads the rankings many times. Pass X.compute(), or use another aggregator."
            )
        whole = kept = summary or sample.summarise(self.rule)
        check_total_weight(whole.weight)
        cut = self.trimming.cut(sample, whole)
        if not self.trimming.keeps_everyone:
            edges = [cut.level, np.inf]
            (kept,) = summarise_bands(sample, self.rule, cut.turn, edges, "Summarising the kept")
        return Trimmed(sample, cut, whole, kept)

    def electorate(self, trimmed: Trimmed) -> Electorate:
        """The kept rankings, weighted by their depths if there is a `weighting`."""
        sample, cut, _, kept = trimmed
        rows = self.rows_between(sample, cut.turn, cut.level, np.inf)
        if self.weighting is None:
            return Electorate(rows, kept)
        basis = cut.selector.basis if isinstance(cut.selector, DepthSelector) else kept
        weigh = partial(_depth_weights, self.weighting, basis)
        weighted = sample.fold(
            partial(_summarise_weighted, weigh, self.rule, cut.level),
            cut.turn,
            cost=basis.row_cost,
            label="Weighting",
        )
        if not weighted.weight > 0:
            raise ValueError("weighting is zero for every kept ranking. Use a larger one.")
        if rows is not None:
            rows = replace(rows, weights=weigh(rows.X, rows.weights))
        return Electorate(rows, weighted)

    def rows_between(self, sample: Sample, turn: Any, low: float, high: float) -> Sample | None:
        """The rankings whose turn lies in [low, high), if the aggregator needs rows."""
        if not AGGREGATORS[self.aggregator].needs_rows:
            return None
        rows = np.flatnonzero((turn >= low) & (turn < high))
        return sample if len(rows) == sample.n_rows else sample.rows(rows)

    def blocs(
        self, sample: Sample, cut: Cut, total_weight: float, names: Array | None
    ) -> list[Bloc]:
        """The groups that were set aside, largest first."""
        classifier, camps = cut.selector, cut.camps
        if not isinstance(classifier, BlocClassifier) or not classifier.n_blocs or camps is None:
            return []
        items, characters = item_labels(names, sample.n_items), characterise(classifier, camps)
        summaries = summarise_bands(sample, self.rule, cut.turn, range(classifier.n_blocs + 1))
        blocs = []
        for label, summary in enumerate(summaries):
            if summary.weight > 0:
                rows = self.rows_between(sample, cut.turn, label, label + 1)
                ranks = quick_ranks(self.aggregator, rows, summary)
                dispersion, kind, column = characters[label]
                item = None if column is None else items.tolist()[column]
                share = summary.weight / total_weight
                blocs.append(Bloc(share, ranks, items[np.argsort(ranks)], dispersion, kind, item))
        return sorted(blocs, key=lambda bloc: -bloc.share)


def quick_ranks(aggregator: str, rows: Sample | None, summary: Summary) -> Array:
    """A consensus by the quickest search."""
    thinned = summary.with_rule(max_reference=_QUICK_REFERENCE)
    return AGGREGATORS[aggregator].ranks(Electorate(rows, thinned), 0.0).astype(np.intp)


def _depth_weights(
    weighting: Callable[[Array], Any], basis: Summary, X: Rows, weights: Array | None
) -> Array:
    depths, inverse = np.unique(Sample(X, n_jobs=1).depth(basis), return_inverse=True)
    try:
        factors = np.asarray(weighting(depths), dtype=float)
    except TypeError:  # A function of one number, such as math.exp.
        factors = np.array([weighting(depth) for depth in depths], dtype=float)
    if factors.shape != depths.shape or not np.all(np.isfinite(factors) & (factors >= 0)):
        raise ValueError(
            "weighting must map an array of depths to as many finite weights, none negative; "
            "numpy.square is an example."
        )
    if np.any(np.diff(factors) < -TOLERANCE * factors.max()):
        raise ValueError("weighting must be an increasing function of depth, but it decreases.")
    return factors[inverse] if weights is None else factors[inverse] * weights


def _summarise_weighted(
    weigh: Callable[[Rows, Array | None], Array],
    rule: Rule,
    level: float,
    X: Rows,
    weights: Array | None,
    turn: Array,
) -> Summary:
    kept = Sample(X, weights).rows(np.flatnonzero(turn >= level))
    return summarise(rule, kept.X, weigh(kept.X, kept.weights) if kept.n_rows else None)


def check_trimming(trim: Any, threshold: Any, recompute: Any, strict: Any) -> Trimming:
    """The rule that the estimators' parameters ask for."""
    recompute, strict = check_flag(recompute, "recompute"), check_flag(strict, "strict")
    if not isinstance(trim, str):
        share = check_number(trim, "trim", 0, 1, "[)")
        trimming: Trimming = ByShare(share) if share else Untrimmed()
    elif trim in NAMED_RULES:
        trimming = NAMED_RULES[trim](strict)
    else:
        names = " or ".join(map(repr, NAMED_RULES))
        raise ValueError(f"trim must be a share in [0, 1), {names}; got {trim!r}.")
    if threshold is not None:
        trimming = ByThreshold(check_number(threshold, "threshold (a depth)", 0, 1))
    return Recomputed(trimming) if recompute and isinstance(trimming, ByDepth) else trimming
