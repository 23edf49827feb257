"""The layouts: the ways in which a table holds rankings. Each has a file.

A file starts with the layout's reader, which carries out a `Plan` and never guesses. Its finder
follows, which looks at a `Profile` of the table and proposes columns. Some files are not layouts:
`_transposed` has the items in rows, `_rank_doubts` weighs what the finder of ranks found,
`_long_finder` and `_long_grid` find the columns of a long table, `_outcomes` reads the result of a
battle, and `_tasks` cuts a grid of MaxDiff marks into tasks.

`io._read` uses only `LAYOUTS`, and `_detect` also calls the finders. To add a layout, write its
module, list it in `LAYOUTS`, and give it its words in `_choices.LAYOUT_TRAITS`.
"""

from collections.abc import Callable
from typing import NamedTuple

from .._plan import Plan
from .._profile import Candidate, Profile
from .._result import Reading
from .._table import Table
from .._text._messages import Log
from ._battles import find_battles, read_battles
from ._best_worst import find_best_worst, read_best_worst, task_keys
from ._delimited import read_delimited
from ._long import key_columns, read_long, value_columns
from ._marks import find_marks, read_marks
from ._orderings import read_orderings
from ._ranks import read_wide
from ._slots import find_slots, number_columns, read_picks, read_slots
from ._transposed import read_orderings_down, read_wide_down
from ._win_matrix import find_win_matrix, read_win_matrix

Reader = Callable[[Table, Plan, Log], Reading]
Finder = Callable[[Profile], list[Candidate]]
Part = Callable[[list[int]], list[int]]  # Picks some of a Plan's columns.
Keys = Callable[[Table, Plan], list[int]]  # Gives the columns that tell the rankings apart.


def _no_keys(table: Table, plan: Plan) -> list[int]:
    return []


def _no_columns(columns: list[int]) -> list[int]:
    return []


class Layout(NamedTuple):
    """How to read one layout, and what the rest of the reader must know of it."""

    read: Reader
    needs: str  # The columns that it takes, in words for an error.
    fits: Callable[[int], bool]  # Whether it can take so many columns.
    find: Finder | None = None  # Finds it by its headings. See `headed_finders`.
    read_down: Reader | None = None  # Reads it with the items in rows.
    has_roles: bool = False  # Its columns hold different things, and are best called by name.
    keys: Keys = _no_keys
    numbers: Part = _no_columns  # The columns of ranks or scores.
    scores: bool = False  # In those, a higher number is better.
    by_item: bool = False  # Each column is an item.
    in_order: bool = False  # The cells name items, the best first.
    pools: bool = False  # It can take `repeats`.

    def reader(self, plan: Plan) -> Reader:
        return self.read_down if plan.transpose and self.read_down else self.read


_RANKS = Layout(
    read_wide,
    "two columns or more",
    lambda n: n >= 2,
    read_down=read_wide_down,
    numbers=list,
    by_item=True,
    pools=True,
)
_LONG = Layout(
    read_long,
    "the respondent's, the item's and the rank's column, in that order",
    lambda n: n >= 2,
    has_roles=True,
    keys=lambda table, plan: key_columns(plan.columns),
    numbers=value_columns,
    pools=True,
)
_SLOTS = Layout(
    read_slots,
    "a column for the item in each slot, then one for the rank or score of each",
    lambda n: n >= 4 and n % 2 == 0,
    find_slots,
    has_roles=True,
    numbers=number_columns,
)

# Finders are asked in this order.
LAYOUTS = {
    "ranks": _RANKS,
    "scores": _RANKS._replace(scores=True),
    "orderings": Layout(
        read_orderings,
        "a column or more",
        lambda n: n >= 1,
        read_down=read_orderings_down,
        in_order=True,
    ),
    "delimited": Layout(read_delimited, "one column", lambda n: n == 1, in_order=True),
    "long": _LONG,
    "long-scores": _LONG._replace(fits=lambda n: n >= 3, scores=True),
    "marks": Layout(
        read_marks, "a column for each candidate and rank", lambda n: n >= 2, find_marks
    ),
    "win-matrix": Layout(
        read_win_matrix,
        "the column of names, then a column of wins over each item",
        lambda n: n >= 3,
        find_win_matrix,
    ),
    "battles": Layout(
        read_battles,
        "the winner and the loser, or two contestants and then the outcome or their wins",
        lambda n: 2 <= n <= 5,
        find_battles,
        has_roles=True,
    ),
    "best-worst": Layout(
        read_best_worst,
        "the items shown, the best and the worst; or marks for each task and item",
        lambda n: n >= 3,
        find_best_worst,
        has_roles=True,
        keys=task_keys,
    ),
    "pick-one": Layout(
        read_picks, "the items shown, then the best", lambda n: n >= 3, has_roles=True
    ),
    "slots": _SLOTS,
    "slot-scores": _SLOTS._replace(scores=True),
}


def headed_finders() -> list[Finder]:
    """Give the finders that go by headings, each once. The first that is sure ends the search.

    Ranks, orderings, delimited cells and long tables show only in their cells, and may be mistaken
    for each other. `_detect._choice` calls their finders afterwards, and weighs them together.
    """
    return list(dict.fromkeys(each.find for each in LAYOUTS.values() if each.find))


def has_roles(layout: str) -> bool:
    return LAYOUTS[layout].has_roles
