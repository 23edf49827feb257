"""The layouts: each carries out a Plan on a table, and never guesses.

To add one, write a module with its `read` function, and list it in `LAYOUTS`. Users can then ask
for it by name. To have it found unasked, also give it a finder in `_detect`.
"""

from collections.abc import Callable
from typing import NamedTuple

from .._plan import Plan
from .._result import Reading
from .._table import Table
from .._text._messages import Log
from ._battles import read_battles
from ._long import key_columns, read_long
from ._marks import read_marks
from ._orderings import read_delimited, read_orderings, read_orderings_down
from ._slots import read_best_worst, read_slots
from ._wide import read_wide, read_wide_down

Reader = Callable[[Table, Plan, Log], Reading]


def _no_columns(columns: list[int]) -> list[int]:
    return []


class Layout(NamedTuple):
    """How to read one layout. `needs` says in words which numbers of columns it `fits`.

    `read_down` reads it with the items in rows. If it `has_roles`, its columns hold different
    things, and are best called by name. Its `keys` are those that tell the rankings apart, and
    it `pools` if it can take `repeats`.
    """

    read: Reader
    needs: str
    fits: Callable[[int], bool]
    read_down: Reader | None = None
    has_roles: bool = False
    keys: Callable[[list[int]], list[int]] = _no_columns
    pools: bool = False

    def reader(self, plan: Plan) -> Reader:
        return self.read_down if plan.transpose and self.read_down else self.read


_WIDE = Layout(read_wide, "two columns or more", lambda n: n >= 2, read_wide_down, pools=True)
_LONG = Layout(
    read_long,
    "the respondent's, the item's and the rank's column, in that order",
    lambda n: n >= 2,
    has_roles=True,
    keys=key_columns,
    pools=True,
)
_SLOTS = Layout(
    read_slots,
    "a column for the item in each slot, then one for the rank or score of each",
    lambda n: n >= 4 and n % 2 == 0,
    has_roles=True,
)

LAYOUTS = {
    "ranks": _WIDE,
    "scores": _WIDE,
    "orderings": Layout(read_orderings, "a column or more", lambda n: n >= 1, read_orderings_down),
    "delimited": Layout(read_delimited, "one column", lambda n: n == 1),
    "long": _LONG,
    "long-scores": _LONG._replace(fits=lambda n: n >= 3),
    "battles": Layout(
        read_battles,
        "the winner and the loser, or two contestants and then the outcome or their wins",
        lambda n: 2 <= n <= 5,
        has_roles=True,
    ),
    "slots": _SLOTS,
    "slot-scores": _SLOTS,
    "best-worst": Layout(
        read_best_worst,
        "a column for the item in each slot, then the best and the worst",
        lambda n: n >= 4,
        has_roles=True,
    ),
    "marks": Layout(read_marks, "a column for each candidate and rank", lambda n: n >= 2),
}
