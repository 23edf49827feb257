"""The distribution of the depth of a random ranking: survivor function, quantiles, regions."""

from typing import Any, Self

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr
from scipy.stats import binom

from .._backend import (
    TOLERANCE,
    Levels,
    Metric,
    Sample,
    Summary,
    compact,
    distinct,
    is_whole,
    nearest_first,
    summarise,
)
from .._typing import Array, Floats, Rows, Seed
from .._validation import (
    check_choice,
    check_generator,
    check_number,
    check_rule,
    check_sample,
    column_names,
    item_labels,
)
from ..models import RankingModel
from ._region import SAME_DEPTH, Basis, DepthRegion


class DepthDistribution:
    """The distribution of the depth of a random ranking.

    Make one with :meth:`from_sample` or :meth:`from_model`.

    Attributes
    ----------
    depths : ndarray of shape (n_levels,)
        The distinct depths, in increasing order.
    probabilities : ndarray of shape (n_levels,)
        The probability of each.
    n_rankings : int or None
        The rankings that it is estimated from; None if it is exact.

    References
    ----------
    - M. Goibert, S. Clémençon, E. Irurozki and P. Mozharovskyi (2022). Statistical depth
      functions for ranking distributions: definitions, statistical learning and applications.
      AISTATS.

    Examples
    --------
    >>> from sklearn_rankdepth.models import Mallows
    >>> model = Mallows([1, 2, 3, 4, 5], phi=0.5)
    >>> distribution = DepthDistribution.from_sample(model.sample(2000, 0), random_state=0)
    >>> distribution.region(0.9).contains([[1, 2, 3, 4, 5], [5, 4, 3, 2, 1]])
    array([ True, False])
    """

    depths: Floats
    probabilities: Floats
    n_rankings: int | None
    _summary: Summary
    _items: Array

    @classmethod
    def _of(cls, basis: Basis, rows: Rows, weights: Array, n_rankings: int | None) -> Self:
        self = cls()
        self._summary, self._items = basis
        levels = Levels.of(Sample(rows[weights > 0]).depth(basis.summary), [weights[weights > 0]])
        self.depths, self.probabilities = levels.values, levels.sums[0] / weights.sum()
        self.n_rankings = n_rankings
        return self

    @classmethod
    def from_sample(
        cls,
        X: Any,
        *,
        sample_weight: Any = None,
        metric: str | Metric = "kendall",
        unranked: str = "raise",
        ties: str = "half",
        locality: float = 1.0,
        shuffle: bool = True,
        random_state: Seed = None,
    ) -> Self:
        """The paper's two-split estimate: the depths of one half of a sample in the other.

        Parameters
        ----------
        X : {array-like, sparse array} of shape (n_rankings, n_items)
            Ranks.
        sample_weight : array-like of shape (n_rankings,), default=None
            Whole numbers: how many voters gave each row.
        metric : str or RBO, default="kendall"
            The distance, as in :class:`~sklearn_rankdepth.RankingDepth`.
        unranked : {"raise", "last", "ignore"}, default="raise"
            What an unranked item means.
        ties : {"half", "ignore"}, default="half"
            How a tied pair is scored.
        locality : float in (0, 1], default=1.0
            The nearest share of the sample that counts.
        shuffle : bool, default=True
            Split at random. If False, depth is taken in the first half, which is right only
            if the rows are already in random order.
        random_state : int, Generator or RandomState, default=None
            The seed of the split.

        Returns
        -------
        DepthDistribution
            The estimated distribution.
        """
        rule = check_rule(metric, unranked, locality, ties=ties)
        sample = check_sample(X, rule, sample_weight, allow_sparse=True)
        rows = compact(sample.X, unranked)
        counts = sample.row_weights()
        if not is_whole(counts) or not 2 <= counts.sum() < 10**9:
            raise ValueError(
                "Splitting a sample in two needs from 2 to 999,999,999 voters, and a "
                "sample_weight of whole numbers that counts them."
            )
        half = int(counts.sum()) // 2
        if shuffle:
            rows, counts, _ = distinct(rows, counts)
            rng = check_generator(random_state)
            first = 1.0 * rng.multivariate_hypergeometric(counts.astype(np.int64), half)
        else:
            first = nearest_first(counts, half)
        basis = Basis(summarise(rule, rows, first), item_labels(column_names(X), rows.shape[1]))
        return cls._of(basis, rows, counts - first, int(counts.sum()) - half)

    @classmethod
    def from_model(cls, model: RankingModel, *, metric: str | Metric = "kendall") -> Self:
        """The exact distribution under a model of at most 9 items.

        For more items, give :meth:`from_sample` a large sample from the model.

        Parameters
        ----------
        model : RankingModel
            A model from :mod:`sklearn_rankdepth.models`.
        metric : str or RBO, default="kendall"
            The distance.

        Returns
        -------
        DepthDistribution
            The distribution of the population depth of a draw from the model.
        """
        if not isinstance(model, RankingModel):
            raise ValueError("model must come from sklearn_rankdepth.models; or use from_sample.")
        rankings, probabilities = model._listing("The exact distribution of depth")
        basis = Basis.of(model, metric)
        basis.check_listable()
        return cls._of(basis, rankings, probabilities, None)

    def survival(self, depth: Any, *, bandwidth: float | None = None) -> Floats | float:
        """The probability of a depth of at least `depth`.

        Parameters
        ----------
        depth : float or array-like
            Depths, on the scale of 0 to 1.
        bandwidth : float, default=None
            Smooth the steps by a Gaussian kernel with this standard deviation.

        Returns
        -------
        float or ndarray
            The probabilities, in the shape of `depth`.
        """
        at = np.asarray(depth, dtype=float)
        if np.isnan(at).any():
            raise ValueError("depth holds NaN. Give numbers from 0 to 1.")
        if bandwidth is None:
            from_here = np.append(np.cumsum(self.probabilities[::-1])[::-1], 0.0)
            return np.minimum(from_here[np.searchsorted(self.depths, at - SAME_DEPTH)], 1.0)
        width = check_number(bandwidth, "bandwidth", 0, np.inf, "()")
        smooth = [self.probabilities @ ndtr((self.depths - u) / width) for u in at.flat]
        return np.reshape(smooth, at.shape)[()]

    def quantile(
        self, q: Any, *, method: str = "step", bandwidth: float | None = None
    ) -> Floats | float:
        """The depth below which a share `q` (a number or an array) of the rankings lies.

        Parameters
        ----------
        q : float or array-like in [0, 1]
            The shares.
        method : {"step", "mid", "smooth"}, default="step"
            "step" is the least depth with a probability of at least `q` at or below it.
            "mid" interpolates the mid-distribution function, which counts half of each level.
            "smooth" inverts the smoothed :meth:`survival`, and needs a `bandwidth`.
        bandwidth : float, default=None
            The standard deviation of the kernel, for "smooth".

        Returns
        -------
        float or ndarray
            The depths, in the shape of `q`.
        """
        check_choice(method, "method", ("step", "mid", "smooth"))
        shares = np.asarray(q, dtype=float)
        if not np.all((shares >= 0) & (shares <= 1)):
            raise ValueError(f"q must lie in [0, 1]; got {q!r}.")
        if (method == "smooth") != (bandwidth is not None):
            raise ValueError("method='smooth' and `bandwidth` go together. Give both or neither.")
        up_to = np.cumsum(self.probabilities)
        if method == "mid":
            return np.interp(shares, up_to - self.probabilities / 2, self.depths)
        if bandwidth is None:
            return self.depths[np.searchsorted(up_to[:-1], shares - TOLERANCE)]

        def excess(depth: float, share: float) -> float:
            return float(self.survival(depth, bandwidth=bandwidth)) - (1 - share)

        reach = -10 * bandwidth, 1 + 10 * bandwidth
        inner = np.clip(shares, 1e-9, 1 - 1e-9)
        return np.reshape([brentq(excess, *reach, args=(s,)) for s in inner.flat], inner.shape)[()]

    def region(self, content: float = 0.9, *, confidence_level: float | None = None) -> DepthRegion:
        """The smallest depth region that holds at least a share `content` of the population.

        From a sample this holds on average over samples, at any size (it is a split
        conformal region); from too few rankings, the region is everything.

        Parameters
        ----------
        content : float in (0, 1), default=0.9
            The probability that the region must hold.
        confidence_level : float in (0, 1), default=None
            Make the region hold its content with this probability, not only on average.

        Returns
        -------
        DepthRegion
            The rankings whose depth is at least the region's `threshold`.
        """
        content = check_number(content, "content", 0, 1, "()")
        up_to, size = np.cumsum(self.probabilities), self.n_rankings
        if size is None:
            threshold = self.depths[np.searchsorted(up_to[:-1], 1 - content + TOLERANCE, "right")]
        else:
            # The threshold is the k-th lowest of the held-out depths.
            k = np.floor((1 - content) * (size + 1) * (1 + TOLERANCE))
            if confidence_level is not None:
                level = check_number(confidence_level, "confidence_level", 0, 1, "()")
                k = binom.ppf(1 - level, size, 1 - content)
            threshold = self.depths[np.searchsorted(up_to[:-1], (k - 0.5) / size)] if k else 0.0
        return DepthRegion(Basis(self._summary, self._items), float(threshold))
