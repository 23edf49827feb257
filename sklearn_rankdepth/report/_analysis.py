"""Which estimators a report runs on its rankings, and within what limits."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from sklearn.base import clone

from .._backend import Rule, Sample, Units, are_counts, compact, distinct, is_whole
from .._camps import Bloc, Opinion, study_opinion
from .._homogeneity import CovariateResult, DepthHomogeneityTest, MixedDesignError, explain_by
from .._median import DepthTrimmingMedian
from .._outliers import DepthOutlierDetector, Panel, judge_panel
from .._raters import (
    Agreement,
    FavouredSlot,
    RaterDepthResult,
    SelfPreference,
    agreement_of_two,
    favoured_slot,
    rater_depth,
    self_preferences,
)
from .._typing import Array, Rows
from .._utils import LongJobWarning, TooLargeError
from ..consensus import DisconnectedItemsWarning, RankIntervals, StrengthResult, strengths
from ..consensus._aggregators import AGGREGATORS
from ..consensus._agreement import ItemStatistics, agreement, concordance_pvalue, item_statistics
from ..consensus._connectivity import hardly_share_items, item_groups
from ..consensus._intervals import from_tests, pair_pvalues, why_no_test
from ..consensus._majorities import LEVEL, MOST_ITEMS
from ..consensus._margin import lead_of
from ..consensus._resampling import Bootstrap, Resampling
from ..consensus._strength import adjusted_ranks
from ..consensus._trimming import Untrimmed
from ..io._text import key, option, quote
from ._design import FEWEST_UNITS, Design, codes_of
from ._input import Labels, Settings, doubts_about, traits_of
from ._unused_columns import RelatedColumn, headed_like_clusters, related_columns

# These keep a report's time in proportion to its rankings. The estimators have no such limits.
MAX_REFERENCE = 1000
MAX_ITEMS_FOR_INTERVALS = 500
MAX_ITEMS_FOR_LISTED_INTERVALS = 6
MAX_CELLS_FOR_INTERVALS = 500_000
MAX_ITEMS_FOR_CAMPS = 1000
MAX_ITEMS_FOR_PAIR_TESTS = 100
MAX_WORK_FOR_FULL_TEST = 10**7  # rankings times items squared, for each group but one
LEAST_VOTERS = 5
LEAST_VOTERS_FOR_CAMPS = 20
N_RESAMPLES = 400
CONFIDENCE = 0.95
# The medians beside the headline get this share of its limit on work.
SIDE_EFFORT = 0.1
_MANY_ITEMS = 10
# The test's permutations, within `MAX_WORK_FOR_FULL_TEST` and beyond it.
_FULL_TEST, _SHORT_TEST = 9999, 999


class SecondOpinion(NamedTuple):
    """The consensus under ``trim="auto"``, what that set aside, and the camps that it found."""

    ranks: Array
    n_trimmed: int
    blocs: Sequence[Bloc]
    opinion: Opinion


class Analysis:
    """The fitted estimators. A part is fitted when it is first read.

    One that is not run is None, and `limits` then says why. In `sample`, equal rankings are
    merged unless raters, tasks, features or survey weights tell them apart.
    """

    def __init__(self, design: Design, settings: Settings) -> None:
        survey = self.survey = design.survey
        self.design, self.settings = design, settings
        self.groups, self.raters, self.tasks = design.groups, design.raters, design.tasks
        self.covariates, self.features = design.covariates, design.features
        self.limits = [note.message for note in design.log.notes if note.kind != "doubtful"]
        if self.features and (settings.trim != 0 or settings.aggregator != "strength"):
            raise ValueError(
                f"`features` adjusts the strengths of all the rankings. Use "
                f"{option('aggregator', 'strength')} and {option('trim', 0)}."
            )
        self.warnings = doubts_about(survey)
        self.warnings += [note.message for note in design.log.notes if note.kind == "doubtful"]
        self.options = {**settings.for_depth(), "max_reference": MAX_REFERENCE}
        self.consensus = DepthTrimmingMedian(
            trim=settings.trim, aggregator=settings.aggregator, **self.options
        )
        # This needs the most memory. If it is refused, that should come before the long work.
        self.other_reading = self._other_reading()
        X, weights, self._row = survey.X, survey.weights, np.arange(len(survey.weights))
        if are_counts(weights) and not (self.raters or self.tasks or self.features):
            X, weights, self._row = distinct(compact(X, "ignore"), weights)
        with _recorded(self.warnings):
            self._trimmed = self.consensus._fit(X, weights)
        self.kept = self.consensus.support_[self._row]
        self.sample, summary = self._trimmed.sample, self._trimmed.whole
        # Shares of pairs, which readers follow whatever the metric.
        self.everyone = summary.kendall
        self.detector = DepthOutlierDetector(**self.options)
        self.detector._fit(X, weights, summary)
        self.depth = self.sample.depth(summary)[self._row]
        if settings.metric.sums_over is None and self.n_distinct > MAX_REFERENCE:
            self.limits.append(f"Depth is taken in a subsample of {MAX_REFERENCE:,} rankings.")

    @cached_property
    def ranks(self) -> Array:
        """Those of the consensus that the report gives."""
        if self.features and self.strengths is not None:
            return self.strengths.ranks
        return self.consensus.median_

    def ranks_under(self, weights: Array, X: Rows | None = None, **changes: Any) -> Array:
        """The consensus under other weights, which may leave rows out, or other settings."""
        X, rows = self.survey.X if X is None else X, np.flatnonzero(weights)
        estimator = clone(self.consensus).set_params(**{"effort": SIDE_EFFORT, **changes})
        if self.features:
            items, features = self.survey.items, self.features.values
            return adjusted_ranks(X, weights, estimator.unranked, items, features)
        with _recorded([]):
            return estimator.fit(X[rows], sample_weight=weights[rows]).median_

    def ordering(self, ranks: Array) -> list[str]:
        return self.survey.items[np.argsort(ranks)].tolist()

    @cached_property
    def untrimmed(self) -> Array:
        if self.consensus.support_.all():
            return self.ranks
        return self.ranks_under(self.survey.weights, trim=0, effort=1.0)

    @cached_property
    def n_distinct(self) -> int:
        return distinct(compact(self.sample.X, self.settings.unranked))[0].shape[0]

    @property
    def is_battles(self) -> bool:
        """Whether each row compares just two items."""
        pairs_only = self.settings.unranked == "ignore" and self.survey.lengths.max() == 2
        return pairs_only or len(self.survey.items) == 2

    @cached_property
    def units(self) -> Units:
        """Those of `sample`."""
        return self.design.units(self.sample.weights, self.sample.n_rows)

    @cached_property
    def related_columns(self) -> list[RelatedColumn]:
        related = related_columns(self.design, self.settings.unranked, self.limits)
        for column, role in headed_like_clusters(self.design):
            if column not in [one.name for one in related]:  # Those get a warning.
                self.limits.append(
                    f"Intervals and tests take no account of {quote(column)}. If it names each "
                    f"row's {role}, use {option(role, column)}."
                )
        return related

    @cached_property
    def favoured_slot(self) -> FavouredSlot | None:
        survey = self.survey
        if survey.slots is None or survey.slot_names is None:
            return None
        units = self.design.units(survey.weights, len(survey.weights))
        found = favoured_slot(survey.X, survey.slots, self.settings.unranked, units)
        return found if found.pvalue <= LEVEL else None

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
        with _recorded(self.warnings):
            return rater_depth(
                self.survey.X,
                self.raters.values,
                tasks=codes_of(self.tasks),
                unranked=self.settings.unranked,
                sample_weight=self.survey.weights,
            )

    @cached_property
    def agreement_of_two(self) -> Agreement | None:
        if self.raters is None or self.tasks is None or self.design.count(self.raters) != 2:
            return None
        X, weights, unranked = self.survey.X, self.survey.weights, self.settings.unranked
        return agreement_of_two(X, unranked, weights, self.raters.codes, self.tasks.codes)

    @cached_property
    def item_groups(self) -> Array:
        return item_groups(self.sample.X, self.settings.unranked, self.sample.weights)

    @cached_property
    def agreement(self) -> float:
        rule = Rule(unranked=self.settings.unranked, ties=self.settings.ties)
        return agreement(self.sample, rule, self.ranks)

    @cached_property
    def intervals(self) -> RankIntervals | None:
        """From tests where they apply. No resample is drawn then, as none would be shown."""
        recipe, ranks, survey = self.consensus._recipe(), self.ranks, self.survey
        sample, summary = self.sample, self._trimmed.whole
        if self.settings.trim == "auto":
            # What this sets aside stands clearly apart, so the rest are a sample in their own
            # right. A bootstrap would fit five mixtures to each resample.
            recipe, summary = replace(recipe, trimming=Untrimmed()), self._trimmed.kept
            sample = replace(sample, weights=sample.row_weights() * self.consensus.support_)
        if why_no_test(recipe, summary):
            return self._bootstrap()
        if len(ranks) > MOST_ITEMS:
            self.limits.append(f"Items are tested against each other only up to {MOST_ITEMS:,}.")
            return None
        if self.strengths is None or self.strengths.covariance is None:
            units = self.design.units(sample.weights, sample.n_rows)
            pvalues = pair_pvalues(recipe, sample, summary, units)
        else:
            pvalues = self.strengths._tests()[0]
        return from_tests(pvalues, recipe.aggregator, ranks, survey.items, CONFIDENCE, None)

    @property
    def too_few_to_test(self) -> bool:
        return self.survey.count() < FEWEST_UNITS

    @property
    def clear_winner(self) -> str | None:
        if self.too_few_to_test or self.intervals is None:
            return None
        return self.intervals.clear_winner

    @cached_property
    def any_ahead(self) -> bool:
        """Whether some interval leaves out a place, and the whole sample is more than noise."""
        if self.too_few_to_test or (found := self.intervals) is None:
            return False
        if np.all(found.high - found.low == len(self.ranks) - 1):
            return False
        agree = self.concordance_pvalue is not None and self.concordance_pvalue <= LEVEL
        return agree or found._shows_any_lead()

    @cached_property
    def item_statistics(self) -> ItemStatistics:
        return item_statistics(self.sample, self.settings.unranked)

    @cached_property
    def concordance_pvalue(self) -> float | None:
        """Friedman's test needs rankings that are independent, and count equally."""
        concordance = self.item_statistics.concordance
        if concordance is None or self.raters or self.tasks or not self.units.counted:
            return None
        return concordance_pvalue(self.sample, concordance)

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
        bootstrap = Bootstrap.of(self.consensus._recipe(), sample, self.units, resampling)
        with _recorded(self.limits):
            found = bootstrap.intervals(ranks, CONFIDENCE)
        return RankIntervals(survey.items, ranks, *found, CONFIDENCE)

    @cached_property
    def margin(self) -> tuple[int, int] | None:
        """The first item's closest rival, and the rankings behind its lead, with all counted."""
        if self.features or self.item_groups.any():
            return None
        winner, settings = int(self.consensus.median_.argmin()), self.settings
        try:
            return lead_of(winner, self.sample, settings.unranked, settings.aggregator)
        except TooLargeError:
            self.limits.append("The margin of victory is left out, as it would take long.")
            return None

    @cached_property
    def second_opinion(self) -> SecondOpinion | None:
        survey = self.survey
        if self.is_battles or self.features:
            return None
        if self.tasks:
            self.limits.append("Blocs and camps are not looked for, as a task would pass for one.")
            return None
        if len(survey.items) > MAX_ITEMS_FOR_CAMPS or survey.count() < LEAST_VOTERS_FOR_CAMPS:
            self.limits.append(
                f"Blocs and camps are looked for only in {LEAST_VOTERS_FOR_CAMPS} rankings or "
                f"more, of {MAX_ITEMS_FOR_CAMPS:,} items or fewer."
            )
            return None
        recipe, trimmed = clone(self.consensus).set_params(trim="auto")._recipe(), self._trimmed
        with _recorded([]):
            if self.settings.trim != "auto":
                trimmed = recipe.trim(self.sample, trimmed.whole)
            cut, ranks = trimmed.cut, self.ranks
            if np.all(cut.kept):
                ranks = self.untrimmed
            elif self.settings.trim != "auto":
                ranks = AGGREGATORS[recipe.aggregator].ranks(recipe.electorate(trimmed), 1.0)
            blocs = recipe.blocs(self.sample, cut, trimmed.whole.weight, np.arange(len(ranks)))
        assert cut.camps is not None
        opinion = study_opinion(self.sample, cut.camps)
        if opinion.n_used < survey.count():
            self.limits.append(f"Camps are found from a subsample of {opinion.n_used:,} rankings.")
        if opinion.n_items_used < len(survey.items):
            self.limits.append(f"Camps are found from {opinion.n_items_used:,} of the items.")
        return SecondOpinion(ranks, survey.count(~np.asarray(cut.kept)[self._row]), blocs, opinion)

    def _other_reading(self) -> tuple[str, Array] | None:
        """The consensus under the other meaning of an absent item, where either is plausible."""
        survey, n_items = self.survey, len(self.survey.items)
        missing_scores = traits_of(survey.layout).scores and survey.lengths.min() < n_items
        few_of_many = n_items >= _MANY_ITEMS and survey.lengths.max() <= n_items / 2
        kendall = self.settings.metric.sums_over == "pairs"
        settled = survey.unranked is not None or traits_of(survey.layout).ballots
        if settled or self.features or not kendall or not (missing_scores or few_of_many):
            return None
        other = "last" if self.settings.unranked == "ignore" else "ignore"
        try:
            return other, self.ranks_under(survey.weights, unranked=other)
        except TooLargeError:
            if self.lists_share_few_items:
                raise TooLargeError(
                    f"These {survey.count():,} lists hardly share any of their {n_items:,} items, "
                    "so they have no meaningful consensus, and are too long to go through. If "
                    "they answer different questions, as searches do, take each question alone."
                ) from None
            self.limits.append("The other meaning of a missing item is too large to try.")
            return None

    @cached_property
    def lists_share_few_items(self) -> bool:
        """Battles and single picks are no lists, and one list shares nothing with another."""
        survey = self.survey
        are_lists = 2 < survey.lengths.max() < len(survey.items) and survey.count() > 1
        return bool(are_lists) and hardly_share_items(survey.X, survey.voters)

    @cached_property
    def strengths(self) -> StrengthResult | None:
        if self.settings.aggregator != "strength":
            return None
        # Intervals from the kept alone would take the trimming's work for evidence.
        testable = self.consensus.support_.all() and len(self.survey.items) <= MOST_ITEMS
        with _recorded([]):
            return strengths(
                self.sample.X,
                unranked=self.settings.unranked,
                sample_weight=self.sample.row_weights() * self.consensus.support_,
                raters=self.units.raters,
                tasks=self.units.tasks,
                features=self.features and self.features.values,
                confidence_level=CONFIDENCE if testable else None,
            )

    @cached_property
    def dependence(self) -> CovariateResult | None:
        if not self.covariates:
            return None
        rows, clusters = Sample(self.survey.X, self.survey.weights), self.covariate_clusters
        units = Units.of(rows.weights, rows.n_rows, codes_of(clusters))
        given = self.covariates, rows, self.settings.unranked, self.survey.items.tolist()
        with _recorded(self.limits):
            return explain_by(*given, units, _FULL_TEST, np.random.default_rng(0))

    @cached_property
    def covariate_clusters(self) -> Labels | None:
        return self.design.clusters_for([column.values for column in self.covariates])

    @cached_property
    def group_clusters(self) -> Labels | None:
        return self.groups and self.design.clusters_for([self.groups.values])

    @cached_property
    def self_votes(self) -> tuple[list[SelfPreference], Array] | None:
        """The raters who favour themselves as items, and the ranks with no rater's own vote."""
        if self.raters is None or self.rater_depth is None:
            return None
        survey, unranked = self.survey, self.settings.unranked
        columns = {key(name): column for column, name in enumerate(survey.items)}
        own = np.array([columns.get(key(name), -1) for name in self.rater_depth.raters])
        if (own < 0).all():
            return None
        own = own[self.raters.codes]
        found, X = self_preferences(survey.X, unranked, survey.weights, own, LEVEL)
        if not found:
            return None
        return found, self.ranks_under(survey.weights, X, unranked="ignore", metric="kendall")

    @cached_property
    def test(self) -> DepthHomogeneityTest | None:
        if self.groups is None:
            return None
        try:
            return self._test(self.survey.X, self.groups.values)
        except MixedDesignError:
            if self.group_clusters is not self.tasks:
                raise
            raise ValueError(
                "Some tasks are in several groups and others in one only, and no permutation "
                f"suits both. Use {option('covariates', [self.groups.column])} in place of `group`."
            ) from None

    @cached_property
    def differing_pairs(self) -> list[tuple[int, int, float]]:
        """The pairs of columns on which the groups differ, with corrected p-values."""
        if self.test is None or self.groups is None:
            return []
        if len(self.survey.items) <= MAX_ITEMS_FOR_PAIR_TESTS:
            return [*self.test.differing_pairs()]
        # The consensus ignores the groups, so choosing items by it leaves the test valid.
        leading = np.argsort(self.ranks)[: MAX_ITEMS_FOR_PAIR_TESTS // 2]
        self.limits.append(f"Groups are compared pair by pair on the first {len(leading)} items.")
        test = self._test(self.survey.X[:, leading], self.groups.values)
        return [(leading[a], leading[b], pvalue) for a, b, pvalue in test.differing_pairs()]

    def _test(self, X: Rows, groups: Array) -> DepthHomogeneityTest:
        known, clusters = np.flatnonzero(groups != ""), self.group_clusters
        work = len(known) * X.shape[1] ** 2 * (len(set(groups[known])) - 1)
        n_resamples = _FULL_TEST if work <= MAX_WORK_FOR_FULL_TEST else _SHORT_TEST
        if n_resamples < _FULL_TEST:
            self.limits.append(f"The test uses {n_resamples} permutations, as the data is large.")
        test = DepthHomogeneityTest(n_resamples=n_resamples, random_state=0, **self.options)
        with _recorded(self.limits):
            return test.fit(
                X[known],
                groups[known],
                sample_weight=self.survey.weights[known],
                raters=clusters and clusters.values[known],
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
