"""Items in order: a column for each position, one cell that lists them, or a list down a column."""

from .._headings import question_and_items
from .._plan import Plan
from .._result import Reading
from .._table import Table
from .._text._messages import Log
from .._text._names import mentions_by_position, mentions_in_lists, rank_mentions
from ._wide import by_column


def read_orderings(table: Table, plan: Plan, log: Log) -> Reading:
    """Read along each row, the best first."""
    mentions = mentions_by_position(table.cells(plan.columns), plan.conventions, log)
    question, _ = question_and_items([table.headings[column] for column in plan.columns])
    return Reading(*rank_mentions(mentions, plan.conventions, log), question)


def read_orderings_down(table: Table, plan: Plan, log: Log) -> Reading:
    """Read down each column, the best first."""
    mentions = mentions_by_position(table.cells(plan.columns), plan.conventions, log)
    found = Log()
    ranks, names = rank_mentions(mentions.transposed(len(plan.columns)), plan.conventions, found)
    return by_column(ranks, names, found, table, plan, log)


def read_delimited(table: Table, plan: Plan, log: Log) -> Reading:
    """Split each cell at the separator."""
    (column,), conventions = plan.columns, plan.conventions
    assert conventions.separator is not None
    mentions = mentions_in_lists(table.columns[column], conventions.separator, conventions)
    return Reading(*rank_mentions(mentions, conventions, log), table.headings[column].item or None)
