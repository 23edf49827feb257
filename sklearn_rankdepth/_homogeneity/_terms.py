"""Covariates as the terms of a regression: splines for numbers and dates, dummies for categories.

A number counts only by its rank among the rankings, so skew and outliers do no harm.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from numbers import Number
from typing import Any, Self

import numpy as np
from scipy.interpolate import BSpline

from .._typing import Array, Booleans
from .._utils import warn
from .._validation import column_names, distinct_values, is_missing, unmasked

MAX_CATEGORIES = 100
_DEGREE = 3
# A spline has a knot for so many independent units, which lets it follow a step such as retiring.
_UNITS_PER_KNOT = 30
# The cost grows with the square of the knots.
_MOST_KNOTS = 50
# A small sample still needs a curve, so the knots are at least the units to this power, plus one.
_LEAST_KNOT_RATE = 0.2


@dataclass(frozen=True)
class Covariate:
    """A column as it was given."""

    name: Any
    values: Array
    missing: Booleans
    kind: str  # "numbers", "dates" or "categories"

    @property
    def ordered(self) -> bool:
        return self.kind != "categories"


def check_covariates(covariates: Any, n_rows: int) -> list[Covariate]:
    """Take a data frame, a dict of columns, a series or an array."""
    columns = _named_columns(covariates)
    names = [name for name, _ in columns]
    if not names or len(set(names)) < len(names):
        raise ValueError(f"covariates needs one column or more, each named once; got {names}.")
    return [_check_column(name, column, n_rows) for name, column in columns]


def _named_columns(covariates: Any) -> list[tuple[Any, Any]]:
    if isinstance(covariates, Mapping) or (hasattr(covariates, "iloc") and covariates.ndim == 2):
        return list(covariates.items())
    if hasattr(covariates, "name"):
        return [(covariates.name or 0, covariates)]
    if (names := column_names(covariates)) is not None:
        return [(name, covariates[name]) for name in names.tolist()]
    if fields := getattr(getattr(covariates, "dtype", None), "names", None):
        return [(name, covariates[name]) for name in fields]
    table = np.asarray(unmasked(covariates), dtype=None if hasattr(covariates, "dtype") else object)
    if table.ndim not in (1, 2):
        raise ValueError("covariates must be a data frame, a dict of columns, or an array.")
    return list(enumerate(table.reshape(len(table), -1).T))


def _check_column(name: Any, column: Any, n_rows: int) -> Covariate:
    is_category = str(getattr(column, "dtype", "")).lower().startswith(("categor", "enum"))
    values = np.asarray(unmasked(column), dtype=None if hasattr(column, "dtype") else object)
    if values.shape != (n_rows,):
        raise ValueError(
            f"The covariate {name!r} has shape {values.shape}, for {n_rows:,} rankings. Give one "
            "value for each ranking."
        )
    if values.dtype.kind in "iufmM":
        kind = "dates" if values.dtype.kind == "M" else "numbers"
        return Covariate(name, values, values != values, "categories" if is_category else kind)
    cells = values.astype(object)
    for held in set(map(type, cells)):
        if issubclass(held, Collection) and not issubclass(held, str | bytes | tuple):
            raise ValueError(
                f"The covariate {name!r} holds a {held.__name__} in a cell. Give each "
                "ranking one value, with a column for each part."
            )
    missing = np.fromiter((is_missing(cell) or cell == "" for cell in cells), bool, n_rows)
    kinds = {_kind(kind) for kind in set(map(type, cells[~missing]))}
    if len(kinds) > 1:
        raise ValueError(
            f"The covariate {name!r} mixes {' and '.join(sorted(kinds))}. Use one kind of value, "
            "with None or NaN where it is missing."
        )
    kind = "categories" if is_category or kinds <= {"text"} else kinds.pop()
    try:
        sorted(set(cells[~missing]))
    except TypeError as error:
        raise ValueError(
            f"The covariate {name!r} has values that can't be put in order: {error}. Convert them "
            "to one type, as pandas.to_datetime(column, utc=True) does for dates."
        ) from None
    return Covariate(name, cells, missing, kind)


def _kind(kind: type) -> str:
    if issubclass(kind, Number | timedelta) and kind is not bool:
        return "numbers"
    return "dates" if issubclass(kind, date | np.datetime64) else "text"


@dataclass(frozen=True)
class Term:
    """A covariate in the regression. Others are adjusted for its `basis`.

    What is tested is ``basis @ contrasts``: a number's position, or each category.
    """

    name: Any
    levels: list[Any]  # what each contrast stands for; None for a number
    contrasts: Array
    codes: Array  # each row's index among the distinct values
    positions: Array  # of each distinct value, from 0 to 1
    knots: Array | None  # None for dummies

    @classmethod
    def of(cls, covariate: Covariate, rows: Array, weights: Array, n_units: int) -> Self:
        values, codes = distinct_values(covariate.values[rows])
        _check_values(covariate, values, len(rows), n_units)
        totals = np.bincount(codes, weights)
        positions = (totals.cumsum() - totals / 2) / totals.sum()
        name, fewest_knots = covariate.name, round(n_units**_LEAST_KNOT_RATE) + 1
        n_knots = max(min(n_units // _UNITS_PER_KNOT, _MOST_KNOTS), fewest_knots)
        if not covariate.ordered or len(values) == 2:
            # Of two categories, one is the mirror of the other.
            shown = slice(1 if len(values) == 2 else 0, None)
            contrasts = np.eye(len(values))[:, shown]
            return cls(name, values[shown].tolist(), contrasts, codes, positions, None)
        positions = (positions - positions[0]) / (positions[-1] - positions[0])
        if len(values) < n_knots + _DEGREE:
            return cls(name, [None], positions[:, None], codes, positions, None)
        knots = np.pad(np.linspace(0, 1, n_knots), _DEGREE, mode="edge")
        # With these means of its knots as coefficients, a spline is the line itself.
        line = np.convolve(knots[1:-1], np.full(_DEGREE, 1 / _DEGREE), mode="valid")
        return cls(name, [None], line[:, None], codes, positions, knots)

    def basis(self, rows: slice) -> Array:
        if self.knots is None:
            return np.eye(len(self.positions))[self.codes[rows]]
        positions = self.positions[self.codes[rows]]
        return BSpline.design_matrix(positions, self.knots, _DEGREE).toarray()


def _check_values(covariate: Covariate, values: Array, n_rows: int, n_units: int) -> None:
    name, n_values = covariate.name, len(values)
    if n_values == 1:
        raise ValueError(
            f"The covariate {name!r} is the same in all the rankings that have every covariate, "
            "so it explains nothing. Leave it out."
        )
    if not covariate.ordered and n_values > min(MAX_CATEGORIES, max(n_units / 2, 2)):
        raise ValueError(
            f"The covariate {name!r} has {n_values:,} categories, too many for {n_units:,} "
            "independent rankings or raters. If it is an id, leave it out, or take it for the "
            "rater. If it holds numbers or dates as text, convert it. Else merge categories."
        )
    counts_rows = isinstance(values[0], int | np.integer) and values[-1] - values[0] == n_values - 1
    if covariate.ordered and counts_rows and n_values == n_rows:
        warn(
            f"The covariate {name!r} numbers the rankings, as an id does. It tests only for a "
            "trend from the first to the last."
        )
