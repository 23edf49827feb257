"""Error bars on a consensus."""

from math import ceil
from typing import Any, Self

import numpy as np

from ..consensus import RankIntervals
from . import _style as style


class RankIntervalDisplay:
    """Each item's rank in the consensus, with its interval.

    Parameters
    ----------
    intervals : RankIntervals
        From ``DepthTrimmingMedian.rank_intervals``.

    Attributes
    ----------
    ax_ : matplotlib Axes
        The axes, after `plot`.
    figure_ : matplotlib Figure
        The figure, after `plot`.

    References
    ----------
    - Goibert, Clémençon, Irurozki and Mozharovskyi (2022). Statistical depth functions for
      ranking distributions: definitions, statistical learning and applications. AISTATS.

    Examples
    --------
    >>> from sklearn_rankdepth import DepthTrimmingMedian
    >>> intervals = DepthTrimmingMedian().rank_intervals([[1, 2, 3]] * 20, n_resamples=20)
    >>> RankIntervalDisplay(intervals).plot(max_items=2).ax_.get_xlabel()
    'Rank (1 is best)'
    """

    def __init__(self, intervals: RankIntervals) -> None:
        source = "rank_intervals (for strengths, use StrengthDisplay)"
        self.intervals = style.check_result(intervals, RankIntervals, source)

    @classmethod
    def from_estimator(cls, estimator: Any, X: Any, *, ax: Any = None, **options: Any) -> Self:
        """Plot the intervals of `X` under a fitted `DepthTrimmingMedian`.

        Parameters
        ----------
        estimator : estimator
            A fitted `DepthTrimmingMedian`, or a pipeline that ends in one.
        X : array-like of shape (n_rankings, n_items)
            Ranks, or whatever the pipeline takes.
        ax : matplotlib Axes, default=None
            Where to draw. By default, on a new figure.
        **options : dict
            Arguments of its `rank_intervals`.

        Returns
        -------
        RankIntervalDisplay
            The display, with `ax_` and `figure_` set.
        """
        final, X = style.final_step(estimator, X, "rank_intervals", "a DepthTrimmingMedian")
        intervals = final.rank_intervals(final._new(X).X, **options)
        return cls(intervals._of_items(style.item_names(estimator))).plot(ax)

    def plot(self, ax: Any = None, *, max_items: int | None = None) -> Self:
        """Draw the plot.

        Parameters
        ----------
        ax : matplotlib Axes, default=None
            Where to draw. By default, on a new figure.
        max_items : int, default=None
            Show only this many items, from the top of the consensus. By default, all.

        Returns
        -------
        RankIntervalDisplay
            The display, with `ax_` and `figure_` set.
        """
        found = self.intervals
        order = style.leading(found.ranks, max_items)
        worst = int(found.high[order].max())
        n_items, rows = len(order), np.arange(len(order))
        ax = style.axes(ax, (6.8, min(1.6 + 0.3 * n_items, 9)))
        widths = (found.high - found.low + 0.8)[order]
        bars = ax.barh(
            rows, widths, 0.55, found.low[order] - 0.4, color=style.COLOURS[5], alpha=0.6
        )
        size = 6 if n_items <= 40 else 2
        (dots,) = ax.plot(found.ranks[order], rows, "o", color=style.COLOURS[0], markersize=size)
        style.name_ticks(ax.yaxis, found.items[order])
        ax.set(xlabel="Rank (1 is best)", xlim=(0.4, worst + 0.6), ylim=(n_items - 0.4, -0.6))
        ax.set_xticks(np.arange(1, worst + 1, ceil(worst / 15)))
        level = f"{100 * found.confidence_level:g}% interval"
        if found.method == "bootstrap":
            level = f"Approximate {level}"
        style.legend(ax, [(dots, "Consensus"), (bars[0], level)])
        self.ax_, self.figure_ = ax, ax.figure
        return self
