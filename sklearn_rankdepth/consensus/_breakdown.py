"""How many adversarial rankings it takes to move a consensus."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._backend import Sample
from .._backend._ranks import compact, distinct
from .._typing import Array
from .._validation import (
    check_choice,
    check_count,
    check_ranking,
    check_rule,
    check_sample,
    column_names,
    item_labels,
)
from ..metrics import paired_distances
from ._median import AGGREGATORS
from ._trimmed_median import Recipe
from ._trimming import NothingKeptError, Trimming

# Each number of copies is tried up to this many; from there on they grow by one part in it.
_EXHAUSTIVE = 200


@dataclass(frozen=True, eq=False)
class BreakdownResult:
    """The size of an attack that moves a consensus.

    Attributes
    ----------
    n_rankings : int or None
        The copies of `attack` that it takes; None if `max_rankings` copies do not.
    share : float or None
        Their share of the attacked sample.
    attack : ndarray of shape (n_items,)
        The ranks that the adversary submits.
    before, after : ndarray of shape (n_items,)
        The ranks of the consensus without the attack, and under it (the largest one tried,
        if none succeeds).
    """

    n_rankings: int | None
    share: float | None
    attack: Array
    before: Array
    after: Array


def breakdown(
    X: Any,
    delta: int = 1,
    *,
    threshold: float | None = None,
    trim: float | str = 0.0,
    aggregator: str = "borda",
    attack: Any = None,
    max_rankings: int | None = None,
    unranked: str = "raise",
    sample_weight: Any = None,
) -> BreakdownResult:
    """The δ-breakdown of a consensus: the adversarial rankings that move it `delta` swaps.

    The adversary adds copies of one ranking. Kendall depth, the trimming and the consensus
    are all recomputed on the attacked sample. Another attack may need fewer rankings, so the
    result bounds the true breakdown point from above.

    Parameters
    ----------
    X : array-like of shape (n_rankings, n_items)
        Ranks of the clean sample.
    delta : int
        The Kendall distance by which the consensus must move.
    threshold, trim, aggregator
        As in :class:`~sklearn_rankdepth.DepthTrimmingMedian`. The defaults give plain
        Borda, and a `threshold` gives the paper's depth-trimmed Borda.
    attack : array-like of shape (n_items,), optional
        The ranks that the adversary submits. By default, the reverse of the consensus.
    max_rankings : int, optional
        The most copies to try. By default, ten times the size of the sample. Every number
        up to 200 is tried, then steps of 0.5% with a bisection inside the step that succeeds.
    unranked, sample_weight
        As in :func:`median`.

    Examples
    --------
    >>> X = [[1, 2, 3, 4]] * 10 + [[2, 1, 3, 4]] * 6
    >>> breakdown(X).n_rankings, breakdown(X, threshold=0.5).n_rankings
    (5, 14)
    """
    rule = check_rule("kendall", unranked)
    trimming = Trimming.check(trim, threshold, recompute=False, strict=True)
    recipe = Recipe(rule, trimming, check_choice(aggregator, "aggregator", AGGREGATORS))
    sample = check_sample(X, rule, sample_weight)
    rows, weights, _ = distinct(compact(sample.X, unranked), sample.weights)
    n_items = rows.shape[1]
    if check_count(delta, "delta") > (most := n_items * (n_items - 1) // 2):
        raise ValueError(f"delta is {delta}, but {n_items} items are at most {most} swaps apart.")
    limit = int(np.ceil(10 * weights.sum())) if max_rankings is None else max_rankings
    limit = check_count(limit, "max_rankings")

    before = recipe.run(Sample(rows, weights)).result.ranks
    if attack is None:
        attack = n_items + 1 - before
    attack = check_ranking(attack, rule, "attack", item_labels(column_names(X), n_items)).copy()
    attacked = np.vstack([rows, compact(attack[None], unranked)])

    def consensus(copies: int) -> Array:
        try:
            return recipe.run(Sample(attacked, np.append(weights, copies))).result.ranks
        except NothingKeptError:
            return before  # The adversary has silenced the consensus, but not moved it.

    def moved(copies: int) -> bool:
        return paired_distances(before, consensus(copies)) >= delta

    too_few, enough = 0, 1
    while not moved(enough):
        if enough == limit:
            return BreakdownResult(None, None, attack, before, consensus(limit))
        too_few, enough = enough, min(limit, enough + 1 + enough // _EXHAUSTIVE)
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        too_few, enough = (too_few, middle) if moved(middle) else (middle, enough)
    share = float(enough / (enough + weights.sum()))
    return BreakdownResult(enough, share, attack, before, consensus(enough))
