"""What a report was told of its rows, and from that, whom its claims are about."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from .._backend import Units, are_counts, is_nested
from .._homogeneity import Covariate
from .._typing import Array
from .._validation import distinct_values
from ..consensus._majorities import LEVEL
from ..consensus._pair_tests import fewest_units
from ..io._text import Log, option, quote
from ._columns import Features, check_covariate_columns, check_features
from ._input import Labels, Survey, refuse_rows, tidy_labels

# A column with more values than this is no grouping, and its table would fit no page.
MAX_GROUPS = 30
# Fewer voters, raters or tasks can show nothing about others like them, however well they agree.
FEWEST_UNITS = fewest_units(LEVEL)


@dataclass
class Design:
    """The columns that the user named."""

    survey: Survey
    groups: Labels | None = None
    raters: Labels | None = None
    tasks: Labels | None = None
    covariates: list[Covariate] = field(default_factory=list)
    features: Features | None = None
    log: Log = field(default_factory=Log)  # on how they were read

    @classmethod
    def of(
        cls, survey: Survey, group: Any, rater: Any, task: Any, covariates: Any, features: Any
    ) -> Self:
        design = cls(survey)
        if group is not None:
            design.groups = _check_groups(survey, group)
        if task is not None:
            design.tasks = _check_tasks(survey, task)
        if rater is not None:
            design.raters = _check_raters(survey, rater, share_tasks=task is not None)
        if covariates is not None:
            design.covariates = check_covariate_columns(survey, covariates, design.log)
        if features is not None:
            design.features = check_features(survey, features, design.log)
        return design

    @property
    def used_columns(self) -> set[str]:
        used = {labels.column for labels in (self.groups, self.raters, self.tasks) if labels}
        used.update(str(covariate.name) for covariate in self.covariates)
        return used.union(*self.features.columns.values()) if self.features else used

    def count(self, labels: Labels) -> int:
        """The raters or tasks that have any weight."""
        return int(np.count_nonzero(np.bincount(labels.codes, self.survey.weights)))

    def sampled(self, labels: Labels | None) -> Labels | None:
        """The raters or tasks, if they are enough to speak for others.

        Otherwise the claims are about those few, whose rows are then the evidence.
        """
        return labels if labels and self.count(labels) >= FEWEST_UNITS else None

    def units(self, weights: Array | None, n_rows: int) -> Units:
        raters, tasks = self.sampled(self.raters), self.sampled(self.tasks)
        return Units.of(weights, n_rows, codes_of(raters), codes_of(tasks))

    def clusters_for(self, columns: list[Array]) -> Labels | None:
        """The units for a test of `columns`, which can allow for raters or tasks but not for both.

        They are the raters, unless there are none, or a column describes tasks that raters share.
        """
        raters, tasks = self.sampled(self.raters), self.sampled(self.tasks)
        if raters is None or tasks is None:
            return raters or tasks
        if is_nested(tasks.codes, raters.codes):
            return raters
        codes = (np.unique(column.astype(str), return_inverse=True)[1] for column in columns)
        return tasks if any(is_nested(tasks.codes, column) for column in codes) else raters


def codes_of(labels: Labels | None) -> Array | None:
    return None if labels is None else labels.codes


def _check_groups(survey: Survey, wanted: Any) -> Labels:
    """The groups, with differences of case and spacing merged, and "" for a row with none."""
    column, cells = survey.labels(wanted, "group")
    labels, inverse = tidy_labels(cells)
    n_groups = len(set(labels[inverse[survey.weights > 0]]) - {""})
    if not 2 <= n_groups <= MAX_GROUPS:
        hint = f" If it holds numbers or dates, use {option('covariates', [column])}."
        raise ValueError(
            f"`group` needs a column with 2 to {MAX_GROUPS} different values, but "
            f"{quote(column)} has {n_groups:,}. Choose another column.{hint * (n_groups > 1)}"
        )
    if not are_counts(survey.weights):
        raise ValueError(
            "`group` can't be tested under weights that are not whole numbers. To test without "
            f"them, use {option('weight_column', 'none')}."
        )
    return Labels(column, labels[inverse])


def _check_raters(survey: Survey, wanted: Any, share_tasks: bool) -> Labels:
    raters = _check_labels(survey, wanted, "rater")
    n_raters = raters.codes.max() + 1
    if n_raters < (2 if share_tasks else 3):
        remedy = "Choose another column, or leave it out."
        if n_raters == 2:
            remedy = "To compare two raters, name the column of what they both judged with `task`."
        raise ValueError(
            f"`rater` needs a column with three raters or more, to judge each by the others, but "
            f"{quote(raters.column)} has {n_raters}. {remedy}"
        )
    return raters


def _check_tasks(survey: Survey, wanted: Any) -> Labels:
    tasks = _check_labels(survey, wanted, "task")
    if not tasks.codes.any():
        raise ValueError(
            f"`task` needs a column with two tasks or more, but {quote(tasks.column)} has one. "
            "Choose another column, or leave it out."
        )
    return tasks


def _check_labels(survey: Survey, wanted: Any, noun: str) -> Labels:
    """A rater or a task for every row. Their names may be codes, so case is kept."""
    column, cells = survey.labels(wanted, noun)
    written, inverse = distinct_values(cells)
    labels = np.array([text.strip() for text in written], dtype=object)[inverse]
    refuse_rows(
        survey,
        labels == "",
        f"The row has no {noun} in {quote(column)}. Fill it in, or take the row out.",
    )
    return Labels(column, labels)
