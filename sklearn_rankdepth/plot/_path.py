"""The trimming path."""

from typing import Any, Self

from .._validation import check_center
from ..metrics import paired_distances
from . import _style as style


class TrimmingPathDisplay:
    """What happens as rankings are trimmed, in two panels.

    One has the cycles in the majority relation and the candidate median's distance from a
    target; the other, the candidate's depth and the dispersion of what is left.

    Parameters
    ----------
    path : Bunch
        ``DepthTrimmingMedian.path_``.
    center : array-like of shape (n_items,), default=None
        The ranks of the true centre. By default, distances are from the final median.

    Attributes
    ----------
    ax_ : pair of matplotlib Axes
        The two panels, after `plot`.
    figure_ : matplotlib Figure
        The figure, after `plot`.

    References
    ----------
    - Goibert, Clémençon, Irurozki and Mozharovskyi (2022). Statistical depth functions for
      ranking distributions: definitions, statistical learning and applications. AISTATS.

    Examples
    --------
    >>> from sklearn_rankdepth import DepthTrimmingMedian
    >>> path = DepthTrimmingMedian().fit([[1, 2, 3]] * 4 + [[3, 2, 1]]).path_
    >>> TrimmingPathDisplay(path).plot().ax_[0].get_xlabel()
    'Share of the rankings trimmed'
    """

    def __init__(self, path: Any, *, center: Any = None) -> None:
        self.path: Any = style.check_result(path, dict, "a trimmed median's path_")
        self.center = center

    @classmethod
    def from_estimator(cls, estimator: Any, *, center: Any = None, ax: Any = None) -> Self:
        """Plot the path of a fitted `DepthTrimmingMedian`.

        Parameters
        ----------
        estimator : estimator
            A fitted `DepthTrimmingMedian`, or a pipeline that ends in one.
        center : array-like of shape (n_items,), default=None
            The ranks of the true centre. By default, distances are from the final median.
        ax : matplotlib Axes or a pair of them, default=None
            Where to draw. A single one is divided in two. By default, a new figure.

        Returns
        -------
        TrimmingPathDisplay
            The display, with `ax_` and `figure_` set.
        """
        estimator, _ = style.final_step(estimator, None, "path_", "a DepthTrimmingMedian")
        center = None if center is None else check_center(center, estimator._items)
        return cls(estimator.path_, center=center).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw the two panels.

        Parameters
        ----------
        ax : matplotlib Axes or a pair of them, default=None
            Where to draw. A single one is divided in two. By default, a new figure.

        Returns
        -------
        TrimmingPathDisplay
            The display, with `ax_` and `figure_` set.
        """
        if ax is None or hasattr(ax, "figure"):
            whole = style.axes(ax, (9, 3.9))
            ax = whole.get_subplotspec().subgridspec(1, 2).subplots()
            whole.remove()
        path, (counts, shares) = self.path, ax
        target = path["median"][-1] if self.center is None else self.center
        goal = "final median" if self.center is None else "true centre"
        dropped = 1 - path.n_kept / path.n_kept[0]
        swaps = paired_distances(path["median"], target)
        panels = {
            counts: {f"Swaps from the {goal}": swaps, "Cycles of three items": path.n_cycles},
            shares: {"Depth of the median": path.depth, "Dispersion": path.dispersion},
        }
        for panel, curves in panels.items():
            entries = []
            for k, (name, values) in enumerate(curves.items()):
                look = {
                    "color": style.COLOURS[k],
                    "marker": style.MARKERS[k],
                    "ls": style.DASHES[k],
                }
                entries.append((panel.plot(dropped, values, markersize=4, **look)[0], name))
            panel.set_xlabel("Share of the rankings trimmed")
            panel.xaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
            panel.locator_params(axis="x", nbins=6)
            style.legend(panel, entries)
        top = max(swaps.max(), path.n_cycles.max(), 1)
        counts.set(ylabel="Count", ylim=(-0.05 * top, 1.05 * top))
        counts.yaxis.get_major_locator().set_params(integer=True)
        shares.set_ylabel("Share of the largest distance")
        self.ax_, self.figure_ = (counts, shares), counts.figure
        return self
