"""The columns that a report was not told of: which go with the rankings, and what they may be."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._backend import add_up, as_sparse, is_nested, row_of_cells
from .._homogeneity import MOST_DIMENSIONS, residuals_of, screen
from .._typing import Array
from ..consensus._majorities import LEVEL
from ..io._text import WEIGHT, says
from ..io._text._cells import plain_number
from ..io._text._words import COUNT
from ._design import MAX_GROUPS, Design
from ._input import Survey, tidy_labels

# Rows times columns times items. The search then takes a small part of the report's time.
_MOST_WORK = 2_500_000
# Reading a cell costs about as much as this many items do.
_CELL_WORK = 10
_FEWEST_ROWS = 200
# A subsample is made of runs of this many rows, since the rows of one task often stand together.
_RUN = 10
# Numbers with more values than this are also tried in this many bands.
_N_BANDS = 5

_SUFFIX = r"(?: ?(?:id|idx|index|name|no|number|model))?$"
_HEADINGS = {
    "rater": re.compile(
        r"^(?:rater|judge|worker|annotator|assessor|reviewer|observer|evaluator|labell?er"
        rf"|respondent|participant|subject|user){_SUFFIX}"
    ),
    "task": re.compile(
        rf"^(?:task|prompt|question|query|instruction|problem|scene|segment|data ?set){_SUFFIX}"
    ),
}


class RelatedColumn(NamedTuple):
    name: str
    pvalue: float  # corrected for all the unused columns
    option: str | None  # the argument of the report that would show more
    separates_items: bool  # whether its groups mostly rank items of their own


class _UnusedColumn(NamedTuple):
    """A column in one of the forms in which it is tried."""

    name: str
    codes: Array  # -1 for a blank
    option: str | None


def headed_like_clusters(design: Design) -> Iterator[tuple[str, str]]:
    """Each unused column that is headed like raters or tasks which recur, and which it is like."""
    for name, cells in _unused(design).items():
        role = _role_of(name, design)
        if role and 2 <= len(set(cells)) <= len(cells) / 2:
            yield name, role


def related_columns(design: Design, unranked: str, notes: list[str]) -> list[RelatedColumn]:
    """Those that go with the rankings, the strongest first. Each row counts once."""
    survey, unused, rng = design.survey, _unused(design), np.random.default_rng(0)
    row_work = min(len(survey.items), MOST_DIMENSIONS) + _CELL_WORK
    names = list(unused)[: _MOST_WORK // (_FEWEST_ROWS * row_work)]
    if not names:
        return []
    if len(names) < len(unused):
        notes.append(f"Only the first {len(names):,} unused columns were set against the rankings.")
    rows = _runs(np.flatnonzero(survey.weights), _MOST_WORK // (len(names) * row_work))
    candidates = [one for name in names for one in _forms(name, unused[name][rows], design)]
    candidates = [one for one in candidates if not _describes_items(one.codes, survey, rows)]
    levels = list(_by_level(candidates, design, rows))
    if not levels:
        return []

    residuals = residuals_of(survey.X[rows], unranked, rng)
    found: list[tuple[float, float, _UnusedColumn]] = []
    for cluster, members in levels:
        # A cluster stands as one row. It has one value of each of these columns.
        scale = 1 / np.sqrt(np.bincount(cluster))[cluster]
        sums = add_up(scale, (cluster, np.arange(len(rows)))) @ residuals
        a_row = np.unique(cluster, return_index=True)[1]
        z, pvalues = screen(sums, [one.codes[a_row] for one in members], rng)
        found += zip(z, pvalues * len(levels), members, strict=True)

    related: dict[str, RelatedColumn] = {}
    for _, pvalue, one in sorted(found, key=lambda entry: -entry[0]):
        if pvalue <= LEVEL and one.name not in related:
            apart = _separates_items(one.codes, survey, rows)
            related[one.name] = RelatedColumn(one.name, float(pvalue), one.option, apart)
    return list(related.values())


def _unused(design: Design) -> dict[str, Array]:
    """Counts and ids go with tallied rows by construction, so they are left out."""
    survey, used = design.survey, design.used_columns
    return {
        name: cells
        for name, cells in survey.named_columns.items()
        if name not in used
        and not (says(COUNT, name) or says(WEIGHT, name))
        and (name in survey.other_columns or _role_of(name, design))
    }


def _role_of(heading: str, design: Design) -> str | None:
    """The word "rater" or "task" if the heading is like one, and the report was told of none."""
    told = {"rater": design.raters, "task": design.tasks}
    return next((r for r, words in _HEADINGS.items() if not told[r] and says(words, heading)), None)


def _runs(rows: Array, most: int) -> Array:
    """At most about so many of the rows, in evenly spaced runs."""
    if len(rows) <= most:
        return rows
    starts = np.linspace(0, len(rows) - _RUN, most // _RUN).astype(np.intp)
    return rows[(starts[:, None] + np.arange(_RUN)).ravel()]


def _forms(name: str, cells: Array, design: Design) -> Iterator[_UnusedColumn]:
    """A column as labels, if any recur; and in bands, if it holds many different numbers."""
    spellings, inverse = tidy_labels(cells)
    labels, codes = np.unique(spellings, return_inverse=True)
    codes = codes[inverse]
    if labels[0] == "":
        labels, codes = labels[1:], codes - 1
    given, role = codes >= 0, _role_of(name, design)
    if 2 <= len(labels) < given.sum():
        yield _UnusedColumn(name, codes, role or ("group" if len(labels) <= MAX_GROUPS else None))
    if role or len(labels) <= _N_BANDS or plain_number(labels[0]) is None:
        return
    numbers = np.array([plain_number(label) for label in labels], dtype=float)[codes[given]]
    numbers_the_rows = (np.diff(numbers) > 0).all()
    if not np.isnan(numbers).any() and not numbers_the_rows:
        edges = np.quantile(numbers, np.arange(1, _N_BANDS) / _N_BANDS)
        bands = codes.copy()
        bands[given] = np.searchsorted(edges, numbers)
        yield _UnusedColumn(name, bands, "covariates")


def _describes_items(codes: Array, survey: Survey, rows: Array) -> bool:
    """Whether the item in some slot settles the value, as it does that item's id or maker."""
    if survey.slots is None:
        return False
    return any(is_nested(items + 1, codes) for items in survey.slots[rows].T)


def _by_level(
    candidates: list[_UnusedColumn], design: Design, rows: Array
) -> Iterator[tuple[Array, list[_UnusedColumn]]]:
    """Each row's cluster, with the columns that are shuffled between such clusters.

    A column that describes the raters has only as much evidence as there are raters, so it is
    shuffled between them. One whose values each lie within one rater is already allowed for. The
    same goes for tasks. The other columns are shuffled between rows.
    """
    for labels in filter(None, map(design.sampled, [design.raters, design.tasks])):
        cluster = np.unique(labels.codes[rows], return_inverse=True)[1]
        candidates = [one for one in candidates if not is_nested(one.codes + 1, cluster)]
        if members := [one for one in candidates if is_nested(cluster, one.codes)]:
            yield cluster, members
        candidates = [one for one in candidates if not is_nested(cluster, one.codes)]
    if candidates:
        yield np.arange(len(rows)), candidates


def _separates_items(codes: Array, survey: Survey, rows: Array) -> bool:
    """Whether, in every group, most of what is ranked is ranked by no other group."""
    cells = as_sparse(survey.X[rows[codes >= 0]])
    group = codes[codes >= 0][row_of_cells(cells)]
    groups_by_item = add_up(np.ones(cells.nnz), (cells.indices, group))
    is_own = np.diff(groups_by_item.indptr)[cells.indices] == 1
    mentions = np.bincount(group)
    return bool(np.all((2 * np.bincount(group, is_own) > mentions)[mentions > 0]))
