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

# A sample has about so many cells, which bounds the cost of each guess.
SAMPLE_CELLS = 200_000
_GENERIC = re.compile(r"(?:v|x|col|column|field|var|unnamed:)?[ _]?(\d{1,6})")
# Below this, the share of rows that look like ranks says little.
FEW_ROWS = 20

# However wide a table is, so many rows are sampled.
_FEWEST_SAMPLED = 50
# Under headings that speak of ranking, it is enough that this share of the rows are valid (see
# `RankFit`),
_ANNOUNCED_VALID = 0.6
# and this share must skip ranks after their ties.
_ANNOUNCED_COMPETITION = 0.4
# Ratings hardly ever count 1, 2, 3 in this share of the rows. Ranks do, with room for slips.
MOSTLY_STRICT = 0.8
# Ties are weaker evidence, so a pattern with ties must hold in this share of the rows.
NEARLY_ALL = 0.95
# This share of the rows may break a pattern, as respondents make mistakes.
_STRAY_ROWS = 0.1
# Ranks have about as many distinct values as items. With fewer than this share, they are ratings.
_LEVELS_PER_ITEM = 0.6
# Numbers may be ranks, though not surely, if this share of the rows count 1, 2, 3,
OFTEN_STRICT = 0.6
# or if this share are valid, which is the pattern that ratings match most easily.
_ALL_BUT_SLIPS = 0.98
# Numbers are not ranks if fewer than this share of the rows are valid.
SELDOM_VALID = 0.5
# Default names such as `V7` count the file's columns, of which so many may lie outside the ranking.
# A higher number, such as a year, names an item.
_OTHER_COLUMNS = 20


class RankFit(NamedTuple):
    """The shares of the answering rows whose numbers are laid out as ranks are.

    `strict` rows count 1, 2, 3, with ties only at the last rank. `competition` rows may also have
    ties that skip ranks (1, 1, 3 or 1.5, 1.5, 3), and `valid` rows ties that do not (1, 1, 2).
    """

    strict: float
    competition: float
    valid: float
    n_rows: int


def sample_rows(n_rows: int, n_columns: int = 1, most: int = 2000) -> NDArray:
    """Choose rows from all over a table, as many as suffice to tell its layout."""
    size = min(most, max(_FEWEST_SAMPLED, SAMPLE_CELLS // max(1, n_columns)))
    if n_rows <= size:
        return np.arange(n_rows)
    return np.sort(np.random.default_rng(0).choice(n_rows, size, replace=False))


class Patterns(NamedTuple):
    """Marks on the rows that fit each pattern of `RankFit`, and on those that answer."""

    strict: NDArray
    competition: NDArray
    valid: NDArray
    answers: NDArray


def rank_patterns(values: Floats) -> Patterns:
    """Mark the rows whose numbers are laid out as ranks are."""
    width = values.shape[1]
    ordered, places = np.sort(values.clip(-1, width + 1), axis=1), np.arange(1, width + 1)
    steps = np.diff(ordered, axis=1, prepend=0)
    # A blank fits any pattern, as does the last rank, which some give to all that they left out.
    free = np.isnan(ordered) | (ordered == width)
    # The first and the last place that each number's tie spans.
    first = np.maximum.accumulate(np.where(steps != 0, places, 0), axis=1)
    ends = np.where(np.diff(ordered, axis=1, append=np.nan) != 0, places, width)
    last = np.minimum.accumulate(ends[:, ::-1], axis=1)[:, ::-1]
    answers = ~free.all(axis=1)
    strict = ((ordered == places) | free).all(axis=1) & answers
    competition = ((ordered == first) | free).all(axis=1)
    competition |= ((2 * ordered == first + last) | np.isnan(ordered)).all(axis=1)
    dense = ((steps == 0) | (steps == 1) | free).all(axis=1) & (ordered[:, 0] == 1)
    return Patterns(strict, competition & answers, (competition | dense) & answers, answers)


def rank_fit(values: Floats) -> RankFit:
    """Measure how much `values` look like 1-based ranks."""
    strict, competition, valid, _ = (int(rows.sum()) for rows in rank_patterns(values))
    blank = np.isnan(values)
    n_rows = int((~blank.all(axis=1) & (values != values.shape[1]).any(axis=1)).sum())
    total = max(1, n_rows)
    return RankFit(strict / total, competition / total, valid / total, n_rows)


def best_fit(values: Floats) -> RankFit:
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
    if _has_ranks_in_words(columns):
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


def _has_ranks_in_words(columns: Sequence[Column]) -> bool:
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
    if places and best_fit(values).valid < SELDOM_VALID:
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
    return all(match and int(match[1]) <= len(labels) + _OTHER_COLUMNS for match in matches)


def could_be_ids(values: Floats) -> bool:
    """Whether nearly all rows hold distinct whole numbers, with gaps only at the end."""
    values = values[~np.isnan(values).all(axis=1)]
    blank = np.isnan(values)
    if not len(values) or values.shape[1] < 2 or (values != np.round(values))[~blank].any():
        return False
    repeats = (np.diff(np.sort(values, axis=1), axis=1) == 0).any(axis=1)
    gaps = (blank[:, :-1] & ~blank[:, 1:]).any(axis=1)
    return bool((repeats | gaps).mean() <= _STRAY_ROWS)


def holds_ranks(values: Floats, announced: bool) -> bool | None:
    """Tell ranks from ratings and codes: True if surely, False if perhaps, None if nothing says so.

    `announced` says that the headings speak of ranking. Ids in order pass too, since they count
    1, 2, 3 as well: `ranks_or_ids` tells those apart.
    """
    values = one_based(values)
    fit, levels = best_fit(values), len(np.unique(values[~np.isnan(values)]))
    if levels < 2 and not announced:
        return False if fit.strict == 1 and fit.n_rows > 1 else None
    as_announced = (
        announced and fit.valid >= _ANNOUNCED_VALID and fit.competition >= _ANNOUNCED_COMPETITION
    )
    if _count_without_doubt(values, fit, levels) or as_announced:
        return True
    return announced if _may_be_ranks(values, fit, levels, announced) else None


def _count_without_doubt(values: Floats, fit: RankFit, levels: int) -> bool:
    """Whether most rows count 1, 2, 3, or nearly all skip ranks after their ties."""
    if levels > 2:
        return fit.strict >= MOSTLY_STRICT or fit.competition >= NEARLY_ALL
    if values.shape[1] > 2:
        return fit.strict >= MOSTLY_STRICT and bool(np.isnan(values).any())
    # Two yes-or-no answers coded 1 and 2 are often both 2, which a ranked pair is not.
    return fit.strict >= MOSTLY_STRICT and bool(
        (values == 2).all(axis=1).sum() <= _STRAY_ROWS * fit.n_rows
    )


def _may_be_ranks(values: Floats, fit: RankFit, levels: int, announced: bool) -> bool:
    # A few rows of ratings may count 1, 2, 3 by chance. A row that varies but has neither a 1 nor
    # a 2 shows that they are ratings.
    if fit.n_rows < FEW_ROWS and ((values > 2).all(axis=1) & (np.ptp(values, axis=1) > 0)).any():
        return False
    # Many ratings on a short scale look like ties that skip no rank, so ask for many levels.
    varied = levels > 2 and levels >= _LEVELS_PER_ITEM * values.shape[1]
    return (fit.strict >= OFTEN_STRICT and levels > 2) or (
        fit.valid >= _ALL_BUT_SLIPS and (varied or announced)
    )


def all_rank(values: Floats) -> bool:
    """Whether every row is a ranking, with ties written in any of the usual ways."""
    ranks = one_based(values[~np.isnan(values).all(axis=1)])
    levels = len(np.unique(ranks[~np.isnan(ranks)]))
    # Ask for many levels, to rule out ratings. With a 0, ask for three, to rule out ticked boxes.
    least = max(3 if (values == 0).any() else 2, _LEVELS_PER_ITEM * values.shape[1])
    return levels >= least and bool(rank_patterns(ranks).valid.all())
