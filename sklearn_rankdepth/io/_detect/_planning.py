"""Making a Plan: each step fills in one field, unless an option has."""

from dataclasses import replace
from functools import cache

import numpy as np

from ..._typing import Floats, Integers
from .._headings import select, select_one
from .._layouts import LAYOUTS, has_roles
from .._layouts._transposed import (
    choose_transposed,
    find_item_column,
    find_qualifier,
    has_rankings_in_columns,
)
from .._plan import Header, Options, Plan, means_none
from .._profile import SAMPLE_ROWS, Profile, is_background
from .._table import Grid, Table, row_groups, varies_within
from .._text._assemble import start_of_run
from .._text._cells import DOUBTFUL_NAMES, Column, Conventions, as_list, key
from .._text._codes import number_codes, with_gap_words
from .._text._guess import sample_rows
from .._text._messages import Log, RankingFileError, in_rows, option, quote, refusal, remedy
from .._text._names import mentions_of
from .._text._numbers import distinct_numbers, rough_values
from .._text._splitting import choose_separator
from .._text._words import COUNT, ID, LIKE_ID, MODEL, PERSON, SUMMARY, TASK, WEIGHT, says
from ._choice import choose_layout
from ._direction import with_direction

# A long table's codes are judged on a matrix of at most so many cells, or 160 MB.
_MOST_CELLS = 20_000_000

# A count is shorter than this. A longer number is an id, and may not be exact as a float.
_COUNT_LENGTH = 16
# A word such as NA is judged on so many rows that hold one, and a sample of the others.
_DOUBTFUL_ROWS = 500
# A long table's rankings are padded to the number of items, which bounds the ranks, up to this.
_MOST_PADDED = 200


def make_plan(
    grid: Grid, header: Header, table: Table, options: Options, conventions: Conventions
) -> Plan:
    """Say how to read a table, or refuse if the evidence does not."""
    ids, weights = _known_ids_and_weights(grid, table, options)
    excluded = excluded_columns(table, options)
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
    plan = with_direction(plan, table, options)
    _note_models_in_rows(plan, table, options)
    guessed = options.layout == "auto" and options.columns is None
    if guessed and layout == "ranks" and not transpose:
        # An item that is taken out held a rank too.
        plan = replace(plan, highest_rank=len(columns) + len(excluded))
    return replace(plan, conventions=_find_conventions(table, plan))


def _note_models_in_rows(plan: Plan, table: Table, options: Options) -> None:
    """A user who names only the layout of a leaderboard may have left out `transpose`."""
    asked_by_item = options.layout != "auto" and LAYOUTS[plan.layout].by_item
    if not asked_by_item or options.transpose is not None or 0 in plan.columns:
        return
    heading = table.headings[0]
    if says(MODEL, heading.item):
        table.log.assumed(
            f"Each {quote(heading.label)} was read as one who ranks the columns. If the rows are "
            f"what is ranked, as on a leaderboard, use {option('transpose', True)}."
        )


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


def excluded_columns(table: Table, options: Options) -> set[int]:
    """Give the columns that the user leaves out."""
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
    if not (layout.fits(len(plan.columns)) or (plan.transpose and layout.by_item)):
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
    keys = LAYOUTS[plan.layout].keys(table, plan)
    if keys and plan.id_column is None and not means_none(options.id_column):
        plan = replace(plan, id_column=keys[0])
    elif plan.id_column is None and options.id_column is None:
        plan = replace(plan, id_column=_find_ids(table, free, pooled=plan.repeats != "raise"))
    if options.weight_column is None and plan.weight_column is None:
        plan = replace(plan, weight_column=_find_counts(table, free, keys))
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


def _find_ids(table: Table, free: list[int], pooled: bool) -> int | None:
    """Find the column that names the rows. If rows are `pooled`, several share an id."""
    for pattern in (ID, PERSON, LIKE_ID, TASK):
        for column in free:
            unique = len(table.columns[column].texts) == len(table.lines)
            if says(pattern, table.headings[column].item) and (
                not unique if pooled else unique or pattern is ID
            ):
                return column
    return None


def _find_counts(table: Table, free: list[int], keys: list[int]) -> int | None:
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
    if np.isnan(values).mean() > 0.5 or _filled_cells_vary(table, column, keys):
        return False
    if counts and not _is_index(heading.item, values):
        return True
    use = option("weight_column", heading.label)
    table.log.assumed(f"Rows are not weighted by {quote(heading.label)}. To do so, use {use}.")
    return False


def _is_index(heading: str, values: np.ndarray) -> bool:
    """Whether a column headed `n` numbers the rows."""
    return len(heading) == 1 and len(values) > 1 and bool((np.diff(values) == 1).all())


def _filled_cells_vary(table: Table, column: int, keys: list[int]) -> bool:
    if not keys:
        return False
    filled = table.columns[column].stripped() != ""
    key_cells = [each.take(filled) for each in table.cells(keys)]
    return varies_within(table.columns[column].take(filled), key_cells)


def _may_count(cells: Column) -> bool:
    """Whether a column holds whole numbers that do not simply rise, as ids would."""
    if not all(text.strip().isdecimal() and len(text) < _COUNT_LENGTH for text in cells.texts):
        return False
    return bool((np.diff(cells.spread(list(map(int, cells.texts)))) <= 0).any())


def _find_conventions(table: Table, plan: Plan) -> Conventions:
    """Give the user's conventions, with the rest judged from the cells."""
    layout = LAYOUTS[plan.layout]
    if layout.in_order:
        return _for_names(table, plan)
    columns = layout.numbers(plan.columns)
    return _for_numbers(table, plan, columns) if columns else plan.conventions


def _for_names(table: Table, plan: Plan) -> Conventions:
    """Find the separator, and judge words such as NA on a sample that holds some of them."""
    conventions, cells, separator = plan.conventions, table.cells(plan.columns), None
    if plan.layout == "delimited":
        separator = choose_separator(cells[0], conventions)
        conventions = replace(conventions, separator=separator)
    if conventions.codes is not None or conventions.items is not None:
        return conventions
    rows = _rows_with_doubtful_names(cells, separator)
    if not len(rows):
        return conventions
    if plan.transpose:
        mentions = mentions_of(cells, None, conventions, Log()).transposed(len(cells))
        rows = np.full(len(cells), rows[0])
    else:
        rows = np.union1d(
            rows[:_DOUBTFUL_ROWS], sample_rows(len(table.lines), len(cells), most=SAMPLE_ROWS)
        )
        mentions = mentions_of([each.take(rows) for each in cells], separator, conventions, Log())
    with in_rows(rows, table.log) as found:
        return with_gap_words(mentions, separator is not None, conventions, found)


def _rows_with_doubtful_names(cells: list[Column], separator: str | None) -> Integers:
    doubtful = np.zeros(len(cells[0].codes), dtype=bool)
    for column in cells:
        if separator is not None:
            marks = _lists_with_doubtful_names(column.texts, separator)
        else:
            marks = [key(text) in DOUBTFUL_NAMES for text in column.texts]
        doubtful |= column.spread(marks, bool)
    return np.flatnonzero(doubtful)


def _lists_with_doubtful_names(texts: list[str], separator: str) -> list[bool]:
    """Search without parsing, by cutting at every mark that may end a name."""
    ends = str.maketrans(dict.fromkeys("\n,=~{}[]'\"", "\t"))
    cut = "\x00".join(texts).replace(separator, "\t").translate(ends)
    doubtful = {
        piece
        for piece in set(cut.replace("\x00", "\t").split("\t"))
        if key(piece) in DOUBTFUL_NAMES
    }
    if not doubtful:
        return [False] * len(texts)
    return [not doubtful.isdisjoint(text.split("\t")) for text in cut.split("\x00")]


def _for_numbers(table: Table, plan: Plan, columns: list[int]) -> Conventions:
    conventions, cells, scores = plan.conventions, table.cells(columns), LAYOUTS[plan.layout].scores
    seen, rankings = distinct_numbers(cells), cache(lambda: _rank_matrix(table, plan, cells))
    possible, codes, judged = number_codes(seen, rankings, not scores, conventions, table.log)
    missing = np.intersect1d(possible, seen).tolist()
    if scores and missing:
        literal = option("unranked_codes", [""])
        table.log.assumed(f"{missing[-1]:g} was read as no score. If it is one, use {literal}.")
    if judged and 0 in seen and 0 not in codes:
        values, rows = rankings()
        advice = f"If it means unranked, use {option('unranked_codes', [0])}."
        if plan.layout == "ranks":
            advice += f" If the numbers are wins or points, use {option('layout', 'scores')}."
        row = rows[(values == 0).any(axis=1).argmax()]
        table.log.assumed(f"0 was read as the best rank. {advice}", row)
    if judged and not (missing or codes):
        return replace(conventions, codes=frozenset([""]))
    return replace(conventions, numbers=(*missing, *codes))


def _rank_matrix(table: Table, plan: Plan, cells: list[Column]) -> tuple[Floats, Integers]:
    """Give the numbers of each ranking as a row, and the table's row in which it starts."""
    values = rough_values(cells, plan.conventions)
    if plan.transpose:
        return values.T, np.zeros(len(cells), dtype=np.intp)
    if plan.layout != "long":
        return values, np.arange(len(values))
    owners, first_rows = row_groups(*table.cells(plan.columns[:-2]))
    order = np.argsort(owners, kind="stable")
    places = np.arange(len(order)) - start_of_run(owners[order])
    n_items = len(table.columns[plan.columns[-2]].merged(key).texts)
    width = max(int(places.max()) + 1, min(n_items, _MOST_PADDED))
    matrix = np.full((min(len(first_rows), max(1, _MOST_CELLS // width)), width), np.nan)
    kept = owners[order] < len(matrix)
    matrix[owners[order][kept], places[kept]] = values[order, 0][kept]
    return matrix, first_rows
