"""Finding the columns of ids and of counts."""

import numpy as np

from .._table import Table, row_groups
from .._text._cells import Column, Conventions
from .._text._messages import option, quote, refusal, remedy
from .._text._numbers import rough_values
from .._text._words import COUNT, ID, LIKE_ID, PERSON, TASK, WEIGHT, says


def find_ids(table: Table, free: list[int], pooled: bool) -> int | None:
    """Find the column that names the rows. If rows are `pooled`, several share an id."""
    for pattern in (ID, PERSON, LIKE_ID, TASK):
        for column in free:
            unique = len(table.columns[column].texts) == len(table.lines)
            if says(pattern, table.headings[column].item) and (
                not unique if pooled else unique or pattern is ID
            ):
                return column
    return None


def find_counts(table: Table, free: list[int], keys: list[int]) -> int | None:
    """Find the column that says how many voters each ranking stands for."""
    found = [column for column in free if _counts_voters(table, column, keys)]
    labels, unweighted = table.labels(found), option("weight_column", "none")
    if len(found) > 1:
        raise refusal(
            f"Either {quote(labels[0])} or {quote(labels[1])} may count the voters.",
            *(remedy(f"If {quote(label)} does", weight_column=label) for label in labels),
            remedy("If neither does", weight_column="none"),
        )
    if found:
        table.log.assumed(
            f"{quote(labels[0])} was read as the number of voters that each row stands for. If "
            f"not, use {unweighted}."
        )
    return found[0] if found else None


def _counts_voters(table: Table, column: int, keys: list[int]) -> bool:
    """Whether a column is plainly one of counts. One that may be weights gets a note."""
    heading, cells = table.headings[column], table.columns[column]
    counts = says(COUNT, heading.item)
    weights = says(WEIGHT, heading.item) if table.has_header else _may_count(cells)
    if heading.question is not None or not (counts or weights):
        return False
    values = rough_values([cells], Conventions())[:, 0]
    if np.isnan(values).mean() > 0.5 or _varies_within(table, column, keys):
        return False
    if counts and not _is_index(heading.item, values):
        return True
    use = option("weight_column", heading.label)
    table.log.assumed(f"Rows are not weighted by {quote(heading.label)}. To do so, use {use}.")
    return False


def _is_index(heading: str, values: np.ndarray) -> bool:
    """Whether a column headed `n` numbers the rows."""
    return len(heading) == 1 and len(values) > 1 and bool((np.diff(values) == 1).all())


def _varies_within(table: Table, column: int, keys: list[int]) -> bool:
    if not keys:
        return False
    filled = table.columns[column].stripped() != ""
    cells = [each.take(filled) for each in table.cells([*keys, column])]
    return len(row_groups(*cells)[1]) > len(row_groups(*cells[:-1])[1])


def _may_count(cells: Column) -> bool:
    """Whether a column holds whole numbers that do not simply rise, as ids would."""
    if not all(text.strip().isdecimal() and len(text) < 16 for text in cells.texts):
        return False
    return bool((np.diff(cells.spread(list(map(int, cells.texts)))) <= 0).any())
