"""Depth in each of several groups, which makes the fitted test a transformer and a classifier."""

from typing import Any

import numpy as np
from sklearn.base import ClassifierMixin, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from .._backend import Summary, weighted_mean
from .._base import DepthEstimator
from .._typing import Array, Floats
from .._validation import check_groups, output_names


class GroupDepthEstimator(ClassifierMixin, TransformerMixin, DepthEstimator):
    """An estimator whose `fit` summarises each group in `classes_`."""

    classes_: Array
    _groups: list[Summary]

    def transform(self, X: Any) -> Floats:
        """Give each ranking's depth in each group: the coordinates of a DD-plot.

        Parameters
        ----------
        X : {array-like, sparse matrix} of shape (n_rankings, n_items)
            Ranks.

        Returns
        -------
        ndarray of shape (n_rankings, n_groups)
            Depths, with the groups in the order of `classes_`. Lazy, if `X` is a Dask array.
        """
        return self._group_depths(X)

    def _group_depths(self, X: Any) -> Floats:
        sample = self._new(X)
        return np.stack([sample.depth(summary) for summary in self._groups], axis=1)

    def decision_function(self, X: Any) -> Floats:
        """Give each ranking's depth in each group, or for two groups the difference.

        Parameters
        ----------
        X : {array-like, sparse matrix} of shape (n_rankings, n_items)
            Ranks.

        Returns
        -------
        ndarray of shape (n_rankings,) or (n_rankings, n_groups)
            For two groups, positive where a ranking is deeper in the second of `classes_`.
        """
        depths = self._group_depths(X)
        return depths[:, 1] - depths[:, 0] if depths.shape[1] == 2 else depths

    def predict(self, X: Any) -> Array:
        """Give the group in which each ranking is deepest; the first of them if they are level.

        Parameters
        ----------
        X : {array-like, sparse matrix} of shape (n_rankings, n_items)
            Ranks.

        Returns
        -------
        ndarray of shape (n_rankings,)
            Labels from `classes_`. Lazy, if `X` is a Dask array.
        """
        deepest = self._group_depths(X).argmax(axis=1)
        return _take(self.classes_, deepest)

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """Give the share of the rankings that are deepest in their own group.

        Parameters
        ----------
        X : {array-like, sparse matrix} of shape (n_rankings, n_items)
            Ranks.
        y : array-like of shape (n_rankings,)
            Each ranking's group.
        sample_weight : array-like of shape (n_rankings,), default=None
            The weight of each ranking.

        Returns
        -------
        float
            The accuracy of `predict`.
        """
        sample = self._new(X, sample_weight)
        labels, group = check_groups(y, sample)
        return weighted_mean(sample, self.predict(X) == _take(labels, group))

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """Name the columns of `transform`.

        Parameters
        ----------
        input_features : array-like of str, default=None
            The item names, which are only checked against those seen in `fit`.

        Returns
        -------
        ndarray of shape (n_groups,)
            ``depth_`` and each group's label.
        """
        check_is_fitted(self)
        return output_names(self, input_features, [f"depth_{label}" for label in self.classes_])


def _take(labels: Array, codes: Any) -> Any:
    """`labels[codes]`, which is lazy if the codes are on Dask."""
    if isinstance(codes, np.ndarray):
        return labels[codes]
    return codes.map_blocks(labels.take, meta=labels[:0])
