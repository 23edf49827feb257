"""Making a Plan: each step fills in one field, unless an option has."""

from dataclasses import replace

import numpy as np

from .._headings import select, select_one
from .._layouts import LAYOUTS, has_roles
from .._layouts._transposed import (
    choose_transposed,
    find_item_column,
    find_qualifier,
    has_rankings_in_columns,
)
from .._plan import Header, Options, Plan, means_none
from .._table import Grid, Table, row_groups
from .._text._cells import Column, Conventions, as_list
from .._text._messages import RankingFileError, option, quote, refusal, remedy
from .._text._numbers import rough_values
from .._text._words import COUNT, ID, LIKE_ID, PERSON, SUMMARY, TASK, WEIGHT, says
from ._choice import choose_layout
from ._conventions import find_conventions
from ._profile import Profile, is_background


def make_plan(
    grid: Grid, header: Header, table: Table, options: Options, conventions: Conventions
) -> Plan:
    """Say how to read a table, or refuse if the evidence does not."""
    ids, weights = _known_ids_and_weights(grid, table, options)
    excluded = _excluded(table, options)
    uncomputed = _uncomputed_columns(grid, header, table, options, excluded)
    aside = {ids, weights, *excluded, *uncomputed} - {None}
    profile = Profile(table, conventions, aside, excluded, has_roles)
    transpose = _is_transposed(profile, options)
    if transpose:
        if options.id_column is None and ids is None:
            ids = find_item_column(profile, options)
        layout, columns = choose_transposed(profile, options, ids)
    else:
        layout, columns = choose_layout(profile, options, _named(table, options, "id_column"))
    plan = Plan(header, layout, columns, conventions, transpose, ids, weights, options.repeats)
    _check_options(plan)
    if transpose:
        plan = replace(plan, qualifier=find_qualifier(table, plan))
    else:
        plan = _with_ids_and_weights(plan, table, options, excluded)
    guessed = options.layout == "auto" and options.columns is None
    bounded = guessed and layout == "ranks" and not transpose
    return replace(plan, conventions=find_conventions(table, plan), bounded=bounded)


def _known_ids_and_weights(
    grid: Grid, table: Table, options: Options
) -> tuple[int | None, int | None]:
    """Give the columns that the user names, or else that the format knows."""
    ids, weights = _named(table, options, "id_column"), _named(table, options, "weight_column")
    if options.id_column is None:
        ids = grid.index
    if options.weight_column is None and grid.made_up and table.headings[0].label == "count":
        weights = 0
    return ids, weights


def _named(table: Table, options: Options, name: str) -> int | None:
    wanted = getattr(options, name)
    if wanted is None or means_none(wanted):
        return None
    return select_one(table.headings, wanted, name)


def _excluded(table: Table, options: Options) -> set[int]:
    if options.exclude is None or not as_list(options.exclude):
        return set()
    return set(select(table.headings, options.exclude, "exclude")[0])


def _is_transposed(profile: Profile, options: Options) -> bool:
    if options.transpose is not None:
        return bool(options.transpose)
    speaks_of_rows = {"layout", "columns", "id_column", "weight_column"} & set(options.given())
    if speaks_of_rows or not has_rankings_in_columns(profile):
        return False
    profile.table.log.assumed(
        "Each column was read as one ranking of the items in the rows. If each row is a ranking, "
        f"use {option('layout', 'ranks')}."
    )
    return True


def _check_options(plan: Plan) -> None:
    """Refuse options that contradict the layout."""
    layout, spelled = LAYOUTS[plan.layout], option("layout", plan.layout)
    if not layout.fits(len(plan.columns)):
        raise RankingFileError(
            f"{spelled} needs {layout.needs}, but `columns` names {len(plan.columns)}."
        )
    if plan.transpose and (layout.read_down is None or plan.weight_column is not None):
        raise RankingFileError(
            "`transpose` is for ranks, scores and orderings, and takes no `weight_column`. Leave "
            "one of them out."
        )
    if plan.repeats != "raise" and not layout.pools:
        raise RankingFileError(f"{spelled} has no repeated scores to pool. Leave out `repeats`.")


def _with_ids_and_weights(plan: Plan, table: Table, options: Options, excluded: set[int]) -> Plan:
    taken = {*plan.columns, *excluded}
    free = [column for column in range(len(table.columns)) if column not in taken]
    keys = LAYOUTS[plan.layout].keys(plan.columns)
    if keys and plan.id_column is None and not means_none(options.id_column):
        plan = replace(plan, id_column=keys[0])
    elif plan.id_column is None and options.id_column is None:
        plan = replace(plan, id_column=find_ids(table, free, pooled=plan.repeats != "raise"))
    if options.weight_column is None and plan.weight_column is None:
        plan = replace(plan, weight_column=find_counts(table, free, keys))
    return plan


def _uncomputed_columns(
    grid: Grid, header: Header, table: Table, options: Options, excluded: set[int]
) -> set[int]:
    """Give the columns with formulas that have no value, and refuse any that may hold ranks."""
    if not grid.uncomputed:
        return set()
    lines = {*table.lines.tolist(), *grid.lines[list(header.rows)].tolist()}
    cells = [cell for cell in grid.uncomputed if cell[0] in lines]
    needed = _may_be_needed(table, options) - excluded
    for line, column in cells:
        if column in needed:
            raise refusal(
                f"The formula in {grid.uncomputed[line, column]} has no saved value, on the sheet "
                f"{quote(grid.options['sheet'])}. Open the file in a spreadsheet program, and save "
                "it. If its column is no part of the ranking, name it in `exclude`.",
                line=line,
            )
    return {column for _, column in cells}


def _may_be_needed(table: Table, options: Options) -> set[int]:
    if options.columns is not None:
        return set(select(table.headings, options.columns)[0])
    items = enumerate(heading.item for heading in table.headings)
    return {column for column, item in items if not (says(SUMMARY, item) or is_background(item))}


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
