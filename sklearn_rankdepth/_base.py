"""What the estimators share: the checks at the door, and scoring against a fitted summary."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from sklearn.base import BaseEstimator
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from ._backend import Rule, Sample, Summary
from ._explanation import Explanation, explain
from ._typing import Array
from ._validation import check_ranking, check_rule, check_sample

Method = TypeVar("Method", bound=Callable[..., Any])


def all_or_nothing(fit: Method) -> Method:
    """Leave the estimator as it was if `fit` fails or is interrupted."""

    @wraps(fit)
    def guarded(self: Any, *args: Any, **kwargs: Any) -> Any:
        before = dict(vars(self))
        try:
            return fit(self, *args, **kwargs)
        except BaseException:
            vars(self).clear()
            vars(self).update(before)
            raise

    return cast(Method, guarded)


class RankingEstimator(BaseEstimator):
    """An estimator whose `X` holds rankings."""

    unranked: str
    n_jobs: int | None
    verbose: int
    _items: Array  # what results call the items; recorded by `check_sample`

    _takes_dask = False

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.unranked != "raise"
        return tags

    def _sample(self, X: Any, rule: Rule, sample_weight: Any = None, reset: bool = False) -> Sample:
        return check_sample(
            X,
            rule,
            sample_weight,
            estimator=self,
            reset=reset,
            n_jobs=self.n_jobs,
            verbose=self.verbose,
            allow_dask=self._takes_dask,
        )


class DepthEstimator(RankingEstimator):
    """An estimator that gives depths in a fitted sample."""

    metric: str
    max_reference: int | None
    _summary: Summary

    _takes_dask = True

    def _rule(self) -> Rule:
        locality = getattr(self, "locality", 1.0)
        return check_rule(self.metric, self.unranked, locality, self.max_reference)

    def _new(self, X: Any, sample_weight: Any = None) -> Sample:
        """New rankings, read as the training rankings were."""
        check_is_fitted(self)
        return self._sample(X, self._summary.rule, sample_weight)

    def score_samples(self, X: Any) -> Any:
        """The depth of each ranking: higher is more central.

        Parameters
        ----------
        X : array-like of shape (n_rankings, n_items)
            Ranks.

        Returns
        -------
        ndarray of shape (n_rankings,)
            Lazy, if `X` is a Dask array.
        """
        return self._new(X).depth(self._summary)

    def _depth_and_cut(self, X: Any) -> tuple[Any, float | None]:
        """For the depth plot: the depths that `predict` goes by, and where it cuts them."""
        return self.score_samples(X), getattr(self, "offset_", None)

    def explain(self, ranking: Any, baseline: Any = None) -> Explanation:
        """The items and pairs that cost one ranking depth, on the scale of 0 to 1.

        Kendall depth splits by pair and by item, footrule and Hamming depth by item.

        Parameters
        ----------
        ranking : array-like of shape (n_items,)
            Ranks.
        baseline : array-like of shape (n_items,), optional
            A ranking, such as the median, whose depth the deficit is counted from. This
            leaves out the disagreement that no ranking avoids. By default it is counted
            from a depth of 1.

        Returns
        -------
        Explanation
        """
        check_is_fitted(self)
        rule, items = self._summary.rule, self._items
        ranking = check_ranking(ranking, rule, "ranking", items)
        if baseline is not None:
            baseline = check_ranking(baseline, rule, "baseline", items)
        return explain(self._summary, ranking, baseline, items)
