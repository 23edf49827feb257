"""`homogeneity_test`: `DepthHomogeneityTest` in the manner of scipy.stats."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ._backend import Metric
from ._backend._ranks import compact
from ._homogeneity import DepthHomogeneityTest
from ._typing import Seed
from ._validation import (
    check_rankings,
    check_rule,
    column_names,
    item_labels,
)


@dataclass(frozen=True)
class HomogeneityResult:
    """The result of :func:`homogeneity_test`.

    Each field is the attribute of :class:`DepthHomogeneityTest` with the same name.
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
    random_state: Seed = None,
    metric: str | Metric = "kendall",
    unranked: str = "raise",
    ties: str = "half",
    n_jobs: int | None = None,
    verbose: int = 0,
) -> HomogeneityResult:
    """Test whether two samples of rankings come from one population.

    Parameters
    ----------
    first, second : array-like of shape (n_rankings, n_items)
        Ranks. The samples may differ in size.
    method, alternative, n_resamples, reference, random_state
        As in :class:`DepthHomogeneityTest`.
    metric, unranked, ties, n_jobs, verbose
        As in :class:`DepthHomogeneityTest`.

    Examples
    --------
    >>> round(homogeneity_test([[1, 2, 3]] * 4, [[3, 2, 1]] * 4).pvalue, 4)
    0.0286
    """
    rule = check_rule(metric, unranked)
    a = check_rankings(first, rule, "first")
    items = item_labels(column_names(first), a.shape[1])
    b = check_rankings(second, rule, "second", items)
    if reference is not None:
        reference = check_rankings(reference, rule, "reference", items)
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
    X = np.vstack([compact(a, unranked), compact(b, unranked)])
    test.fit(X, np.repeat([0, 1], [len(a), len(b)]), reference=reference)
    return HomogeneityResult(
        *(getattr(test, f"{field.name}_") for field in fields(HomogeneityResult))
    )
