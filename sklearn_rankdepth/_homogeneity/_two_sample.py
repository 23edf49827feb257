"""`homogeneity_test`: `DepthHomogeneityTest` in the manner of scipy.stats."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from .._backend import Metric, compact, stack_rows
from .._typing import Seed
from .._validation import check_labels, check_rankings, check_rule, column_names, item_labels
from ._estimator import DepthHomogeneityTest


@dataclass(frozen=True)
class HomogeneityResult:
    """The result of :func:`homogeneity_test`.

    Parameters
    ----------
    statistic : float
        The smaller p-value of the two parts; for "wilcoxon", the first sample's Mann-Whitney U.
    pvalue : float
        The p-value of the test.
    location_pvalue, spread_pvalue : float
        The p-values of the two parts; NaN for "wilcoxon".
    effect_size : float
        The share of the variance in pairwise preferences that lies between the samples.
    exact : bool
        Whether all splits were gone through.

    Examples
    --------
    >>> result = homogeneity_test([[1, 2, 3]] * 4, [[3, 2, 1]] * 4)
    >>> result.effect_size, result.exact
    (1.0, True)
    """

    statistic: float
    pvalue: float
    location_pvalue: float
    spread_pvalue: float
    effect_size: float
    exact: bool


def homogeneity_test(
    first: Any,
    second: Any,
    *,
    method: str = "permutation",
    alternative: str = "two-sided",
    n_resamples: int = 9999,
    reference: Any = None,
    raters: tuple[Any, Any] | None = None,
    random_state: Seed = None,
    metric: str | Metric = "kendall",
    unranked: str = "raise",
    ties: str = "half",
    n_jobs: int | None = None,
    verbose: int = 0,
) -> HomogeneityResult:
    """Test whether two samples of rankings come from one population.

    This is :class:`DepthHomogeneityTest` for two samples. See :doc:`/groups`.

    Parameters
    ----------
    first, second : {array-like, sparse matrix} of shape (n_rankings, n_items)
        Ranks. The samples may differ in size.
    method : {"permutation", "wilcoxon"}, default="permutation"
        "wilcoxon" is the paper's rank-sum test of depths.
    alternative : {"two-sided", "greater", "less"}, default="two-sided"
        "greater": the first sample is deeper.
    n_resamples : int, default=9999
        Random permutations. If the splits are no more than this, all are used instead.
    reference : array-like of shape (n_reference, n_items), default=None
        Separate rankings in which the tested depths are taken.
    raters : pair of array-like, default=None
        Who gave each ranking of `first`, and who each of `second`. If the same people gave
        both samples, the test is paired.
    random_state : int, Generator or RandomState, default=None
        The seed of the permutations or of the split.
    metric : str or metric object, default="kendall"
        The distance behind the depths, as in :class:`RankingDepth`.
    unranked : {"raise", "last", "ignore"}, default="raise"
        What NaN means: an error, tied below all ranked items, or not compared.
    ties : {"half", "ignore"}, default="half"
        How Kendall depth scores a tied pair.
    n_jobs : int, default=None
        Workers for large input, through joblib. Results do not depend on it.
    verbose : int, default=0
        Show progress bars.

    Returns
    -------
    HomogeneityResult
        The fields `statistic`, `pvalue`, `location_pvalue`, `spread_pvalue`, `effect_size` and
        `exact`, each the attribute of :class:`DepthHomogeneityTest` with that name.

    See Also
    --------
    DepthHomogeneityTest : Any number of groups, and the pairs on which they differ.

    Notes
    -----
    The rankings are shuffled between the two samples. The p-value is the share of the shuffles,
    the observed split among them, in which the samples differ at least as much as they do.

    References
    ----------
    - Goibert, Clémençon, Irurozki and Mozharovskyi (2022). Statistical depth functions for
      ranking distributions: definitions, statistical learning and applications. AISTATS.

    Examples
    --------
    >>> round(homogeneity_test([[1, 2, 3]] * 4, [[3, 2, 1]] * 4).pvalue, 4)
    0.0286
    """
    rule = check_rule(metric, unranked)
    a = check_rankings(first, rule, "first", allow_sparse=True)
    items = item_labels(column_names(first), a.shape[1])
    b = check_rankings(second, rule, "second", items, allow_sparse=True)
    if reference is not None:
        reference = check_rankings(reference, rule, "reference", items, allow_sparse=True)
    test = DepthHomogeneityTest(
        method=method,
        alternative=alternative,
        n_resamples=n_resamples,
        random_state=random_state,
        metric=metric,
        unranked=unranked,
        ties=ties,
        n_jobs=n_jobs,
        verbose=verbose,
    )
    X, sizes = stack_rows([compact(a, unranked), compact(b, unranked)]), (a.shape[0], b.shape[0])
    labels = None if raters is None else _join_raters(raters, sizes)
    test.fit(X, np.repeat([0, 1], sizes), reference=reference, raters=labels)
    return HomogeneityResult(
        *(getattr(test, f"{field.name}_") for field in fields(HomogeneityResult))
    )


def _join_raters(raters: Any, sizes: tuple[int, int]) -> list[Any]:
    is_pair = isinstance(raters, tuple | list) and len(raters) == 2
    if not is_pair or min(map(np.ndim, raters)) == 0:
        raise ValueError(
            "raters must be a pair: the raters of `first` and those of `second`. For the same "
            "people in the same order, pass raters=(people, people)."
        )
    joined = []
    for part, size in zip(raters, sizes, strict=True):
        labels, codes = check_labels(part, size)
        joined += labels[codes].tolist()
    return joined
