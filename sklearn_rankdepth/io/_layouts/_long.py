"""The long layouts: a row for each respondent and item.

The last two columns are the item and its rank or score, and those before them together tell the
rankings apart, as a rater and a round do. With only two columns, the rows come best first.
`_long_finder` looks for those columns.
"""

import numpy as np

from ..._backend import add_up
from ..._typing import Floats, Integers
from .._plan import Plan
from .._result import Reading
from .._table import Table, row_groups
from .._text._assemble import Entries, count_ranked, log_duplicate, rank_entries
from .._text._cells import DOUBTFUL_NAMES, Column, clean, key
from .._text._messages import Log, quote, refusal
from .._text._names import OVERVOTE, identify
from .._text._numbers import POOLING, pool, read_numbers

# So many repeated rows are slips,
_STRAY_REPEATS = 2
# as is this share of all rows. More mean that the file has several questions or rounds.
_STRAY_REPEATS_SHARE = 0.25


def key_columns(columns: list[int]) -> list[int]:
    """Give the columns that tell the rankings apart."""
    return columns[:-2] or columns[:1]


def value_columns(columns: list[int]) -> list[int]:
    """Give the column of ranks or scores, which a table of two columns lacks."""
    return columns[-1:] if len(columns) > 2 else []


def read_long(table: Table, plan: Plan, log: Log) -> Reading:
    """Gather each ranking from its rows."""
    keys = table.cells(key_columns(plan.columns))
    owners, first_rows = row_groups(*keys)
    item_column, values = table.columns[plan.columns[len(keys)]], _values(table, plan, log)
    ranked = ~np.isnan(values)
    for row in np.flatnonzero(ranked & (_is_blank(keys[0]) | _is_blank(item_column))):
        log.fault("The row has a rank but no respondent or no item. Fill it in.", row)
    items, names = _items(item_column, ranked, plan, log)
    rows = np.flatnonzero(ranked & (items >= 0))
    entries = _pooled(Entries(owners[rows], items[rows], values[rows]), rows, names, plan, log)
    scores = None
    if plan.layout == "long-scores" and plan.common_sign is not None:
        where, shape = (entries.rows, entries.items), (len(first_rows), len(names))
        scores = add_up(-plan.common_sign * entries.places, where, shape)
    marks = Entries(owners, items, values).take(ranked & (items == OVERVOTE))
    entries = Entries(*map(np.concatenate, zip(entries, marks, strict=True))).in_order()
    found = Log()
    ranks = rank_entries(entries, len(first_rows), names, plan.conventions, found)
    log.include(found, first_rows)
    # A rater who is asked again and again about a few of the items was offered only those.
    offered = len(keys) > 1 and np.median(count_ranked(ranks)) < len(names)
    unranked = "ignore" if offered else None
    return Reading(ranks, names, None, first_rows, owners, unranked=unranked, scores=scores)


def _values(table: Table, plan: Plan, log: Log) -> Floats:
    """Give each row's number, such that lower is better."""
    if len(plan.columns) == 2:
        return np.arange(1.0, len(table.lines) + 1)
    column = plan.columns[-1]
    values = read_numbers(
        table.columns[column], table.headings[column].label, plan.conventions, log
    )
    return -values * np.ravel(plan.signs) if plan.layout == "long-scores" else values


def _is_blank(column: Column) -> np.ndarray:
    return column.spread([not text.strip() for text in column.texts], bool)


def _items(column: Column, ranked: np.ndarray, plan: Plan, log: Log) -> tuple[Integers, list[str]]:
    """Give each row's item. A word such as NA is an item if it is given a rank."""
    spellings = list(map(clean, column.texts))
    literal = DOUBTFUL_NAMES.intersection(map(key, column.take(ranked).texts))
    rows = np.arange(len(ranked))
    return identify(rows, column.codes, spellings, literal, plan.conventions, log)


def _pooled(entries: Entries, rows: Integers, names: list[str], plan: Plan, log: Log) -> Entries:
    """Leave one entry for each ranking and item. `rows` are the entries' rows in the table."""
    width = max(1, len(names))
    cells = entries.rows * width + entries.items
    _, first, inverse = np.unique(cells, return_index=True, return_inverse=True)
    if len(first) == len(cells):
        return entries
    if plan.repeats == "raise":
        again = np.delete(np.arange(len(cells)), first)
        differs = (entries.places != entries.places[first][inverse]).any()
        if len(again) > max(_STRAY_REPEATS, len(cells) * _STRAY_REPEATS_SHARE) or (
            differs and plan.layout == "long-scores"
        ):
            raise refusal(
                f"{quote(names[entries.items[again[0]]])} is listed more than once in one ranking, "
                f"and {len(again):,} of {len(cells):,} rows are such repeats. If the file holds "
                "several questions or rounds, name the column that tells them apart in `columns`, "
                "before the item's.",
                POOLING,
                row=rows[again[0]],
            )
        for at in again.tolist():
            log_duplicate(names[entries.items[at]], rows[at], plan.conventions.duplicates, log)
    cells, values = pool(cells, entries.places, "min" if plan.repeats == "raise" else plan.repeats)
    return Entries(cells // width, cells % width, values)
