"""The search for items whose strength would be infinite without a prior."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .._backend import add_up
from .._typing import Array
from ._luce import Likelihood

_NAMED_ITEMS = 10
_MAX_LISTED_CELLS = 10**8


def check_maximum_exists(
    cells: sparse.csr_array, weights: Array, unranked: str, items: Array
) -> None:
    """The likelihood has a maximum only if a chain of wins leads from any item to any other."""
    cells, n_items = cells[np.flatnonzero(weights)], len(items)
    winners, losers = Likelihood(cells, unranked, _possibly_unbeaten(cells)).wins()
    graph = add_up(np.ones(len(winners), dtype=bool), (winners, losers), (n_items + 1, n_items + 1))
    label = connected_components(graph, connection="strong")[1]
    of_item = label[:n_items]
    if (of_item == of_item[0]).all():
        return
    across = label[winners] != label[losers]
    loses, wins = np.isin(of_item, label[losers[across]]), np.isin(of_item, label[winners[across]])
    problems = {
        "No other item is ever compared with": ~loses & ~wins,
        "No other item ever beats": ~loses & wins,
        "No other item ever loses to": loses & ~wins,
    }
    # The smallest such set of items is the one that the user has to look at.
    size = np.bincount(of_item)[of_item]
    words = min(problems, key=lambda words: size[problems[words]].min(initial=n_items))
    found = problems[words] & (size == size[problems[words]].min())
    if size[found][0] > 1:
        found = of_item == of_item[found][0]
    names = items[found].tolist()
    more = f" and {len(names) - _NAMED_ITEMS:,} more" if len(names) > _NAMED_ITEMS else ""
    raise ValueError(
        f"{words} {names[:_NAMED_ITEMS]}{more}, so the likelihood has no maximum. "
        "Pass a small penalty, such as penalty=0.01."
    )


def _possibly_unbeaten(cells: sparse.csr_array) -> Array | None:
    """The items of the longest row, which a tail must not be taken to hold.

    Among top-k lists, a set that no ranked item beats heads every list longer than itself.
    """
    row = np.diff(cells.indptr).argmax()
    listed = cells.indices[cells.indptr[row] : cells.indptr[row + 1]]
    if len(listed) * cells.shape[0] > _MAX_LISTED_CELLS:
        return None
    return np.bincount(listed, minlength=cells.shape[1]) > 0
