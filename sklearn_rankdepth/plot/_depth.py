"""The depth plot."""

from math import ceil
from typing import Any, Self

import numpy as np

from . import _style as style

# With more rankings than this on fewer depths than that, single marks would run together.
_CROWD, _FEW_LEVELS, _SLICES = 300, 60, 40


class DepthDisplay:
    """The depth of each ranking, in row order or sorted, with a threshold.

    Parameters
    ----------
    depth : array-like of shape (n_rankings,)
        The depths.
    groups : array-like of shape (n_rankings,), default=None
        Labels to tell apart.
    sample_weight : array-like of shape (n_rankings,), default=None
        How many rankings each row stands for.
    threshold : float, default=None
        A depth to mark.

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
    >>> DepthDisplay([0.8, 0.7, 0.2], threshold=0.5).plot().ax_.get_ylabel()
    'Depth'
    """

    def __init__(
        self,
        depth: Any,
        *,
        groups: Any = None,
        sample_weight: Any = None,
        threshold: float | None = None,
    ) -> None:
        self.depth = style.check_numbers(depth, "depth")
        self.groups = groups
        self.sample_weight = sample_weight
        self.threshold = threshold

    @classmethod
    def from_estimator(
        cls,
        estimator: Any,
        X: Any,
        y: Any = None,
        *,
        sample_weight: Any = None,
        sort: bool = False,
        ax: Any = None,
    ) -> Self:
        """Plot the depths of `X`, told apart by `y`.

        A detector's `offset_` is marked. For a trimmed median the depths are those that it
        trims by, and its cut is marked.

        Parameters
        ----------
        estimator : estimator
            A fitted depth estimator, or a pipeline that ends in one.
        X : array-like of shape (n_rankings, n_items)
            Ranks, or whatever the pipeline takes.
        y : array-like of shape (n_rankings,), default=None
            Labels to tell apart.
        sample_weight : array-like of shape (n_rankings,), default=None
            How many rankings each row stands for.
        sort : bool, default=False
            Draw each group as a rising line, in place of a mark for each row.
        ax : matplotlib Axes, default=None
            Where to draw. By default, on a new figure.

        Returns
        -------
        DepthDisplay
            The display, with `ax_` and `figure_` set.
        """
        estimator, X = style.final_step(estimator, X, "_depth_and_cut", "a depth estimator")
        depth, threshold = estimator._depth_and_cut(X)
        display = cls(depth, groups=y, sample_weight=sample_weight, threshold=threshold)
        return display.plot(ax, sort=sort)

    def plot(self, ax: Any = None, *, sort: bool = False) -> Self:
        """Draw the plot.

        Parameters
        ----------
        ax : matplotlib Axes, default=None
            Where to draw. By default, on a new figure.
        sort : bool, default=False
            Draw each group as a rising line, in place of a mark for each row.

        Returns
        -------
        DepthDisplay
            The display, with `ax_` and `figure_` set.
        """
        ax = style.axes(ax)
        rows, area = np.arange(len(self.depth), dtype=float), 150.0
        crowded = len(rows) > _CROWD and len(np.unique(self.depth)) < _FEW_LEVELS
        if crowded:
            width = ceil(len(rows) / _SLICES)
            rows, area = (rows // width + 0.5) * width, 70.0
        series = style.split(rows, self.depth, self.groups, self.sample_weight)
        if sort:
            entries = _staircases(ax, series)
            ax.set(xlabel="Share of the rankings, least deep first", xlim=(0, 1))
            ax.xaxis.set_major_formatter(lambda share, _: f"{share:.0%}")
        else:
            entries = style.bubbles(ax, series, area)
            ax.set_xlabel("Row")
            ax.xaxis.get_major_locator().set_params(integer=True)
        if self.threshold is not None:
            line = ax.axhline(self.threshold, color="black", linestyle="--", linewidth=1)
            entries.append((line, f"Threshold {self.threshold:.3g}"))
        ax.set_ylabel("Depth")
        style.legend(ax, entries)
        self.ax_, self.figure_ = ax, ax.figure
        return self


def _staircases(ax: Any, series: list[style.Series]) -> list[tuple[Any, str]]:
    entries = []
    for k, one in enumerate(series):
        levels, inverse = np.unique(one.y, return_inverse=True)
        edges = np.append(0, np.bincount(inverse, one.weights).cumsum()) / one.weights.sum()
        (line,) = ax.step(
            edges,
            np.append(levels, levels[-1]),
            where="post",
            color=style.COLOURS[k % len(style.COLOURS)],
            linestyle=style.DASHES[k % len(style.DASHES)],
            linewidth=2,
        )
        if one.name:
            entries.append((line, one.name))
    return entries
