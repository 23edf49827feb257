"""From a grid to rankings: detect a Plan, carry it out, and check the result."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._columns import spell_columns
from ._detect import check_reading, find_header, make_plan
from ._grid import Grid
from ._layouts import LAYOUTS
from ._options import Options
from ._plan import Plan
from ._stored import Reading, Stored
from ._table import Table, cut_table
from ._text._cells import Column, Conventions, key
from ._text._messages import Log, RankingFileError, parts_of, quote, quote_all, refusal, remedy
from ._text._numbers import read_numbers

MAX_COUNT = 1e15


def read_table(grid: Grid, options: Options, conventions: Conventions, log: Log) -> Stored:
    """Read the one ranking question of a grid. `log` is the file's, and goes by lines."""
    header = find_header(grid, options, conventions, log)
    table = cut_table(grid, header, log)
    try:
        plan = make_plan(grid, header, table, options, conventions)
        reading = LAYOUTS[plan.layout].reader(plan)(table, plan, table.log)
        check_reading(reading, grid, table, plan, options)
        others = _attach_columns(reading, table, plan)
    except RankingFileError as error:
        _, row, cause, remedies = parts_of(error)
        line = error.line if row is None else table.lines[row]
        raise refusal(cause, *remedies, line=line) from None
    if grid.row_labels is not None:
        _keep_labels_of_frame(reading, grid, table, plan)
    reading.question = table.title if grid.made_up else reading.question or table.title
    chosen = _spelled(plan, grid, table, reading.names) | grid.options
    blank_lines = [] if plan.transpose else table.blank_lines
    return Stored(reading, plan.layout, table.lines, table.log, others, blank_lines, chosen)


def _attach_columns(reading: Reading, table: Table, plan: Plan) -> dict[str, NDArray]:
    """Give the reading its ids and weights, and return the columns outside the ranking."""
    if reading.ids is not None:
        return {"id": reading.ids}
    used = set(plan.columns) - set(LAYOUTS[plan.layout].keys(plan.columns)) - {plan.id_column}
    free = [index for index in range(len(table.columns)) if index not in used]
    columns = _by_ranking(reading, table, free)
    if plan.weight_column is not None:
        _attach_weights(reading, columns.get(plan.weight_column), table, plan.weight_column)
    if plan.id_column in columns:
        reading.ids = columns[plan.id_column].stripped()
    return {
        table.headings[index].label: column.stripped()
        for index, column in columns.items()
        if table.headings[index].item or any(map(str.strip, column.texts))
    }


def _keep_labels_of_frame(reading: Reading, grid: Grid, table: Table, plan: Plan) -> None:
    """Call unnamed rows and items what a data frame calls them, and not by lines and places."""
    if reading.ids is None:
        lines = table.lines if reading.rows is None else table.lines[reading.rows]
        labels = np.array(list(map(str, grid.row_labels)), dtype=object)
        reading.ids = labels[lines - 1 - len(grid.lines)]
    items_in_columns = plan.layout in ("ranks", "scores") and not plan.transpose
    if items_in_columns and not table.has_header and plan.conventions.items is None:
        reading.names = list(map(str, plan.columns))


def _by_ranking(reading: Reading, table: Table, wanted: list[int]) -> dict[int, Column]:
    """Give columns a cell for each ranking. Those that vary within a ranking are left out."""
    if reading.rows is None:
        return {index: table.columns[index] for index in wanted}
    if reading.owners is None:
        return {index: table.columns[index].take(reading.rows) for index in wanted}
    columns, varying = {}, []
    for index in wanted:
        words = table.columns[index].merged(key)
        filled = np.flatnonzero(words.spread(list(map(bool, words.texts))))
        rows = reading.rows.copy()
        rows[reading.owners[filled[::-1]]] = filled[::-1]
        if (words.codes[filled] == words.codes[rows][reading.owners[filled]]).all():
            columns[index] = table.columns[index].take(rows)
        else:
            varying.append(index)
    if varying:
        labels = quote_all(table.labels(varying))
        table.log.skipped(f"Columns that vary within a ranking were left out: {labels}.")
    return columns


def _attach_weights(reading: Reading, column: Column | None, table: Table, index: int) -> None:
    if column is None:
        raise RankingFileError(
            "The `weight_column` must lie outside the ranking, and be the same on all of a "
            "respondent's rows."
        )
    label, found, log = table.headings[index].label, Log(), Log()
    weights = read_numbers(column, label, Conventions(), found)
    wrong = ~((weights >= 0) & (weights < MAX_COUNT))
    for row in np.flatnonzero(wrong).tolist():
        log.fault(
            f"{quote(column.texts[column.codes[row]])} under {quote(label)} is not a count or "
            f"weight from 0 to {MAX_COUNT:.0e}. Correct it.",
            row,
            remedy("To count each row once", weight_column="none"),
        )
    log.include(found, range(len(weights)))
    table.log.include(log, range(len(weights)) if reading.rows is None else reading.rows)
    weights[wrong] = 1
    reading.weights = weights if reading.weights is None else weights * reading.weights


def _spelled(plan: Plan, grid: Grid, table: Table, names: list[str]) -> dict[str, Any]:
    """Give the options that state a Plan."""
    by_name = LAYOUTS[plan.layout].has_roles and table.has_header
    codes = plan.conventions.all_codes()
    options = {
        "layout": plan.layout,
        "transpose": plan.transpose or None,
        "columns": spell_columns(table.headings, plan.columns, by_name),
        "id_column": _label(table, plan.id_column),
        "weight_column": _label(table, plan.weight_column),
        "header_line": _header_line(plan, grid),
        "separator": plan.conventions.separator,
        # The option applies to names too, so it cannot list a code that is also an item's id.
        "unranked_codes": codes if codes and set(codes).isdisjoint(names) else None,
    }
    if plan.bounded and table.log.faults:
        # Stating these would bring back the rows that were dropped for impossible ranks.
        options["layout"] = options["columns"] = options["unranked_codes"] = None
    return {name: value for name, value in options.items() if value is not None}


def _label(table: Table, column: int | None) -> str | int | None:
    if column is None:
        return None
    label = table.headings[column].label
    return column + 1 if label == "none" else label


def _header_line(plan: Plan, grid: Grid) -> int | str | None:
    """Give None where the option cannot say it: for a title over a table with no header."""
    if not plan.header.rows:
        return None if plan.header.start else "none"
    first, last = int(grid.lines[plan.header.rows[0]]), int(grid.lines[plan.header.start - 1])
    return (first or None) if first == last else f"{first}-{last}"
