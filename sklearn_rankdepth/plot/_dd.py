"""The depth-against-depth plot."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from . import _style as style


class DDDisplay:
    """The DD-plot: each ranking's depth in one group against its depth in another.

    Groups that are alike lie along the diagonal. A difference in location pulls them to
    either side of it; a difference in spread tilts the whole cloud.

    Parameters
    ----------
    depth : array-like of shape (n_rankings, 2)
        Each ranking's depth in the two groups.
    classes : pair of str
        The names of the two groups.
    groups : array-like of shape (n_rankings,), default=None
        Labels to tell apart.
    sample_weight : array-like of shape (n_rankings,), default=None
        How many rankings each row stands for.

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
    - Liu, Parelius and Singh (1999). Multivariate analysis by data depth: descriptive
      statistics, graphics and inference. Annals of Statistics 27.

    Examples
    --------
    >>> DDDisplay([[0.9, 0.2], [0.3, 0.8]], ["north", "south"]).plot().ax_.get_ylabel()
    'Depth in south'
    """

    def __init__(
        self, depth: Any, classes: Sequence[Any], *, groups: Any = None, sample_weight: Any = None
    ) -> None:
        self.depth = style.check_numbers(depth, "depth")
        self.classes = classes
        self.groups = groups
        self.sample_weight = sample_weight

    @classmethod
    def from_estimator(
        cls,
        estimator: Any,
        X: Any,
        y: Any = None,
        *,
        classes: Sequence[Any] | None = None,
        sample_weight: Any = None,
        ax: Any = None,
    ) -> Self:
        """Plot `X`, told apart by `y`, from a fitted `DepthHomogeneityTest`.

        Parameters
        ----------
        estimator : estimator
            A fitted `DepthHomogeneityTest`, or a pipeline that ends in one.
        X : array-like of shape (n_rankings, n_items)
            Ranks, or whatever the pipeline takes.
        y : array-like of shape (n_rankings,), default=None
            Labels to tell apart.
        classes : pair of labels, default=None
            The two groups on the axes. By default, the first two.
        sample_weight : array-like of shape (n_rankings,), default=None
            How many rankings each row stands for.
        ax : matplotlib Axes, default=None
            Where to draw. By default, on a new figure.

        Returns
        -------
        DDDisplay
            The display, with `ax_` and `figure_` set.
        """
        estimator, X = style.final_step(estimator, X, "differs_in", "a DepthHomogeneityTest")
        known = estimator.classes_.tolist()
        names = known[:2] if classes is None else list(classes)
        if len(names) != 2 or not set(names) <= set(known):
            raise ValueError(f"classes must be two of {known}; got {names}.")
        depth = np.asarray(estimator.transform(X))[:, [known.index(name) for name in names]]
        return cls(depth, names, groups=y, sample_weight=sample_weight).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw the plot.

        Parameters
        ----------
        ax : matplotlib Axes, default=None
            Where to draw. By default, on a new figure.

        Returns
        -------
        DDDisplay
            The display, with `ax_` and `figure_` set.
        """
        ax = style.axes(ax, (5.2, 5.4))
        x, y = self.depth.T
        entries = style.bubbles(ax, style.split(x, y, self.groups, self.sample_weight))
        margin = max(0.07 * np.ptp(self.depth), 0.01)
        limits = self.depth.min() - margin, self.depth.max() + margin
        ax.plot(limits, limits, color=style.GREY, linewidth=0.8, zorder=0)
        ax.set(xlim=limits, ylim=limits)
        ax.set_xlabel(f"Depth in {style.label(self.classes[0])}", **style.LITERAL)
        ax.set_ylabel(f"Depth in {style.label(self.classes[1])}", **style.LITERAL)
        style.legend(ax, entries)
        self.ax_, self.figure_ = ax, ax.figure
        return self
