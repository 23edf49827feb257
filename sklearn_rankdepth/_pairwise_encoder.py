"""`PairwiseEncoder`."""

from functools import partial
from itertools import combinations
from math import comb
from typing import Any, Self

import numpy as np
from sklearn.base import OneToOneFeatureMixin, TransformerMixin
from sklearn.utils._set_output import _get_output_config
from sklearn.utils.validation import check_is_fitted

from ._backend import Sample, blocks, ordered_pairs, pair_signs, sparse_signs
from ._base import RankingEstimator, all_or_nothing
from ._typing import Array
from ._utils import check_memory
from ._validation import check_rule

# A stored cell takes half as much again as a dense one, and sparse arithmetic is slower. So the
# output is sparse only if the rankings order at most this share of the pairs.
_SPARSE_SHARE = 0.1
# The most that one stored sign takes while the output is made, and one column's name.
_BYTES_PER_SIGN, _BYTES_PER_NAME = 64, 100


class PairwiseEncoder(TransformerMixin, RankingEstimator):
    """Turn ranks into a column for each pair of items, for any scikit-learn estimator.

    A cell is 1 where the ranking prefers the pair's first item, -1 where it prefers the second,
    and 0 where it ties them or does not compare them. The squared Euclidean distance between two
    strict, complete rankings is then four times Kendall's distance. See :doc:`/pipelines`.

    Parameters
    ----------
    unranked : {"raise", "last", "ignore"}, default="raise"
        What NaN, or a cell that a sparse `X` does not store, means: an error, tied below all
        ranked items, or not compared.
    sparse_output : bool or "auto", default="auto"
        Whether to give a SciPy ``csr_array``. "auto" does if the rankings in `fit` order at most
        a tenth of the pairs, as battles do, unless `set_output` asks for a data frame.

    Attributes
    ----------
    n_features_in_ : int
        The number of items.
    feature_names_in_ : ndarray of shape (n_items,)
        The item names, if `X` had them.

    See Also
    --------
    RankingEncoder : Turn orderings and text into the ranks that this takes.

    References
    ----------
    - Y. Jiao and J.-P. Vert (2015). The Kendall and Mallows kernels for permutations. ICML.

    Examples
    --------
    >>> nan = float("nan")
    >>> encoder = PairwiseEncoder(unranked="last")
    >>> encoder.fit_transform([[2, 1, 3], [nan, nan, 1]])
    array([[-1.,  1.,  1.],
           [ 0., -1., -1.]])
    >>> encoder.get_feature_names_out(["tea", "milk", "juice"]).tolist()
    ['tea_over_milk', 'tea_over_juice', 'milk_over_juice']
    """

    n_jobs, verbose = None, 0
    _takes_sparse = True

    def __init__(self, *, unranked: str = "raise", sparse_output: bool | str = "auto") -> None:
        self.unranked = unranked
        self.sparse_output = sparse_output

    @all_or_nothing
    def fit(self, X: Any, y: Any = None) -> Self:
        """Learn the items, and how many of the pairs the rankings order.

        Parameters
        ----------
        X : {array-like, sparse array} of shape (n_rankings, n_items)
            Ranks.
        y : None
            Ignored.

        Returns
        -------
        self
            The fitted encoder.
        """
        if self.sparse_output not in ("auto", True, False):
            raise ValueError(
                f"sparse_output must be 'auto', True or False; got {self.sparse_output!r}."
            )
        self._rule = check_rule("kendall", self.unranked)
        sample = self._sample(X, self._rule, reset=True)
        n_ordered = self._count_signs(sample) / sample.n_rows
        self._mostly_zero = bool(n_ordered <= _SPARSE_SHARE * comb(sample.n_items, 2))
        return self

    def transform(self, X: Any) -> Any:
        """Give each ranking's sign on each pair of items.

        Parameters
        ----------
        X : {array-like, sparse array} of shape (n_rankings, n_items)
            Ranks.

        Returns
        -------
        {ndarray, csr_array} of shape (n_rankings, n_items * (n_items - 1) // 2)
            The pairs come in the order (0, 1), (0, 2), ..., (1, 2), ...
        """
        check_is_fitted(self)
        sample, unranked = self._sample(X, self._rule), self._rule.unranked
        what = f"The pairs of {sample.n_items:,} items in {sample.n_rows:,} rankings"
        remedy = "Keep only the items that matter, or transform some rows at a time."
        if self._gives_sparse():
            check_memory(_BYTES_PER_SIGN * self._count_signs(sample), what, remedy)
            return sparse_signs(sample.X, unranked)
        n_pairs = comb(sample.n_items, 2)
        check_memory(8 * (sample.n_rows + 2) * n_pairs, what, remedy)
        signs, pairs = np.empty((sample.n_rows, n_pairs)), np.triu_indices(sample.n_items, 1)
        for part in blocks(sample.n_rows, n_pairs):
            signs[part] = pair_signs(sample.X[part], unranked, *pairs)[0].T
        return signs

    def _count_signs(self, sample: Sample) -> float:
        return float(sample.map(partial(ordered_pairs, unranked=self._rule.unranked)).sum())

    def _gives_sparse(self) -> bool:
        if self.sparse_output != "auto":
            return bool(self.sparse_output)
        return self._mostly_zero and _get_output_config("transform", self)["dense"] == "default"

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """Name each pair, as ``tea_over_milk``.

        Parameters
        ----------
        input_features : array-like of str, default=None
            The item names. By default those of `fit`, or else ``x0``, ``x1``, ...

        Returns
        -------
        ndarray of shape (n_items * (n_items - 1) // 2,)
            The name of each output column.
        """
        check_is_fitted(self)
        items = OneToOneFeatureMixin.get_feature_names_out(self, input_features)
        check_memory(
            _BYTES_PER_NAME * comb(len(items), 2),
            f"The names of all pairs of {len(items):,} items",
            "Keep only the items that matter.",
        )
        return np.array([f"{a}_over_{b}" for a, b in combinations(items, 2)], dtype=object)
