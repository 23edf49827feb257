"""Items by their Plackett-Luce strength, which on battles is Bradley and Terry's."""

import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import expit, stdtr

from .._backend import (
    TINY,
    TOLERANCE,
    Sample,
    Units,
    as_sparse,
    best_first,
    check_pairs_fit,
    ranks_of,
)
from .._likelihood import (
    AnyLikelihood,
    Likelihood,
    WinGraph,
    check_maximum_exists,
    fit_scores,
    gap_variances,
    maximise,
    sandwich,
)
from .._typing import Array, Booleans, Integers, Rows
from .._utils import ResultTable, Tabular, TooLargeError
from .._validation import (
    check_flag,
    check_number,
    check_rule,
    check_sample,
    check_units,
    column_names,
    item_labels,
)
from ._connectivity import DisconnectedItemsWarning, item_groups, warn_if_disconnected
from ._features import FeatureEffect, check_told_apart, feature_likelihood
from ._pair_tests import ahead_for_both, beats_every_other, clearly_ahead, tiers_of
from ._score_intervals import Estimate, OpenEnds, gap_freedom, gap_intervals, score_intervals

# The precision of the default prior: a standard deviation of about 3, or odds of 24 to 1.
WEAK_PENALTY = 0.1
# A prior pulls strengths together, so intervals come from a fit under one with a standard deviation
# of 10. That allows for any strengths that real contests show, and still keeps them finite.
_FAINT_PENALTY = 0.01
# Intervals invert a matrix of all pairs of items. These limits keep that to seconds.
MAX_INTERVAL_ITEMS = 2500
_MAX_INTERVAL_COST = 1e9
# Scores that agree to this many decimals are level.
_DECIMALS = 7


@dataclass(frozen=True, eq=False, repr=False)
class StrengthResult(Tabular):
    """The strengths of the items, as :func:`strengths` gives them.

    Parameters
    ----------
    items : ndarray of shape (n_items,)
        The item names, or else the column numbers. The other arrays follow this order.
    scores : ndarray of shape (n_items,)
        Log-strengths, with mean 0, or with the `baseline` at 0. :meth:`win_probabilities` turns
        their gaps into chances of winning.
    ranks : ndarray of shape (n_items,)
        Each item's rank, from 1. Items with equal scores keep their column order.
    ordering : ndarray of shape (n_items,)
        The items, strongest first.
    groups : ndarray of shape (n_items,)
        0 for the largest group of items that comparisons link, which is usually all of them.
        Scores in different groups can't be compared.
    low, high : ndarray of shape (n_items,) or None
        An interval for each score by itself, infinite outside group 0. It allows for the
        prior's pull, so it reaches farther outwards than inwards. To compare two items, use
        `ahead`. It is approximate. An item that never loses has no upper end, and one that
        never wins no lower end. The intervals are then for the gaps to the other items' mean.
        These and the next three are None if no intervals were asked for.
    covariance : ndarray of shape (n_items, n_items) or None
        The covariance of the scores, with NaN between different groups. With both raters and
        tasks it gives the variance of each score and of each gap between two, but it need not
        be positive semi-definite.
    degrees_of_freedom : ndarray of shape (n_items,) or None
        Of each score's variance: about the effective number of raters, tasks or voters behind it.
    confidence_level : float or None
        The level that was asked for.
    effects : dict or None
        A :class:`FeatureEffect` for each of the `features`, by name.

    Examples
    --------
    >>> result = strengths([[1, 2]] * 30 + [[2, 1]] * 10)
    >>> result.low.round(1), result.high.round(1)
    (array([ 0.2, -0.9]), array([ 0.9, -0.2]))
    """

    items: Array
    scores: Array
    ranks: Array
    ordering: Array
    groups: Array
    low: Array | None = None
    high: Array | None = None
    covariance: Array | None = None
    degrees_of_freedom: Array | None = None
    confidence_level: float | None = None
    effects: dict[Any, FeatureEffect] | None = None
    # Under `baseline`: its index, and each score's variance about the mean. They are no fields, so
    # they may be missing from an old pickle.
    _baseline = None
    _variances_about_mean = None

    def win_probabilities(self) -> Array:
        """Give each item's expected share of the points against each other item.

        Returns
        -------
        ndarray of shape (n_items, n_items)
            [i, j] is ``expit(scores[i] - scores[j])``: the chance that item i beats item j, with a
            tie counting as half a win. It is NaN where no comparisons link the two items.
        """
        check_pairs_fit(len(self.scores))
        chances = expit(self.scores[:, None] - self.scores)
        return np.where(self.groups[:, None] == self.groups, chances, np.nan)

    def ahead(self, *, simultaneous: bool = True) -> Booleans:
        """Tell which items are clearly ahead of which.

        Every pair of scores is compared by a t-test, with Holm's correction.

        Parameters
        ----------
        simultaneous : bool, default=True
            If True, all the statements hold together at `confidence_level`. If False, those
            in each row hold together: that tells more, when the question is about one item.

        Returns
        -------
        ndarray of bool of shape (n_items, n_items)
            [i, j] is True if item i is stronger than item j. If [j, i] is False too, the data
            can't tell the two apart. The worst rank that item i may have is
            ``n_items - ahead[i].sum()``.

        References
        ----------
        - Holm (1979). A simple sequentially rejective multiple test procedure. Scandinavian
          Journal of Statistics 6.
        """
        return clearly_ahead(*self._tests(), check_flag(simultaneous, "simultaneous"))

    @property
    def clear_winner(self) -> Any:
        """The item that is shown to be stronger than every other, or None.

        It beats each other item at `confidence_level`, which needs no correction.
        """
        winner = beats_every_other(*self._tests())
        return None if winner is None else self.items.tolist()[winner]

    @property
    def tiers(self) -> Integers:
        """Each item's tier, from 1, as in :class:`RankIntervals`.

        An item is not shown to be worse than all those in a higher tier.
        """
        return tiers_of(ahead_for_both(*self._tests()), self.ranks)

    def _table(self) -> ResultTable:
        columns = {
            "item": self.items,
            "rank": self.ranks,
            "score": self.scores,
            "low": self.low,
            "high": self.high,
            "group": self.groups if self.groups.any() else None,
        }
        caption = "Strengths"
        if self.confidence_level is not None:
            caption += f", with {100 * self.confidence_level:g}% intervals"
        if self._baseline is not None:
            caption += f", as gaps to {self.items[self._baseline]}"
        for name, effect in (self.effects or {}).items():
            caption += f"; the effect of {name} is {effect.estimate:.3g}"
        return ResultTable(caption, columns, np.argsort(self.ranks))

    def _tests(self) -> tuple[Array, float]:
        """The signed p-value of each pair, and the level at which they are tested."""
        covariance, freedom, level = self.covariance, self.degrees_of_freedom, self.confidence_level
        if covariance is None or freedom is None or level is None:
            raise ValueError("These strengths have no intervals. Give a confidence_level.")
        variance = self._variances_about_mean
        variance = covariance.diagonal() if variance is None else variance
        gaps, both = self.scores[:, None] - self.scores, variance[:, None] + variance
        error = np.sqrt(np.maximum(gap_variances(covariance), TOLERANCE * both))
        np.fill_diagonal(error, np.nan)
        pvalues = np.maximum(2 * stdtr(gap_freedom(variance, freedom), -np.abs(gaps) / error), TINY)
        return np.where(gaps < 0, -pvalues, pvalues), 1 - level


def strengths(
    X: Any,
    *,
    unranked: str = "raise",
    sample_weight: Any = None,
    raters: Any = None,
    tasks: Any = None,
    features: Any = None,
    baseline: Any = None,
    penalty: float = WEAK_PENALTY,
    confidence_level: float | None = 0.95,
) -> StrengthResult:
    """Score the items by their Plackett-Luce strength, with intervals.

    On battles of two items this is the Bradley-Terry model, and a tie is half a win for each.
    Unlike a median, it weighs each pair of items by how often they met. The intervals come
    from a sandwich estimate, so they do not assume that the model is true. See :doc:`/judges`.

    Parameters
    ----------
    X : {array-like, sparse array} of shape (n_rankings, n_items)
        Ranks, which may be tied. See :doc:`/rankings`.
    unranked : {"raise", "last", "ignore"}, default="raise"
        What an unranked item means. Battles need "ignore".
    sample_weight : array-like of shape (n_rankings,), default=None
        Whole numbers count voters. Any other weights are the importance of single rows.
    raters : array-like of shape (n_rankings,), default=None
        Who gave each row. The intervals then allow for each rater's own taste, and say what
        another panel might have found. They are wide if there are few raters.
    tasks : array-like of shape (n_rankings,), default=None
        The prompt, scene or data set on which each row's items were compared. The intervals then
        allow for an item's doing better on some tasks than on others, and say what other tasks
        might have shown. With `raters`, they allow for both. The scores don't change.
    features : dict, default=None
        From a name to an array shaped like `X`, of what was true of each item in each ranking,
        such as the length of its answer. The scores are then those of items that are equal in
        all of these. See :doc:`/covariates`.
    baseline : str or int, default=None
        An item's name, or its column number if the items have no names. The scores and their
        intervals are then gaps to that item, so a newcomer with few comparisons does not widen
        the others' intervals. The order and `ahead` don't change.
    penalty : float, default=0.1
        The precision of a normal prior on the scores, which keeps an unbeaten or winless item
        finite. With 0, the scores are those of greatest likelihood.
    confidence_level : float or None, default=0.95
        The level of the intervals, for at most 2,500 items. None leaves them out.

    Returns
    -------
    StrengthResult
        The order, the scores and their intervals.

    Warns
    -----
    DisconnectedItemsWarning
        If no chain of comparisons links some of the items.

    See Also
    --------
    median : The order that is nearest to the rankings, with no model.
    sklearn_rankdepth.plot.StrengthDisplay : The scores with their intervals.
    sklearn_rankdepth.rater_depth : Which raters to trust.

    Notes
    -----
    Item i has the strength exp(s_i), where s_i is its score. A ranking is made from the top down:
    each place goes to one of the remaining items, with a chance in proportion to its strength.
    The scores maximise the log-likelihood of the rankings less ``penalty / 2`` times the sum of
    their squares. To put them on the Elo scale, multiply by 400 / ln 10, which is about 174.

    References
    ----------
    - Bradley and Terry (1952). Rank analysis of incomplete block designs: I. The method of
      paired comparisons. Biometrika 39.
    - Plackett (1975). The analysis of permutations. Applied Statistics 24.
    - Efron (1977). The efficiency of Cox's likelihood function for censored data. Journal of
      the American Statistical Association 72.
    - Cameron, Gelbach and Miller (2011). Robust inference with multiway clustering. Journal of
      Business and Economic Statistics 29.
    - Fay and Graubard (2001). Small-sample adjustments for Wald-type tests using sandwich
      estimators. Biometrics 57.

    Examples
    --------
    Item 0 leads item 1 by 70 to 30, which leads item 2 by 80 to 20. One upset changes little.

    >>> nan = float("nan")
    >>> battles = [[1, 2, nan], [2, 1, nan], [nan, 1, 2], [nan, 2, 1], [2, nan, 1]]
    >>> result = strengths(battles, unranked="ignore", sample_weight=[70, 30, 80, 20, 1])
    >>> result.ordering, result.scores.round(1)
    (array([0, 1, 2]), array([ 1. ,  0.2, -1.1]))
    """
    sample = check_sample(X, check_rule("kendall", unranked), sample_weight, allow_sparse=True)
    # Only the intervals use the raters, so the scores alone may all come from one.
    units = check_units(sample, None if confidence_level is None else raters, tasks)
    items = item_labels(column_names(X), sample.n_items)
    return find_strengths(
        sample.X, units, unranked, items, penalty, confidence_level, features, baseline
    )


def find_strengths(
    X: Rows,
    units: Units,
    unranked: str,
    items: Array,
    penalty: Any,
    confidence_level: Any,
    features: Any = None,
    baseline: Any = None,
) -> StrengthResult:
    """`strengths` of checked ranks."""
    baseline = None if baseline is None else _index_of(baseline, items)
    penalty = check_number(penalty, "penalty", 0, np.inf, "[)")
    units = units.scaled()
    cells, weights, n_items = as_sparse(X), units.weights, len(items)
    likelihood: AnyLikelihood = Likelihood(cells, unranked)
    if confidence_level is not None:
        confidence_level = check_number(confidence_level, "confidence_level", 0, 1, "()")
        _check_intervals(likelihood, weights)
    if features is not None:
        check_size(likelihood, "Features", "Keep the items that matter, or a subsample.")
        likelihood, spreads = feature_likelihood(cells, weights, unranked, items, features)
        check_told_apart(likelihood, weights, list(features))
    if penalty == 0:
        check_maximum_exists(cells, weights, unranked, items)
    groups = item_groups(cells, unranked, weights)
    warn_if_disconnected(groups, items)
    fitted = fit_scores(likelihood, weights, penalty)
    fitted[:n_items] = scores = round_scores(fitted[:n_items])
    order = best_first(scores)
    result = StrengthResult(items, scores, ranks_of(order), items[order], groups)
    ends: list[Array] = []
    fits = None
    if confidence_level is not None:
        fit = unpulled = Estimate(fitted, sandwich(likelihood, fitted, units, penalty, groups))
        if penalty > _FAINT_PENALTY:
            faint = maximise(likelihood, weights, _FAINT_PENALTY, start=fitted)[0]
            unpulled = Estimate(faint, sandwich(likelihood, faint, units, _FAINT_PENALTY, groups))
        covariance, freedom, _ = fit.errors
        open_ends = OpenEnds.of(WinGraph.of(cells, weights, unranked), groups)
        ends = score_intervals(fit, unpulled, open_ends, confidence_level)
        result = replace(
            result,
            low=ends[0][:n_items],
            high=ends[1][:n_items],
            covariance=np.where(groups[:, None] == groups, covariance[:n_items, :n_items], np.nan),
            degrees_of_freedom=freedom[:n_items],
            confidence_level=confidence_level,
        )
        fits = fit, unpulled, open_ends
    if features is not None:
        columns = [(values[n_items:] / spreads).tolist() for values in (fitted, *ends)]
        effects = (FeatureEffect(*effect) for effect in zip(*columns, strict=True))
        result = replace(result, effects=dict(zip(features, effects, strict=True)))
    return result if baseline is None else _as_gaps(result, baseline, fits)


def _index_of(baseline: Any, items: Array) -> int:
    names = items.tolist()
    if np.ndim(baseline) or baseline not in names:
        examples = ", ".join(map(repr, names[:5]))
        raise ValueError(
            f"baseline must be one of the items, such as {examples}; got {baseline!r}."
        )
    return names.index(baseline)


def _as_gaps(
    result: StrengthResult, baseline: int, fits: tuple[Estimate, Estimate, OpenEnds] | None
) -> StrengthResult:
    """The same strengths, counted from one item's. `fits` are None if there are no intervals."""
    gaps = replace(result, scores=result.scores - result.scores[baseline])
    if fits is not None and result.confidence_level is not None:
        n_items = len(result.items)
        about_mean = fits[0].errors.covariance[:n_items, :n_items]
        # Cov(a - base, b - base) = Cov(a, b) - Cov(a, base) - Cov(base, b) + Var(base)
        with_baseline = about_mean[baseline]
        covariance = about_mean - with_baseline[:, None] - with_baseline + with_baseline[baseline]
        covariance[result.groups[:, None] != result.groups] = np.nan
        low, high = gap_intervals(*fits, baseline, result.confidence_level)
        gaps = replace(gaps, low=low, high=high, covariance=covariance)
        vars(gaps)["_variances_about_mean"] = about_mean.diagonal().copy()
    vars(gaps)["_baseline"] = baseline
    return gaps


def strength_pvalues(sample: Sample, unranked: str, units: Units) -> Array:
    """The signed p-values of the differences in strength, under the weak prior."""
    with warnings.catch_warnings(action="ignore", category=DisconnectedItemsWarning):
        fit = find_strengths(
            sample.X, units, unranked, np.arange(sample.n_items), WEAK_PENALTY, 0.95
        )
    return fit._tests()[0]


def strength_scores(X: Rows, weights: Array | None, unranked: str) -> Array:
    """The scores of checked ranks under the weak prior. Level items get equal scores."""
    weights = Units.of(weights, X.shape[0]).scaled().weights
    return round_scores(maximise(Likelihood(X, unranked), weights, WEAK_PENALTY)[0])


def adjusted_ranks(X: Rows, weights: Array, unranked: str, items: Array, features: Any) -> Array:
    """The ranks by strength net of `features`, in a part of a sample. It may be too small to
    show their effects, which the weak prior then keeps near 0."""
    weights = Units.of(weights, X.shape[0]).scaled().weights
    likelihood = feature_likelihood(X, weights, unranked, items, features)[0]
    scores = maximise(likelihood, weights, WEAK_PENALTY)[0][: len(items)]
    return ranks_of(best_first(round_scores(scores)))


def round_scores(scores: Array) -> Array:
    """Give one value to scores that differ by no more than the error of the search."""
    order = np.argsort(scores)
    level = np.cumsum(np.diff(scores[order], prepend=scores.min()) > 10.0**-_DECIMALS)
    rounded = np.empty_like(scores)
    rounded[order] = (np.bincount(level, scores[order]) / np.bincount(level))[level]
    return np.round(rounded - rounded.mean(), _DECIMALS + 2) + 0.0


def _check_intervals(likelihood: AnyLikelihood, weights: Array) -> None:
    if not any(total.any() for total in likelihood.totals(weights)):
        raise ValueError("No ranking compares two items, so there is nothing to score them by.")
    check_size(likelihood, "Intervals", "Pass confidence_level=None for the scores alone.")


def check_size(likelihood: AnyLikelihood, what: str, remedy: str) -> None:
    """Refuse a likelihood whose matrix of information would take too long."""
    if likelihood.n_items > MAX_INTERVAL_ITEMS:
        problem = f"at most {MAX_INTERVAL_ITEMS:,} items; got {likelihood.n_items:,}"
    elif likelihood.information_cost > _MAX_INTERVAL_COST:
        problem = f"fewer rankings than {likelihood.n_rows:,} of {likelihood.n_items:,} items"
    else:
        return
    raise TooLargeError(f"{what} for strengths take {problem}. {remedy}")
