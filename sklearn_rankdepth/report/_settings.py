"""The choices behind a report, checked against its rankings."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._backend import Distance, is_whole, ordered_pairs, row_blocks
from .._typing import Array
from .._validation import check_choice, check_metric
from ..io import RankingFileError
from ..io._text._cells import key
from ..io._text._messages import option, quote
from ._survey import Survey

MAX_GROUPS = 30
_NO_LABEL = ("", "n/a", "#n/a", "nan", "null")


@dataclass(frozen=True)
class Settings:
    """The arguments of `RankingReport` that the estimators take, with none left to choose."""

    metric: Distance
    trim: float | str
    ties: str
    unranked: str
    aggregator: str
    n_jobs: int | None
    verbose: int

    def for_depth(self) -> dict[str, Any]:
        names = "metric", "ties", "unranked", "n_jobs", "verbose"
        return {name: getattr(self, name) for name in names}


@dataclass(frozen=True)
class Labels:
    """A column that says to which group or rater each row belongs."""

    column: str
    values: Array


def check_settings(
    survey: Survey, *, metric: Any, trim: Any, unranked: str, aggregator: str, **others: Any
) -> Settings:
    """Resolve "auto", and refuse what the estimators would, but in terms of the file's lines."""
    if check_choice(unranked, "unranked", ("auto", "last", "ignore", "raise")) == "auto":
        unranked = survey.unranked or "last"
    if aggregator == "auto":
        aggregator = "strength" if survey.unranked == "ignore" else "exact"
    metric = check_metric(metric)
    if unranked == "ignore" and metric.sums_over != "pairs":
        kendall = option("metric", "kendall")
        if survey.unranked == "ignore":
            raise ValueError(f"Each ranking here compares only some items, which needs {kendall}.")
        raise ValueError(
            f"{option('unranked', 'ignore')} needs {kendall}. Or use {option('unranked', 'last')}."
        )
    n_items = len(survey.items)
    if unranked == "raise":
        _refuse_rows(
            survey,
            survey.lengths < n_items,
            f"The row leaves items unranked. Use {option('unranked', 'last')} to tie them below "
            f"the rest, or {option('unranked', 'ignore')} to leave them uncompared.",
        )
    if not metric.allows_ties:
        ordered = [ordered_pairs(survey.X[part], "last") for part in row_blocks(survey.X)]
        _refuse_rows(
            survey,
            np.concatenate(ordered) < n_items * (n_items - 1) // 2,
            f"The row has tied items, or several unranked, which {option('metric', metric.name)} "
            "can't take. Use kendall, footrule, spearman or rbo.",
        )
    trim = trim.item() if isinstance(trim, np.generic) else trim
    return Settings(trim=trim, metric=metric, unranked=unranked, aggregator=aggregator, **others)


def _refuse_rows(survey: Survey, bad: Array, message: str) -> None:
    if not bad.any():
        return
    if survey.layout == "array":
        raise ValueError(f"Row {bad.argmax()}: {message}")
    raise RankingFileError(message, int(survey.lines[bad.argmax()]))


def check_group(survey: Survey, wanted: Any) -> Labels:
    """The groups, with differences of case and spacing merged, and "" for a row with none."""
    column, cells = survey.labels(wanted, "group")
    written, inverse, uses = np.unique(cells.astype(str), return_inverse=True, return_counts=True)
    commonest = {key(text): text.strip() for text in written[np.argsort(uses, kind="stable")]}
    commonest |= dict.fromkeys(_NO_LABEL, "")
    labels = np.array([commonest[key(text)] for text in written], dtype=object)
    n_groups = len(set(labels[inverse[survey.weights > 0]]) - {""})
    if not 2 <= n_groups <= MAX_GROUPS:
        raise ValueError(
            f"`group` needs a column with 2 to {MAX_GROUPS} different values, but "
            f"{quote(column)} has {n_groups:,}. Choose another column."
        )
    if not is_whole(survey.weights):
        raise ValueError(
            "`group` can't be tested under weights that are not whole numbers. To test without "
            f"them, use {option('weight_column', 'none')}."
        )
    return Labels(column, labels[inverse])


def check_rater(survey: Survey, wanted: Any) -> Labels:
    """The raters. Their names may be codes, so case is kept."""
    column, cells = survey.labels(wanted, "rater")
    labels = np.char.strip(cells.astype(str)).astype(object)
    _refuse_rows(
        survey,
        labels == "",
        f"The row has no rater in {quote(column)}. Fill it in, or take the row out.",
    )
    if len(set(labels)) < 3:
        raise ValueError(
            f"`rater` needs a column with three raters or more, to judge each by the others, but "
            f"{quote(column)} has {len(set(labels))}. Choose another column, or leave it out."
        )
    return Labels(column, labels)
