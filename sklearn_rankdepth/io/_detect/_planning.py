"""Making a Plan: each step fills in one field, unless an option has."""

from dataclasses import replace

from .._headings import select, select_one
from .._layouts import LAYOUTS
from .._plan import Header, Options, Plan, means_none
from .._table import Grid, Table
from .._text._cells import Conventions, as_list
from .._text._messages import RankingFileError, option, quote, refusal
from .._text._words import SUMMARY, says
from ._conventions import find_conventions
from ._ids_and_weights import find_counts, find_ids
from ._layout import choose_layout
from ._profile import Profile, is_background
from ._transposed import (
    choose_transposed,
    find_item_column,
    find_qualifier,
    has_rankings_in_columns,
)


def make_plan(
    grid: Grid, header: Header, table: Table, options: Options, conventions: Conventions
) -> Plan:
    """Say how to read a table, or refuse if the evidence does not."""
    ids, weights = _known_ids_and_weights(grid, table, options)
    excluded = _excluded(table, options)
    uncomputed = _uncomputed_columns(grid, header, table, options, excluded)
    aside = {ids, weights, *excluded, *uncomputed} - {None}
    profile = Profile(table, conventions, aside, excluded)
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
