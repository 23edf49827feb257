"""The report's plots, as images that the page holds within itself."""

import base64
import io
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from .. import plot
from .._optional import require
from ._analysis import Analysis


def pictures(analysis: Analysis) -> dict[str, str]:
    """A data address for each plot that applies."""
    survey, trimmed, test = analysis.survey, analysis.trimmed, analysis.test
    names, weights = np.array(survey.feature_names, dtype=object), survey.sample_weight
    depth = plot.DepthDisplay(
        analysis.depth, sample_weight=weights, threshold=analysis.detector.offset_
    )
    depth.threshold = depth.threshold if analysis.detector.offset_ > 0 else None
    matrix = plot.PairwiseMatrixDisplay(
        analysis.kendall.pairwise_matrix_, trimmed.median_, items=names
    )
    side = min(2.2 + 0.35 * len(names), 6.5)
    found = {
        "pairs": _draw(matrix.plot, (8, side)),
        "depth": _draw(lambda ax: depth.plot(ax, sort=True), (8, 3.6)),
    }
    if analysis.intervals is not None:
        bars = plot.RankIntervalDisplay(replace(analysis.intervals, items=names))
        found["intervals"] = _draw(bars.plot, (8, min(1.3 + 0.28 * len(names), 8)))
    if len(trimmed.path_.n_kept) > 1:
        found["path"] = _draw(plot.TrimmingPathDisplay(trimmed.path_).plot, (8, 3.5))
    if test is not None and analysis.groups is not None:
        sizes = [analysis.count(analysis.groups == name) for name in test.classes_]
        largest = test.classes_[np.sort(np.argsort(sizes, kind="stable")[-2:])]
        rows = np.isin(analysis.groups, largest)
        X, y = survey.data[rows], analysis.groups[rows]
        options = {"classes": largest, "sample_weight": weights[rows]}
        found["groups"] = _draw(
            lambda ax: plot.DDDisplay.from_estimator(test, X, y, ax=ax, **options), (8, 6)
        )
    return found


def _draw(paint: Callable[[Any], object], size: tuple[float, float]) -> str:
    matplotlib = require("matplotlib", "cli", "--html")
    figure = require("matplotlib.figure", "cli", "--html").Figure(size, layout="constrained")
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
