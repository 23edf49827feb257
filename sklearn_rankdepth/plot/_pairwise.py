"""The pairwise matrix."""

from typing import Any, Self

import numpy as np

from .._validation import item_labels
from ..consensus import PairwiseComparisons
from . import _style as style

_MOST_WRITTEN = 12


class PairwiseMatrixDisplay:
    """The share that prefers each item to each other one, in consensus order.

    A blue upper triangle means that every majority agrees with the consensus.

    Parameters
    ----------
    pairwise_matrix : array-like of shape (n_items, n_items)
        [i, j] is the share that prefers i to j. NaN leaves a cell grey.
    ranks : array-like of shape (n_items,)
        The consensus that orders the rows and columns.
    items : array-like of shape (n_items,), default=None
        The item names.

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
    >>> display = PairwiseMatrixDisplay([[0.5, 0.2], [0.8, 0.5]], [2, 1], items=["Tea", "Milk"])
    >>> [tick.get_text() for tick in display.plot().ax_.get_yticklabels()]
    ['Milk', 'Tea']
    """

    def __init__(self, pairwise_matrix: Any, ranks: Any, *, items: Any = None) -> None:
        self.pairwise_matrix = style.check_numbers(pairwise_matrix, "pairwise_matrix")
        self.ranks = np.asarray(ranks)
        self.items = np.asarray(item_labels(items, len(self.ranks)))

    @classmethod
    def from_estimator(cls, estimator: Any, *, ax: Any = None) -> Self:
        """Plot the matrix of a fitted `RankingDepth`, or of what a trimmed median kept.

        Parameters
        ----------
        estimator : estimator
            A fitted `RankingDepth` or `DepthTrimmingMedian`, or a pipeline that ends in one.
        ax : matplotlib Axes, default=None
            Where to draw. By default, on a new figure.

        Returns
        -------
        PairwiseMatrixDisplay
            The display, with `ax_` and `figure_` set.
        """
        expected = "a RankingDepth or a DepthTrimmingMedian"
        final, _ = style.final_step(estimator, None, "pairwise_matrix_", expected)
        matrix, ranks = final.pairwise_matrix_, getattr(final, "median_", None)
        if ranks is None:
            ranks = PairwiseComparisons.from_matrix(matrix).median().ranks
        return cls(matrix, ranks, items=style.item_names(estimator)).plot(ax)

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
        PairwiseMatrixDisplay
            The display, with `ax_` and `figure_` set.
        """
        ax = style.axes(ax, (7.2, 5.4))
        order = style.leading(self.ranks, max_items)
        shares = np.ma.masked_invalid(self.pairwise_matrix[np.ix_(order, order)])
        shares[np.diag_indices(len(order))] = np.ma.masked
        image = ax.imshow(
            shares, cmap="RdBu", vmin=0, vmax=1, interpolation="nearest", aspect="auto"
        )
        # Long names are written once, and the columns go by their place in the consensus.
        names, places = [style.label(name) for name in self.items[order]], range(1, len(order) + 1)
        short = sum(map(len, names)) + 2 * len(names) <= 45
        numbered = [f"{place}. {name}" for place, name in zip(places, names, strict=True)]
        style.name_ticks(ax.yaxis, names if short else numbered)
        style.name_ticks(
            ax.xaxis, names if short else places, rotation=90 if len(names) > 20 else 0
        )
        ax.set(xlabel="… to this item", ylabel="Prefers this item …", facecolor="#dddddd")
        if len(order) <= _MOST_WRITTEN:
            size = "small" if len(order) <= 7 else "xx-small"
            for (row, column), share in np.ma.ndenumerate(shares):
                colour = "white" if abs(share - 0.5) > 0.3 else "black"
                ax.text(column, row, f"{share:.0%}", ha="center", va="center", c=colour, size=size)
        else:
            ax.figure.colorbar(image, ax=ax, format=lambda share, _: f"{share:.0%}", shrink=0.8)
        self.ax_, self.figure_ = ax, ax.figure
        return self
