"""`covariate_test`."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .._backend import Sample, Units
from .._typing import Array, Seed
from .._utils import ResultTable, Tabular
from .._validation import (
    check_count,
    check_generator,
    check_number,
    check_rule,
    check_sample,
    check_units,
    column_names,
    item_labels,
)
from ._sign_flips import find_dependences
from ._terms import Covariate, Term, check_covariates


class Move(NamedTuple):
    """An item whose place changes with a covariate, once the others are allowed for.

    Parameters
    ----------
    covariate : str or int
        The covariate's name.
    category : object or None
        The category that is compared with all the rest. None for a number or a date.
    item : str or int
        The item's name, or else its column number.
    rise : float
        The places that the item gains on average, negative if it falls: in the category, or
        along a straight line from the lowest value to the highest.
    pvalue : float
        Corrected for all the items and categories of this covariate.

    Examples
    --------
    >>> rankings, age = [[1, 2, 3]] * 10 + [[1, 3, 2]] * 10, [20] * 10 + [60] * 10
    >>> move = covariate_test(rankings, {"age": age}, random_state=0).moves()[0]
    >>> move.category, move.item, round(move.rise, 1)
    (60, 1, -1.0)
    """

    covariate: Any
    category: Any
    item: Any
    rise: float
    pvalue: float


@dataclass(frozen=True, eq=False, repr=False)
class CovariateResult(Tabular):
    """What :func:`covariate_test` found.

    Parameters
    ----------
    covariates : ndarray of shape (n_covariates,)
        Their names, or else their column numbers. The next two follow this order.
    pvalues : ndarray of shape (n_covariates,)
        The evidence that the rankings depend on each, once the others are allowed for.
    effect_sizes : ndarray of shape (n_covariates,)
        The share of the variance in pairwise preferences that each explains beyond the others.
    n_left_out : int
        The rankings that were left out for lack of a covariate.

    Examples
    --------
    >>> result = covariate_test([[1, 2]] * 5 + [[2, 1]] * 6, ["a"] * 5 + ["b"] * 5 + [None])
    >>> result.effect_sizes.round(2), result.n_left_out
    (array([1.]), 1)
    """

    covariates: Array
    pvalues: Array
    effect_sizes: Array
    n_left_out: int
    _moves: list[Move] = field(default_factory=list, init=False, repr=False)

    def moves(self, alpha: float = 0.05) -> list[Move]:
        """Tell which items rise or fall with each covariate.

        Parameters
        ----------
        alpha : float, default=0.05
            The chance of listing any false move for a covariate. With 1, all are listed.

        Returns
        -------
        list of Move
            Covariate by covariate, the largest move first.
        """
        alpha = check_number(alpha, "alpha", 0, 1, "(]")
        return [move for move in self._moves if move.pvalue <= alpha]

    def _table(self) -> ResultTable:
        columns = {
            "covariate": self.covariates,
            "pvalue": self.pvalues,
            "effect_size": self.effect_sizes,
        }
        caption = "Covariates, each allowing for the others"
        if self.n_left_out:
            caption += f"; rankings left out: {self.n_left_out:,}"
        return ResultTable(caption, columns, np.arange(len(self.covariates)))


def covariate_test(
    X: Any,
    covariates: Any,
    *,
    unranked: str = "raise",
    sample_weight: Any = None,
    raters: Any = None,
    n_resamples: int = 9999,
    random_state: Seed = None,
) -> CovariateResult:
    """Test whether the rankings depend on each covariate, once the others are allowed for.

    A number or a date is tested for a trend, and allowed for by a spline. The p-values are
    approximate. See :doc:`/covariates`.

    Parameters
    ----------
    X : {array-like, sparse array} of shape (n_rankings, n_items)
        Ranks, which may be tied. See :doc:`/rankings`.
    covariates : DataFrame, dict of columns, or array-like of shape (n_rankings, n_covariates)
        Numbers, dates or categories. Text, booleans and categorical columns are categories. A
        ranking that lacks any covariate is left out.
    unranked : {"raise", "last", "ignore"}, default="raise"
        What an unranked item means. Battles need "ignore".
    sample_weight : array-like of shape (n_rankings,), default=None
        Whole numbers count voters. Any other weights are the importance of single rows.
    raters : array-like of shape (n_rankings,), default=None
        Who gave each row, where one person gave several.
    n_resamples : int, default=9999
        The number of random flips of signs.
    random_state : int, Generator or RandomState, default=None
        The seed of those flips.

    Returns
    -------
    CovariateResult
        A p-value and an effect size for each covariate, and the items that move with it.

    See Also
    --------
    DepthHomogeneityTest : An exact test for one column of groups.
    sklearn_rankdepth.consensus.strengths : Allow for features of the items, not of the people.

    Notes
    -----
    Each ranking becomes a sign for each pair of items. To test a covariate, both it and those signs
    are regressed on the other covariates. The statistic is how much of what is left of the signs
    is explained by what is left of the covariate. Its null distribution comes from flipping the
    sign of each voter's, or rater's, part of it at random.

    References
    ----------
    - Shah and Peters (2020). The hardness of conditional independence testing and the
      generalised covariance measure. Annals of Statistics 48.
    - Hemerik, Goeman and Finos (2020). Robust testing in generalized linear models by sign
      flipping score contributions. Journal of the Royal Statistical Society B 82.

    Examples
    --------
    The older put item 0 lower. Marriage goes with age, but adds nothing.

    >>> rng = np.random.default_rng(0)
    >>> age = rng.uniform(20, 70, 300)
    >>> ranks = rng.normal(size=(300, 4)) + np.outer(age / 25, [1, 0, 0, 0])
    >>> people = {"age": age, "married": age + rng.normal(0, 10, 300) > 40}
    >>> result = covariate_test(ranks, people, random_state=0)
    >>> result.pvalues < 0.05
    array([ True, False])
    >>> move = result.moves()[0]
    >>> move.covariate, move.item, move.rise < 0
    ('age', 0, True)
    """
    sample = check_sample(X, check_rule("kendall", unranked), sample_weight, allow_sparse=True)
    n_resamples, rng = check_count(n_resamples, "n_resamples", 1), check_generator(random_state)
    columns = check_covariates(covariates, sample.n_rows)
    units = check_units(sample, raters)
    items = item_labels(column_names(X), sample.n_items).tolist()
    return explain_by(columns, sample, unranked, items, units, n_resamples, rng)


def explain_by(
    columns: list[Covariate],
    sample: Sample,
    unranked: str,
    items: list[Any],
    units: Units,
    n_resamples: int,
    rng: np.random.Generator,
) -> CovariateResult:
    """`covariate_test` of checked input."""
    missing = np.any([column.missing for column in columns], axis=0)
    rows = np.flatnonzero(~missing & (units.weights > 0))
    if not len(rows):
        emptiest = max(columns, key=lambda column: column.missing.sum())
        raise ValueError(
            f"No ranking has every covariate. Leave out {emptiest.name!r}, which most lack."
        )
    n_left_out = int(units.voters[missing].sum())
    units = units.rows(rows).scaled()
    terms = [Term.of(column, rows, units.weights, units.count) for column in columns]
    kept = sample.X if len(rows) == sample.n_rows else sample.X[rows]
    found = find_dependences(kept, unranked, terms, units, n_resamples, rng)

    result = CovariateResult(
        np.fromiter((column.name for column in columns), dtype=object),
        np.array([one.pvalue for one in found]),
        np.array([one.effect_size for one in found]),
        n_left_out,
    )
    for term, one in zip(terms, found, strict=True):
        moves = [
            Move(term.name, term.levels[k], items[i], float(rise), float(one.rise_pvalues[k, i]))
            for (k, i), rise in np.ndenumerate(one.rises)
        ]
        result._moves.extend(sorted(moves, key=lambda move: -round(abs(move.rise), 9)))
    return result
