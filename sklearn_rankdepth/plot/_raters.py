"""The depth of each rater, with its standard error and verdict."""

from typing import Any, Self

import numpy as np

from .._raters import RaterDepthResult, rater_depth
from .._validation import check_count
from . import _style as style

_ERRORS = 2


class RaterDepthDisplay:
    """Each rater's depth among the others, give or take two standard errors.

    The unreliable come first, then the others from the least deep. Lines mark chance and the
    typical rater, and each name is followed by the number of that rater's rankings.

    Parameters
    ----------
    result : RaterDepthResult
        From :func:`~sklearn_rankdepth.rater_depth`.
    max_raters : int, default=30
        Of a larger panel, show only this many: the unreliable raters, then those with the most
        evidence against them.

    Attributes
    ----------
    ax_ : matplotlib Axes
        The axes, after `plot`.
    figure_ : matplotlib Figure
        The figure, after `plot`.

    Examples
    --------
    >>> X = [[1, 2, 3, 4]] * 12 + [[4, 3, 2, 1]] * 4
    >>> display = RaterDepthDisplay.from_rankings(X, np.repeat(["a", "b", "c", "d"], 4))
    >>> display.ax_.get_yticklabels()[0].get_text()
    'd (4)'
    """

    def __init__(self, result: RaterDepthResult, *, max_raters: int = 30) -> None:
        self.result = style.check_result(result, RaterDepthResult, "rater_depth")
        self.max_raters = max_raters

    @classmethod
    def from_rankings(
        cls, X: Any, raters: Any, *, max_raters: int = 30, ax: Any = None, **options: Any
    ) -> Self:
        """Find each rater's depth, and plot it.

        Parameters
        ----------
        X : {array-like, sparse array} of shape (n_rankings, n_items)
            Ranks.
        raters : array-like of shape (n_rankings,)
            Who gave each row.
        max_raters : int, default=30
            The most raters to show.
        ax : matplotlib Axes, default=None
            Where to draw. By default, on a new figure.
        **options : dict
            Passed to :func:`~sklearn_rankdepth.rater_depth`, such as ``unranked="ignore"``.

        Returns
        -------
        RaterDepthDisplay
            The display, with its `result`.
        """
        return cls(rater_depth(X, raters, **options), max_raters=max_raters).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw the raters.

        Parameters
        ----------
        ax : matplotlib Axes, default=None
            Where to draw. By default, on a new figure.

        Returns
        -------
        RaterDepthDisplay
            This display.
        """
        found, limit = self.result, check_count(self.max_raters, "max_raters")
        judged = np.flatnonzero(~np.isnan(found.depth))
        shown = judged[np.lexsort((found.pvalue[judged], ~found.unreliable[judged]))][:limit]
        shown = shown[np.lexsort((found.depth[shown], ~found.unreliable[shown]))]
        ax = style.axes(ax, (6.8, min(1.9 + 0.22 * len(shown), 10)))
        entries = self._draw_raters(ax, shown)
        entries.append((ax.axvline(0.5, color=style.GREY, lw=1, ls=style.DASHES[1]), "Chance"))
        if len(shown):
            typical = ax.axvline(found.typical_depth, color=style.GREY, lw=1, ls=style.DASHES[3])
            entries.append((typical, "Typical rater"))
            counts = [f"{n:,.0f}" if n >= 10 else f"{n:.3g}" for n in found.n_rankings[shown]]
            names = zip(found.raters[shown], counts, strict=True)
            style.name_ticks(ax.yaxis, [f"{name} ({count})" for name, count in names])
            ax.set_ylim(len(shown) - 0.4, -0.6)
        label = "Rater (rankings)"
        if len(shown) < len(found.raters):
            label += f": the {len(shown)} most doubtful of {len(found.raters):,}"
        ax.set(xlabel="Depth among the other raters", ylabel=label, xlim=(-0.02, 1.02))
        style.legend(ax, entries)
        self.ax_, self.figure_ = ax, ax.figure
        return self

    def _draw_raters(self, ax: Any, shown: Any) -> list[tuple[Any, str]]:
        found = self.result
        verdicts = (found.unreliable.astype(int) + found.contrary)[shown]
        entries = []
        for verdict, name in enumerate(["Not flagged", "No better than chance", "Contrary"]):
            if not len(rows := np.flatnonzero(verdicts == verdict)):
                continue
            depth, margin = found.depth[shown[rows]], _ERRORS * found.standard_error[shown[rows]]
            colour = style.COLOURS[(0, 4, 1)[verdict]]
            low, high = np.clip([depth - margin, depth + margin], 0, 1)
            ax.hlines(rows, low, high, color=colour, lw=2.5, alpha=0.45)
            (marks,) = ax.plot(depth, rows, style.MARKERS[verdict], color=colour, zorder=3)
            entries.append((marks, name))
        return entries
