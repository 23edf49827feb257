"""`RankingDepth`."""

from typing import Any, Self

from sklearn.base import TransformerMixin
from sklearn.utils.validation import check_is_fitted

from ._backend import Metric, Summary, weighted_mean
from ._base import DepthEstimator, all_or_nothing, computed_attribute
from ._typing import Array, Floats
from ._validation import check_flag, check_total_weight, output_names


class RankingDepth(TransformerMixin, DepthEstimator):
    r"""How central each ranking is in a sample.

    Depth is one minus the mean distance to the sample, as a share of the largest distance.
    See :doc:`/rankings` for the format of `X`.

    Parameters
    ----------
    metric : str or RBO, default="kendall"
        The distance between rankings: "kendall", "footrule", "hamming", "spearman", "cayley",
        "ulam" or "rbo". For "rbo" with another weight, pass
        :class:`~sklearn_rankdepth.metrics.RBO`.
    unranked : {"raise", "last", "ignore"}, default="raise"
        What NaN, or a cell that a sparse `X` does not store, means: an error, tied below all
        ranked items, or not compared.
    ties : {"half", "ignore"}, default="half"
        How Kendall depth scores a pair that a ranking ties, or leaves unranked under "last":
        as half a disagreement with each ranking that orders it, or not at all. Use "ignore"
        for ballots of mixed length. Without effect under the other metrics.
    normalize : bool, default=True
        If False, depth is in the paper's units: the largest distance less the mean distance.
    locality : float in (0, 1], default=1.0
        The mean is over this nearest share of the sample. Below 1, each camp of a divided
        population is deep in its own right, at a cost quadratic in the distinct rankings.
    max_reference : int, default=None
        Where depth is quadratic (Spearman, Cayley, Ulam, or `locality` below 1), take it in
        a fixed subsample of this size. Without effect elsewhere.
    n_jobs : int, default=None
        Workers for large input, through joblib. Results do not depend on it.
    verbose : int, default=0
        Show progress bars.

    Attributes
    ----------
    pairwise_matrix_ : ndarray of shape (n_items, n_items)
        [i, j] is the share that prefers i to j, a tie counting 1/2. It is computed when it is
        read. Under Kendall, `score_samples` is the mean of its cells over the pairs that a
        ranking prefers.
    max_distance_ : float
        The largest distance between two rankings. The depth from `score_samples`, times this,
        is the depth under ``normalize=False``.
    n_features_in_ : int
        The number of items.
    feature_names_in_ : ndarray of shape (n_items,)
        The item names, if `X` had them.

    See Also
    --------
    DepthTrimmingMedian : The deepest ranking, after the least deep are set aside.
    DepthOutlierDetector : Flag the rankings of low depth.
    PairwiseEncoder : Features that keep all that a ranking says.

    Notes
    -----
    The depth of a ranking :math:`\sigma` among rankings :math:`\sigma_i` of weights :math:`w_i` is

    .. math:: D(\sigma) = 1 - \frac{\sum_i w_i \, d(\sigma, \sigma_i)}{d_{\max} \sum_i w_i},

    where :math:`d` is the `metric` and :math:`d_{\max}` is `max_distance_`. Under Kendall, that is
    the chance that the ranking agrees with a random member of the sample on a random pair of items.
    It depends on the sample only through `pairwise_matrix_`, so the cost is linear in the rankings.

    References
    ----------
    - M. Goibert, S. Clémençon, E. Irurozki and P. Mozharovskyi (2022). Statistical depth
      functions for ranking distributions: definitions, statistical learning and applications.
      AISTATS.

    Examples
    --------
    >>> X = [[1, 2, 3]] * 4 + [[3, 2, 1]]
    >>> RankingDepth().fit(X).score_samples([[1, 2, 3], [2, 1, 3], [3, 2, 1]])
    array([0.8, 0.6, 0.2])
    """

    max_distance_: float

    _takes_sparse = True

    def __init__(
        self,
        *,
        metric: str | Metric = "kendall",
        unranked: str = "raise",
        ties: str = "half",
        normalize: bool = True,
        locality: float = 1.0,
        max_reference: int | None = None,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.metric = metric
        self.unranked = unranked
        self.ties = ties
        self.normalize = normalize
        self.locality = locality
        self.max_reference = max_reference
        self.n_jobs = n_jobs
        self.verbose = verbose

    @all_or_nothing
    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> Self:
        """Summarise a sample.

        Parameters
        ----------
        X : {array-like, sparse array, Dask array} of shape (n_rankings, n_items)
            Ranks.
        y : None
            Ignored.
        sample_weight : array-like of shape (n_rankings,), default=None
            A whole-number weight equals repeating the row.

        Returns
        -------
        self
            The fitted estimator.
        """
        rule = self._rule()
        return self._adopt(self._sample(X, rule, sample_weight, reset=True).summarise(rule))

    @all_or_nothing
    def partial_fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> Self:
        """Add rankings to the sample. The result equals one `fit` on all of them.

        Parameters
        ----------
        X : {array-like, sparse array, Dask array} of shape (n_rankings, n_items)
            Ranks.
        y : None
            Ignored.
        sample_weight : array-like of shape (n_rankings,), default=None
            A whole-number weight equals repeating the row.

        Returns
        -------
        self
            The fitted estimator.
        """
        if not hasattr(self, "_summary"):
            return self.fit(X, sample_weight=sample_weight)
        rule = self._rule()
        if rule != self._summary.rule:
            raise ValueError(
                "metric, unranked, ties, locality or max_reference has changed since the first "
                "batch. Set it back, or start again with fit."
            )
        return self._adopt(self._summary.merge(self._new(X, sample_weight).summarise(rule)))

    def _adopt(self, summary: Summary) -> Self:
        check_flag(self.normalize, "normalize")
        check_total_weight(summary.weight)
        self._summary = summary
        self.max_distance_ = summary.max_distance
        return self

    @computed_attribute
    def pairwise_matrix_(self) -> Floats:
        """[i, j] is the share that prefers i to j, a tie counting 1/2."""
        return self._summary.pairs.matrix()

    def score_samples(self, X: Any) -> Floats:
        """The depth of each ranking: higher is more central.

        Parameters
        ----------
        X : {array-like, sparse array, Dask array} of shape (n_rankings, n_items)
            Ranks.

        Returns
        -------
        ndarray of shape (n_rankings,)
            The depths. Lazy, if `X` is a Dask array.
        """
        sample = self._new(X)
        measure = self._summary.depth if self.normalize else self._summary.raw_depth
        return sample.score(self._summary, measure)

    def transform(self, X: Any) -> Floats:
        """The depths as one column.

        Parameters
        ----------
        X : {array-like, sparse array, Dask array} of shape (n_rankings, n_items)
            Ranks.

        Returns
        -------
        ndarray of shape (n_rankings, 1)
            The depths. Lazy, if `X` is a Dask array.
        """
        return self.score_samples(X)[:, None]

    def score(self, X: Any, y: Any = None, sample_weight: Any = None) -> float:
        """The mean depth of the rankings in `X`.

        Parameters
        ----------
        X : {array-like, sparse array, Dask array} of shape (n_rankings, n_items)
            Ranks.
        y : None
            Ignored.
        sample_weight : array-like of shape (n_rankings,), default=None
            A whole-number weight equals repeating the row.

        Returns
        -------
        float
            The weighted mean of :meth:`score_samples`.
        """
        sample = self._new(X, sample_weight)
        mean = weighted_mean(sample, sample.depth(self._summary))
        return mean if self.normalize else mean * self.max_distance_

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """The name of the one output column.

        Parameters
        ----------
        input_features : array-like of str, default=None
            The item names, which are only checked against those of `fit`.

        Returns
        -------
        ndarray of shape (1,)
            The name "depth".
        """
        check_is_fitted(self)
        return output_names(self, input_features, ["depth"])
