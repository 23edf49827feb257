"""The columns that explain the rankings: covariates of the people, and features of the items."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime
from itertools import product
from typing import Any

import numpy as np
from scipy import sparse

from .._backend import add_up
from .._homogeneity import Covariate, check_covariates
from .._typing import Array
from .._validation import distinct_values
from ..io._text import quote, quote_all
from ..io._text._cells import plain_number
from ..io._text._words import own_words, words_of
from ._input import Survey, refuse_rows, tidy_labels

# With more distinct numbers or dates than this, a column's few words are taken for no answer.
_MANY_VALUES = 10
_MOST_BANDS = 8
_DAYS = ("%Y/%m/%d", "%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y", "%m/%d/%y", "%d/%m/%y")
_TIMES = ("", " %H:%M", " %H:%M:%S", " %I:%M %p", " %I:%M:%S %p")


def _are_names(wanted: Any) -> bool:
    return isinstance(wanted, list | tuple) and all(isinstance(name, str) for name in wanted)


def check_covariate_columns(survey: Survey, wanted: Any, notes: list[str]) -> list[Covariate]:
    """Columns by name, as numbers or dates if they read so; or the covariates themselves."""
    wanted = [wanted] if isinstance(wanted, str) else wanted
    if _are_names(wanted):
        columns = dict(survey.labels(name, "covariates") for name in wanted)
        wanted = {name: _typed(name, cells, notes) for name, cells in columns.items()}
    return check_covariates(wanted, len(survey.weights))


def _typed(name: str, cells: Array, notes: list[str]) -> Array:
    labels, inverse = tidy_labels(cells)
    given = set(labels) - {""}
    values: dict[str, Any] = {text: plain_number(text) for text in given}
    if None in values.values() and len(dates := _dates(name, given)) > len(given) / 2:
        values = dates
    words = sorted(text for text in given if values.get(text) is None)
    if words and len(given) - len(words) <= max(_MANY_VALUES, len(words)):
        return labels[inverse]
    if words:
        notes.append(f"In {quote(name)}, these are taken for no answer: {quote_all(words)}.")
    return np.array([values.get(text) for text in labels], dtype=object)[inverse]


def _dates(name: str, texts: set[str]) -> dict[str, datetime]:
    """The texts that read as dates, in the one format that reads the most."""
    sample = sorted(texts)[:: len(texts) // 200 + 1]
    forms = [None, *map("".join, product(_DAYS, _TIMES))]
    counts = [len(_read_dates(sample, form)) for form in forms]
    if not max(counts):
        return {}
    readings = [
        _read_dates(texts, f) for f, n in zip(forms, counts, strict=True) if n == max(counts)
    ]
    best = max(readings, key=len)
    orders = {tuple(sorted(one, key=one.__getitem__)) for one in readings if len(one) == len(best)}
    if len(orders) > 1:
        raise ValueError(
            f"The dates in {quote(name)}, such as {quote(min(best))}, may have the day or the "
            "month first. Write them as 2024-01-31."
        )
    return best


def _read_dates(texts: Any, form: str | None) -> dict[str, datetime]:
    """`form` is None for ISO dates. Times with a zone are brought to UTC."""
    dates = {}
    for text in texts:
        with suppress(ValueError, OverflowError):
            read = datetime.strptime(text, form) if form else datetime.fromisoformat(text)
            dates[text] = read.astimezone(UTC).replace(tzinfo=None) if read.tzinfo else read
    return dates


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


def check_features(survey: Survey, wanted: Any) -> Features:
    """For each feature, a column for each side or slot; or the features themselves."""
    if isinstance(wanted, Mapping):
        return Features({str(name): values for name, values in wanted.items()}, {})
    slots, sides = survey.slots, survey.slot_names
    if slots is None or sides is None:
        raise ValueError(
            "`features` needs battles or slots, in which each item stands on a side. In Python, "
            "pass a dict of arrays shaped like the ranks."
        )
    if not _are_names(wanted) or not wanted or len(wanted) % len(sides):
        raise ValueError(
            f"`features` needs {len(sides)} columns for each feature: one for each of "
            f"{quote_all(sides)}, in that order."
        )
    features = Features({}, {})
    for start in range(0, len(wanted), len(sides)):
        named = [survey.labels(name, "features") for name in wanted[start : start + len(sides)]]
        headings = [heading for heading, _ in named]
        if len(ends := {words_of(h)[-1:] for h in headings}) == 1 and ends < set(own_words(sides)):
            raise ValueError(
                f"{quote_all(headings)} belong to one side. Give `features` the columns of one "
                f"feature for {quote_all(sides)}, and then those of the next."
            )
        if sorted(own := own_words(headings)) == sorted(of_sides := own_words(sides)):
            named = [named[own.index(words)] for words in of_sides]
        numbers = [_numbers(survey, *column, slots[:, k] >= 0) for k, column in enumerate(named)]
        name = " ".join(word for word in words_of(headings[0]) if word not in own[0])
        name = name if name and name not in features.values else " / ".join(headings)
        features.values[name] = _by_item(survey, slots, np.column_stack(numbers))
        features.columns[name] = [heading for heading, _ in named]
    return features


def _numbers(survey: Survey, heading: str, cells: Array, needed: Array) -> Array:
    labels, inverse = tidy_labels(cells)
    numbers = np.array(list(map(plain_number, labels)), dtype=float)[inverse]
    refuse_rows(
        survey,
        needed & np.isnan(numbers),
        f"The row has no number in {quote(heading)}, which is one of the `features`. "
        "Fill it in, or take the row out.",
    )
    return numbers


def _by_item(survey: Survey, slots: Array, numbers: Array) -> sparse.csr_array:
    """An item that fills several slots of one ranking takes their mean."""
    where = np.nonzero(slots >= 0)[0], slots[slots >= 0]
    values = add_up(numbers[slots >= 0], where, survey.X.shape)
    values.data /= add_up(np.ones(len(where[0])), where, survey.X.shape).data
    return values
