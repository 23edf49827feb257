"""Raters who favour a side or a slot, whatever is shown in it.

Each slot of each row has a *result*, from 1 if its item came first to -1 if it came last. A
rater's lean towards a slot is their mean result there, less what the others' opinion of its
items predicts. It is tested against the lean of the whole panel.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr
from scipy.stats import false_discovery_control

from .._backend import Units, add_up, as_sparse, divide
from .._typing import Array
from .._validation import check_labels, check_rule, check_sample
from ._favoured_slot import ranks_in_slots
from ._panel import RaterPanel

# Where items are not spread evenly over the slots, a lean is also what a rater's own taste or
# skill would cause. These are the standard deviations that are allowed for.
_TASTE, _SKILL = 0.3, 0.5
# The panel's variance of results counts as much as this many of a rater's own rows.
_PRIOR_ROWS = 2.0
# Results that never vary must not pass for certainty.
_LEAST_VARIANCE = 0.1
# A rater's slope is drawn towards the panel's, which counts as much as this many rows.
_SLOPE_ROWS = 10.0


@dataclass(frozen=True, eq=False)
class SlotBias:
    """Leans are in [-1, 1]. Of two sides, a lean of x wins x/2 more of the battles than is due."""

    raters: Array
    slot: Array  # the index of the slot that each rater favours most clearly
    lean: Array  # towards that slot
    pvalue: Array  # that it is no more than the panel's, corrected for the number of slots
    biased: Array  # with the false discovery rate controlled


def slot_bias(
    X: Any,
    raters: Any,
    slots: Array,
    *,
    unranked: str = "ignore",
    sample_weight: Any = None,
    false_discovery_rate: float = 0.05,
) -> SlotBias:
    """`slots` has, for each row, the index of the item shown in each slot, or -1 for none."""
    sample = check_sample(X, check_rule("kendall", unranked), sample_weight, allow_sparse=True)
    labels, codes = check_labels(raters, sample.n_rows)
    units = Units.of(sample.weights, sample.n_rows).scaled()
    panel = RaterPanel(as_sparse(sample.X), unranked, units, codes, len(labels))
    ranks = ranks_in_slots(panel.cells, slots, unranked)
    opinions = panel.opinions(np.ones(len(labels), dtype=bool))
    standing = opinions.standing[opinions.fold[codes, None], slots]
    counts, lean, variance, null = _leans(panel, slots, ranks, standing)

    # One result either way is the continuity correction.
    excess = lean - np.maximum(null, 0) - 1 / np.maximum(counts, 1)
    z = divide(excess, np.sqrt(variance), -np.inf)
    best = np.arange(len(labels)), z.argmax(axis=1)
    pvalue = np.minimum(ndtr(-z[best]) * slots.shape[1], 1.0)
    biased = false_discovery_control(pvalue) <= false_discovery_rate
    return SlotBias(labels, best[1], np.clip(lean[best], -1, 1), pvalue, biased)


def _leans(panel: RaterPanel, slots: Array, ranks: Array, standing: Array) -> tuple[Array, ...]:
    """[rater, slot]: the rows, the lean and its variance under the null; and the panel's lean."""
    shown, raters = ~np.isnan(ranks), panel.raters
    n_others = np.maximum(shown.sum(axis=1, keepdims=True) - 1, 1)
    standing = np.where(shown, standing, np.nan)
    result, due = _results(ranks) / n_others, _results(-standing) / n_others
    gap = np.nan_to_num(standing * (n_others + 1) - np.nansum(standing, axis=1, keepdims=True))
    gap /= n_others

    def total(values: Array) -> Array:
        return np.column_stack([panel.by_rater(column) for column in (values * shown).T])

    counts = total(np.ones(ranks.shape))
    # Each rater has a slope of their own, so that mere carelessness is no lean.
    centred = gap - divide(total(gap), counts)[raters]
    products, squares = total(centred * result).sum(axis=1), total(centred**2).sum(axis=1)
    prior = _SLOPE_ROWS * np.sum(gap**2) / len(gap)
    slope = divide(products + prior * divide(products.sum(), squares.sum()), squares + prior)
    residual = result - slope[raters, None] * gap
    lean = divide(total(residual), counts)
    null = np.array([_typical_lean(*pair) for pair in zip(lean.T, counts.T, strict=True)])

    scatter = total((residual - np.maximum(null, 0)) ** 2)
    pooled = np.maximum(divide(scatter.sum(axis=0), counts.sum(axis=0)), _LEAST_VARIANCE)
    each = (scatter + _PRIOR_ROWS * pooled) / (counts + _PRIOR_ROWS)
    repeats = np.column_stack([panel.variance_by_rater(column) for column in shown.T])
    favoured = np.maximum(total(due) ** 2 - total(due**2), 0)
    uneven = _SKILL**2 * favoured + _TASTE**2 * _uneven_exposure(panel, slots, shown, n_others)
    return counts, lean, divide(each * repeats + uneven, counts**2), null


def _results(ranks: Array) -> Array:
    """For each slot, the number of slots that it beats, less the number that beat it."""
    results = np.zeros(ranks.shape)
    for other in ranks.T:
        results += ranks < other[:, None]
        results -= ranks > other[:, None]
    return results


def _uneven_exposure(panel: RaterPanel, slots: Array, shown: Array, n_others: Array) -> Array:
    """[rater, slot]: the sum over items of the square of their surplus of turns in the slot."""
    where = panel.raters[np.nonzero(shown)[0]], slots[shown]
    shape, sums = (panel.n_raters, panel.cells.shape[1]), []
    for slot in range(slots.shape[1]):
        turns = np.where(np.arange(slots.shape[1]) == slot, 1.0, -1 / n_others)
        turns *= (panel.units.weights * shown[:, slot])[:, None]
        sums.append(add_up(turns[shown], where, shape).power(2).sum(axis=1))
    return np.column_stack(sums)


def _typical_lean(lean: Array, counts: Array) -> float:
    """The panel's lean. Beyond a typical number of rows, more rows earn no more weight."""
    if not counts.any():
        return 0.0
    weights = np.minimum(counts, np.median(counts[counts > 0]))
    low, high = (np.quantile(x, 0.5, weights=weights, method="inverted_cdf") for x in (lean, -lean))
    return float(low - high) / 2
