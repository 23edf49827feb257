"""A leaderboard of strengths, with their intervals."""

from typing import Any, Self

import numpy as np

from .._typing import Array
from ..consensus import StrengthResult
from . import _style as style

# An interval with no end is drawn this share of the plot's width beyond the other intervals.
_OPEN_END = 0.08


class StrengthDisplay:
    """Each item's score, with its interval, the strongest at the top.

    An arrow marks an interval that has no end, as for an item that never lost.

    Parameters
    ----------
    result : StrengthResult
        From :func:`~sklearn_rankdepth.consensus.strengths`.

    Attributes
    ----------
    ax_ : matplotlib Axes
        The axes, after `plot`.
    figure_ : matplotlib Figure
        The figure, after `plot`.

    See Also
    --------
    RankIntervalDisplay : The same for ranks.

    Examples
    --------
    >>> from sklearn_rankdepth.consensus import strengths
    >>> result = strengths([[1, 2]] * 30 + [[2, 1]] * 10, baseline=1)
    >>> StrengthDisplay(result).plot().ax_.get_xlabel()
    'Score (log-odds of beating 1)'
    """

    def __init__(self, result: StrengthResult) -> None:
        source = "strengths (for ranks, use RankIntervalDisplay)"
        self.result = style.check_result(result, StrengthResult, source)

    def plot(self, ax: Any = None, *, max_items: int | None = None) -> Self:
        """Draw the plot.

        Parameters
        ----------
        ax : matplotlib Axes, default=None
            Where to draw. By default, on a new figure.
        max_items : int, default=None
            Show only this many items, from the strongest. By default, all.

        Returns
        -------
        StrengthDisplay
            The display, with `ax_` and `figure_` set.
        """
        found = self.result
        order = style.leading(found.ranks, max_items)
        rows, scores = np.arange(len(order)), found.scores[order]
        ax = style.axes(ax, (6.8, min(1.6 + 0.3 * len(order), 9)))
        ax.axvline(0, color=style.GREY, lw=1, ls=style.DASHES[3])
        size = 6 if len(order) <= 40 else 2
        (dots,) = ax.plot(scores, rows, "o", color=style.COLOURS[0], markersize=size, zorder=3)
        entries = [(dots, "Score")]
        if found.low is not None and found.high is not None and found.confidence_level:
            bars = _draw_intervals(ax, scores, found.low[order], found.high[order], size)
            entries.append((bars, f"{100 * found.confidence_level:g}% interval"))
        rival = "an average item" if found._baseline is None else found.items[found._baseline]
        ax.set_xlabel(f"Score (log-odds of beating {style.label(rival)})", **style.LITERAL)
        padding = 0.6 + 0.01 * len(order)  # so that the frame hides no row of a long list
        ax.set_ylim(len(order) - 1 + padding, -padding)
        style.name_ticks(ax.yaxis, found.items[order])
        style.legend(ax, entries)
        self.ax_, self.figure_ = ax, ax.figure
        return self


def _draw_intervals(ax: Any, scores: Array, low: Array, high: Array, size: float) -> Any:
    every = np.concatenate([scores, low, high])
    finite = every[np.isfinite(every)]
    reach = _OPEN_END * (np.ptp(finite) or 1)
    left, right = finite.min() - reach, finite.max() + reach
    rows, colour = np.arange(len(scores)), style.COLOURS[5]
    for ends, edge, arrow in (low, left, "<"), (high, right, ">"):
        open_rows = rows[np.isinf(ends)]
        ax.plot(np.full(len(open_rows), edge), open_rows, arrow, color=colour, markersize=size)
    return ax.hlines(
        rows, np.maximum(low, left), np.minimum(high, right), color=colour, lw=size / 2
    )
