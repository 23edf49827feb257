"""What `RankingEncoder.fit` learns from cells: the layout, the items and the codes."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._typing import Floats
from ._cells import Conventions, clean, first_repeat
from ._codes import MISSING_NUMBERS, listed_numbers, missing_numbers, rank_codes, with_gap_words
from ._guess import guess_layout, numeric_layout, rank_fit, sample_rows
from ._inputs import Cells
from ._messages import Log, option, quote, refusal
from ._names import Mentions, mentions_by_position, mentions_in_lists, natural_order, rank_mentions
from ._numbers import read_matrix, values_to_ranks, without
from ._splitting import choose_separator, find_separator
from ._words import by_position, common_question

# The layouts with a column for each item.
BY_ITEM = ("ranks", "scores")


class Fitted(NamedTuple):
    """`codes` and `missing` mean unranked. If `one_based`, a later 0 is in doubt."""

    items: NDArray
    separator: str | None
    codes: list[float]
    one_based: bool = False
    missing: tuple[float, ...] = MISSING_NUMBERS


def raise_first_fault(log: Log) -> None:
    if log.faults:
        fault = log.faults[min(log.faults)]
        raise refusal(fault.message, *fault.remedies, row=fault.row)


def layout_of(cells: Cells, conventions: Conventions) -> str:
    if cells.form in ("ragged", "records", "texts"):
        return {"ragged": "orderings", "records": "ranks", "texts": "delimited"}[cells.form]
    if cells.values is not None:
        return numeric_layout(cells.values, cells.labels)
    layout = guess_layout(cells.columns, cells.labels, conventions)
    if layout == "delimited" and cells.form == "lists":
        return layout if find_separator(cells.columns[0].texts, conventions.items) else "orderings"
    return layout


def check_form(cells: Cells, layout: str) -> None:
    tied = cells.holds_ties()
    if layout == "delimited":
        fits, need = cells.shape[1] == 1 and not tied, "one string a row"
    elif layout == "orderings":
        fits, need = cells.form not in ("texts", "records"), "a list of items a row"
    else:
        fits = cells.form not in ("ragged", "texts") and not tied
        need = "one cell for each item in every row, with NaN for unranked"
    if not fits:
        raise ValueError(f"{option('layout', layout)} needs {need}. Change X or the `layout`.")


def item_names(labels: list[str], conventions: Conventions) -> list[str]:
    names = list(map(clean, labels))
    if not set(names) & set(conventions.items or ()):
        names = common_question(names)[1]
    if (twice := first_repeat(names)) is not None:
        raise ValueError(f"Two columns are called {quote(twice)}. Rename one.")
    return names


def values_of(cells: Cells, names: list[str], conventions: Conventions, log: Log) -> Floats:
    if cells.values is None:
        return read_matrix(cells.columns, names, conventions, log)
    return cells.values


def learn_columns(cells: Cells, layout: str, conventions: Conventions, log: Log) -> Fitted:
    """Learn from a column of ranks or scores for each item."""
    names = _column_names(cells, conventions)
    values = values_of(cells, names, conventions, Log())
    missing = missing_numbers(values, conventions)
    judged = layout == "ranks" and conventions.codes is None
    codes = rank_codes(without(values, missing), log) if judged else listed_numbers(conventions)
    values = without(values, [*missing, *codes])
    sample = values[sample_rows(*values.shape)]
    values_to_ranks(sample[:1], names, False, conventions, Log())  # refuses unknown columns
    one_based = judged and not (values <= 0).any() and rank_fit(sample).valid >= 0.9
    items = np.array(conventions.items or names, dtype=object)
    return Fitted(items, None, codes, one_based, missing)


def _column_names(cells: Cells, conventions: Conventions) -> list[str]:
    width = cells.shape[1]
    names = conventions.items or [f"x{index}" for index in range(width)]
    if cells.labels is not None:
        names = item_names(cells.labels, conventions)
    if len(names) != width:
        raise ValueError(f"X has {width} unnamed columns, but there are {len(names)} `items`.")
    if len(conventions.items or names) < 2:
        raise ValueError("A ranking needs two items or more, but X has 1 feature(s).")
    return names


def learn_names(cells: Cells, layout: str, conventions: Conventions, log: Log) -> Fitted:
    separator = choose_separator(cells.columns[0], conventions) if layout == "delimited" else None
    mentions = mentions_of(cells, separator, conventions, log)
    conventions = with_gap_words(mentions, separator is not None, conventions, log)
    _, names = rank_mentions(mentions, replace(conventions, sparse="auto"), log)
    raise_first_fault(log)
    if len(names) < 2:
        raise ValueError("A ranking needs two items or more. Fit on more rows, or list `items`.")
    items: list[Any] = conventions.items or sorted(names, key=natural_order)
    if not cells.holds_text() and all(re.fullmatch(r"0|-?[1-9]\d*", item) for item in items):
        items = list(map(int, items))
    return Fitted(np.array(items, dtype=object), separator, [])


def mentions_of(
    cells: Cells, separator: str | None, conventions: Conventions, log: Log
) -> Mentions:
    if separator is not None:
        return mentions_in_lists(cells.columns[0], separator, conventions)
    columns = [cells.columns[index] for index in by_position(cells.labels, cells.shape[1])]
    return mentions_by_position(columns, conventions, log)
