"""The checks on a finished reading: the list of them all, and those that concern one guess.

A check takes a `Case` and gives an `Objection` or None. It neither raises nor warns: `settle` does.
A check that concerns a guess is not made if the user gave the option that replaces it.
"""

import re

import numpy as np

from ..._typing import Floats
from .._plan import Options, Plan
from .._result import Reading
from .._table import Grid, Table
from .._text._assemble import to_dense, to_sparse
from .._text._cells import key
from .._text._guess import sample_rows
from .._text._messages import quote, quote_all, remedy
from ._direction import scores_out_of_scale, scores_pointing_down, scores_taken_for_ids
from ._doubts import unaccounted_for, words_among_ids
from ._objections import Case, Effect, Objection, settle
from ._planning import excluded_columns

_LIST_SEPARATOR = re.compile(r"[,;|]| vs\.? ")

# In fewer rows, an item that is named once is no sign of a misread header.
_FEWEST_ROWS = 6
# So many rows show whether a column lists both contestants, and how many rows are settings.
_SAMPLE_ROWS = 100
# A heading that is also an item in at most one of so many rows is a header said again.
_ROWS_PER_RARE_USE = 20
# If more than this share of the other items are named once, the first row's are not unusual.
_LONE_ITEMS = 0.2
# Ties for first place are common if so many rankings have one,
_TIED_ROWS = 5
# and this share of them,
_TIED_ROWS_SHARE = 0.25
# and if so many items are first beside another,
_TIED_ITEMS = 10
# and so many for each ranking.
_TIED_ITEMS_PER_ROW = 0.4
# Common ties at the top are suspect if they are so many times those at the bottom.
_TOP_HEAVY = 8


def check_reading(
    reading: Reading, grid: Grid, table: Table, plan: Plan, options: Options, forced: bool
) -> None:
    """Refuse a reading, or warn of it, as the objections to it require."""
    if len(reading.names) < 2:
        return
    case = Case(reading, grid, table, plan, options, excluded_columns(table, options))
    for check in _CHECKS:
        if objection := check(case):
            settle(objection, forced, table.log)


def _both_sides_in_one_cell(case: Case) -> Objection | None:
    """Object to a winner and a loser if one column is really a list that holds the other."""
    if case.plan.layout != "battles" or len(case.plan.columns) != 2:
        return None
    first, second = (each.stripped()[:_SAMPLE_ROWS] for each in case.table.cells(case.plan.columns))
    for lists, names in (first, second), (second, first):
        parts = [list(map(str.strip, _LIST_SEPARATOR.split(cell))) for cell in lists]
        holds = [len(each) > 1 and name in each for each, name in zip(parts, names, strict=True)]
        if np.mean(holds) > 0.5:
            row = int(np.argmax(holds))
            return Objection(
                f"{quote(lists[row])} names both contestants in one cell. Give each a column of "
                "its own, and list them in `columns` before the winner's.",
                Effect.REFUSES,
                row=row,
            )
    return None


def _header_may_be_misplaced(case: Case) -> bool:
    """Whether the header was guessed, over enough rows from which the items were learnt."""
    guessed = case.options.header_line is None and not case.grid.made_up
    by_row = case.layout.in_order and not case.plan.transpose
    learnt = case.plan.conventions.items is None
    return guessed and by_row and learnt and len(case.table.lines) >= _FEWEST_ROWS


def _headings_among_items(case: Case) -> Objection | None:
    """Object to headings that are all items too, or to one that is a rare item."""
    if not _header_may_be_misplaced(case):
        return None
    table, names, columns = case.table, case.reading.names, case.plan.columns
    headings = {key(table.headings[column].item) for column in columns}
    both = [item for item, name in enumerate(names) if key(name) in headings]
    every = len(both) == len(columns) > 1
    rare = bool(both) and case.uses[both[0]] <= len(table.lines) / _ROWS_PER_RARE_USE
    if not (every or rare):
        return None
    remedies = [remedy("If it is an item", header_line=int(table.lines[0]) - 1)]
    if every:
        remedies.insert(0, remedy("If the table has no header", header_line="none"))
    return Objection(
        f"{quote(names[both[0]])} is both a heading and an item. If the header is repeated among "
        "the answers, delete those rows.",
        Effect.REFUSES,
        tuple(remedies),
    )


def _lone_first_rows(case: Case) -> Objection | None:
    """Object to first rows whose items no other row names, unless many items are named once."""
    if not _header_may_be_misplaced(case):
        return None
    table, reading, named_once = case.table, case.reading, case.uses == 1
    top = to_sparse(reading.ranks[:_SAMPLE_ROWS])
    items_by_row = np.split(top.indices, top.indptr[1:-1])
    is_lone = [len(items) > 0 and named_once[items].all() for items in items_by_row]
    n_rows = int(np.argmin(is_lone))
    lone_items = top[:n_rows].indices
    others = np.delete(named_once, lone_items)
    others_recur = others.sum() <= _LONE_ITEMS * len(others)
    if not (len(lone_items) and others_recur and 2 * n_rows < len(table.lines)):
        return None
    names = quote_all((reading.names[item] for item in lone_items), 4)
    rows = "row names" if n_rows == 1 else f"{n_rows} rows name"
    line, last = table.lines[[0, n_rows - 1]].tolist()
    as_header = f"{line - 1}-{line}" if table.has_header and n_rows == 1 else last
    as_answer = line - 1 if table.has_header else "none"
    return Objection(
        f"Only the first {rows} {names}, so that may be a header and not an answer.",
        Effect.REFUSES,
        (
            remedy("If it is a header", header_line=as_header),
            remedy("If it is an answer", header_line=as_answer),
        ),
        row=0,
    )


def _ties_at_the_top(case: Case) -> Objection | None:
    """Object to many items tied first and hardly any last: people tie those they like least."""
    plan = case.plan
    if case.options.layout != "auto" or plan.layout not in ("ranks", "long"):
        return None
    ranks = _sample(case.reading)
    highest = np.fmax.reduce(ranks, axis=1, initial=0)
    ranks, highest = ranks[highest > 1], highest[highest > 1]
    tied_first = (ranks == 1).sum(axis=1) - 1
    tied_last = (ranks == highest[:, None]).sum(axis=1) - 1
    in_many_rows = (tied_first > 0).sum() >= max(_TIED_ROWS, _TIED_ROWS_SHARE * len(ranks))
    of_many_items = tied_first.sum() >= max(_TIED_ITEMS, _TIED_ITEMS_PER_ROW * len(ranks))
    top_heavy = tied_first.sum() >= _TOP_HEAVY * tied_last.sum()
    if not (in_many_rows and of_many_items and top_heavy):
        return None
    scores = "scores" if plan.layout == "ranks" else "long-scores"
    transposed = {"transpose": True} if plan.transpose else {}
    return Objection(
        f"In {(tied_first > 0).mean():.0%} of the rankings items share the lowest number, and "
        "hardly any share the highest, which suggests that a higher number is better.",
        Effect.REFUSES,
        (
            remedy("If a higher number is better", **transposed, layout=scores),
            remedy("If 1 is the best", **transposed, layout=plan.layout),
        ),
    )


def _sample(reading: Reading) -> Floats:
    ranks = reading.ranks[sample_rows(*reading.ranks.shape)]
    if isinstance(ranks, np.ndarray):
        return ranks
    return to_dense(ranks[:, np.unique(ranks.indices)])


_CHECKS = (
    scores_taken_for_ids,
    unaccounted_for,
    scores_out_of_scale,
    scores_pointing_down,
    words_among_ids,
    _headings_among_items,
    _lone_first_rows,
    _ties_at_the_top,
    _both_sides_in_one_cell,
)
