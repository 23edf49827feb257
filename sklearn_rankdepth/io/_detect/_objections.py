"""What a check is shown of a reading, what it may answer, and what follows from the answer."""

from enum import Enum
from functools import cached_property
from typing import NamedTuple

from ..._typing import Floats, Integers
from .._layouts import LAYOUTS, has_roles
from .._plan import Options, Plan
from .._profile import Profile
from .._result import Reading
from .._table import Grid, Table
from .._text._messages import Log, Remedy, refusal
from .._text._numbers import rough_values


class Case:
    """A reading with all that led to it, and what several checks ask of them."""

    def __init__(
        self,
        reading: Reading,
        grid: Grid,
        table: Table,
        plan: Plan,
        options: Options,
        excluded: set[int],
    ) -> None:
        self.reading, self.grid, self.table = reading, grid, table
        self.plan, self.options = plan, options
        self.layout, self.labels = LAYOUTS[plan.layout], table.labels(plan.columns)
        self.profile = Profile(table, plan.conventions, set(), set(), has_roles)
        self.shown = self.profile.describe(plan.columns)
        self.items_in_headings = self.layout.by_item and not plan.transpose
        # The items were learnt from cells, and not from headings or from the user.
        self.learnt = [] if self.layout.by_item or plan.conventions.items else reading.names
        accounted_for = {*plan.columns, plan.weight_column, *excluded}
        self.unused = sorted(set(range(len(table.columns))) - accounted_for)

    @cached_property
    def values(self) -> Floats:
        """The numbers in the columns that were read."""
        return rough_values(self.table.cells(self.plan.columns), self.plan.conventions)

    @cached_property
    def uses(self) -> Integers:
        """The number of rankings in which each item is ranked."""
        return (self.reading.ranks > 0).sum(axis=0)

    @cached_property
    def plainly_ranks(self) -> bool:
        """Whether the numbers prove the columns to be items, whatever they are called."""
        return self.items_in_headings and self.profile.holds_ranks(self.plan.columns) is not None


class Effect(Enum):
    """What an objection does to a reading."""

    REFUSES = "The reading is refused. An option that settles the matter turns the check off."
    REFUSES_A_GUESS = "A reading that was guessed is refused, and a forced one gets a warning."
    WARNS = "The reading stands, with a warning."


class Objection(NamedTuple):
    """A reason to think that a reading is not what the table means."""

    cause: str
    effect: Effect
    remedies: tuple[Remedy, ...] = ()
    row: int | None = None


def settle(objection: Objection, forced: bool, log: Log) -> None:
    """Refuse the reading, or log a warning. It is `forced` if the user's options chose it."""
    if objection.effect is Effect.WARNS:
        log.doubtful(objection.cause)
    elif objection.effect is Effect.REFUSES_A_GUESS and forced:
        log.doubtful(f"The file was read as asked, but that may be wrong. {objection.cause}")
    else:
        raise refusal(objection.cause, *objection.remedies, row=objection.row)
