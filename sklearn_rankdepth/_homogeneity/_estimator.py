"""`DepthHomogeneityTest`."""

from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from .._backend import (
    Metric,
    Sample,
    Summary,
    check_pairs_fit,
    count_voters,
    merge_all,
    summarise,
    summarise_bands,
)
from .._base import all_or_nothing, computed_attribute
from .._typing import Array, Floats, Seed
from .._utils import check_memory, warn
from .._validation import (
    check_choice,
    check_count,
    check_generator,
    check_groups,
    check_number,
    check_rankings,
)
from ._block_shuffles import Blocks, shuffle_blocks
from ._designs import PermutationDesign
from ._evidence import (
    dispersion_pvalue,
    distances_within,
    fold_dispersions,
    goes_beyond_agreement,
    independent_shares,
    members,
    rank_sum_test,
    reverses_a_majority,
    split_first_group,
)
from ._group_depths import GroupDepthEstimator
from ._permutation import MAX_RANKINGS, Outcome, Permutations, Statistic, combined_pvalue
from ._table import MAX_LISTED_VOTERS, NOT_COUNTS, GroupTable, tabulate_groups

# Among no more voters than this, groups of one or two may well be meant.
_FEW_VOTERS = 20


class DifferingPair(NamedTuple):
    """Two items on whose order the groups differ, and the p-value corrected for all pairs."""

    first: Any
    second: Any
    pvalue: float


class DepthHomogeneityTest(GroupDepthEstimator):
    """Test whether groups of rankings come from one population.

    The default permutation test has two parts. *Location* compares the groups' pairwise
    matrices, whatever the metric. *Spread* compares the ranks of their pooled depths. The
    smaller p-value is calibrated on the same permutations. On a large sample, and on Dask, it
    permutes blocks of rankings, and its level is still exact. See :doc:`/groups`.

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
    random_state : int, Generator or RandomState, default=None
        The seed of the permutations or of the split.
    metric : str or metric object, default="kendall"
        The distance behind the depths, as in :class:`RankingDepth`.
    unranked : {"raise", "last", "ignore"}, default="raise"
        What NaN means: an error, tied below all ranked items, or not compared.
    ties : {"half", "ignore"}, default="half"
        How Kendall depth scores a tied pair. It changes the spread part, not the location part.
    max_reference : int, default=None
        Where depth is quadratic in the rankings, take it in a subsample of this size.
    n_jobs : int, default=None
        Workers for large input, through joblib. Results do not depend on it.
    verbose : int, default=0
        Show progress bars. Without them, work of over a minute begins with a warning.

    Attributes
    ----------
    pvalue_ : float
        The p-value of the test. If it is small, `differs_in` says in what way the groups differ,
        and `differing_pairs` on which pairs of items.
    statistic_ : float
        The smaller p-value of the parts; for "wilcoxon", the first group's Mann-Whitney U.
    exact_ : bool
        Whether all splits were gone through.
    paired_ : bool
        Whether rankings were permuted within raters.
    location_statistic_, location_pvalue_ : float
        The energy statistic under the Kendall distance, and its p-value (NaN for "wilcoxon").
    spread_statistic_, spread_pvalue_ : float
        The Kruskal-Wallis statistic of the depths, and its p-value (NaN for "wilcoxon").
    effect_size_ : float
        The share of the variance in pairwise preferences that lies between the groups.
    classes_ : ndarray of shape (n_groups,)
        The group labels, sorted. `transform` gives a ranking's depth in each group in this
        order, and `predict` gives one of these labels.
    dispersion_ : ndarray of shape (n_groups,)
        The mean distance between two different members of each group, as a share of the
        largest.
    n_features_in_ : int
        The number of items.
    feature_names_in_ : ndarray of shape (n_items,)
        The item names, if `X` had them.

    See Also
    --------
    homogeneity_test : The same test, as a function of two samples.
    covariate_test : Test several columns, each allowing for the others.
    sklearn_rankdepth.plot.DDDisplay : Each ranking's depth in one group against that in another.

    Notes
    -----
    If the groups come from one population, shuffling the group labels changes nothing but chance.
    So the labels are shuffled `n_resamples` times. The p-value is (1 + k) / (1 + `n_resamples`),
    where k is the number of shuffles that make the groups look at least as different as they are.

    References
    ----------
    - Goibert, Clémençon, Irurozki and Mozharovskyi (2022). Statistical depth functions for
      ranking distributions: definitions, statistical learning and applications. AISTATS.
    - Székely and Rizzo (2013). Energy statistics: a class of statistics based on distances.
      Journal of Statistical Planning and Inference 143(8).
    - Westfall and Young (1993). Resampling-Based Multiple Testing. Wiley.

    Examples
    --------
    >>> X, y = [[1, 2, 3]] * 4 + [[3, 2, 1]] * 4, ["north"] * 4 + ["south"] * 4
    >>> test = DepthHomogeneityTest().fit(X, y)
    >>> test.pvalue_ == 2 / 70, test.differs_in()
    (True, ('location',))
    """

    _takes_sparse = True

    # What a test fitted without raters has, also in a format-1 pickle.
    paired_ = False
    _ranking_worth: Array | float = 1.0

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
        # It sees only the order within a row, and scikit-learn's test data has two columns.
        tags.classifier_tags.poor_score = True
        return tags

    @all_or_nothing
    def fit(
        self, X: Any, y: Any, sample_weight: Any = None, reference: Any = None, raters: Any = None
    ) -> Self:
        """Run the test.

        Parameters
        ----------
        X : {array-like, sparse matrix} of shape (n_rankings, n_items)
            Ranks. May be a Dask array, as may `y` and `sample_weight` with it.
        y : array-like of shape (n_rankings,)
            Each ranking's group.
        sample_weight : array-like of shape (n_rankings,), default=None
            Whole numbers: how many times each row was given.
        reference : array-like of shape (n_reference, n_items), default=None
            Separate rankings in which the tested depths are taken.
        raters : array-like of shape (n_rankings,), default=None
            Who gave each ranking. If each rater is in one group, whole raters are permuted.
            If each is in several, their rankings are permuted among themselves: the paired
            test. A mixture of the two is refused.

        Returns
        -------
        DepthHomogeneityTest
            The fitted test.
        """
        rule, rng = self._rule(), check_generator(self.random_state)
        check_choice(self.method, "method", ("permutation", "wilcoxon"))
        check_choice(self.alternative, "alternative", ("two-sided", "greater", "less"))
        n_resamples = check_count(self.n_resamples, "n_resamples")
        sample = self._sample(X, rule, sample_weight, reset=True)
        self.classes_, group = check_groups(y, sample)
        self._check_method(raters, sample)
        if reference is not None:
            reference = check_rankings(reference, rule, "reference", self._items, allow_sparse=True)
            reference = summarise(rule, reference)
        if sample.in_memory:
            self._fit_in_memory(sample, group, raters, reference, n_resamples, rng)
        else:
            self._fit_on_dask(sample, group, reference, n_resamples, rng)
        return self

    def _fit_in_memory(
        self,
        sample: Sample,
        group: Array,
        raters: Any,
        reference: Summary | None,
        n_resamples: int,
        rng: np.random.Generator,
    ) -> None:
        rule, permuted = self._rule(), self.method == "permutation"
        _warn_if_not_groups(len(self.classes_), count_voters(sample.row_weights()).sum())
        limit = MAX_RANKINGS if permuted else MAX_LISTED_VOTERS
        counted = tabulate_groups(sample, group, raters, rule.unranked, limit)
        permutations = Permutations(*counted, rule.unranked, n_resamples if permuted else 0)
        procedure = permutations.prepare()
        blocks = Blocks(counted.table.sum(axis=0), n_resamples)
        by_blocks = permuted and raters is None
        by_blocks &= blocks.are_worthwhile(counted.rows.shape, procedure.method.seconds)
        if not by_blocks:
            procedure.announce(self.verbose)

        voters = replace(sample, X=counted.rows, weights=None)
        self._groups = [members(voters, n).summarise(rule) for n in counted.table.T]
        self._summary = merge_all(self._groups)
        self._compare_dispersions(voters, counted)
        depth = voters.depth(reference or self._summary)

        if by_blocks:
            row, group = np.nonzero(counted.table)
            cells = replace(sample, X=counted.rows[row], weights=1.0 * counted.table[row, group])
            outcome = shuffle_blocks(cells, group, depth[row], blocks, rule.unranked, rng)
            self._set_statistics(outcome, blocks)
        else:
            if not procedure.design.exact:
                permutations.seed = int(rng.integers(2**63))
            outcome = permutations.test(procedure, depth, self.n_jobs, self.verbose)
            self._set_statistics(outcome, procedure.design, permutations)
        if permuted:
            self._set_pvalues(outcome)
        else:
            self._rank_sum_test(voters, counted.table, None if reference is None else depth, rng)

    def _fit_on_dask(
        self,
        sample: Sample,
        group: Any,
        reference: Summary | None,
        n_resamples: int,
        rng: np.random.Generator,
    ) -> None:
        rule, group = self._rule(), sample.keep(group)
        self._groups = summarise_bands(sample, rule, group, range(len(self.classes_) + 1))
        self._summary = merge_all(self._groups)
        if not self._summary.whole:
            raise ValueError(NOT_COUNTS)
        self.dispersion_, self._dispersion_pvalue = fold_dispersions(sample, group, self._groups)
        self._ranking_worth = 1.0
        depth = sample.keep(sample.depth(reference or self._summary))
        blocks = Blocks(np.array([int(one.weight) for one in self._groups]), n_resamples)
        outcome = shuffle_blocks(sample, group, depth, blocks, rule.unranked, rng)
        self._set_statistics(outcome, blocks)
        self._set_pvalues(outcome)

    def _check_method(self, raters: Any, sample: Sample) -> None:
        n_groups = len(self.classes_)
        if not sample.in_memory and (raters is not None or self.method == "wilcoxon"):
            raise ValueError(
                "`raters` and method='wilcoxon' are not supported on a Dask array, because they "
                "need every ranking in one place. Call .compute() on it, or on a subsample."
            )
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
        if raters is not None and self.method == "wilcoxon":
            raise ValueError(
                "method='wilcoxon' takes all rankings as independent, which one rater's are "
                "not. Use method='permutation' with `raters`."
            )

    def _compare_dispersions(self, voters: Sample, counted: GroupTable) -> None:
        _, table, by_rater = counted
        distances = distances_within(self._groups, voters, table)
        self.dispersion_ = np.average(distances, axis=0, weights=table)
        self._dispersion_pvalue = dispersion_pvalue(distances, table, by_rater)
        self._ranking_worth = 1.0 if by_rater is None else independent_shares(by_rater)

    def _set_statistics(
        self, outcome: Outcome, design: PermutationDesign, permutations: Permutations | None = None
    ) -> None:
        """It also keeps the pairs' p-values, or else the `permutations` that will give them."""
        self.exact_, self.paired_ = design.exact, design.paired
        self.location_statistic_ = outcome.location.observed
        self.spread_statistic_ = outcome.spread.observed
        self.effect_size_ = outcome.explained
        self._pairs: Any = permutations if outcome.pairs is None else tuple(outcome.pairs)

    def _set_pvalues(self, outcome: Outcome) -> None:
        self.location_pvalue_ = outcome.location.pvalue()
        if self.alternative == "two-sided":
            self.spread_pvalue_ = outcome.spread.pvalue()
            self.statistic_ = min(self.location_pvalue_, self.spread_pvalue_)
            self.pvalue_ = combined_pvalue(outcome.location, outcome.spread)
            return
        deeper = outcome.first_deeper
        if self.alternative == "less":
            deeper = Statistic(-deeper.observed, -deeper.null)
        self.statistic_ = self.pvalue_ = self.spread_pvalue_ = deeper.pvalue()

    def _rank_sum_test(
        self, voters: Sample, table: Array, depth: Array | None, rng: np.random.Generator
    ) -> None:
        """The paper's test, on depths in a reference sample or, if None, in a random half."""
        if depth is None:
            if table[:, 0].sum() < 2:
                raise ValueError(
                    "Without `reference`, method='wilcoxon' splits the first group, which has "
                    "one ranking only. Pass a reference sample, or use method='permutation'."
                )
            table, depth = split_first_group(voters, table, self._summary, rng)
        self.statistic_, self.pvalue_ = rank_sum_test(depth, table, self.alternative)
        self.location_pvalue_ = self.spread_pvalue_ = np.nan

    @computed_attribute
    def pairwise_matrices_(self) -> Floats:
        """Each group's pairwise matrix, of shape (n_groups, n_items, n_items)."""
        n_groups, n_items = len(self._groups), self.n_features_in_
        check_memory(
            32 * n_groups * n_items**2,
            f"The pairwise matrices of {n_groups:,} groups and {n_items:,} items",
            "Fit on the columns of the items that matter, such as the leaders of the consensus.",
        )
        return np.array([summary.pairs.matrix() for summary in self._groups])

    @computed_attribute
    def pair_pvalues_(self) -> Floats:
        """For each pair of items, the p-value that the groups differ on it.

        Of shape (n_items, n_items), and NaN for "wilcoxon". The p-values are corrected for the
        family of all pairs by the permutation distribution of the largest difference.
        """
        check_pairs_fit(self.n_features_in_)
        shape = self.n_features_in_, self.n_features_in_
        if np.isnan(self.location_pvalue_):
            return np.full(shape, np.nan)
        pairs = self._pairs
        if isinstance(pairs, Permutations):
            pairs = pairs.pair_pvalues(self.n_jobs, self.verbose)
        first, second, pvalues = pairs
        matrix = np.ones(shape)
        matrix[first, second] = matrix[second, first] = pvalues
        return matrix

    def differs_in(self, alpha: float = 0.05) -> tuple[str, ...]:
        """Say whether the groups prefer other things, agree more or less, or both.

        Each part of the test also responds to the other kind of difference, so this is a
        reading of the evidence, not a further test. If the groups' own `dispersion_` differs,
        spread is named. Location is then named too if firmer agreement explains less than half
        of the difference, or two groups have opposite majorities on some pair. Otherwise the part
        that is significant is named, location before spread. "spread" alone does not show
        that the groups prefer the same things. `differing_pairs` is the firmer evidence.

        Parameters
        ----------
        alpha : float in (0, 1), default=0.05
            The level of significance.

        Returns
        -------
        tuple of str
            "location", "spread", both, or nothing if the test does not reject.
        """
        alpha = self._check_alpha(alpha)
        if self.pvalue_ > alpha:
            return ()
        if self.alternative != "two-sided" or self.location_pvalue_ > alpha:
            return ("spread",)
        if self._dispersion_pvalue > alpha:
            return ("location",)
        worth = np.broadcast_to(self._ranking_worth, len(self._groups))
        groups = self._groups
        if reverses_a_majority(groups, worth, alpha) or goes_beyond_agreement(
            groups, self._summary, worth
        ):
            return ("location", "spread")
        return ("spread",)

    def differing_pairs(self, alpha: float = 0.05) -> list[DifferingPair]:
        """List the pairs of items on which the groups differ, strongest first.

        If the groups are alike, the chance of listing any pair is at most `alpha`. If they
        differ on other pairs or in their ties, that holds approximately. The shares behind
        each pair are in `pairwise_matrices_`.

        Parameters
        ----------
        alpha : float in (0, 1), default=0.05
            The level of significance, for the family of all pairs.

        Returns
        -------
        list of named tuples
            With the two items as ``first`` and ``second``, and the corrected ``pvalue``.
        """
        alpha = self._check_alpha(alpha)
        first, second = np.nonzero(np.triu(self.pair_pvalues_ <= alpha, 1))
        pvalues, items = self.pair_pvalues_[first, second], self._items.tolist()
        order = np.lexsort((-np.ptp(self.pairwise_matrices_[:, first, second], axis=0), pvalues))
        return [DifferingPair(items[first[k]], items[second[k]], float(pvalues[k])) for k in order]

    def _check_alpha(self, alpha: float) -> float:
        check_is_fitted(self)
        if np.isnan(self.location_pvalue_):
            raise ValueError(
                "The Wilcoxon test can't say how groups differ. Use method='permutation'."
            )
        return check_number(alpha, "alpha", 0, 1, "()")


def _warn_if_not_groups(n_labels: int, n_voters: float) -> None:
    if n_voters > _FEW_VOTERS and n_labels > n_voters / 2:
        warn(
            f"y holds {n_labels:,} different labels for {n_voters:,.0f} rankings, so most groups "
            "have one member, and the effect size says nothing. If y is a quantity, such as an "
            "income, use covariate_test, or cut it into a few bands."
        )
