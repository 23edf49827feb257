"""`DepthHomogeneityTest`."""

from dataclasses import replace
from math import comb
from typing import Any, Self

import numpy as np
from scipy.stats import chi2, mannwhitneyu, norm
from sklearn.base import TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from ._backend import Metric, Sample, Summary, summarise
from ._backend._exact import is_whole
from ._backend._merge import merge_all
from ._backend._permutation import MAX_RANKINGS, permute, smallest_pvalue, upper_tail
from ._backend._ranks import compact, distinct
from ._base import DepthEstimator, all_or_nothing
from ._typing import Array, Seed
from ._validation import (
    check_choice,
    check_count,
    check_generator,
    check_groups,
    check_number,
    check_rankings,
    output_names,
)

_MAX_WILCOXON_RANKINGS = 10**7
_MAX_CELLS = 2**26


class DepthHomogeneityTest(TransformerMixin, DepthEstimator):
    """Test whether groups of rankings come from one population.

    The default permutation test has two parts. *Location* compares the groups' pairwise
    matrices, whatever the metric. *Spread* compares the ranks of their pooled depths. The
    smaller p-value is calibrated on the same permutations. See :doc:`/groups`.

    Parameters
    ----------
    method : {"permutation", "wilcoxon"}, default="permutation"
        "wilcoxon" is the paper's test for two groups: a rank-sum test of their depths in a
        reference sample, or else in a random half of the first group, which is set aside.
    alternative : {"two-sided", "greater", "less"}, default="two-sided"
        "greater": the first of two groups (in sorted order) is deeper. Location has no
        direction, so a one-sided permutation test uses the spread part alone.
    n_resamples : int, default=9999
        Random permutations. If the splits are no more than this, all are used instead.
    random_state : int, Generator or RandomState, optional
        The seed of the permutations or of the split.
    metric, unranked, ties, max_reference, n_jobs, verbose
        As in :class:`RankingDepth`.

    Attributes
    ----------
    pvalue_ : float
        The p-value of the test.
    statistic_ : float
        The smaller p-value of the parts; for "wilcoxon", the first group's Mann-Whitney U.
    exact_ : bool
        Whether all splits were gone through.
    location_statistic_, location_pvalue_ : float
        The energy statistic under the Kendall distance, and its own p-value.
    spread_statistic_, spread_pvalue_ : float
        The Kruskal-Wallis statistic of the depths, and its own p-value.
    effect_size_ : float
        The share of the variance in pairwise preferences that lies between the groups.
    pair_pvalues_ : ndarray of shape (n_items, n_items)
        For each pair of items, the p-value that the groups differ on it, corrected for the
        family of all pairs by the permutation distribution of the largest difference.
        This and the p-values of the two parts are NaN for "wilcoxon".
    classes_ : ndarray of shape (n_groups,)
        The group labels.
    pairwise_matrices_ : ndarray of shape (n_groups, n_items, n_items)
        Each group's pairwise matrix.
    dispersion_ : ndarray of shape (n_groups,)
        The mean distance between two different members of each group, as a share of the
        largest.
    n_features_in_ : int
        The number of items.
    feature_names_in_ : ndarray of shape (n_items,)
        The item names, if `X` had them.

    Examples
    --------
    >>> X, y = [[1, 2, 3]] * 4 + [[3, 2, 1]] * 4, ["north"] * 4 + ["south"] * 4
    >>> test = DepthHomogeneityTest().fit(X, y)
    >>> test.pvalue_ == 2 / 70, test.differs_in()
    (True, ('location',))
    """

    _takes_dask = False

    def __init__(
        self,
        *,
        method: str = "permutation",
        alternative: str = "two-sided",
        n_resamples: int = 9999,
        random_state: Seed = None,
        metric: str | Metric = "kendall",
        unranked: str = "raise",
        ties: str = "half",
        max_reference: int | None = None,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.method = method
        self.alternative = alternative
        self.n_resamples = n_resamples
        self.random_state = random_state
        self.metric = metric
        self.unranked = unranked
        self.ties = ties
        self.max_reference = max_reference
        self.n_jobs = n_jobs
        self.verbose = verbose

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags

    @all_or_nothing
    def fit(self, X: Any, y: Any, sample_weight: Any = None, reference: Any = None) -> Self:
        """Run the test.

        Parameters
        ----------
        X : array-like of shape (n_rankings, n_items)
            Ranks.
        y : array-like of shape (n_rankings,)
            Each ranking's group.
        sample_weight : array-like of shape (n_rankings,), optional
            Whole numbers: how many voters gave each row.
        reference : array-like of shape (n_reference, n_items), optional
            Separate rankings in which the tested depths are taken.
        """
        rule, rng = self._rule(), check_generator(self.random_state)
        check_choice(self.method, "method", ("permutation", "wilcoxon"))
        check_choice(self.alternative, "alternative", ("two-sided", "greater", "less"))
        n_resamples = check_count(self.n_resamples, "n_resamples")
        sample = self._sample(X, rule, sample_weight, reset=True)
        self.classes_, group = check_groups(y, sample)
        rows, table = self._tabulate(sample, group)
        voters = replace(sample, X=rows, weights=None)

        self._groups = [replace(voters, weights=1.0 * n).summarise(rule) for n in table.T]
        self._summary = merge_all(self._groups)
        self.pairwise_matrices_ = np.array([summary.pairs.matrix() for summary in self._groups])
        self.dispersion_, self._dispersion_pvalue = _compare_dispersions(
            self._groups, voters, table
        )
        basis = self._summary
        if reference is not None:
            basis = summarise(rule, check_rankings(reference, rule, "reference", self._items))

        permuted = self.method == "permutation"
        depth = voters.depth(basis)
        options = rng, self.n_jobs, self.verbose
        outcome = permute(rows, table, depth, rule.unranked, n_resamples * permuted, *options)
        observed, null = outcome.observed, outcome.null
        self.location_statistic_ = float(observed.location[0])
        self.spread_statistic_ = float(observed.spread[0])
        self.effect_size_, self.exact_ = outcome.explained, outcome.exact
        self.pair_pvalues_ = np.full((self.n_features_in_,) * 2, 1.0 if permuted else np.nan)
        if not permuted:
            if reference is None:
                table, depth = _split_first_group(voters, table, basis, rng)
            self.statistic_, self.pvalue_ = _rank_sum_test(depth, table, self.alternative)
            self.location_pvalue_ = self.spread_pvalue_ = np.nan
            return self

        (self.location_pvalue_, self.spread_pvalue_), self.pvalue_ = smallest_pvalue(
            [null.location, null.spread], [observed.location, observed.spread]
        )
        self.statistic_ = min(self.location_pvalue_, self.spread_pvalue_)
        if self.alternative != "two-sided":
            sign = 1 if self.alternative == "greater" else -1
            one_sided = upper_tail(sign * null.first_deeper, sign * observed.first_deeper)
            self.statistic_ = self.pvalue_ = self.spread_pvalue_ = float(one_sided[0])
        first, second = np.triu_indices(self.n_features_in_, 1)
        by_pair = upper_tail(null.top_pair, outcome.by_pair)
        self.pair_pvalues_[first, second] = self.pair_pvalues_[second, first] = by_pair
        return self

    def _tabulate(self, sample: Sample, group: Array) -> tuple[Array, Array]:
        """The distinct rankings, and how many of each group gave each."""
        n_groups = len(self.classes_)
        if n_groups < 2:
            raise ValueError(
                f"y holds one class only ({self.classes_.tolist()[0]!r}), but the test compares "
                "groups. Give at least two groups, each with some weight."
            )
        if n_groups > 2 and (self.method == "wilcoxon" or self.alternative != "two-sided"):
            raise ValueError(
                f"y holds {n_groups} groups, but method='wilcoxon' and one-sided tests compare "
                "two. Use the two-sided permutation test, or pick two groups."
            )
        if not is_whole(sample.weights):
            raise ValueError(
                "sample_weight must be whole numbers here: the test deals voters to groups, and "
                "under survey weights its p-value would not be valid. Give counts, or no weights."
            )
        weights = sample.row_weights()
        limit = _MAX_WILCOXON_RANKINGS if self.method == "wilcoxon" else MAX_RANKINGS
        if weights.sum() > limit:
            raise ValueError(f"This test takes at most {limit:,} voters. Test a subsample.")
        present = weights > 0
        rows, _, inverse = distinct(compact(sample.X, self.unranked)[present])
        if n_groups * max(len(rows), self.n_features_in_**2) > _MAX_CELLS:
            raise ValueError(
                f"y holds {n_groups:,} groups, too many for a sample of this size. Check that y "
                "holds groups rather than ids, or merge groups."
            )
        table = np.zeros((len(rows), n_groups), dtype=np.int64)
        np.add.at(table, (inverse, group[present]), weights[present].astype(np.int64))
        return rows, table

    def differs_in(self, alpha: float = 0.05) -> tuple[str, ...]:
        """In what the groups differ: "location", "spread", both, or nothing at this level.

        Each part of the test also responds to the other kind of difference, so this is a
        reading of the evidence, not a further test. Spread is named if the groups' own
        dispersions differ too; location if a clear majority is reversed or spread is not named.
        """
        alpha = self._check_alpha(alpha)
        if self.pvalue_ > alpha:
            return ()
        if self.alternative != "two-sided":
            return ("spread",)
        # Sign tests of each group's majorities, corrected for the number of pairs.
        wins = np.array([summary.pairs.wins for summary in self._groups])
        losses = wins.transpose(0, 2, 1)
        clear = wins - losses > norm.isf(alpha / comb(len(self._items), 2)) * np.sqrt(wins + losses)
        reverses = clear.any(axis=0) & clear.any(axis=0).T
        spread = self._dispersion_pvalue <= alpha
        location = self.location_pvalue_ <= alpha and (reverses.any() or not spread)
        return ("location",) * bool(location) + ("spread",) * bool(spread or not location)

    def differing_pairs(self, alpha: float = 0.05) -> list[tuple[Any, Any, float]]:
        """(item, item, p-value) for each pair on which the groups differ, strongest first.

        If the groups are alike, the chance of listing any pair is at most `alpha`. If they
        differ on other pairs or in their ties, that holds approximately. The shares behind
        each pair are in `pairwise_matrices_`.
        """
        alpha = self._check_alpha(alpha)
        first, second = np.nonzero(np.triu(self.pair_pvalues_ <= alpha, 1))
        pvalues, items = self.pair_pvalues_[first, second], self._items.tolist()
        order = np.lexsort((-np.ptp(self.pairwise_matrices_, axis=0)[first, second], pvalues))
        return [(items[first[k]], items[second[k]], float(pvalues[k])) for k in order]

    def _check_alpha(self, alpha: float) -> float:
        check_is_fitted(self)
        if np.isnan(self.location_pvalue_):
            raise ValueError(
                "The Wilcoxon test can't say how groups differ. Use method='permutation'."
            )
        return check_number(alpha, "alpha", 0, 1, "()")

    def transform(self, X: Any) -> Array:
        """Each ranking's depth in each group, of shape (n_rankings, n_groups): a DD-plot."""
        return self._group_depths(X)

    def _group_depths(self, X: Any) -> Array:
        sample = self._new(X)
        return np.column_stack([sample.depth(summary) for summary in self._groups])

    def predict(self, X: Any) -> Array:
        """The group in which each ranking is deepest; the first of them if they are level."""
        deepest = self._group_depths(X).argmax(axis=1)
        return self.classes_[deepest]

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """The share of the rankings that are deepest in their own group."""
        sample = self._new(X, sample_weight)
        labels, group = check_groups(y, sample)
        return float(np.average(self.predict(X) == labels[group], weights=sample.weights))

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """The names of the output columns: ``depth_`` and each group's label."""
        check_is_fitted(self)
        return output_names(self, input_features, [f"depth_{label}" for label in self.classes_])


def _compare_dispersions(
    groups: list[Summary], voters: Sample, table: Array
) -> tuple[Array, float]:
    """Each group's unbiased dispersion, and a large-sample p-value for their being equal."""
    sizes = table.sum(axis=0)
    means, variances = np.empty((2, len(groups)))
    for k, (summary, counts) in enumerate(zip(groups, table.T, strict=True)):
        distance = 1 - replace(voters, X=voters.X[counts > 0]).depth(summary)
        distance *= sizes[k] / max(sizes[k] - 1, 1)
        means[k] = np.average(distance, weights=counts[counts > 0])
        variances[k] = np.average((distance - means[k]) ** 2, weights=counts[counts > 0])
    # A mean over pairs of members has four times the variance of a mean over members.
    precision = sizes / (4 * np.average(variances, weights=sizes) + 1e-18)
    wald = precision @ (means - np.average(means, weights=precision)) ** 2
    return means, float(chi2.sf(wald, len(groups) - 1))


def _split_first_group(
    voters: Sample, table: Array, pooled: Summary, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Set half of the first group aside. Returns what is left, and depths in that half."""
    if table[:, 0].sum() < 2:
        raise ValueError(
            "Without `reference`, method='wilcoxon' splits the first group, which has one "
            "ranking only. Pass a reference sample, or use method='permutation'."
        )
    aside = rng.multivariate_hypergeometric(table[:, 0], table[:, 0].sum() // 2)
    half = replace(voters, weights=1.0 * aside).summarise(pooled.rule)
    return np.column_stack([table[:, 0] - aside, table[:, 1]]), voters.depth(half)


def _rank_sum_test(depth: Array, table: Array, alternative: str) -> tuple[float, float]:
    first, second = (np.repeat(depth, counts) for counts in table.T)
    if np.ptp(depth[table.any(axis=1)]) == 0:
        return len(first) * len(second) / 2, 1.0
    result = mannwhitneyu(first, second, alternative=alternative)
    return float(result.statistic), float(result.pvalue)
