"""Which estimators a report runs on its rankings, and within what limits."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from sklearn.base import clone

from .._backend import Rule, compact, distinct, is_whole
from .._camps import Opinion, study_opinion
from .._homogeneity import DepthHomogeneityTest
from .._median import DepthTrimmingMedian
from .._outliers import DepthOutlierDetector, Panel, judge_panel
from .._raters import RaterDepthResult, rater_depth
from .._typing import Array, Rows
from .._utils import LongJobWarning, TooLargeError
from .._validation import check_raters
from ..consensus import DisconnectedItemsWarning, RankIntervals, StrengthResult, strengths
from ..consensus._agreement import agreement
from ..consensus._connectivity import item_groups
from ..consensus._intervals import from_tests, pair_pvalues, why_no_test
from ..consensus._majorities import MOST_ITEMS
from ..consensus._margin import lead_of
from ..consensus._resampling import Bootstrap, Resampling
from ..io._text import as_flags, quote
from ._input import Labels, Settings, Survey, doubts_about, likely_rater_column, traits_of

# These keep a report's time in proportion to its rankings. The estimators have no such limits.
MAX_REFERENCE = 1000
MAX_ITEMS_FOR_INTERVALS = 500
MAX_ITEMS_FOR_LISTED_INTERVALS = 6
MAX_CELLS_FOR_INTERVALS = 500_000
MAX_ITEMS_FOR_CAMPS = 1000
MAX_ITEMS_FOR_PAIR_TESTS = 100
MAX_WORK_FOR_FULL_TEST = 10**7  # rankings times items squared
LEAST_VOTERS = 5
LEAST_VOTERS_FOR_CAMPS = 20
N_RESAMPLES = 400
CONFIDENCE = 0.95
# The medians beside the headline get this share of its limit on work.
_SIDE_EFFORT = 0.1
_MANY_ITEMS = 10
# The test's permutations, within `MAX_WORK_FOR_FULL_TEST` and beyond it.
_FULL_TEST, _SHORT_TEST = 9999, 999


class Analysis:
    """The fitted estimators. A part is fitted when it is first read.

    One that is not run is None, and `limits` then says why.
    """

    def __init__(
        self, survey: Survey, settings: Settings, groups: Labels | None, raters: Labels | None
    ) -> None:
        self.survey, self.settings, self.groups, self.raters = survey, settings, groups, raters
        self.limits: list[str] = []
        self.warnings = doubts_about(survey)
        self.options = {**settings.for_depth(), "max_reference": MAX_REFERENCE}
        self.consensus = DepthTrimmingMedian(
            trim=settings.trim, aggregator=settings.aggregator, **self.options
        )
        with _recorded(self.warnings):
            self._trimmed = self.consensus._fit(survey.X, survey.weights)
        self.sample, summary = self._trimmed.sample, self._trimmed.whole
        # Shares of pairs, which readers follow whatever the metric.
        self.everyone = summary.kendall
        self.detector = DepthOutlierDetector(**self.options)
        self.detector._fit(survey.X, survey.weights, summary)
        self.depth = self.sample.depth(summary)
        if raters is None and (column := likely_rater_column(survey)):
            self.limits.append(
                f"Intervals and tests take the rankings as independent. If {quote(column)} says "
                f"who gave them, use {as_flags({'rater': column})}."
            )
        if settings.metric.sums_over is None and self.n_distinct > MAX_REFERENCE:
            self.limits.append(f"Depth is taken in a subsample of {MAX_REFERENCE:,} rankings.")

    def median(self, weights: Array, **changes: Any) -> DepthTrimmingMedian:
        """The consensus under other weights, which may leave rows out, or other settings."""
        estimator = clone(self.consensus).set_params(**{"effort": _SIDE_EFFORT, **changes})
        rows = np.flatnonzero(weights)
        with _recorded([]):
            return estimator.fit(self.survey.X[rows], sample_weight=weights[rows])

    def ordering(self, ranks: Array) -> list[str]:
        return self.survey.items[np.argsort(ranks)].tolist()

    @cached_property
    def untrimmed(self) -> DepthTrimmingMedian:
        if self.consensus.support_.all():
            return self.consensus
        return self.median(self.survey.weights, trim=0, effort=1.0)

    @cached_property
    def n_distinct(self) -> int:
        return distinct(compact(self.survey.X, self.settings.unranked))[0].shape[0]

    @property
    def is_battles(self) -> bool:
        """Whether each row compares just two items."""
        pairs_only = self.settings.unranked == "ignore" and self.survey.lengths.max() == 2
        return pairs_only or len(self.survey.items) == 2

    @cached_property
    def rater_codes(self) -> Array | None:
        """Each row's index among the raters, in the order of their names."""
        return (
            None if self.raters is None else check_raters(self.raters.values, self.sample.n_rows)[1]
        )

    @cached_property
    def outliers(self) -> Array:
        """Which rows stand out. A single battle can't: it is only an upset."""
        if self.is_battles:
            return np.zeros(len(self.depth), dtype=bool)
        if self.panel is not None:
            return self.panel.stands_out
        return self.depth < self.detector.offset_

    @cached_property
    def panel(self) -> Panel | None:
        """Three to ten rankings, each judged by the others."""
        if self.raters is not None or self.is_battles:
            return None
        return judge_panel(self.survey.X, self.settings.unranked, self.survey.voters)

    @cached_property
    def rater_depth(self) -> RaterDepthResult | None:
        if self.raters is None:
            return None
        X, weights, unranked = self.survey.X, self.survey.weights, self.settings.unranked
        with _recorded(self.warnings):
            return rater_depth(X, self.raters.values, unranked=unranked, sample_weight=weights)

    @cached_property
    def item_groups(self) -> Array:
        return item_groups(self.survey.X, self.settings.unranked, self.survey.weights)

    @cached_property
    def agreement(self) -> float:
        rule = Rule(unranked=self.settings.unranked, ties=self.settings.ties)
        return agreement(self.sample, rule, self.consensus.median_)

    @cached_property
    def intervals(self) -> RankIntervals | None:
        """From tests where they apply. No resample is drawn then, as none would be shown."""
        recipe, ranks, survey = self.consensus._recipe(), self.consensus.median_, self.survey
        if why_no_test(recipe, self._trimmed.whole):
            return self._bootstrap()
        if len(ranks) > MOST_ITEMS:
            self.limits.append(f"Items are tested against each other only up to {MOST_ITEMS:,}.")
            return None
        if self.strengths is None:
            pvalues = pair_pvalues(recipe, self.sample, self._trimmed.whole, self.rater_codes)
        else:
            pvalues = self.strengths._tests()[0]
        return from_tests(pvalues, ranks, survey.items, CONFIDENCE, None)

    def _bootstrap(self) -> RankIntervals | None:
        survey, n_items = self.survey, len(self.survey.items)
        if survey.count() < LEAST_VOTERS:
            self.limits.append(f"Intervals need at least {LEAST_VOTERS} rankings.")
            return None
        by_listing = self.settings.metric.sums_over is None
        most_items = MAX_ITEMS_FOR_LISTED_INTERVALS if by_listing else MAX_ITEMS_FOR_INTERVALS
        n_rows = self.n_distinct if is_whole(survey.weights) else len(survey.weights)
        if n_items > most_items or n_rows * n_items > MAX_CELLS_FOR_INTERVALS:
            self.limits.append("Intervals are left out, as they would take long at this size.")
            return None
        # Small resamples hold the interpreter, so threads would only get in each other's way.
        sample, ranks = replace(self.sample, n_jobs=1), self.consensus.median_
        resampling = Resampling(N_RESAMPLES, np.random.default_rng(0))
        bootstrap = Bootstrap.of(self.consensus._recipe(), sample, self.rater_codes, resampling)
        with _recorded(self.limits):
            found = bootstrap.intervals(ranks, CONFIDENCE)
        return RankIntervals(survey.items, ranks, *found, CONFIDENCE)

    @cached_property
    def margin(self) -> tuple[int, int] | None:
        """The first item's closest rival, and the rankings behind its lead, with all counted."""
        winner, settings = int(self.consensus.median_.argmin()), self.settings
        try:
            return lead_of(winner, self.sample, settings.unranked, settings.aggregator)
        except TooLargeError:
            self.limits.append("The margin of victory is left out, as it would take long.")
            return None

    @cached_property
    def second_opinion(self) -> tuple[DepthTrimmingMedian, Opinion] | None:
        """The consensus under ``trim="auto"``, and the camps that it found."""
        survey = self.survey
        if self.is_battles:
            return None
        if len(survey.items) > MAX_ITEMS_FOR_CAMPS or survey.count() < LEAST_VOTERS_FOR_CAMPS:
            self.limits.append(
                f"Blocs and camps are looked for only in {LEAST_VOTERS_FOR_CAMPS} rankings or "
                f"more, of {MAX_ITEMS_FOR_CAMPS:,} items or fewer."
            )
            return None
        robust, cut = self.consensus, self._trimmed.cut
        if robust.trim != "auto":
            robust = clone(robust).set_params(trim="auto", path_steps=0)
            with _recorded([]):
                cut = robust._fit(survey.X, survey.weights, self._trimmed.whole).cut
        assert cut.camps is not None
        opinion = study_opinion(self.sample, cut.camps)
        if opinion.n_used < survey.count():
            self.limits.append(f"Camps are found from a subsample of {opinion.n_used:,} rankings.")
        if opinion.n_items_used < len(survey.items):
            self.limits.append(f"Camps are found from {opinion.n_items_used:,} of the items.")
        return robust, opinion

    @cached_property
    def other_reading(self) -> DepthTrimmingMedian | None:
        """The consensus under the other meaning of an absent item, where either is plausible."""
        survey, n_items = self.survey, len(self.survey.items)
        missing_scores = traits_of(survey.layout).scores and survey.lengths.min() < n_items
        few_of_many = n_items >= _MANY_ITEMS and survey.lengths.max() <= n_items / 2
        kendall = self.settings.metric.sums_over == "pairs"
        settled = survey.unranked is not None or traits_of(survey.layout).ballots
        if settled or not kendall or not (missing_scores or few_of_many):
            return None
        other = "last" if self.settings.unranked == "ignore" else "ignore"
        return self.median(survey.weights, unranked=other)

    @cached_property
    def strengths(self) -> StrengthResult | None:
        if self.settings.aggregator != "strength":
            return None
        # Intervals from the kept alone would take the trimming's work for evidence.
        testable = self.consensus.support_.all() and len(self.survey.items) <= MOST_ITEMS
        with _recorded([]):
            return strengths(
                self.survey.X,
                unranked=self.settings.unranked,
                sample_weight=self.survey.weights * self.consensus.support_,
                raters=self.rater_codes,
                confidence_level=CONFIDENCE if testable else None,
            )

    @cached_property
    def test(self) -> DepthHomogeneityTest | None:
        return None if self.groups is None else self._test(self.survey.X, self.groups.values)

    @cached_property
    def differing_pairs(self) -> list[tuple[int, int, float]]:
        """The pairs of columns on which the groups differ, with corrected p-values."""
        if self.test is None or self.groups is None:
            return []
        if len(self.survey.items) <= MAX_ITEMS_FOR_PAIR_TESTS:
            return self.test.differing_pairs()
        # The consensus ignores the groups, so choosing items by it leaves the test valid.
        leading = np.argsort(self.consensus.median_)[: MAX_ITEMS_FOR_PAIR_TESTS // 2]
        self.limits.append(f"Groups are compared pair by pair on the first {len(leading)} items.")
        test = self._test(self.survey.X[:, leading], self.groups.values)
        return [(leading[a], leading[b], pvalue) for a, b, pvalue in test.differing_pairs()]

    def _test(self, X: Rows, groups: Array) -> DepthHomogeneityTest:
        known = np.flatnonzero(groups != "")
        n_resamples = (
            _FULL_TEST if len(known) * X.shape[1] ** 2 <= MAX_WORK_FOR_FULL_TEST else _SHORT_TEST
        )
        if n_resamples < _FULL_TEST:
            self.limits.append(f"The test uses {n_resamples} permutations, as the data is large.")
        test = DepthHomogeneityTest(n_resamples=n_resamples, random_state=0, **self.options)
        with _recorded(self.limits):
            return test.fit(
                X[known],
                groups[known],
                sample_weight=self.survey.weights[known],
                raters=None if self.raters is None else self.raters.values[known],
            )


@contextmanager
def _recorded(messages: list[str]) -> Iterator[None]:
    """Add the library's warnings to `messages`, and don't show them.

    The report has its own words for items that never met. A long wait is news only at once.
    """
    show = warnings.showwarning

    def record(message: Warning | str, category: type[Warning], *where: Any) -> None:
        if category is LongJobWarning:
            show(message, category, *where)
        elif str(message) not in messages:
            messages.append(str(message))

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", UserWarning)
        warnings.simplefilter("ignore", DisconnectedItemsWarning)
        warnings.showwarning = record  # type: ignore[assignment]
        yield
