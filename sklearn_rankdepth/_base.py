"""What the estimators share: their stored state, their checks, and scoring by a summary."""

from collections.abc import Callable, Iterable
from functools import wraps
from inspect import signature
from typing import Any, Generic, Self, TypeVar, cast, overload

from sklearn.base import BaseEstimator
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from ._backend import Metric, Rule, Sample, Summary
from ._explanation import Explanation, explain
from ._typing import Array, Floats
from ._validation import check_ranking, check_rule, check_sample

Method = TypeVar("Method", bound=Callable[..., Any])
T = TypeVar("T")

_CACHE = "_computed"


class computed_attribute(Generic[T]):
    """A fitted attribute that is computed when it is first read, and kept until the next fit.

    It is not pickled. A value stored under the same name, as by an earlier release, is
    returned instead.
    """

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self.compute = compute
        self.__doc__ = compute.__doc__

    @overload
    def __get__(self, estimator: None, owner: type) -> Self: ...

    @overload
    def __get__(self, estimator: object, owner: type) -> T: ...

    def __get__(self, estimator: Any, owner: type) -> Any:
        if estimator is None:
            return self
        check_is_fitted(estimator)
        cache, name = vars(estimator).setdefault(_CACHE, {}), self.compute.__name__
        if name not in cache:
            cache[name] = self.compute(estimator)
        return cache[name]


def _is_computed(estimator: object, name: str) -> bool:
    return isinstance(getattr(type(estimator), name, None), computed_attribute)


def all_or_nothing(fit: Method) -> Method:
    """Leave the estimator as it was if `fit` fails or is interrupted.

    Otherwise, the computed attributes of the earlier fit are forgotten.
    """

    @wraps(fit)
    def guarded(self: Any, *args: Any, **kwargs: Any) -> Any:
        before = dict(vars(self))
        for name in before:
            if name == _CACHE or _is_computed(self, name):
                delattr(self, name)
        try:
            return fit(self, *args, **kwargs)
        except BaseException:
            vars(self).clear()
            vars(self).update(before)
            raise

    return cast(Method, guarded)


class StoredEstimator(BaseEstimator):
    """An estimator whose pickles outlive a release: a newer parameter reads as its default."""

    n_features_in_: int
    feature_names_in_: Array

    def __dir__(self) -> Iterable[str]:
        # Tools that read every attribute, such as a notebook's display, must not compute them.
        known = vars(self).keys() | vars(self).get(_CACHE, {}).keys()
        names = [n for n in object.__dir__(self) if n in known or not _is_computed(self, n)]
        return [name for name in names if hasattr(self, name)]  # As `BaseEstimator` does.

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in super().__getstate__().items() if name != _CACHE}

    def __setstate__(self, state: dict[str, Any]) -> None:
        parameters = signature(type(self)).parameters.values()
        defaults = {one.name: one.default for one in parameters if one.default is not one.empty}
        super().__setstate__(defaults | state)


class RankingEstimator(StoredEstimator):
    """An estimator whose `X` holds rankings."""

    unranked: str
    n_jobs: int | None
    verbose: int
    _items: Array  # what results call the items; recorded by `check_sample`

    _takes_dask = False
    _takes_sparse = False  # If not, sparse input is made dense.

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.unranked not in ("raise", None)
        tags.input_tags.sparse = self.unranked not in ("raise", None)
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
            allow_sparse=self._takes_sparse,
        )


class DepthEstimator(RankingEstimator):
    """An estimator that gives depths in a fitted sample."""

    metric: str | Metric
    ties: str
    max_reference: int | None
    _summary: Summary

    _takes_dask = True

    def _rule(self) -> Rule:
        locality = getattr(self, "locality", 1.0)
        return check_rule(self.metric, self.unranked, locality, self.max_reference, self.ties)

    def _new(self, X: Any, sample_weight: Any = None) -> Sample:
        """New rankings, read as the training rankings were."""
        check_is_fitted(self)
        return self._sample(X, self._summary.rule, sample_weight)

    def score_samples(self, X: Any) -> Floats:
        """The depth of each ranking: higher is more central.

        Parameters
        ----------
        X : {array-like, sparse array} of shape (n_rankings, n_items)
            Ranks.

        Returns
        -------
        ndarray of shape (n_rankings,)
            The depths. Lazy, if `X` is a Dask array.
        """
        return self._new(X).depth(self._summary)

    def _depth_and_cut(self, X: Any) -> tuple[Any, float | None]:
        """For the depth plot: the depths that `predict` goes by, and where it cuts them."""
        return self.score_samples(X), getattr(self, "offset_", None)

    def explain(self, ranking: Any, baseline: Any = None) -> Explanation:
        """The items and pairs that cost one ranking depth, on the scale of 0 to 1.

        Kendall depth splits by pair and by item, and footrule, Hamming and RBO depth by item.

        Parameters
        ----------
        ranking : array-like of shape (n_items,)
            Ranks.
        baseline : array-like of shape (n_items,), default=None
            A ranking, such as the median, whose depth the deficit is counted from. This
            leaves out the disagreement that no ranking avoids. By default it is counted
            from a depth of 1.

        Returns
        -------
        Explanation
            The deficit of depth, and each item's and pair's part in it.
        """
        check_is_fitted(self)
        rule, items = self._summary.rule, self._items
        ranking = check_ranking(ranking, rule, "ranking", items)
        if baseline is not None:
            baseline = check_ranking(baseline, rule, "baseline", items)
        return explain(self._summary, ranking, baseline, items)
