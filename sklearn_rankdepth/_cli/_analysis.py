"""Which estimators the command runs on a file, and within what limits."""

import sys
import warnings
from argparse import Namespace
from dataclasses import dataclass, field
from importlib.util import find_spec
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.utils import Bunch

from .. import DepthHomogeneityTest, DepthOutlierDetector, DepthTrimmingMedian, RankingDepth
from .._backend import METRICS
from .._backend._exact import is_whole
from .._backend._ranks import compact, distinct, order_codes, tied_rows
from .._parsing.cells import key
from .._parsing.messages import quote, quote_all
from .._typing import Array
from ..consensus import RankIntervals
from ..io import RankingFileError
from ..models import MallowsMixture

# These keep the command's time in proportion to the file. The library has no such limits.
MAX_REFERENCE = 1000
MAX_ITEMS = 5000
MAX_GROUPS = 30
MAX_ITEMS_FOR_EXTRAS = 40
MAX_ITEMS_FOR_LISTED_INTERVALS = 6
MAX_CELLS_FOR_INTERVALS = 500_000
MAX_VOTERS_FOR_CAMPS = 3000
MAX_CAMPS = 4
LEAST_VOTERS = 5
LEAST_VOTERS_FOR_CAMPS = 20
N_RESAMPLES = 400


@dataclass
class Analysis:
    """The fitted estimators. A part that was not run is None, and `skipped` says why."""

    survey: Bunch
    args: Namespace
    trimmed: DepthTrimmingMedian
    untrimmed: DepthTrimmingMedian
    detector: DepthOutlierDetector
    kendall: RankingDepth  # for shares of pairs, which readers follow whatever the metric
    depth: Array
    intervals: RankIntervals | None = None
    mixture: MallowsMixture | None = None
    test: DepthHomogeneityTest | None = None
    group_column: str = ""
    groups: Array | None = None  # "" for a row with no group
    group_medians: list[DepthTrimmingMedian] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)

    @property
    def n_rankings(self) -> int:
        return self.count(np.ones(len(self.depth), dtype=bool))

    def count(self, mask: Array) -> int:
        """The voters behind these rows. A row with a fractional weight is one voter."""
        weights = self.survey.sample_weight
        return int(weights[mask].sum() if is_whole(weights) else mask.sum())


def analyse(survey: Bunch, args: Namespace) -> Analysis:
    _check_readable(survey, args)
    X, weights = survey.data, survey.sample_weight
    column, groups = _groups(survey, args.group) if args.group is not None else ("", None)
    verbose = int(sys.stderr.isatty() and find_spec("tqdm") is not None)
    shared = {"unranked": args.unranked, "n_jobs": -1, "verbose": verbose}
    depth_options = {**shared, "metric": args.metric, "max_reference": MAX_REFERENCE}

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        trimmed = DepthTrimmingMedian(trim=args.trim, **depth_options).fit(X, sample_weight=weights)
    untrimmed = trimmed
    if not trimmed.support_.all():
        untrimmed = clone(trimmed).set_params(trim=0).fit(X, sample_weight=weights)
    detector = DepthOutlierDetector(**depth_options).fit(X, sample_weight=weights)
    kendall = RankingDepth(**shared).fit(X, sample_weight=weights)
    analysis = Analysis(
        survey, args, trimmed, untrimmed, detector, kendall, detector.score_samples(X)
    )
    analysis.warnings += [str(one.message).replace("trim=", "--trim ") for one in caught]

    rows, counts, _ = distinct(compact(X, args.unranked), weights)
    if METRICS[args.metric].sums_over is None and len(rows) > MAX_REFERENCE:
        analysis.skipped.append(f"Depth is taken in a subsample of {MAX_REFERENCE:,} rankings.")
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        _add_intervals(analysis, len(rows))
        _add_camps(analysis, rows, counts, verbose)
        if groups is not None:
            analysis.group_column, analysis.groups = column, groups
            _add_test(analysis, groups, depth_options)
    return analysis


def _check_readable(survey: Bunch, args: Namespace) -> None:
    """Refuse what the estimators would, but in terms of the file's lines and of flags."""
    metric = METRICS[args.metric]
    if (n_items := len(survey.feature_names)) > MAX_ITEMS:
        raise RankingFileError(
            f"The file has {n_items:,} items, and the limit is {MAX_ITEMS:,}, since every pair of "
            "them is compared. If these are not all items, choose the ranking with `columns`."
        )
    if args.unranked == "ignore" and metric.sums_over != "pairs":
        raise ValueError("--unranked ignore needs --metric kendall. Or use --unranked last.")
    if args.unranked == "raise" and (partial := np.isnan(survey.data).any(axis=1)).any():
        raise RankingFileError(
            "The row leaves items unranked. Use `unranked='last'` to tie them below the rest, "
            "or `unranked='ignore'` to leave them uncompared.",
            survey.lines[partial.argmax()],
        )
    if not metric.allows_ties and (tied := tied_rows(order_codes(survey.data))).any():
        raise RankingFileError(
            f"The row has tied items, or several unranked, which `metric={args.metric!r}` can't "
            "take. Use kendall, footrule or spearman.",
            survey.lines[tied.argmax()],
        )


def _groups(survey: Bunch, wanted: str) -> tuple[str, Array]:
    """The column's name, and its labels with differences of case and spacing merged."""
    names = list(survey.other_columns)
    found = (
        [name for name in names if name == wanted]
        or [name for name in names if key(name) == key(wanted)]
        or [name for name in names if key(wanted) and key(wanted) in key(name)]
    )
    if len(found) != 1:
        choices = f"Choose one of {quote_all(found or names, 40)}." if names else "Leave it out."
        problem = "matches several columns" if found else "is no column beside the ranking"
        raise ValueError(f"--group {quote(wanted)} {problem}. {choices}")

    written, inverse, uses = np.unique(
        survey.other_columns[found[0]].astype(str), return_inverse=True, return_counts=True
    )
    commonest = {key(text): text.strip() for text in written[np.argsort(uses, kind="stable")]}
    commonest |= dict.fromkeys(("", "n/a", "#n/a", "nan", "null"), "")
    labels = np.array([commonest[key(text)] for text in written], dtype=object)
    if not 2 <= (n_groups := len(set(labels) - {""})) <= MAX_GROUPS:
        raise ValueError(
            f"--group needs a column with 2 to {MAX_GROUPS} different values, but "
            f"{quote(found[0])} has {n_groups:,}. Choose another column."
        )
    if not is_whole(survey.sample_weight):
        raise ValueError(
            "--group can't be tested under weights that are not whole numbers. To test without "
            "them, add --weight-column none."
        )
    return found[0], labels[inverse]


def _add_intervals(analysis: Analysis, n_distinct: int) -> None:
    survey, by_listing = analysis.survey, METRICS[analysis.args.metric].sums_over is None
    n_items = len(survey.feature_names)
    most_items = MAX_ITEMS_FOR_LISTED_INTERVALS if by_listing else MAX_ITEMS_FOR_EXTRAS
    n_rows = n_distinct if is_whole(survey.sample_weight) else len(survey.data)
    if analysis.n_rankings < LEAST_VOTERS:
        analysis.skipped.append(f"Error bars need at least {LEAST_VOTERS} rankings.")
    elif n_items > most_items or n_rows * n_items > MAX_CELLS_FOR_INTERVALS:
        analysis.skipped.append("Error bars are left out, as they would take long at this size.")
    else:
        # Small resamples hold the interpreter, so threads would only get in each other's way.
        estimator = clone(analysis.trimmed).set_params(n_jobs=1)
        analysis.intervals = estimator.rank_intervals(
            survey.data, sample_weight=survey.sample_weight, n_resamples=N_RESAMPLES, random_state=0
        )


def _add_camps(analysis: Analysis, rows: Array, counts: Array, verbose: int) -> None:
    """Add camps for as long as the information criterion improves."""
    size = analysis.n_rankings
    if size < LEAST_VOTERS_FOR_CAMPS or rows.shape[1] > MAX_ITEMS_FOR_EXTRAS:
        analysis.skipped.append(
            f"Camps are looked for only in {LEAST_VOTERS_FOR_CAMPS} rankings or more, of "
            f"{MAX_ITEMS_FOR_EXTRAS} items or fewer."
        )
        return
    if np.isnan(rows).any():
        analysis.skipped.append("Camps are not looked for when unranked items are not compared.")
        return
    counts = counts / counts.sum() * size
    if len(rows) > MAX_VOTERS_FOR_CAMPS:
        drawn = np.random.default_rng(0).multinomial(MAX_VOTERS_FOR_CAMPS, counts / counts.sum())
        rows, counts = rows[drawn > 0], drawn[drawn > 0]
        analysis.skipped.append(f"Camps are from a subsample of {MAX_VOTERS_FOR_CAMPS:,} rankings.")
    best = np.inf
    for n_camps in range(1, min(MAX_CAMPS, len(rows)) + 1):
        mixture = MallowsMixture(n_camps, n_init=4, tol=1e-4, random_state=0, verbose=verbose)
        criterion = mixture.fit(rows, sample_weight=counts).bic(rows, sample_weight=counts)
        if criterion >= best:
            break
        analysis.mixture, best = mixture, criterion


def _add_test(analysis: Analysis, groups: Array, options: dict[str, Any]) -> None:
    X, weights, known = analysis.survey.data, analysis.survey.sample_weight, groups != ""
    n_resamples = 9999 if known.sum() * X.shape[1] ** 2 <= 10**7 else 999
    if n_resamples < 9999:
        analysis.skipped.append(f"The test uses {n_resamples} permutations, as the file is large.")
    analysis.test = DepthHomogeneityTest(n_resamples=n_resamples, random_state=0, **options)
    analysis.test.fit(X[known], groups[known], sample_weight=weights[known])
    for name in analysis.test.classes_:
        median = clone(analysis.trimmed).set_params(path_steps=0)
        members = groups == name
        analysis.group_medians.append(median.fit(X[members], sample_weight=weights[members]))
