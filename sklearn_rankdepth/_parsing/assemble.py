"""From (row, item, place) entries to a matrix of ranks."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.stats import rankdata
from sklearn.utils import gen_batches

from .messages import CellError, Report, option, quote

MAX_ITEMS = 100_000
MAX_CELLS = 250_000_000

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]


class Entries(NamedTuple):
    """Row `rows[k]` puts item `items[k]` at `places[k]`. Sorted by row, then by place."""

    rows: Ints
    items: Ints
    places: NDArray

    def take(self, keep: NDArray) -> "Entries":
        return Entries(self.rows[keep], self.items[keep], self.places[keep])

    def in_order(self) -> "Entries":
        return self.take(np.lexsort((self.places, self.rows)))


def check_size(n_rows: int, n_items: int) -> None:
    """Refuse a matrix too large to hold, before it is made."""
    if n_items > MAX_ITEMS:
        raise CellError(f"There are {n_items:,} items, and the limit is {MAX_ITEMS:,}.")
    if n_rows * n_items > MAX_CELLS:
        raise CellError(
            f"{n_rows:,} rows of {n_items:,} items are over the limit of {MAX_CELLS:,} cells. "
            "Read the data in parts."
        )


def run_starts(*keys: NDArray) -> Ints:
    """For each element, the index at which its run of equal keys begins."""
    starts = np.arange(len(keys[0]))
    same = keys[0][1:] == keys[0][:-1]
    for key in keys[1:]:
        same &= key[1:] == key[:-1]
    starts[1:] *= ~same
    return np.maximum.accumulate(starts)


def assemble(
    entries: Entries, n_rows: int, names: Sequence[str], duplicates: str, report: Report
) -> Floats:
    """Give 1-based ranks, where tied items share the best rank that they span."""
    check_size(n_rows, len(names))
    ranks = np.full((n_rows, len(names)), np.nan)
    cells = entries.rows * len(names) + entries.items
    ranks.ravel()[cells] = run_starts(entries.rows, entries.places) - run_starts(entries.rows) + 1
    if ranks.size - np.count_nonzero(np.isnan(ranks)) == len(cells):
        return ranks
    first = np.zeros(len(cells), dtype=bool)
    first[np.unique(cells, return_index=True)[1]] = True
    for cell in np.unique(cells[~first]).tolist():
        row, item = divmod(cell, len(names))
        report_duplicate(names[item], row, duplicates, report)
    return assemble(entries.take(first), n_rows, names, duplicates, report)


def report_duplicate(name: str, row: int, duplicates: str, report: Report) -> None:
    """Record that a row gives one item several places."""
    problem = f"{quote(name)} is ranked more than once"
    if duplicates == "raise":
        report.fault(f"{problem}. Use {option('duplicates', 'first')} to keep its best place.", row)
    else:
        report.mended(f"{problem}; its best place was kept.", row)


def to_ranks(values: Floats) -> Floats:
    """Give the 1-based rank of each value within its row, smallest first, keeping NaN."""
    ranks = np.full(values.shape, np.nan)
    if values.size:
        for block in gen_batches(len(values), max(1, 2**20 // values.shape[1])):
            blank = np.isnan(values[block])
            filled = np.where(blank, np.inf, values[block])
            ranks[block] = np.where(blank, np.nan, rankdata(filled, method="min", axis=1))
    return ranks


def first_equal_rows(ranks: Floats) -> Ints:
    """For each row of whole-number ranks, give the first row that equals it."""
    keys = np.ascontiguousarray(np.nan_to_num(ranks), dtype=np.int32)
    packed = keys.view(f"V{keys.itemsize * keys.shape[1]}").ravel()
    _, first, inverse = np.unique(packed, return_index=True, return_inverse=True)
    return first[inverse]


def tied_groups(ranks: Floats) -> list[list[int]]:
    """List the ranked items of one row, best first, as groups of tied items."""
    groups: dict[float, list[int]] = {}
    values = ranks.tolist()
    for item in np.argsort(ranks, kind="stable")[: np.count_nonzero(~np.isnan(ranks))].tolist():
        groups.setdefault(values[item], []).append(item)
    return list(groups.values())


def settle_overvotes(entries: Entries, rule: str, report: Report) -> Entries:
    """Apply `rule` to places with several items, or with item -1: a mark that names none."""
    over = entries.items < 0
    for row in np.unique(entries.rows[over]).tolist() if rule == "tie" else ():
        report.mended("An overvote that names no items was passed over.", row)
    if rule == "tie":
        return entries.take(~over) if over.any() else entries
    starts = run_starts(entries.rows, entries.places)
    differs = over | (entries.items != entries.items[starts])
    over = np.bincount(starts, differs, len(starts))[starts] > 0
    for row in np.unique(entries.rows[over]).tolist():
        if rule == "raise":
            remedy = f"Use {option('overvotes', 'tie')}, 'skip' or 'truncate'."
            report.fault(f"Several items share one place. {remedy}", row)
        else:
            done = "was passed over" if rule == "skip" else "ended the ranking"
            report.mended(f"A place with several items {done}.", row)
    if rule == "truncate":
        latest = np.maximum.accumulate(np.where(over, np.arange(len(over)), -1))
        over = latest >= run_starts(entries.rows)
    return entries.take(~over)


def settle_ties(ranks: Floats, names: Sequence[str], rule: str, report: Report) -> Floats:
    """Apply the rule for overvotes to the ties in a matrix of ranks."""
    if rule == "tie":
        return ranks
    rows, items = np.nonzero(~np.isnan(ranks))
    entries = settle_overvotes(Entries(rows, items, ranks[rows, items]).in_order(), rule, report)
    return assemble(entries, len(ranks), names, "first", report)
