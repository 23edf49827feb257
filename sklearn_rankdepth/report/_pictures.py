"""The report's plots, as images that the page holds within itself."""

import base64
import io
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .. import plot
from .._homogeneity import DepthHomogeneityTest
from .._typing import Array
from .._utils import require
from ..consensus._agreement import item_statistics, place_shares
from ..plot._trend import MOST_LINES, draw_trend
from ._analysis import Analysis
from ._columns import bands
from ._input import Survey
from ._wording import shared_prefix

# Plots of items show this many at most: the first of the consensus.
_LEADING = 40
_MOST_ITEMS_FOR_PATH = 300
_MOST_BARS = 20
# Lists that hold this share of the items, on average, are nearly complete.
_NEARLY_ALL = 0.8


def pictures(analysis: Analysis, strongest: str | None) -> dict[str, str]:
    """A data address for each plot that applies. `strongest` names a covariate."""
    survey, consensus = analysis.survey, analysis.consensus
    leading = np.argsort(analysis.ranks)[:_LEADING]
    prefix = shared_prefix(survey.items.tolist())
    names = np.array([name.removeprefix(prefix) for name in survey.items], dtype=object)

    shares = analysis.everyone.among(leading)
    matrix = plot.PairwiseMatrixDisplay(
        np.where(shares.seen > 0, shares.matrix(), np.nan),
        np.arange(len(leading)),
        items=names[leading],
    )
    found = {"pairs": _draw(matrix.plot, (8, min(2.2 + 0.35 * len(leading), 7)))}
    if analysis.outliers.any():
        depth = plot.DepthDisplay(
            analysis.depth, sample_weight=survey.weights, threshold=analysis.detector.offset_
        )
        found["depth"] = _draw(partial(depth.plot, sort=True), (8, 3.6))
    if strongest is not None:
        found["trend"] = _draw(partial(_trend, analysis, strongest, names), (8, 4))
    if not consensus.support_.all() and len(survey.items) <= _MOST_ITEMS_FOR_PATH:
        found["path"] = _draw(plot.TrimmingPathDisplay(consensus.path_).plot, (8, 3.5))
    if analysis.rater_depth is not None:
        found["raters"] = _draw(plot.RaterDepthDisplay(analysis.rater_depth).plot, (8, 4.5))
    if analysis.test is not None and analysis.groups is not None:
        found["groups"] = _dd_plot(survey, analysis.test, analysis.groups.values)
    return found


def spreads(analysis: Analysis, most_items: int) -> list[list[float]] | None:
    """Where the rankings put the leading items. Places in lists of other items don't compare."""
    survey, n_items = analysis.survey, len(analysis.survey.items)
    if analysis.settings.unranked == "ignore" and survey.lengths.mean() < _NEARLY_ALL * n_items:
        return None
    leading = np.argsort(analysis.ranks)[:most_items]
    return place_shares(analysis.sample, leading, min(n_items, _MOST_BARS)).tolist()


def _trend(analysis: Analysis, name: str, names: Array, ax: Any) -> None:
    """The mean ranks of the items that move most, in each band of a covariate."""
    assert analysis.dependence is not None
    column = next(one for one in analysis.covariates if str(one.name) == name)
    survey, labels, ranks = analysis.survey, [], []
    for label, rows in bands(column, survey.weights):
        sample = replace(analysis.sample, X=survey.X[rows], weights=survey.weights[rows])
        ranks.append(item_statistics(sample, analysis.settings.unranked).mean_rank)
        labels.append(label)
    moves = [move for move in analysis.dependence.moves(1) if move.covariate == column.name]
    items = dict.fromkeys(move.item for move in sorted(moves, key=lambda move: move.pvalue))
    shown = [survey.items.tolist().index(item) for item in list(items)[:MOST_LINES]]
    shown.sort(key=analysis.ranks.__getitem__)
    draw_trend(ax, np.array(ranks).T[shown], names[shown], labels, column.ordered)


def _dd_plot(survey: Survey, test: DepthHomogeneityTest, groups: Array) -> str:
    """The two largest groups."""
    sizes = [survey.count(groups == name) for name in test.classes_]
    largest = test.classes_[np.sort(np.argsort(sizes, kind="stable")[-2:])].tolist()
    rows = np.flatnonzero(np.isin(groups, largest))
    X, y, weights = survey.X[rows], groups[rows], survey.weights[rows]
    from_test = partial(plot.DDDisplay.from_estimator, classes=largest, sample_weight=weights)
    return _draw(lambda ax: from_test(test, X, y, ax=ax), (8, 6))


def _draw(paint: Callable[[Any], object], size: tuple[float, float]) -> str:
    matplotlib = require("matplotlib", "plot", "A report as HTML")
    figure = require("matplotlib.figure", "plot", "A report as HTML").Figure(
        size, layout="constrained"
    )
    stream = io.BytesIO()
    # Text stays text in the SVG, so that the browser's fonts show names in any script.
    settings = {"svg.fonttype": "none", "svg.hashsalt": "rankdepth", "text.usetex": False}
    with (
        matplotlib.rc_context(settings),
        warnings.catch_warnings(action="ignore", category=UserWarning),
    ):
        paint(figure.subplots())
        figure.savefig(stream, format="svg", dpi=150, metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(stream.getvalue()).decode()
