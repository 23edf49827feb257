"""Columns of numbers: counting them, reading them as ranks or scores, and pooling repeats."""

import re
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..._typing import Floats, Integers
from ._assemble import Ranks, check_size, log_duplicate, settle_ties, to_ranks
from ._cells import OVERVOTE_MARKS, Column, Conventions, Lookup, key, number
from ._messages import Log, RankingFileError, quote, remedy
from ._quantities import read_quantities

POOLING = remedy("To average the repeats", repeats="mean")

# A column of numbers may have so many distinct words, such as "refused" and "absent",
_STRAY_WORDS = 2
# or any words if it has so many numbers for each.
_NUMBERS_PER_WORD = 4
# Pooled scores keep so many of a float's 16 digits. The rest hold the rounding of their sums.
_POOLED_DIGITS = 12


def without(values: Floats, codes: Sequence[float]) -> Floats:
    """Blank the cells that hold one of `codes`."""
    return np.where(np.isin(values, codes), np.nan, values) if len(codes) else values


def read_numbers(column: Column, name: str, conventions: Conventions, log: Log) -> Floats:
    """Give the number in each cell, or NaN where it says unranked or is at fault."""
    return read_matrix([column], [name], conventions, log)[:, 0]


def read_matrix(
    columns: list[Column], names: list[str], conventions: Conventions, log: Log
) -> Floats:
    """Give the numbers in columns that are on one scale, and so are written in one way."""
    check_size(len(columns[0].codes), len(columns))
    texts = dict.fromkeys(chain.from_iterable(column.texts for column in columns))
    filled = [text for text in texts if not conventions.is_blank(text)]
    found = read_quantities(filled)
    for note in found.notes:
        log.assumed(note)
    if found.doubt:
        log.doubtful(f"A point was read as a decimal point, but {found.doubt}")
    known: dict[str, float | None] = dict(zip(filled, found.values, strict=True))
    for text in filled:
        if known[text] is None and number(text) is not None:  # a rank in words, such as 2nd
            known[text] = number(text)
            found.unclear.pop(text, None)
    matrix = np.empty((len(columns[0].codes), len(columns)), order="F")
    for index, (column, name) in enumerate(zip(columns, names, strict=True)):
        values = [known.get(text, np.nan) for text in column.texts]
        unread = [
            value is None or text in found.unclear
            for text, value in zip(column.texts, values, strict=True)
        ]
        for row in np.flatnonzero(column.spread(unread)).tolist() if any(unread) else ():
            code = column.codes[row]
            if cause := found.unclear.get(column.texts[code]):
                log.fault(cause, row)
            else:
                values[code] = _read_other(column.texts[code], name, row, conventions, log)
        numbers = without(np.array(values, dtype=np.float64), conventions.numbers)
        matrix[:, index] = numbers.take(column.codes)
    return matrix


def _read_other(text: str, name: str, row: int, conventions: Conventions, log: Log) -> float:
    """Read a cell that is not one number: several ranks, an overvote, or a fault."""
    if ranks := _several_ranks(text):
        log_duplicate(name, row, conventions.duplicates, log)
        return min(ranks)
    if key(text) in OVERVOTE_MARKS and conventions.overvotes in ("tie", "skip"):
        log.corrected(f"The overvote for {quote(name)} was read as unranked.", row)
    else:
        problem = f"{quote(text)} under {quote(name)} is not a finite number. Correct it."
        log.fault(problem, row, conventions.if_unranked(text[:60]))
    return np.nan


def _several_ranks(text: str) -> list[float]:
    parts = [number(part) for part in re.split(r"[;|,]", text) if part.strip()]
    ranks = [part for part in parts if part is not None]
    return ranks if len(ranks) == len(parts) > 1 else []


def distinct_numbers(columns: list[Column]) -> Floats:
    """Give the numbers that occur in the columns."""
    texts = set().union(*(column.texts for column in columns))
    return np.array([value for value in map(number, texts) if value is not None])


def values_to_ranks(
    values: Floats, names: list[str], scores: bool, conventions: Conventions, log: Log
) -> Ranks:
    """Rank each row, with the columns laid out as `conventions.items` if that is given."""
    values, names = as_items(values, names, conventions), conventions.items or names
    return settle_ties(to_ranks(-values if scores else values), names, conventions, log)


def as_items(values: Floats, names: list[str], conventions: Conventions) -> Floats:
    """Lay the columns out as `conventions.items`, if that is given."""
    items = conventions.items
    if items is None or names == items:
        return values
    check_size(len(values), len(items))
    lookup, taken = Lookup(items), set()
    placed = np.full((len(values), len(items)), np.nan)
    for index, name in enumerate(names):
        item = lookup.find(name)
        if item is None and not conventions.ignore_unknown:
            raise RankingFileError(f"{quote(name)} is not a known item. {conventions.unknown}")
        if item in taken:
            raise RankingFileError(f"Two columns hold the item {quote(name)}. Rename one.")
        if item is not None:
            placed[:, item] = values[:, index]
            taken.add(item)
    return placed


def pool(groups: Integers, values: Floats, how: str) -> tuple[Integers, Floats]:
    """Give the distinct groups, and the "mean", "median" or "min" of the values in each."""
    order = np.lexsort((values, groups))
    groups, values = groups[order], values[order]
    starts = np.flatnonzero(np.diff(groups, prepend=-1))
    sizes = np.diff(starts, append=len(groups))
    if how == "min" or len(starts) == len(groups):
        return groups[starts], values[starts]
    if how == "mean":
        pooled = np.add.reduceat(values, starts) / sizes
    else:
        pooled = (values[starts + (sizes - 1) // 2] + values[starts + sizes // 2]) / 2
    # Equal means must tie, whatever the rounding of their sums.
    mantissas, exponents = np.frexp(pooled)
    return groups[starts], np.ldexp(mantissas.round(_POOLED_DIGITS), exponents)


def pool_rows(groups: Integers, values: Floats, how: str) -> Floats:
    """Pool the rows of a matrix by group, passing over its blanks."""
    rows, columns = np.nonzero(~np.isnan(values))
    cells, pooled = pool(groups[rows] * values.shape[1] + columns, values[rows, columns], how)
    matrix = np.full((groups.max() + 1, values.shape[1]), np.nan)
    matrix.ravel()[cells] = pooled
    return matrix


class Census(NamedTuple):
    """What the cells of a column hold, leaving out those that mean unranked."""

    n_numbers: int
    n_words: int
    words: frozenset[str]

    @property
    def numeric(self) -> bool:
        """Whether the column is one of numbers, even if some cells are mistyped or coded."""
        few_words = (
            len(self.words) <= _STRAY_WORDS or self.n_numbers >= _NUMBERS_PER_WORD * self.n_words
        )
        return self.n_numbers > 0 and few_words


def census(columns: Sequence[Column], conventions: Conventions) -> Census:
    """Count the numbers and the other cells."""
    n_numbers, n_words, words = 0, 0, set()
    for column in columns:
        for cell, uses in column.tally():
            if isinstance(cell, str) and conventions.is_unranked(cell):
                continue
            if isinstance(cell, str) and number(cell) is not None:
                n_numbers += uses
            else:
                n_words += uses
                words.add(key(str(cell)))
    return Census(n_numbers, n_words, frozenset(words))


def rough_values(columns: Sequence[Column], conventions: Conventions) -> Floats:
    """Give the numbers in the columns, with NaN for anything else."""
    parsed = [
        column.spread(
            [None if conventions.is_unranked(t) else number(t) for t in column.texts], float
        )
        for column in columns
    ]
    return np.column_stack(parsed)
