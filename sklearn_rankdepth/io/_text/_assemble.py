"""From (row, item, place) entries to a matrix of ranks, dense or sparse."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array, issparse
from scipy.stats import rankdata
from sklearn.utils import gen_batches

from ..._backend import compact, distinct
from ..._typing import Floats, Integers
from ._cells import Conventions
from ._messages import Log, quote, refusal, remedy

# The limits of a dense matrix, which takes 2 GB at the most.
MAX_ITEMS = 100_000
MAX_CELLS = 250_000_000

Ranks: TypeAlias = Floats | csr_array

# `sparse="auto"` stores only the ranked cells of a matrix this large (8 MB when dense),
_SPARSE_FROM_CELLS = 10**6
# if at most one cell in so many is ranked.
_CELLS_PER_RANK = 10
# Rows are ranked in blocks of so many cells, which bounds the working arrays.
_BLOCK_CELLS = 2**20


class Entries(NamedTuple):
    """Row `rows[k]` puts item `items[k]` at `places[k]`. Sorted by row, then by place."""

    rows: Integers
    items: Integers
    places: NDArray

    def take(self, keep: NDArray) -> "Entries":
        return Entries(self.rows[keep], self.items[keep], self.places[keep])

    def in_order(self) -> "Entries":
        return self.take(np.lexsort((self.places, self.rows)))


def check_size(n_rows: int, n_items: int) -> None:
    """Refuse a dense matrix too large to hold, before it is made."""
    sparse = remedy("To store only the ranked cells", sparse=True)
    if n_items > MAX_ITEMS:
        raise refusal(f"There are {n_items:,} items, and the limit is {MAX_ITEMS:,}.", sparse)
    if n_rows * n_items > MAX_CELLS:
        raise refusal(
            f"{n_rows:,} rows of {n_items:,} items are over the limit of {MAX_CELLS:,} cells. "
            "Read the data in parts.",
            sparse,
        )


def wants_sparse(sparse: bool | str, n_ranked: int, n_cells: int) -> bool:
    """Settle "auto": sparse if a dense matrix would be large, and nine tenths empty."""
    if sparse == "auto":
        return n_cells >= max(_SPARSE_FROM_CELLS, _CELLS_PER_RANK * n_ranked)
    return bool(sparse)


def count_true(marks: NDArray[np.bool_]) -> Integers:
    """Count the marks in each row. On short rows this is much faster than `sum`."""
    return np.einsum("ij->i", marks.view(np.uint8), dtype=np.int32)


def count_ranked(ranks: Ranks) -> Integers:
    """Count the items that each row ranks."""
    if isinstance(ranks, np.ndarray):
        return ranks.shape[1] - count_true(np.isnan(ranks))
    return np.diff(ranks.indptr)


def to_sparse(ranks: Ranks) -> csr_array:
    """Store only the ranked cells."""
    return ranks if issparse(ranks) else csr_array(np.nan_to_num(ranks))


def to_dense(ranks: Ranks) -> Floats:
    """Give a full matrix, with NaN for unranked."""
    if isinstance(ranks, np.ndarray):
        return ranks
    check_size(*ranks.shape)
    dense = ranks.toarray()
    return np.where(dense == 0, np.nan, dense)


def _to_entries(ranks: Ranks) -> Entries:
    """List the ranked cells of a matrix."""
    cells = to_sparse(ranks).tocoo()
    return Entries(cells.row.astype(np.intp), cells.col.astype(np.intp), cells.data).in_order()


def start_of_run(*keys: NDArray) -> Integers:
    """For each element, the index at which its run of equal keys begins."""
    starts = np.arange(len(keys[0]))
    same = keys[0][1:] == keys[0][:-1]
    for key in keys[1:]:
        same &= key[1:] == key[:-1]
    starts[1:] *= ~same
    return np.maximum.accumulate(starts)


def rank_entries(
    entries: Entries, n_rows: int, names: Sequence[str], conventions: Conventions, log: Log
) -> Ranks:
    """Settle the places that several items share, then give the ranks."""
    entries = _settle_overvotes(entries, conventions.overvotes, log)
    return assemble(entries, n_rows, names, conventions, log)


def assemble(
    entries: Entries, n_rows: int, names: Sequence[str], conventions: Conventions, log: Log
) -> Ranks:
    """Give 1-based ranks, where tied items share the best rank that they span."""
    values = start_of_run(entries.rows, entries.places) - start_of_run(entries.rows) + 1.0
    cells, shape = entries.rows * len(names) + entries.items, (n_rows, len(names))
    if wants_sparse(conventions.sparse, len(cells), n_rows * len(names)):
        ranks = coo_array((values, (entries.rows, entries.items)), shape=shape).tocsr()
        n_ranked = ranks.nnz
    else:
        check_size(*shape)
        ranks = np.full(shape, np.nan)
        ranks.ravel()[cells] = values
        n_ranked = ranks.size - np.count_nonzero(np.isnan(ranks))
    if n_ranked == len(cells):
        return ranks
    first = np.zeros(len(cells), dtype=bool)
    first[np.unique(cells, return_index=True)[1]] = True
    for cell in np.unique(cells[~first]).tolist():
        row, item = divmod(cell, len(names))
        log_duplicate(names[item], row, conventions.duplicates, log)
    return assemble(entries.take(first), n_rows, names, conventions, log)


def log_duplicate(name: str, row: int, duplicates: str, log: Log) -> None:
    """Record that a row gives one item several places."""
    problem = f"{quote(name)} is ranked more than once"
    if duplicates == "raise":
        log.fault(f"{problem}.", row, remedy("To keep its best place", duplicates="first"))
    else:
        log.corrected(f"{problem}; its best place was kept.", row)


def to_ranks(values: Floats) -> Floats:
    """Give the 1-based rank of each value within its row, smallest first, keeping NaN."""
    ranks = np.empty(values.shape)
    if values.size:
        for block in gen_batches(len(values), max(1, _BLOCK_CELLS // values.shape[1])):
            ranks[block] = values[block]
            ordered = np.sort(ranks[block], axis=1)
            if ((ordered == np.arange(1, values.shape[1] + 1)) | np.isnan(ordered)).all():
                continue  # They count 1, 2, 3 already.
            blank = np.isnan(values[block])
            filled = np.where(blank, np.inf, values[block])
            ranks[block] = np.where(blank, np.nan, rankdata(filled, method="min", axis=1))
    return ranks


def first_equal_rows(ranks: Ranks, beside: Integers | None = None) -> Integers:
    """For each ranking, give the first that equals it, and has an equal row `beside` it."""
    rows = compact(ranks, "ignore") if issparse(ranks) else np.nan_to_num(ranks).astype(np.int32)
    kinds = distinct(rows)[2]
    if beside is not None:
        kinds = distinct(np.column_stack([kinds, beside]))[2]
    first = np.full(len(kinds), len(kinds))
    np.minimum.at(first, kinds, np.arange(len(kinds)))
    return first[kinds]


def tied_groups(ranks: Floats) -> list[list[int]]:
    """List the ranked items of one row, best first, as groups of tied items."""
    groups: dict[float, list[int]] = {}
    values = ranks.tolist()
    for item in np.argsort(ranks, kind="stable")[: np.count_nonzero(~np.isnan(ranks))].tolist():
        groups.setdefault(values[item], []).append(item)
    return list(groups.values())


def orderings_of(ranks: Ranks, items: Sequence[Any]) -> list[list[list[Any]]]:
    """List the ranked items of each row, best first, as groups of tied items."""
    orderings: list[list[list[Any]]] = [[] for _ in range(ranks.shape[0])]
    entries = _to_entries(ranks)
    opens = start_of_run(entries.rows, entries.places) == np.arange(len(entries.rows))
    for row, item, opens_group in zip(
        entries.rows.tolist(), entries.items.tolist(), opens, strict=True
    ):
        if opens_group:
            orderings[row].append([])
        orderings[row][-1].append(items[item])
    return orderings


def _settle_overvotes(entries: Entries, rule: str, log: Log) -> Entries:
    """Apply `rule` to places with several items, or with item -1: a mark that names none."""
    over = entries.items < 0
    if rule == "tie":
        for row in np.unique(entries.rows[over]).tolist():
            log.corrected("An overvote that names no items was passed over.", row)
        return entries.take(~over) if over.any() else entries
    starts = start_of_run(entries.rows, entries.places)
    differs = over | (entries.items != entries.items[starts])
    over = np.bincount(starts, differs, len(starts))[starts] > 0
    for row in np.unique(entries.rows[over]).tolist():
        _log_overvote(row, rule, log)
    if rule == "truncate":
        latest = np.maximum.accumulate(np.where(over, np.arange(len(over)), -1))
        over = latest >= start_of_run(entries.rows)
    return entries.take(~over)


def _log_overvote(row: int, rule: str, log: Log) -> None:
    if rule == "raise":
        log.fault(
            "Several items share one place.",
            row,
            remedy("To tie them", overvotes="tie"),
            remedy("To pass over the place", overvotes="skip"),
            remedy("To end the ranking there", overvotes="truncate"),
        )
    else:
        done = "was passed over" if rule == "skip" else "ended the ranking"
        log.corrected(f"A place with several items {done}.", row)


def settle_ties(ranks: Ranks, names: Sequence[str], conventions: Conventions, log: Log) -> Ranks:
    """Apply the rule for overvotes to the ties in a matrix of ranks, and store it as asked."""
    n_rows = ranks.shape[0]
    if conventions.overvotes != "tie":
        return rank_entries(_to_entries(ranks), n_rows, names, conventions, log)
    if not conventions.sparse:
        return ranks
    sparse = wants_sparse(conventions.sparse, count_ranked(ranks).sum(), n_rows * len(names))
    return to_sparse(ranks) if sparse else ranks
