"""Colours, labels and marks that the Displays share."""

from collections.abc import Sequence
from contextlib import suppress
from math import ceil
from typing import Any, NamedTuple, TypeVar

import numpy as np
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import check_is_fitted

from .._encoder import RankingEncoder
from .._typing import Array
from .._utils import require
from .._validation import check_count, check_weights

# Okabe and Ito's palette for colour-blind readers. Shapes and dashes repeat the distinction.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
MARKERS = "o^sDvP"
# What makes each shape cover as much as a circle of the same nominal size.
_AREAS = [1, 1.57, 0.79, 0.79, 1.57, 1.41]
DASHES = ["-", "--", "-.", ":"]
GREY = "#555555"
# Users' names are never read as mathematics or TeX.
LITERAL = {"parse_math": False, "usetex": False}

_Result = TypeVar("_Result")

_LONGEST_LABEL = 48
_MOST_TICKS = 40
_LARGEST_AREA = 500


class Series(NamedTuple):
    """The points of one group."""

    name: str
    x: Array
    y: Array
    weights: Array


def axes(ax: Any, size: tuple[float, float] = (6.4, 4.4)) -> Any:
    """`ax`, or new axes on a figure of this size."""
    if ax is not None:
        return ax
    pyplot = require("matplotlib.pyplot", "plot", "Plotting")
    return pyplot.subplots(figsize=size, layout="constrained")[1]


def final_step(estimator: Any, X: Any, needs: str, expected: str) -> tuple[Any, Any]:
    """A fitted estimator with the attribute `needs`, and `X` as a pipeline passes it on."""
    if isinstance(estimator, Pipeline):
        X = estimator[:-1].transform(X) if X is not None and len(estimator) > 1 else X
        estimator = estimator[-1]
    check_is_fitted(estimator)
    if not hasattr(estimator, needs):
        raise ValueError(f"This Display needs {expected}; got {type(estimator).__name__}.")
    return estimator, X


def check_result(given: Any, kind: type[_Result], source: str) -> _Result:
    """The result that a Display draws. `source` says where the right kind comes from."""
    if not isinstance(given, kind):
        raise TypeError(f"This Display draws the result of {source}; got {type(given).__name__}.")
    return given


def check_numbers(given: Any, name: str) -> Array:
    """An array that a Display draws."""
    try:
        return np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        raise TypeError(
            f"This Display needs {name} as an array of numbers; got {type(given).__name__}. For a "
            "fitted estimator, use from_estimator."
        ) from None


def item_names(estimator: Any) -> Array:
    """The items of a fitted estimator. In a pipeline, the step before it may name them."""
    if not isinstance(estimator, Pipeline):
        return estimator._items
    if len(estimator) > 1 and not hasattr(estimator[-1], "feature_names_in_"):
        before = estimator[-2]
        if isinstance(before, RankingEncoder) or hasattr(before, "feature_names_in_"):
            with suppress(AttributeError):
                return before.get_feature_names_out()
    return estimator[-1]._items


def leading(ranks: Array, max_items: int | None) -> Array:
    """The items in the order of `ranks`: all, or the first `max_items`."""
    most = None if max_items is None else check_count(max_items, "max_items")
    return np.argsort(ranks, kind="stable")[:most]


def label(name: Any) -> str:
    """A name on one line, with no control characters, and shortened in the middle if long."""
    text = "".join(c if c.isprintable() else " " for c in str(name))
    half = _LONGEST_LABEL // 2
    return text if len(text) <= _LONGEST_LABEL else f"{text[: half - 1]}…{text[-half:]}"


def name_ticks(axis: Any, names: Sequence[Any] | Array, **options: Any) -> None:
    """Name the places 0, 1, ... of an axis, or every few of them if they are many."""
    places = range(0, len(names), ceil(len(names) / _MOST_TICKS))
    size = "medium" if len(places) <= 15 else "x-small"
    axis.set_ticks(places, [label(names[k]) for k in places], size=size, **LITERAL, **options)


def split(x: Array, y: Array, groups: Any, sample_weight: Any) -> list[Series]:
    """The points of each group, in the sorted order of the groups."""
    weights = check_weights(sample_weight, len(y))
    weights = np.ones(len(y)) if weights is None else weights
    labels = np.full(len(y), "") if groups is None else np.asarray(groups)
    if labels.shape != y.shape:
        raise ValueError(
            f"There are {len(y)} rankings and {labels.size} labels. Give one for each."
        )
    labels = labels.astype(str) if labels.dtype == object else labels
    names, group = np.unique(labels, return_inverse=True)
    masks = [(group == k) & (weights > 0) for k in range(len(names))]
    found = zip(names, masks, strict=True)
    return [Series(label(name), x[m], y[m], weights[m]) for name, m in found if m.any()]


def bubbles(ax: Any, series: list[Series], largest: float = _LARGEST_AREA) -> list[tuple[Any, str]]:
    """Draw each group, one mark for all its rankings at a point. Returns legend entries.

    A mark's area is in proportion to its count, above a least size that stays visible.
    """
    merged = []
    for one in series:
        points, inverse = np.unique(one.x + 1j * one.y, return_inverse=True)
        merged.append((points, np.bincount(inverse, one.weights)))
    most = max(counts.max() for _, counts in merged)
    n_points = sum(len(points) for points, _ in merged)
    small = float(np.clip(8000 / n_points, 4, 24))
    unit = min(small / min(counts.min() for _, counts in merged), largest / most)

    entries = []
    for k, (one, (points, counts)) in enumerate(zip(series, merged, strict=True)):
        colour = COLOURS[k % len(COLOURS)]
        style = {"marker": MARKERS[k % len(MARKERS)], "fc": colour + "40", "ec": colour, "lw": 0.7}
        area = np.maximum(counts * unit, min(small, 6)) * _AREAS[k % len(MARKERS)]
        ax.scatter(points.real, points.imag, area, rasterized=n_points > 3000, **style)
        if one.name:
            entries.append((ax.scatter([], [], 36, **style), one.name))
    if most >= 5:
        count = 10 ** np.floor(np.log10(most))
        count *= 5 if 5 * count <= most else 1
        key = ax.scatter([], [], count * unit, fc="none", ec=GREY, lw=0.7)
        entries.append((key, f"{count:,.0f} rankings"))
    return entries


def legend(ax: Any, entries: list[tuple[Any, str]]) -> None:
    """A legend below the axes, where it hides no data."""
    if not entries:
        return
    marks, names = zip(*entries, strict=True)
    copy = require("matplotlib.transforms", "plot", "Plotting").offset_copy
    box = ax.legend(
        marks,
        ["x"] * len(marks),  # Matplotlib would drop a name that starts with an underscore.
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=copy(ax.transAxes, ax.figure, y=-36, units="points"),
        ncols=max(1, min(len(marks), 60 // (max(map(len, names)) + 4))),
        frameon=False,
        fontsize="small",
        handletextpad=1.0,
    )
    for text, name in zip(box.get_texts(), names, strict=True):
        text.set(text=name, **LITERAL)
