"""Items that never met: the separate groups into which a sample's comparisons fall."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse.csgraph import connected_components

from .._backend import ListSummary, Summary, add_up, as_sparse, row_blocks, row_of_cells
from .._typing import Array, Rows
from .._utils import warn

_NAMED_GROUPS = 3
_NAMED_ITEMS = 4


class DisconnectedItemsWarning(UserWarning):
    """Some items were never compared with the others, directly or through other items.

    The data then says nothing about how those items and the others are ordered, so that
    part of a consensus is arbitrary.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", DisconnectedItemsWarning)
    """


def item_groups(X: Rows, unranked: str, weights: Array | None = None) -> Array:
    """Each item's group, for checked ranks in memory, dense or sparse.

    Two items are in one group if a chain of rows with positive weight links them; a tie is a
    link too. Groups are numbered from 0, largest first. Only ``unranked="ignore"`` can give
    more than one, since otherwise every row compares all items.
    """
    n_items = X.shape[1]
    if unranked != "ignore":
        return np.zeros(n_items, dtype=np.intp)
    groups = np.arange(n_items)
    for rows, items in _ranked_cells(X, weights):
        same_row = rows[1:] == rows[:-1]
        groups = _join(groups, items[:-1][same_row], items[1:][same_row])
        if not groups.any():
            return groups.astype(np.intp)
    return _largest_first(groups)


def hardly_share_items(X: Rows, voters: Array) -> bool:
    """Whether most of what the lists hold is in one list only, or no linked group of them has
    half of it. Searches for different queries are like that."""
    mentions = np.zeros(X.shape[1])
    for rows, items in _ranked_cells(X, voters):
        mentions += np.bincount(items, voters[rows], len(mentions))
    by_group = np.bincount(item_groups(X, "ignore", voters), mentions)
    return bool(2 * (mentions == 1).sum() > mentions.sum() or 2 * by_group.max() < mentions.sum())


def summary_groups(summary: Summary) -> Array:
    """As `item_groups`, from the summary of a sample."""
    if isinstance(summary, ListSummary):
        return item_groups(summary.rows, summary.rule.unranked)
    if summary.rule.unranked != "ignore" or (compared := summary.pairs.compared) is None:
        return np.zeros(summary.n_items, dtype=np.intp)
    first, second = compared.nonzero()
    return groups_of_pairs(first, second, summary.n_items)


def groups_of_pairs(first: Array, second: Array, n_items: int) -> Array:
    """As `item_groups`, from the item indices of the pairs that were compared."""
    return _largest_first(_join(np.arange(n_items), first, second))


def _ranked_cells(X: Rows, weights: Array | None) -> Iterator[tuple[Array, Array]]:
    """For each block, the row and column of the cells that hold a rank, row by row."""
    for part in row_blocks(X):
        cells = as_sparse(X[part])
        rows = row_of_cells(cells)
        counted = slice(None) if weights is None else weights[part][rows] > 0
        yield rows[counted], cells.indices[counted]


def _join(groups: Array, first: Array, second: Array) -> Array:
    """Merge the groups of items `first` with those of items `second`."""
    n_groups = groups.max() + 1
    links = groups[first], groups[second]
    graph = add_up(np.ones(len(first), dtype=bool), links, (n_groups, n_groups))
    return connected_components(graph, directed=False)[1][groups]


def _largest_first(groups: Array) -> Array:
    _, first_item, sizes = np.unique(groups, return_index=True, return_counts=True)
    return np.argsort(np.lexsort((first_item, -sizes)))[groups]


def describe_groups(groups: Array, items: Array) -> str:
    """Sentences that say which of the named `items` never met, given two groups or more."""
    sizes = np.bincount(groups)
    n_linked = int(np.count_nonzero(sizes > 1))
    sentences = []
    if n_linked > 1:
        listed = [_list(items[groups == group]) for group in range(min(n_linked, _NAMED_GROUPS))]
        if n_linked == 2:
            sentences.append(f"{listed[0]} were never compared with {listed[1]}.")
        else:
            more = "; ..." if n_linked > _NAMED_GROUPS else "."
            sentences.append(
                f"The items fall into {n_linked} groups that were never compared with each "
                f"other: {'; '.join(listed)}{more}"
            )
    if len(alone := items[sizes[groups] == 1]):
        verb = "was" if len(alone) == 1 else "were"
        sentences.append(f"{_list(alone)} {verb} never compared with any other item.")
    return " ".join(sentence[0].upper() + sentence[1:] for sentence in sentences)


def _list(items: Array) -> str:
    names = [repr(item) for item in items[: _NAMED_ITEMS + 1].tolist()]
    if len(items) > _NAMED_ITEMS + 1:
        names[-1] = f"{len(items) - _NAMED_ITEMS} more"
    numbered = items.dtype.kind in "iu"
    if len(names) == 1:
        return f"item {names[0]}" if numbered else names[0]
    listed = f"{', '.join(names[:-1])} and {names[-1]}"
    return f"items {listed}" if numbered else listed


def warn_if_disconnected(groups: Array, items: Array) -> None:
    """Warn, at the user's own line, if there is more than one group."""
    if groups.any():
        warn(
            f"{describe_groups(groups, items)} The data can't say how items that never met are "
            "ordered, so that part of the result is arbitrary. Add comparisons between them, "
            "or analyse each group alone.",
            DisconnectedItemsWarning,
        )
