"""The depth of each rater among the other raters, and which raters not to trust."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr
from scipy.stats import false_discovery_control

from .._backend import divide, snap
from .._typing import Array
from .._utils import ResultTable, Tabular, warn
from .._validation import check_clusters, check_labels, check_number, check_rule, check_sample
from ._panel import RaterPanel, RowSums, make_panel

# An honest rater is taken to beat chance by at least this share of what a typical one does.
_HONEST_SHARE = 2 / 3
# A rater who is this many standard errors below chance has no say in the others' depths.
_DISTRUST = 1.0
# For weights: the prior standard deviation of a rater's skill, where 1 is typical.
_SKILL_SPREAD = 0.5
# In a standard error, the variance of random ranks counts as much as this many rankings.
_PRIOR_RANKINGS = 2.0
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class RaterDepthResult(Tabular):
    """What :func:`rater_depth` found. All arrays but `sample_weight` follow `raters`.

    Parameters
    ----------
    raters : ndarray of shape (n_raters,)
        The raters' labels, sorted.
    depth : ndarray of shape (n_raters,)
        1 for a rater who always sides with the others, 0 for one who never does, and 1/2 for
        chance or for ties. NaN if the others have no opinion on any pair that the rater saw.
    n_rankings : ndarray of shape (n_raters,)
        The number of each rater's rankings, or their total weight.
    standard_error : ndarray of shape (n_raters,)
        Of `depth`, with the others' opinion taken as given.
    pvalue : ndarray of shape (n_raters,)
        For the null that the rater beats chance by at least two thirds as much as a
        typical rater would on the same items. It is not corrected for the number of raters.
    unreliable : ndarray of bool of shape (n_raters,)
        The raters who are no better than chance: that null is rejected with the false
        discovery rate controlled, and their depth is not significantly above 1/2, though they
        ranked enough for that.
    contrary : ndarray of bool of shape (n_raters,)
        Those of the unreliable raters whose depth is significantly below 1/2.
    typical_depth : float
        The median depth, with less weight for the raters who ranked little.
    sample_weight : ndarray of shape (n_rankings,)
        A weight for each row, for a consensus: the given weight, times a factor that is 1 for
        a typical or better rater and falls to 0 for an unreliable one.

    Examples
    --------
    >>> X = [[1, 2, 3, 4]] * 12 + [[4, 3, 2, 1]] * 4
    >>> result = rater_depth(X, np.repeat(["a", "b", "c", "d"], 4))
    >>> result.sample_weight[::4]
    array([1., 1., 1., 0.])
    """

    raters: Array
    depth: Array
    n_rankings: Array
    standard_error: Array
    pvalue: Array
    unreliable: Array
    contrary: Array
    typical_depth: float
    sample_weight: Array

    def _table(self) -> ResultTable:
        names = "depth", "standard_error", "n_rankings", "pvalue", "unreliable", "contrary"
        columns = {"rater": self.raters} | {name: getattr(self, name) for name in names}
        caption = f"Raters, the unreliable first; the typical depth is {self.typical_depth:.3f}"
        return ResultTable(caption, columns, np.lexsort((self.depth, ~self.unreliable)))


class _RaterTotals(NamedTuple):
    """Each rater's totals of `RowSums`."""

    agreement: Array
    gaps: Array
    squares: Array
    variance: Array  # of `agreement`, from chance, taste and the others' error
    given_ties: Array  # the same for a rater without taste who tied the same pairs

    @property
    def judged(self) -> Array:
        return (self.gaps > _NEGLIGIBLE) & (self.squares > 0) & (self.variance > 0)

    def ratio(self, top: Array | float, bottom: Array, otherwise: float = np.nan) -> Array:
        return np.divide(top, bottom, out=np.full(len(bottom), otherwise), where=self.judged)

    def pvalue(self, difference: Array, extra_variance: Array | float = 0.0) -> Array:
        """The chance of such a difference in agreement, less one typical vote for continuity."""
        difference = difference - self.ratio(self.squares, self.gaps)
        return ndtr(-self.ratio(difference, np.sqrt(self.variance + extra_variance), -np.inf))

    def z(self) -> Array:
        """The standard errors by which each rater beats chance."""
        return self.ratio(self.agreement, np.sqrt(np.maximum(self.given_ties, _NEGLIGIBLE**2)), 0.0)


def rater_depth(
    X: Any,
    raters: Any,
    *,
    tasks: Any = None,
    unranked: str = "raise",
    sample_weight: Any = None,
    false_discovery_rate: float = 0.05,
) -> RaterDepthResult:
    """Find how far each rater agrees with the other raters, and who is not to be trusted.

    A rater's depth is the share of the pairs that they order as the others do, over all that
    they ranked. A pair counts in proportion to how far apart the others put its two items,
    so close calls cost little. A tie counts half, as a coin would. The others' opinion comes
    from strengths fitted without the rater, so no two raters need have seen the same pair.

    It takes evidence to be called unreliable, so a rater with a few battles is not. Agreement
    is not truth: most of the panel must be honest. See :doc:`/judges`.

    Parameters
    ----------
    X : {array-like, sparse array} of shape (n_rankings, n_items)
        Ranks: complete rankings, top-k lists, or battles. See :doc:`/rankings`.
    raters : array-like of shape (n_rankings,)
        Who gave each row. There must be three raters or more, or two with `tasks`.
    tasks : array-like of shape (n_rankings,), default=None
        The prompt, scene or data set of each row. A row is then judged against the others' rows
        on the same task, so an item may be good on one task and bad on the next. The fewer such
        rows there are, the more the others' opinion over all tasks counts. Of two raters, each
        gets a depth, and neither is called unreliable.
    unranked : {"raise", "last", "ignore"}, default="raise"
        What an unranked item means. Battles need "ignore".
    sample_weight : array-like of shape (n_rankings,), default=None
        A whole number says how often the rater gave that row.
    false_discovery_rate : float, default=0.05
        A bound on the expected share of honest raters among those called unreliable. It also
        bounds the chance that anyone is called so in a panel of honest raters.

    Returns
    -------
    RaterDepthResult
        Each rater's depth and verdict, and weights for a consensus.

    Warns
    -----
    UserWarning
        If the raters form two opposed camps of equal size.

    See Also
    --------
    DepthOutlierDetector : Judge single rankings.
    sklearn_rankdepth.plot.RaterDepthDisplay : Each rater's depth, with its error.

    Notes
    -----
    The items' strengths are fitted to the other raters' rankings. A rater's depth is the share of
    their comparisons that agree with those strengths. A comparison counts in proportion to how far
    apart its two items stand, so a close call costs little, and a tie counts half.

    References
    ----------
    - Goibert, Clémençon, Irurozki and Mozharovskyi (2022). Statistical depth functions for
      ranking distributions: definitions, statistical learning and applications. AISTATS.
    - Benjamini and Hochberg (1995). Controlling the false discovery rate. Journal of the
      Royal Statistical Society B 57.

    Examples
    --------
    >>> X = [[1, 2, 3, 4]] * 9 + [[2, 1, 3, 4]] * 3 + [[4, 3, 2, 1]] * 4
    >>> result = rater_depth(X, np.repeat(["a", "b", "c", "d"], 4))
    >>> result.depth.round(2)
    array([1.  , 1.  , 0.93, 0.  ])
    >>> result.raters[result.contrary].tolist()
    ['d']
    """
    rate = check_number(false_discovery_rate, "false_discovery_rate", 0, 1, "()")
    sample = check_sample(X, check_rule("kendall", unranked), sample_weight, allow_sparse=True)
    labels, codes = check_labels(raters, sample.n_rows)
    n_rankings = np.bincount(codes, sample.weights)
    task_codes = check_clusters(tasks, sample, "task")
    n_raters = np.count_nonzero(n_rankings)
    if n_raters < (3 if tasks is None else 2):
        raise ValueError(
            f"There are rankings by {n_raters} rater(s), but it takes at least three to tell "
            "which one disagrees. To compare two raters, give `tasks`, or use homogeneity_test."
        )
    panel = make_panel(sample.X, unranked, sample.weights, codes, task_codes)
    rows, evidence = _gather_evidence(panel)
    n_opposed = np.count_nonzero(evidence.z() < -2)
    if n_raters > 2 and 2 * n_opposed >= max(evidence.judged.sum(), 1):
        warn(
            "Half of the raters oppose the other half, so which half seems deeper is arbitrary. "
            "Analyse the two camps apart."
        )
    edge = np.clip(evidence.ratio(evidence.agreement, evidence.gaps), -1, 1)
    pvalue, unreliable, contrary, factor = _verdicts(evidence, rate)
    return RaterDepthResult(
        raters=labels,
        depth=snap((1 + edge) / 2),
        n_rankings=n_rankings,
        standard_error=_standard_error(panel, rows, evidence, edge) / 2,
        pvalue=pvalue,
        unreliable=unreliable,
        contrary=contrary,
        typical_depth=(1 + _typical(edge, evidence)[0]) / 2,
        sample_weight=sample.row_weights() * factor[codes],
    )


def _gather_evidence(panel: RaterPanel) -> tuple[RowSums, _RaterTotals]:
    """Compare each rater with all others; then again without those who seem to be contrary,
    since in a small panel one of them cancels an honest rater."""
    trusted = np.ones(panel.n_raters, dtype=bool)
    rows, evidence = _compare(panel, trusted)
    z, n_raters = evidence.z(), np.count_nonzero(panel.by_rater(np.ones(len(panel.raters))))
    minority = np.argsort(z, kind="stable")[: (n_raters - 1) // 2]
    trusted[minority] = z[minority] > -_DISTRUST
    return (rows, evidence) if trusted.all() else _compare(panel, trusted)


def _compare(panel: RaterPanel, trusted: Array) -> tuple[RowSums, _RaterTotals]:
    opinions = panel.opinions(trusted)
    rows, from_others = panel.row_sums(opinions), panel.error_variance(opinions)
    agreement, gaps, squares = map(panel.by_rater, rows[:3])
    slopes = divide(agreement, squares)
    chance = panel.variance_by_rater(rows.chance)
    untied = panel.variance_by_rater(rows.untied_chance)
    # A few ties must not pass for certainty: an honest rater ties as often as the panel.
    decided = chance.sum() / untied.sum() if untied.any() else 0.0
    variance = (
        np.maximum(chance, decided * untied) + from_others + panel.taste_variance(opinions, slopes)
    )
    return rows, _RaterTotals(agreement, gaps, squares, variance, chance + from_others)


def _typical(values: Array, evidence: _RaterTotals) -> tuple[float, Array]:
    """The median of the judged raters' values, and their weights in it. Beyond a typical
    amount of work, more work earns no more weight."""
    if not evidence.judged.any():
        return np.nan, np.empty(0)
    work = evidence.squares[evidence.judged]
    weights = np.minimum(work, np.median(work))
    median = np.quantile(values[evidence.judged], 0.5, weights=weights, method="inverted_cdf")
    return float(median), weights / weights.sum()


def _verdicts(evidence: _RaterTotals, rate: float) -> tuple[Array, Array, Array, Array]:
    """Each rater's p-value, whether unreliable, whether contrary, and factor for weights."""
    n_raters, judged = len(evidence.gaps), evidence.judged
    # A rater's mean vote on a pair grows with its gap, at a slope that measures skill.
    slope, weights = _typical(evidence.ratio(evidence.agreement, evidence.squares), evidence)
    if not slope > 0:
        nobody = np.zeros(n_raters, dtype=bool)
        return np.ones(n_raters), nobody, nobody.copy(), np.ones(n_raters)
    each = evidence.variance[judged] / evidence.squares[judged] ** 2
    slope_variance = np.pi / 2 * weights**2 @ each  # that of a median
    typical = np.minimum(slope * evidence.squares, evidence.gaps)
    typical_variance = typical**2 * slope_variance / slope**2

    pvalue = evidence.pvalue(
        _HONEST_SHARE * typical - evidence.agreement, _HONEST_SHARE**2 * typical_variance
    )
    beats_chance = ndtr(-evidence.z()) <= rate
    # Not to beat chance means nothing if even perfect answers would not have.
    could_beat_chance = evidence.pvalue(evidence.gaps) <= rate
    unreliable = _discoveries(np.where(could_beat_chance & ~beats_chance, pvalue, 1), judged, rate)
    # Without an agreed majority there is nothing to depart from.
    if 2 * unreliable.sum() >= judged.sum() or ndtr(-slope / np.sqrt(slope_variance)) > rate:
        unreliable[:] = False
    contrary = unreliable & _discoveries(evidence.pvalue(-evidence.agreement), judged, rate)

    # Skill relative to the typical rater's, drawn towards 1 where the evidence is thin.
    skill = evidence.ratio(evidence.agreement, typical, 1.0)
    prior = (_SKILL_SPREAD * typical) ** 2
    reliability = evidence.ratio(prior, prior + evidence.variance + typical_variance, 0.0)
    factor = np.where(unreliable, 0.0, np.clip(1 + reliability * (skill - 1), 0, 1))
    return pvalue, unreliable, contrary, snap(factor)


def _discoveries(pvalues: Array, tested: Array, rate: float) -> Array:
    found = np.zeros(len(pvalues), dtype=bool)
    found[tested] = false_discovery_control(pvalues[tested]) <= rate
    return found


def _standard_error(panel: RaterPanel, rows: RowSums, evidence: _RaterTotals, edge: Array) -> Array:
    """From the scatter of a rater's rows, drawn towards that of random ranks if they are few."""
    residuals = rows.agreement - np.nan_to_num(edge)[panel.raters] * rows.gaps
    scatter, chance = map(panel.variance_by_rater, (residuals**2, rows.untied_chance))
    n_rows = evidence.ratio(panel.by_rater(np.sqrt(rows.untied_chance)) ** 2, chance)
    variance = (n_rows * scatter + _PRIOR_RANKINGS * chance) / (n_rows - 1 + _PRIOR_RANKINGS)
    return evidence.ratio(np.sqrt(variance), evidence.gaps)
