"""Each item's mean rank and share of first places, and Kendall's coefficient of concordance."""

from typing import NamedTuple

import numpy as np
from scipy.stats import chi2

from .._backend import doubled_ranks
from .._typing import Array
from ._input import Survey


class ItemStatistics(NamedTuple):
    """Ties take the mean of the places that they span, and share a first place equally."""

    n_ranked: Array
    mean_rank: Array  # NaN for an item that is never compared
    first_share: Array
    concordance: float | None  # Kendall's W; None unless every row places every item


def item_statistics(survey: Survey, unranked: str) -> ItemStatistics:
    """Under "ignore", an item's figures are over the rankings that include it."""
    n_items, total = len(survey.items), survey.weights.sum()
    middle = (n_items + 1) / 2
    n_ranked, present, rank_sum, firsts, last_places = np.zeros((5, n_items))
    # The place that a row's unranked items share, when they are tied last.
    last_place = (survey.lengths + 1 + n_items) / 2
    squares = survey.weights @ ((n_items - survey.lengths) * (last_place - middle) ** 2)

    for part, items, values in survey.ranked_cells():
        ranked = ~np.isnan(values)
        ranks = doubled_ranks(values).T / 2 + 1
        weights = survey.weights[part, None] * ranked
        first = ranks == ranks.min(axis=1, keepdims=True)
        for sums, terms in (
            (n_ranked, survey.voters[part, None] * ranked),
            (present, weights),
            (rank_sum, weights * ranks),
            (firsts, weights * first / first.sum(axis=1, keepdims=True)),
            (last_places, weights * last_place[part, None]),
        ):
            sums += np.bincount(items.ravel(), terms.ravel(), n_items)
        squares += (weights * (ranks - middle) ** 2).sum()

    if unranked == "ignore" and (survey.lengths < n_items).any():
        present[present == 0] = np.nan
        return ItemStatistics(n_ranked, rank_sum / present, firsts / present, None)
    mean_rank = (rank_sum + survey.weights @ last_place - last_places) / total
    # The variance of the mean ranks over that of a row's ranks, which corrects for ties.
    concordance = total * ((mean_rank - middle) ** 2).sum() / squares if squares else None
    return ItemStatistics(n_ranked, mean_rank, firsts / total, concordance)


def concordance_pvalue(concordance: float, n_rankings: int, n_items: int) -> float:
    """Friedman's test that every order is as likely as any other."""
    return float(chi2.sf(n_rankings * (n_items - 1) * concordance, n_items - 1))
