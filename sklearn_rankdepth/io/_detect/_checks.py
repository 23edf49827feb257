"""Signs that a reading is wrong, looked for in the result.

A check that concerns a guess is not made if the user gave the option that replaces it.
"""

import re

import numpy as np

from ..._typing import Floats, Integers
from .._layouts import LAYOUTS
from .._plan import Options, Plan
from .._result import Reading
from .._table import Grid, Table
from .._text._assemble import to_dense, to_sparse
from .._text._cells import key
from .._text._guess import sample_rows
from .._text._messages import option, quote, quote_all, refusal, remedy
from .._text._words import MODEL, says
from ._direction import doubt_scores
from ._doubts import doubt_about, doubt_words_among_ids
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
    """Refuse a reading that does not account for the table, or warn of it if it was `forced`."""
    if len(reading.names) < 2:
        return
    if doubt := doubt_about(reading, table, plan, excluded_columns(table, options)):
        if not forced:
            raise refusal(doubt)
        table.log.doubtful(f"The file was read as asked, but that may be wrong. {doubt}")
    doubt_scores(plan, table, options)
    doubt_words_among_ids(reading, table, plan)
    guessed = options.header_line is None and not grid.made_up
    if guessed and _learns_names_from_rows(plan) and len(table.lines) >= _FEWEST_ROWS:
        uses = (reading.ranks > 0).sum(axis=0)
        _refuse_headings_as_items(reading, uses, table, plan)
        _refuse_lone_first_rows(reading, uses, table)
    if options.layout == "auto" and plan.layout in ("ranks", "long"):
        _refuse_ties_at_the_top(reading, plan)
    asked_by_item = options.layout != "auto" and LAYOUTS[plan.layout].by_item
    if options.transpose is None and asked_by_item and not plan.transpose:
        _note_models_in_rows(table, plan)
    if plan.layout == "battles" and len(plan.columns) == 2:
        _refuse_both_sides_in_one_cell(table, plan)


def _note_models_in_rows(table: Table, plan: Plan) -> None:
    heading = table.headings[0]
    if 0 not in plan.columns and says(MODEL, heading.item):
        table.log.assumed(
            f"Each {quote(heading.label)} was read as one who ranks the columns. If the rows are "
            f"what is ranked, as on a leaderboard, use {option('transpose', True)}."
        )


def _refuse_both_sides_in_one_cell(table: Table, plan: Plan) -> None:
    """Refuse a winner and a loser if one column is really a list that holds the other."""
    first, second = (column.stripped()[:_SAMPLE_ROWS] for column in table.cells(plan.columns))
    for lists, names in (first, second), (second, first):
        parts = [list(map(str.strip, _LIST_SEPARATOR.split(cell))) for cell in lists]
        holds = [len(each) > 1 and name in each for each, name in zip(parts, names, strict=True)]
        if np.mean(holds) > 0.5:
            raise refusal(
                f"{quote(lists[np.argmax(holds)])} names both contestants in one cell. Give each "
                "a column of its own, and list them in `columns` before the winner's.",
                row=int(np.argmax(holds)),
            )


def _learns_names_from_rows(plan: Plan) -> bool:
    by_row = LAYOUTS[plan.layout].in_order and not plan.transpose
    return by_row and plan.conventions.items is None


def _refuse_headings_as_items(reading: Reading, uses: Integers, table: Table, plan: Plan) -> None:
    """Refuse headings that are all items too, or one that is a rare item."""
    headings = {key(table.headings[column].item) for column in plan.columns}
    both = [item for item, name in enumerate(reading.names) if key(name) in headings]
    every = len(both) == len(plan.columns) > 1
    if every or (both and uses[both[0]] <= len(table.lines) / _ROWS_PER_RARE_USE):
        remedies = [remedy("If it is an item", header_line=int(table.lines[0]) - 1)]
        if every:
            remedies.insert(0, remedy("If the table has no header", header_line="none"))
        raise refusal(
            f"{quote(reading.names[both[0]])} is both a heading and an item. If the header is "
            "repeated among the answers, delete those rows.",
            *remedies,
        )


def _refuse_lone_first_rows(reading: Reading, uses: Integers, table: Table) -> None:
    """Refuse first rows whose items no other row names, unless many items are named once."""
    top, once = to_sparse(reading.ranks[:_SAMPLE_ROWS]), uses == 1
    lone = [
        len(items) > 0 and once[items].all() for items in np.split(top.indices, top.indptr[1:-1])
    ]
    n_rows = int(np.argmin(lone))
    first, (line, last) = top[:n_rows].indices, table.lines[[0, n_rows - 1]].tolist()
    others_recur = np.delete(once, first).sum() <= _LONE_ITEMS * (len(uses) - len(first))
    if len(first) and others_recur and 2 * n_rows < len(table.lines):
        names = quote_all((reading.names[item] for item in first), 4)
        rows = "row names" if n_rows == 1 else f"{n_rows} rows name"
        second = table.has_header and n_rows == 1
        raise refusal(
            f"Only the first {rows} {names}, so that may be a header and not an answer.",
            remedy("If it is a header", header_line=f"{line - 1}-{line}" if second else last),
            remedy("If it is an answer", header_line=line - 1 if table.has_header else "none"),
            row=0,
        )


def _refuse_ties_at_the_top(reading: Reading, plan: Plan) -> None:
    """Refuse many items tied first and hardly any tied last: people tie those they like least."""
    ranks = _sample(reading)
    highest = np.fmax.reduce(ranks, axis=1, keepdims=True, initial=0)
    ranks = ranks[highest[:, 0] > 1]
    first = (ranks == 1).sum(axis=1)
    last = (ranks == highest[highest > 1][:, None]).sum(axis=1)
    common = (first > 1).sum() >= max(_TIED_ROWS, _TIED_ROWS_SHARE * len(ranks)) and (
        first - 1
    ).sum() >= max(_TIED_ITEMS, _TIED_ITEMS_PER_ROW * len(ranks))
    if common and _TOP_HEAVY * (last - 1).sum() <= (first - 1).sum():
        scores = "scores" if plan.layout == "ranks" else "long-scores"
        transposed = {"transpose": True} if plan.transpose else {}
        raise refusal(
            f"In {(first > 1).mean():.0%} of the rankings items share the lowest number, and "
            "hardly any share the highest, which suggests that a higher number is better.",
            remedy("If a higher number is better", **transposed, layout=scores),
            remedy("If 1 is the best", **transposed, layout=plan.layout),
        )


def _sample(reading: Reading) -> Floats:
    ranks = reading.ranks[sample_rows(*reading.ranks.shape)]
    if isinstance(ranks, np.ndarray):
        return ranks
    return to_dense(ranks[:, np.unique(ranks.indices)])
