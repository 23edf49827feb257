"""What columns hold: how much their numbers look like ranks, and whether they name items."""

import re
from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._typing import Floats
from ._cells import Column, Conventions, key, number, plain_number
from ._messages import refusal, remedy
from ._numbers import Census, census, rough_values, without
from ._words import Place, place_of

SAMPLE_CELLS = 200_000
_GENERIC = re.compile(r"(?:v|x|col|column|field|var|unnamed:)?[ _]?(\d{1,6})")
# Below this, the share of rows that look like ranks says little.
FEW_ROWS = 20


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


class Patterns(NamedTuple):
    """Marks on the rows that are strict, spaced and valid (see `Fit`), and on those that answer."""

    strict: NDArray
    spaced: NDArray
    valid: NDArray
    answers: NDArray


def rank_patterns(values: Floats) -> Patterns:
    """Mark the rows whose numbers are laid out as ranks are."""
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
    return Patterns(strict, spaced & answers, (spaced | dense) & answers, answers)


def rank_fit(values: Floats) -> Fit:
    """Measure how much `values` look like 1-based ranks."""
    strict, spaced, valid, _ = (int(rows.sum()) for rows in rank_patterns(values))
    blank = np.isnan(values)
    n_rows = int((~blank.all(axis=1) & (values != values.shape[1]).any(axis=1)).sum())
    total = max(1, n_rows)
    return Fit(strict / total, spaced / total, valid / total, n_rows)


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


def has_ties(values: Floats) -> bool:
    """Whether any row holds one number twice."""
    return bool((np.diff(np.sort(values, axis=1), axis=1) == 0).any())


def guess_layout(
    columns: Sequence[Column], labels: Sequence[str] | None, conventions: Conventions
) -> str:
    """Tell "delimited", "orderings" and "ranks" apart, or say why that cannot be done."""
    if any(isinstance(cell, tuple) for column in columns for cell in column.texts):
        return "orderings"
    if len(columns) == 1:
        return "delimited"
    rows = sample_rows(len(columns[0].codes), len(columns))
    columns = [column.take(rows) for column in columns]
    places = _places(labels)
    if _name_items(census(columns, conventions), positional=bool(places)):
        return "orderings"
    if _has_worded_ranks(columns):
        return "orderings" if _are_certain(places) else "ranks"
    return ranks_or_ids(rough_values(columns, conventions), labels)


def _places(labels: Sequence[str] | None) -> list[Place]:
    """Give the position that each heading names, or nothing unless all of them name one."""
    places = list(takewhile(bool, map(place_of, labels or ())))
    return list(filter(None, places)) if len(places) == len(labels or ()) else []


def _are_certain(places: list[Place]) -> bool:
    return bool(places) and all(place.certain for place in places)


def _name_items(cells: Census, positional: bool) -> bool:
    mostly_numbers = cells.numeric or cells.n_numbers > cells.n_words
    return not mostly_numbers or (positional and cells.n_words > 0)


def _has_worded_ranks(columns: Sequence[Column]) -> bool:
    return any(number(text) != plain_number(text) for column in columns for text in column.texts)


def ranks_or_ids(values: Floats, labels: Sequence[str] | None) -> str:
    """Tell ranks from orderings of numeric ids, by the headings or else by the numbers."""
    places = _places(labels)
    if _are_certain(places):
        return "orderings"
    if labels and not places and not _are_default_names(labels):
        return "ranks"
    values = values[sample_rows(*values.shape)]
    values = np.where(values < 0, np.nan, values)
    if not (could_be_ids(values) or could_be_ids(without(values, [0]))):
        return "ranks"
    if places and best_fit(values).valid < 0.5:
        return "orderings"
    raise refusal(
        "The numbers may be ranks (a column for each item, holding its rank) or orderings (a "
        "column for each position, holding the id of the item there), and no heading tells which.",
        remedy("For ranks", layout="ranks"),
        remedy("For orderings", layout="orderings"),
        remedy("For scores, where higher is better", layout="scores"),
    )


def _are_default_names(labels: Sequence[str]) -> bool:
    """Whether the headings only number the columns, as `V1, V2` and `0, 1` do."""
    matches = [_GENERIC.fullmatch(key(label)) for label in labels]
    return all(match and int(match[1]) <= len(labels) + 20 for match in matches)


def could_be_ids(values: Floats) -> bool:
    """Whether nearly all rows hold distinct whole numbers, with gaps only at the end."""
    values = values[~np.isnan(values).all(axis=1)]
    blank = np.isnan(values)
    if not len(values) or values.shape[1] < 2 or (values != np.round(values))[~blank].any():
        return False
    repeats = (np.diff(np.sort(values, axis=1), axis=1) == 0).any(axis=1)
    gaps = (blank[:, :-1] & ~blank[:, 1:]).any(axis=1)
    return bool((repeats | gaps).mean() <= 0.1)


def holds_ranks(values: Floats, worded: bool) -> bool | None:
    """Tell ranks from ratings and codes: True if surely, False if perhaps, None if nothing says so.

    `worded` says that the headings speak of ranking. Ids in order pass too, since they count
    1, 2, 3 as well: `ranks_or_ids` tells those apart.
    """
    values = one_based(values)
    fit, levels = best_fit(values), len(np.unique(values[~np.isnan(values)]))
    if levels < 2 and not worded:
        return False if fit.strict == 1 and fit.n_rows > 1 else None
    as_worded = worded and fit.valid >= 0.6 and fit.spaced >= 0.4
    if _count_without_doubt(values, fit, levels) or as_worded:
        return True
    return worded if _may_be_ranks(values, fit, levels, worded) else None


def _count_without_doubt(values: Floats, fit: Fit, levels: int) -> bool:
    """Whether most rows count 1, 2, 3, or nearly all skip ranks after their ties."""
    if levels > 2:
        return fit.strict >= 0.8 or fit.spaced >= 0.95
    if values.shape[1] > 2:
        return fit.strict >= 0.8 and bool(np.isnan(values).any())
    # Two yes-or-no answers coded 1 and 2 are often both 2, which a ranked pair is not.
    return fit.strict >= 0.8 and bool((values == 2).all(axis=1).sum() <= 0.1 * fit.n_rows)


def _may_be_ranks(values: Floats, fit: Fit, levels: int, worded: bool) -> bool:
    # In a few rows of ratings, most may count 1, 2, 3 by chance. One with no low number tells.
    if fit.n_rows < FEW_ROWS and ((values > 2).all(axis=1) & (np.ptp(values, axis=1) > 0)).any():
        return False
    # A long grid of ratings has every level in every row, as do ties that skip no rank.
    varied = levels > 2 and levels >= 0.6 * values.shape[1]
    return (fit.strict >= 0.6 and levels > 2) or (fit.valid >= 0.98 and (varied or worded))


def all_rank(values: Floats) -> bool:
    """Whether every row is a ranking, with ties written in any of the usual ways."""
    ranks = one_based(values[~np.isnan(values).all(axis=1)])
    levels = len(np.unique(ranks[~np.isnan(ranks)]))
    # Any long row of ratings has every level, and a row of 0 and 1 is more likely ticked boxes.
    least = max(3 if (values == 0).any() else 2, 0.6 * values.shape[1])
    return levels >= least and bool(rank_patterns(ranks).valid.all())
