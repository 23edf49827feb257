"""Error bars on a consensus."""

from dataclasses import replace
from typing import Any, Self

import numpy as np

from ..consensus import RankIntervals
from . import _style as style


class RankIntervalDisplay:
    """Each item's rank in the consensus, with its bootstrap interval.

    Parameters
    ----------
    intervals : RankIntervals
        From ``DepthTrimmingMedian.rank_intervals``.

    Attributes
    ----------
    ax_, figure_
        The axes and the figure, after `plot`.
    """

    def __init__(self, intervals: RankIntervals) -> None:
        self.intervals = intervals

    @classmethod
    def from_estimator(cls, estimator: Any, X: Any, *, ax: Any = None, **options: Any) -> Self:
        """Plot the intervals of `X` under a fitted `DepthTrimmingMedian`.

        `options` go to its `rank_intervals`.

        Examples
        --------
        >>> from sklearn_rankdepth import DepthTrimmingMedian
        >>> X = [[1, 2, 3]] * 20
        >>> median = DepthTrimmingMedian().fit(X)
        >>> RankIntervalDisplay.from_estimator(median, X, n_resamples=20).intervals.high
        array([1, 2, 3])
        """
        final, X = style.final_step(estimator, X, "rank_intervals", "a DepthTrimmingMedian")
        intervals = final.rank_intervals(final._new(X).X, **options)
        return cls(replace(intervals, items=style.item_names(estimator))).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw on `ax`, or on a new figure."""
        found = self.intervals
        order = np.argsort(found.ranks)
        n_items, rows = len(order), np.arange(len(order))
        ax = style.axes(ax, (6.8, min(1.6 + 0.3 * n_items, 9)))
        widths = (found.high - found.low + 0.8)[order]
        bars = ax.barh(
            rows, widths, 0.55, found.low[order] - 0.4, color=style.COLOURS[5], alpha=0.6
        )
        size = 6 if n_items <= 40 else 2
        (dots,) = ax.plot(found.ranks[order], rows, "o", color=style.COLOURS[0], markersize=size)
        style.name_ticks(ax.yaxis, found.items[order])
        ax.set(xlabel="Rank (1 is best)", xlim=(0.4, n_items + 0.6), ylim=(n_items - 0.4, -0.6))
        ax.set_xticks(np.arange(1, n_items + 1, -(-n_items // 15)))
        level = f"{100 * found.confidence_level:g}% interval"
        style.legend(ax, [(dots, "Consensus"), (bars[0], level)])
        self.ax_, self.figure_ = ax, ax.figure
        return self
