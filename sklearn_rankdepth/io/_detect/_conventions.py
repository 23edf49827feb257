"""Settling the separator, and which cells mean unranked, once the columns are known."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from ..._typing import Floats, Integers
from .._layouts import LAYOUTS
from .._plan import Plan
from .._table import Table, row_groups
from .._text._assemble import start_of_run
from .._text._cells import DOUBTFUL_NAMES, Column, Conventions, key
from .._text._codes import HIGH_CODES, listed_numbers, missing_numbers, rank_codes, with_gap_words
from .._text._guess import sample_rows
from .._text._messages import Log, RankingFileError, option, parts_of, refusal
from .._text._names import Mentions, mentions_by_position, mentions_in_lists
from .._text._numbers import distinct_numbers, rough_values, without
from .._text._splitting import choose_separator

_MOST_CELLS = 20_000_000


def find_conventions(table: Table, plan: Plan) -> Conventions:
    """Give the user's conventions, with the rest judged from the cells."""
    layout = LAYOUTS[plan.layout]
    if layout.in_order:
        return _for_names(table, plan)
    columns = layout.numbers(plan.columns)
    return _for_numbers(table, plan, columns) if columns else plan.conventions


def _for_names(table: Table, plan: Plan) -> Conventions:
    conventions, cells = plan.conventions, table.cells(plan.columns)
    delimited = plan.layout == "delimited"
    if delimited:
        conventions = replace(conventions, separator=choose_separator(cells[0], conventions))
    if conventions.codes is not None or conventions.items is not None:
        return conventions
    rows = _rows_with_doubtful_names(cells, conventions.separator if delimited else None)
    if not len(rows):
        return conventions
    if plan.transpose:
        mentions = mentions_by_position(cells, conventions, Log()).transposed(len(cells))
        return _judged(mentions, np.full(len(cells), rows[0]), False, conventions, table.log)
    rows = np.union1d(rows[:500], sample_rows(len(table.lines), len(cells), most=1000))
    cells = [column.take(rows) for column in cells]
    if conventions.separator is not None and delimited:
        mentions = mentions_in_lists(cells[0], conventions.separator, conventions)
    else:
        mentions = mentions_by_position(cells, conventions, Log())
    return _judged(mentions, rows, delimited, conventions, table.log)


def _judged(
    mentions: Mentions, rows: Integers, delimited: bool, conventions: Conventions, log: Log
) -> Conventions:
    found = Log()
    with _in_rows(rows):
        conventions = with_gap_words(mentions, delimited, conventions, found)
    log.include(found, rows)
    return conventions


@contextmanager
def _in_rows(rows: Integers) -> Iterator[None]:
    """Restate a refusal of a sample in the table's `rows`."""
    try:
        yield
    except RankingFileError as error:
        _, row, cause, remedies = parts_of(error)
        raise refusal(cause, *remedies, row=None if row is None else rows[row]) from None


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
    conventions, cells = plan.conventions, table.cells(columns)
    seen = distinct_numbers(cells)
    missing = np.intersect1d(missing_numbers(seen, conventions), seen).tolist()
    scores = LAYOUTS[plan.layout].scores
    if scores and missing:
        literal = option("unranked_codes", [""])
        table.log.assumed(f"{missing[-1]:g} was read as no score. If it is one, use {literal}.")
    conventions = replace(conventions, numbers=(*missing, *listed_numbers(conventions)))
    seen = without(seen, missing)
    if (
        scores
        or conventions.codes is not None
        or not ((seen <= 0) | np.isin(seen, HIGH_CODES)).any()
    ):
        return conventions
    values, rows = _rank_matrix(table, plan, cells)
    found = Log()
    with _in_rows(rows):
        codes = rank_codes(values, found)
    if 0 in seen and 0 not in codes:
        advice = f"If it means unranked, use {option('unranked_codes', [0])}."
        found.assumed(f"0 was read as the best rank. {advice}", (values == 0).any(axis=1).argmax())
    table.log.include(found, rows)
    return replace(
        conventions, numbers=(*missing, *codes), codes=None if codes or missing else frozenset([""])
    )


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
    width = max(int(places.max()) + 1, min(n_items, 200))
    matrix = np.full((min(len(first_rows), max(1, _MOST_CELLS // width)), width), np.nan)
    kept = owners[order] < len(matrix)
    matrix[owners[order][kept], places[kept]] = values[order, 0][kept]
    return matrix, first_rows
