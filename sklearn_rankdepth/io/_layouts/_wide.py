"""Ranks and scores, with a column for each item or, transposed, a row for each."""

from collections import Counter

import numpy as np

from ..._typing import Floats
from .._headings import question_and_items
from .._plan import Plan
from .._result import Reading
from .._table import Table, row_groups
from .._text._assemble import Ranks
from .._text._cells import clean, first_repeat
from .._text._messages import Log, RankingFileError, quote, refusal, remedy
from .._text._numbers import POOLING, pool_rows, read_matrix, values_to_ranks


def read_wide(table: Table, plan: Plan, log: Log) -> Reading:
    """Rank the numbers in each row, or in each group of rows with one id if they are pooled."""
    question, names = question_and_items([table.headings[column] for column in plan.columns])
    names = _item_names(names if table.has_header else None, len(names), plan.conventions.items)
    values = read_matrix(table.cells(plan.columns), names, plan.conventions, log)
    if plan.bounded:
        _fault_impossible_ranks(values, names, plan, log)
    items = plan.conventions.items or names
    if plan.repeats == "raise":
        return Reading(_ranks(values, names, plan, log), items, question)
    if plan.id_column is None:
        raise RankingFileError("`repeats` pools the rows that have one id. Set `id_column`.")
    owners, rows = row_groups(table.columns[plan.id_column])
    found = Log()
    ranks = _ranks(pool_rows(owners, values, plan.repeats), names, plan, found)
    log.include(found, rows)
    return Reading(ranks, items, question, rows, owners)


def read_wide_down(table: Table, plan: Plan, log: Log) -> Reading:
    """Rank the numbers in each column. A bad row takes its item out of every ranking."""
    values = read_matrix(
        table.cells(plan.columns), table.labels(plan.columns), plan.conventions, log
    )
    names = _row_names(table, plan)
    if not names[-1]:
        log.skipped("The last row names no item, and was passed over as a total.", len(names) - 1)
    for row, name in enumerate(names[:-1]):
        if not name:
            log.fault("The row names no item. Fill it in.", row)
    sound = [row for row, name in enumerate(names) if name and row not in log.faults]
    values, names = _one_row_each(values[sound], [names[row] for row in sound], sound, plan)
    found = Log()
    ranks = _ranks(values.T, names, plan, found)
    return by_column(ranks, plan.conventions.items or names, found, table, plan, log)


def _fault_impossible_ranks(values: Floats, names: list[str], plan: Plan, log: Log) -> None:
    nearest = np.rint(2 * values.clip(0, len(names))) / 2
    wrong = (nearest != values) & ~np.isnan(values)
    for row, item in zip(*np.nonzero(wrong), strict=True):
        shown = f"{values[row, item]:g}"
        log.fault(
            f"{shown} under {quote(names[item])} is not a rank among {len(names)} items. "
            "Correct it.",
            row,
            plan.conventions.if_unranked(shown),
            remedy("To go by the order of the numbers", layout="ranks"),
        )


def _row_names(table: Table, plan: Plan) -> list[str]:
    if plan.id_column is None:
        return _item_names(None, len(table.lines), plan.conventions.items)
    names = list(map(clean, table.columns[plan.id_column].stripped()))
    if plan.qualifier is None:
        return names
    pairs, uses = zip(names, table.columns[plan.qualifier].stripped(), strict=True), Counter(names)
    return [f"{name} ({detail})" if name and uses[name] > 1 else name for name, detail in pairs]


def by_column(
    ranks: Ranks, names: list[str], found: Log, table: Table, plan: Plan, log: Log
) -> Reading:
    """Make the reading of a transposed table, given what was `found` in each of its columns."""
    labels = table.labels(plan.columns)
    for column, fault in found.faults.items():
        raise refusal(f"Under {quote(labels[column])}: {fault.message}", *fault.remedies)
    for note in found.notes:
        where = "" if note.row is None else f"Under {quote(labels[note.row])}: "
        log.add(note.kind, where + note.message)
    return Reading(
        ranks,
        names,
        rows=np.zeros(len(labels), dtype=np.intp),
        owners=np.full(len(table.lines), -1),
        ids=np.array(labels, dtype=object),
    )


def _one_row_each(
    values: Floats, names: list[str], rows: list[int], plan: Plan
) -> tuple[Floats, list[str]]:
    twice = first_repeat(names)
    if twice is None:
        return values, names
    if plan.repeats == "raise":
        again = rows[names.index(twice, names.index(twice) + 1)]
        raise refusal(f"The item {quote(twice)} has several rows.", POOLING, row=again)
    index = {name: item for item, name in enumerate(dict.fromkeys(names))}
    return pool_rows(np.array([index[name] for name in names]), values, plan.repeats), list(index)


def _ranks(values: Floats, names: list[str], plan: Plan, log: Log) -> Ranks:
    return values_to_ranks(values, names, plan.layout == "scores", plan.conventions, log)


def _item_names(headed: list[str] | None, n_items: int, items: list[str] | None) -> list[str]:
    if headed is None:
        if items is not None and len(items) != n_items:
            raise RankingFileError(
                f"The table has {n_items} unnamed items, but `items` has {len(items)}."
            )
        return items or [str(place) for place in range(1, n_items + 1)]
    if (twice := first_repeat(headed)) is not None:
        raise RankingFileError(
            f"Two columns are called {quote(twice)}. Rename one, or choose `columns`."
        )
    return headed
