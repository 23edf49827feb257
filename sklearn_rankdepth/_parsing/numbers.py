"""Columns that hold a rank or a score for each item."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .assemble import Floats, check_size, report_duplicate, settle_ties, to_ranks
from .cells import OVERVOTE_MARKS, Column, Lookup, Rules, key, number, plain_number
from .messages import CellError, Report, option, quote

SAMPLE_CELLS = 200_000
HIGH_CODES = (98, 99, 999, 9999)
_THOUSANDS_OR_DECIMAL = re.compile(r"\s*-?[1-9]\d{0,2},\d{3}\s*")
_DECIMAL_COMMA = re.compile(r"\s*-?(?:\d+,(?:\d{1,2}|\d{4,})|0,\d+)\s*")


class Fit(NamedTuple):
    """The shares of the answering rows whose numbers are laid out as ranks are.

    `strict` rows count 1, 2, 3, with ties only at the last rank. `spaced` rows may also have
    ties that skip ranks (1, 1, 3 or 1.5, 1.5, 3), and `valid` rows ties that do not (1, 1, 2).
    """

    strict: float
    spaced: float
    valid: float
    n_rows: int


def sample_rows(n_rows: int, n_columns: int = 1, most: int = 2000) -> NDArray:
    """Choose rows from all over a table, as many as suffice to tell its layout."""
    size = min(most, max(50, SAMPLE_CELLS // max(1, n_columns)))
    if n_rows <= size:
        return np.arange(n_rows)
    return np.sort(np.random.default_rng(0).choice(n_rows, size, replace=False))


def rank_patterns(values: Floats) -> tuple[NDArray, NDArray, NDArray, NDArray]:
    """Mark the rows that are strict, spaced and valid (see `Fit`), and those that answer."""
    width = values.shape[1]
    ordered, places = np.sort(values.clip(-1, width + 1), axis=1), np.arange(1, width + 1)
    steps = np.diff(ordered, axis=1, prepend=0)
    free = np.isnan(ordered) | (ordered == width)
    first = np.maximum.accumulate(np.where(steps != 0, places, 0), axis=1)
    ends = np.where(np.diff(ordered, axis=1, append=np.nan) != 0, places, width)
    last = np.minimum.accumulate(ends[:, ::-1], axis=1)[:, ::-1]
    answers = ~free.all(axis=1)
    strict = ((ordered == places) | free).all(axis=1) & answers
    spaced = ((ordered == first) | free).all(axis=1)
    spaced |= ((2 * ordered == first + last) | np.isnan(ordered)).all(axis=1)
    dense = ((steps == 0) | (steps == 1) | free).all(axis=1) & (ordered[:, 0] == 1)
    return strict, spaced & answers, (spaced | dense) & answers, answers


def rank_fit(values: Floats) -> Fit:
    """Measure how much `values` look like 1-based ranks."""
    strict, spaced, valid, _ = (int(rows.sum()) for rows in rank_patterns(values))
    blank = np.isnan(values)
    n_rows = int((~blank.all(axis=1) & (values != values.shape[1]).any(axis=1)).sum())
    total = max(1, n_rows)
    return Fit(strict / total, spaced / total, valid / total, n_rows)


def without(values: Floats, codes: Sequence[float]) -> Floats:
    """Blank the cells that hold one of `codes`."""
    return np.where(np.isin(values, codes), np.nan, values) if len(codes) else values


def read_numbers(column: Column, name: str, rules: Rules, report: Report) -> Floats:
    """Give the number in each cell, or NaN where it says unranked or is at fault."""
    values = [np.nan if rules.is_unranked(text) else number(text) for text in column.texts]
    if any("," in text for text in column.texts):
        _refuse_unclear_commas(column, report)
    odd = {code: _several_ranks(column.texts[code]) for code, v in enumerate(values) if v is None}
    for row in np.flatnonzero(np.isin(column.codes, list(odd))).tolist() if odd else ():
        text = column.texts[column.codes[row]]
        if odd[column.codes[row]]:
            report_duplicate(name, row, rules.duplicates, report)
        elif key(text) in OVERVOTE_MARKS and rules.overvotes in ("tie", "skip"):
            report.mended(f"The overvote for {quote(name)} was read as unranked.", row)
        else:
            report.fault(
                f"{quote(text)} under {quote(name)} is not a finite number. Correct it or, if it "
                f"means unranked, use {option('unranked_codes', [text[:60]])}.",
                row,
            )
    for code, ranks in odd.items():
        values[code] = min(ranks, default=np.nan)
    return column.spread(values, np.float64)


def _several_ranks(text: str) -> list[float]:
    parts = [number(part) for part in re.split(r"[;|,]", text) if part.strip()]
    ranks = [part for part in parts if part is not None]
    return ranks if len(ranks) == len(parts) > 1 else []


def _refuse_unclear_commas(column: Column, report: Report) -> None:
    if any(_DECIMAL_COMMA.fullmatch(text) for text in column.texts):
        return
    unclear = [bool(_THOUSANDS_OR_DECIMAL.fullmatch(text)) for text in column.texts]
    numbers = [text.strip() for text in column.texts if plain_number(text) is not None]
    if all(text.endswith(",000") for text in numbers):
        return
    for row in np.flatnonzero(column.spread(unclear, bool)).tolist():
        text = column.texts[column.codes[row]].strip()
        report.fault(
            f"{quote(text)} may mean {text.replace(',', '')} or {text.replace(',', '.')}. Write "
            "it in one of those ways.",
            row,
        )


def read_matrix(columns: list[Column], names: list[str], rules: Rules, report: Report) -> Floats:
    """Give the numbers in columns that each belong to an item."""
    check_size(len(columns[0].codes), len(columns))
    values = np.empty((len(columns[0].codes), len(columns)))
    for index, (column, name) in enumerate(zip(columns, names, strict=True)):
        values[:, index] = read_numbers(column, name, rules, report)
    return values


def numeric_codes(values: Floats, scores: bool, rules: Rules, report: Report) -> list[float]:
    """Give the numbers that mean unranked: those the user named, or else those that must."""
    if rules.codes is not None:
        return sorted(value for value in map(plain_number, rules.codes) if value is not None)
    width = values.shape[1]
    odd = values[(values < 0) | (values > width)]
    if scores or not np.isin(odd, (*HIGH_CODES, *range(-99, 0))).all():
        odd = odd[:0]
    codes = np.unique(odd).tolist()
    sample = without(values[sample_rows(*values.shape)], codes)
    if len(codes) > 3 or (codes and best_fit(sample).valid < 0.5):
        return []
    if not scores and (values == 0).any() and _zero_is_unranked(values, sample, report):
        codes.append(0.0)
    for code in codes:
        row = int((values == code).any(axis=1).argmax())
        remedy = f"To take it as a rank, use {option('unranked_codes', [''])}."
        report.assumed(f"{code:g} was read as unranked. {remedy}", row)
    return codes


def best_fit(values: Floats) -> Fit:
    """Measure the likeness to ranks under the better of the two meanings of 0."""
    return rank_fit(one_based(values))


def one_based(values: Floats) -> Floats:
    """Read 0 as the best rank or as unranked, whichever looks more like ranks."""
    if not (values == 0).any():
        return values
    readings = [values + 1, without(values, [0])]
    fits = [rank_fit(reading) for reading in readings]
    return readings[fits[1].strict + fits[1].valid > fits[0].strict + fits[0].valid]


def _zero_is_unranked(values: Floats, sample: Floats, report: Report) -> bool:
    as_best, as_unranked = rank_fit(sample + 1), rank_fit(without(sample, [0]))
    row = int((values == 0).any(axis=1).argmax())
    if as_best.strict < 0.9 and as_unranked.valid >= max(0.6, as_best.valid):
        if as_best.valid < 0.9:
            return True
        raise CellError(
            "0 may be the best rank, shared by tied items, or mean unranked. Use "
            f"{option('unranked_codes', [0])} if it means unranked, or "
            f"{option('unranked_codes', [''])} if it is a rank.",
            int((values == 0).sum(axis=1).argmax()),
        )
    remedy = f"If it means unranked, use {option('unranked_codes', [0])}."
    report.assumed(f"0 was read as the best rank. {remedy}", row)
    return False


def values_to_ranks(
    values: Floats, names: list[str], scores: bool, rules: Rules, report: Report
) -> Floats:
    """Rank each row, with the columns laid out as `rules.items` if that is given."""
    if rules.items is not None:
        values, names = _as_items(values, names, rules.items, rules), rules.items
    return settle_ties(to_ranks(-values if scores else values), names, rules.overvotes, report)


def _as_items(values: Floats, names: list[str], items: list[str], rules: Rules) -> Floats:
    if names == items:
        return values
    check_size(len(values), len(items))
    lookup, taken = Lookup(items), set()
    placed = np.full((len(values), len(items)), np.nan)
    for index, name in enumerate(names):
        item = lookup.find(name)
        if item is None and not rules.ignore_unknown:
            raise CellError(f"{quote(name)} is not a known item. {rules.unknown}")
        if item in taken:
            raise CellError(f"Two columns hold the item {quote(name)}. Rename one.")
        if item is not None:
            placed[:, item] = values[:, index]
            taken.add(item)
    return placed
