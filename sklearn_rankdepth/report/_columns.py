"""The columns that explain the rankings: covariates of the people, and features of the items."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from itertools import compress
from typing import Any

import numpy as np
from scipy import sparse

from .._backend import add_up
from .._homogeneity import Covariate, check_covariates
from .._typing import Array
from .._validation import distinct_values
from ..io._text import (
    Column,
    Conventions,
    Log,
    Quantities,
    codes_among,
    key,
    quote,
    quote_all,
    read_dates,
    read_quantities,
    require_dateutil_for,
)
from ..io._text._cells import plain_number
from ..io._text._words import own_words, words_of
from ._input import Survey, drop_or_refuse_rows, tidy_labels

# With more distinct numbers or dates than this, a column's few words are taken for no answer.
_MANY_VALUES = 10
_MOST_BANDS = 8
# A covariate that loses more than this share of the rows to words and codes gets a warning.
_MANY_LOST = 0.1


def _are_names(wanted: Any) -> bool:
    return isinstance(wanted, list | tuple) and all(isinstance(name, str) for name in wanted)


def check_covariate_columns(survey: Survey, wanted: Any, log: Log) -> list[Covariate]:
    """Columns by name, as numbers or dates if they read so; or the covariates themselves."""
    wanted = [wanted] if isinstance(wanted, str) else wanted
    if _are_names(wanted):
        columns = dict(survey.labels(name, "covariates") for name in wanted)
        wanted = {name: _typed(name, cells, survey, log) for name, cells in columns.items()}
    return check_covariates(wanted, len(survey.weights))


def _typed(name: str, cells: Array, survey: Survey, log: Log) -> Array:
    """The cells as numbers or dates, with None for no answer, or else as categories."""
    column = Column.of(cells).merged(str.strip)
    filled = [text for text in column.texts if not Conventions().is_blank(text)]
    found = read_quantities(filled)
    values: dict[str, Any] = _numbers_by_text(filled, found)
    if not found.mixed and 2 * len(values) > len(filled):
        _refuse_if_unclear(found, [name])
    if 2 * len(values) <= len(filled) or _are_two_labels(filled):
        values = read_dates(name, filled)
        found.notes.clear()
    n_words = len(filled) - len(values)
    if not values or (n_words and len(values) <= _MANY_VALUES):
        return _categories(name, cells, filled, found, log)
    for note in found.notes:
        log.assumed(f"In {quote(name)}: {note}")
    typed = column.spread([values.get(text) for text in column.texts], object)
    is_lost = [bool(text) and values.get(text) is None for text in column.texts]
    lost = sorted(compress(column.texts, is_lost))
    _note_lost(name, lost, column.spread(is_lost), survey, log)
    return typed


def _refuse_if_unclear(found: Quantities, headings: list[str]) -> None:
    if cause := next(iter(found.unclear.values()), found.doubt):
        raise ValueError(f"In {quote_all(headings)}, {cause}")


def _numbers_by_text(texts: list[str], found: Quantities) -> dict[str, float | None]:
    """The texts that are numbers, with None for those that are codes for no answer."""
    pairs = zip(texts, found.values, strict=True)
    numbers = {text: value for text, value in pairs if value is not None}
    codes = codes_among(np.array(list(numbers.values())))
    return {text: None if value in codes else value for text, value in numbers.items()}


def _are_two_labels(texts: list[str]) -> bool:
    """Whether the cells are such as yes and no, which say more as they stand than as numbers."""
    return len(set(map(key, texts))) <= 2 and None in map(plain_number, texts)


def _categories(name: str, cells: Array, filled: list[str], found: Quantities, log: Log) -> Array:
    if len(filled) > _MANY_VALUES:
        require_dateutil_for(filled)
        if found.unclear:
            cause = next(iter(found.unclear.values()))
            log.doubtful(f"{quote(name)} was read as categories, and not as numbers. {cause}")
    labels, inverse = tidy_labels(cells)
    return labels[inverse]


def _note_lost(name: str, texts: list[str], rows: Array, survey: Survey, log: Log) -> None:
    if not texts:
        return
    note = f"In {quote(name)}, these are taken for no answer: {quote_all(texts)}."
    share = survey.count(rows) / survey.count()
    if share > _MANY_LOST:
        log.doubtful(f"{note} That leaves {share:.0%} of the rankings out of the covariates' test.")
    else:
        log.assumed(note)


def label_of(value: Any) -> str:
    """A covariate's value, as a reader would write it. A date is shown as its day."""
    if isinstance(value, date | np.datetime64):
        return str(value)[:10]
    return f"{value:.8g}" if isinstance(value, float) else str(value)


def bands(column: Covariate, weights: Array) -> list[tuple[str, Array]]:
    """A label and the rows of each of the largest categories, or of ranges of equal weight."""
    rows = np.flatnonzero(~column.missing & (weights > 0))
    values, codes = distinct_values(column.values[rows])
    totals = np.bincount(codes, weights[rows])
    if column.ordered and len(values) > _MOST_BANDS:
        band = (_MOST_BANDS * (totals.cumsum() - totals / 2) / totals.sum()).astype(int)
        members = [np.flatnonzero(band == k) for k in np.unique(band)]
    else:
        members = list(np.sort(np.argsort(-totals, kind="stable")[:_MOST_BANDS])[:, None])
    return [
        (
            " to ".join(dict.fromkeys(map(label_of, values[some[[0, -1]]]))),
            rows[np.isin(codes, some)],
        )
        for some in members
    ]


@dataclass(frozen=True)
class Features:
    """Each feature's value for each item in each ranking, and the columns that it came from."""

    values: dict[str, Any]
    columns: dict[str, list[str]]


def without_rows_lacking(survey: Survey, wanted: Any) -> Survey:
    """Refuse the rows in which a feature has no number, or drop them if bad rows are dropped."""
    if wanted is None or isinstance(wanted, Mapping):
        return survey
    for columns in _feature_columns(survey, wanted):
        cells = survey.named_columns
        numbers = _feature_numbers([cells[name] for name in columns], columns, Log())
        for slot, heading in enumerate(columns):
            lacking = np.isnan(numbers[:, slot]) & (_slots(survey)[0][:, slot] >= 0)
            cause = (
                f"The row has no number in {quote(heading)}, which is one of the `features`, or "
                "has a code for no answer, such as -99 or a 99 far beyond the others."
            )
            survey, numbers = drop_or_refuse_rows(survey, lacking, cause), numbers[~lacking]
    return survey


def check_features(survey: Survey, wanted: Any, log: Log) -> Features:
    """For each feature, a column for each side or slot; or the features themselves."""
    if isinstance(wanted, Mapping):
        return Features({str(name): values for name, values in wanted.items()}, {})
    features, cells = Features({}, {}), survey.named_columns
    for columns in _feature_columns(survey, wanted):
        numbers = _feature_numbers([cells[name] for name in columns], columns, log)
        of_its_side = own_words(columns)[0]
        name = " ".join(word for word in words_of(columns[0]) if word not in of_its_side)
        if not name or name in features.values:
            name = " / ".join(columns)
        features.values[name] = _by_item(survey, _slots(survey)[0], numbers)
        features.columns[name] = columns
    return features


def _slots(survey: Survey) -> tuple[Array, list[str]]:
    """The item on each side of each row, and the headings of the sides."""
    if survey.slots is None or survey.slot_names is None:
        raise ValueError(
            "`features` needs battles or slots, in which each item stands on a side. In Python, "
            "pass a dict of arrays shaped like the ranks."
        )
    return survey.slots, survey.slot_names


def _feature_columns(survey: Survey, wanted: Any) -> list[list[str]]:
    """The headings of each feature's columns, in the order of the sides."""
    _, sides = _slots(survey)
    if not _are_names(wanted) or not wanted or len(wanted) % len(sides):
        raise ValueError(
            f"`features` needs {len(sides)} columns for each feature: one for each of "
            f"{quote_all(sides)}, in that order."
        )
    headings = [survey.labels(name, "features")[0] for name in wanted]
    starts = range(0, len(headings), len(sides))
    return [_in_order_of_sides(headings[start : start + len(sides)], sides) for start in starts]


def _in_order_of_sides(headings: list[str], sides: list[str]) -> list[str]:
    """Match headings such as `tokens_b` and `tokens_a` to sides such as `model_a` and `model_b`."""
    words_of_sides = own_words(sides)
    last_words = {words_of(heading)[-1:] for heading in headings}
    if len(last_words) == 1 and last_words.pop() in words_of_sides:
        raise ValueError(
            f"{quote_all(headings)} belong to one side. Give `features` the columns of one "
            f"feature for {quote_all(sides)}, and then those of the next."
        )
    words_of_headings = own_words(headings)
    if sorted(words_of_headings) != sorted(words_of_sides):
        return headings
    return [headings[words_of_headings.index(words)] for words in words_of_sides]


def _feature_numbers(cells: list[Array], headings: list[str], log: Log) -> Array:
    """One feature's number on each side of each row, or NaN. Its columns are read as one."""
    column = Column.of(np.column_stack(cells).ravel()).merged(str.strip)
    filled = [text for text in column.texts if not Conventions().is_blank(text)]
    found = read_quantities(filled)
    _refuse_if_unclear(found, headings)
    for note in found.notes:
        log.assumed(f"In {quote_all(headings)}: {note}")
    values = _numbers_by_text(filled, found)
    numbers = column.spread([values.get(text) for text in column.texts], float)
    return numbers.reshape(-1, len(cells))


def _by_item(survey: Survey, slots: Array, numbers: Array) -> sparse.csr_array:
    """An item that fills several slots of one ranking takes their mean."""
    where = np.nonzero(slots >= 0)[0], slots[slots >= 0]
    values = add_up(numbers[slots >= 0], where, survey.X.shape)
    values.data /= add_up(np.ones(len(where[0])), where, survey.X.shape).data
    return values
