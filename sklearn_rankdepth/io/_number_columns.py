"""Columns of numbers: which belong together, and which only sum up the others."""

import re
from collections import defaultdict

import numpy as np
from scipy.stats import rankdata

from .._typing import Floats
from ._profile import Candidate, Profile, is_background
from ._text._cells import key
from ._text._guess import FEW_ROWS
from ._text._messages import quote_all
from ._text._numbers import rough_values
from ._text._words import FREE_TEXT, RANK, SHORT_SPREAD, SPREAD, SUMMARY, says, words_besides

# Scores are cut off here, so that their squares stay finite.
_LARGEST = 1e100
# With fewer rows than this,
_SUMMARY_ROWS = 5
# or fewer columns, one column may be the mean of the others by chance.
_SUMMARY_COLUMNS = 4
# A summary may be off by this share, as the published scores are rounded,
_ROUNDING = 0.01
# or by half of the second decimal.
_LAST_DIGIT = 0.005
# A column that varies less than this is constant but for floating-point error.
_CONSTANT = 1e-9
# A column headed like a summary is one from this rank correlation. It may be a weighted mean.
_FOLLOWS = 0.8


def question_columns(profile: Profile) -> list[list[int]]:
    """Give the columns of numbers under each question that has several."""
    groups: dict[str, list[int]] = defaultdict(list)
    for column in profile.of_kind("number", "blank"):
        heading = profile.headings[column]
        is_text = profile.kinds[column] == "blank" and says(FREE_TEXT, heading.item)
        if heading.question is not None and not is_text:
            groups[heading.question].append(column)
    numeric = set(profile.of_kind("number"))
    return [group for group in groups.values() if len(group) > 1 and numeric & set(group)]


def is_series(profile: Profile, columns: list[int]) -> bool:
    """Whether headings run `A, B, C` or `Wine 1, Wine 2`, and so name things of one kind."""
    pattern = re.compile(r"(?!question)(.+\D)(\d{1,4})|(.*[ _]|)([a-z])")
    found = [pattern.fullmatch(key(profile.headings[column].item)) for column in columns]
    starts = {
        match and (match[1] or match[3], (int(match[2]) if match[2] else ord(match[4])) - index)
        for index, match in enumerate(found)
    }
    return len(starts) == 1 and None not in starts


def are_of_one_kind(profile: Profile, columns: list[int]) -> bool:
    """Whether columns may be on one scale: their ranges overlap, and all or none have fractions."""
    values = rough_values([profile.columns[column] for column in columns], profile.conventions)
    values = values[:, (~np.isnan(values)).sum(axis=0) >= FEW_ROWS]
    if not values.size:
        return True
    values = values[:, np.argsort(np.nanmin(values, axis=0))]
    reached = np.maximum.accumulate(np.nanmax(values, axis=0))
    has_gap = (np.nanmin(values, axis=0)[1:] > reached[:-1]).any()
    fractions = (values % 0.5 > 0).sum(axis=0) / (~np.isnan(values)).sum(axis=0)
    return not has_gap and not (fractions.min() == 0 and fractions.max() > 0.5)


def is_aside(profile: Profile, column: int) -> bool:
    """Whether a column has such a heading, or is the only one to hold 0 and holds only 0 and 1."""
    if is_background(profile.headings[column].item):
        return True
    flags = np.isin(profile.values[:, column], (0, 1)).all()
    return bool(flags) and np.flatnonzero((profile.values == 0).any(axis=0)).tolist() == [column]


def left_out(profile: Profile, columns: list[int]) -> str:
    """Name the neighbours that were not taken for items, if there are any."""
    taken = set(columns)
    beside = [
        column
        for column in profile.of_kind("number", "blank")
        if columns[0] - 1 <= column <= columns[-1] + 1
        and column not in taken
        and (profile.headings[column].item or profile.kinds[column] == "number")
    ]
    if not beside:
        return ""
    return (
        f"The items are {profile.describe(columns)}; {quote_all(profile.table.labels(beside))} "
        "beside them was not taken for one."
    )


def with_unranked_items(profile: Profile, columns: list[int]) -> list[int]:
    """Add the empty columns that stand for items which nobody ranked."""
    blank = [
        column for column in profile.answers("blank") if _may_be_item(profile, column, columns)
    ]
    whole = set(columns)
    for step, order in ((-1, blank), (1, blank[::-1])):
        for column in order:
            if column + step in whole:
                whole.add(column)
    return sorted(whole)


def _may_be_item(profile: Profile, empty: int, columns: list[int]) -> bool:
    heading, inside = profile.headings[empty], columns[0] < empty < columns[-1]
    if not heading.item:
        return inside and not profile.table.has_header
    alone = not profile.of_kind("text") and len(profile.of_kind("number")) == len(columns)
    coded = any(map(str.strip, profile.columns[empty].texts))
    return heading.question is None and (alone or coded or inside)


def number_blocks(profile: Profile) -> list[Candidate]:
    """Give each question of numbers, and all the other numbers that may belong to items."""
    found = [Candidate("ranks", columns) for columns in question_columns(profile)]
    free = [c for c in profile.answers("number") if profile.headings[c].question is None]
    free = [column for column in free if not _counts_the_rows(profile, column)]
    if len(free) > 1:
        remark = left_out(profile, free) or f"The items were taken to be {profile.describe(free)}."
        found.append(Candidate("ranks", free, not found, remark))
    return found


def _counts_the_rows(profile: Profile, column: int) -> bool:
    """Whether the first column goes up by one in each of many rows, whatever it is called."""
    cells = profile.table.columns[column]
    if column or len(cells.texts) < max(FEW_ROWS, len(cells.codes)):
        return False
    return bool((np.diff(rough_values([cells], profile.conventions)[:, 0]) == 1).all())


def without_summaries(profile: Profile, block: Candidate) -> Candidate:
    """Leave out each column that is evidently a mean, total or rank of the others, or an error."""
    spreads = spreads_among(profile, block.columns)
    if spreads and len(block.columns) - len(spreads) > 1:
        found = without_summaries(
            profile, block._replace(columns=sorted(set(block.columns) - spreads), remark="")
        )
        shown = quote_all(profile.table.labels(sorted(spreads)))
        remark = f"{shown} gives the error of a score, and was left out. {found.remark}"
        return found._replace(remark=remark.strip())
    columns = block.columns
    values = rough_values([profile.columns[column] for column in columns], profile.conventions)
    values = values.clip(-_LARGEST, _LARGEST)
    named = np.array([says(SUMMARY, profile.headings[column].item) for column in columns])
    summary = _are_exact_summaries(values)
    for index in np.flatnonzero(named):
        summary[index] |= _follows(
            values[:, index], values[:, ~named], says(RANK, profile.headings[columns[index]].item)
        )
    if (~summary).sum() < 2:
        return block
    remarks = [block.remark]
    if summary.any():
        remarks = [
            f"{_labels(profile, columns, summary)} sums up the other columns, and was left out. To "
            "count it, name it in `columns`."
        ]
    if (named & ~summary).any():
        remarks.append(
            f"{_labels(profile, columns, named & ~summary)} was counted like the others. If it "
            "sums them up, name it in `exclude`."
        )
    kept = np.array(columns)[~summary].tolist()
    return block._replace(columns=kept, remark=" ".join(remarks).strip())


def spreads_among(profile: Profile, columns: list[int]) -> set[int]:
    """Give the columns headed as standard errors, deviations or intervals."""
    labels = dict(zip(columns, profile.table.labels(columns), strict=True))
    headings = {words_besides(SUMMARY, label) for label in labels.values()} - {frozenset()}
    return {
        column
        for column, label in labels.items()
        if says(SPREAD, label)
        or (says(SHORT_SPREAD, label) and words_besides(SHORT_SPREAD, label) in headings)
    }


def _labels(profile: Profile, columns: list[int], chosen: np.ndarray) -> str:
    return quote_all(profile.table.labels(np.array(columns)[chosen].tolist()))


def _are_exact_summaries(values: Floats) -> np.ndarray:
    """Mark a column that is the mean or the sum of the others, to within rounding."""
    values = values[~np.isnan(values).any(axis=1)]
    n_rows, width = values.shape
    if n_rows < _SUMMARY_ROWS or width < _SUMMARY_COLUMNS:
        return np.zeros(width, dtype=bool)
    others = values.sum(axis=1, keepdims=True) - values
    error = np.minimum(
        abs(values - others).max(axis=0), abs(values - others / (width - 1)).max(axis=0)
    )
    # The middle one of evenly spaced scores is their mean too. So a summary must also vary from
    # row to row, and be the only column that fits.
    exact = error < _ROUNDING * np.minimum(values.std(axis=0), values.std(axis=1).mean())
    return exact & (values.std(axis=0) > _CONSTANT) & (exact.sum() == 1)


def _follows(column: Floats, others: Floats, is_rank: bool) -> bool:
    """Whether a column is the rows' mean or sum, or follows it closer than most others do."""
    rows = ~np.isnan(column) & ~np.isnan(others).all(axis=1)
    if not others.size or not rows.any():
        return False
    column, others = column[rows], others[rows]
    totals = np.nanmean(others, axis=1), np.nansum(others, axis=1)
    if any(np.allclose(column, total, rtol=_ROUNDING, atol=_LAST_DIGIT) for total in totals):
        return True
    standing = np.nanmean(_standings(others), axis=1)
    found = [correlation(column, each) for each in (totals[0], standing)]
    # Only a rank may fall as the scores rise.
    closeness = max(map(abs, found) if is_rank else found)
    return len(column) > 2 and closeness >= max(_FOLLOWS, np.median(agreements(others)))


def _standings(values: Floats) -> Floats:
    """Give each number's rank in its column, as a share of the column's numbers."""
    counts = np.maximum(1, (~np.isnan(values)).sum(axis=0))
    return rankdata(values, axis=0, nan_policy="omit") / counts


def agreements(values: Floats) -> Floats:
    """Give each column's rank correlation with the rows' mean standing in the other columns."""
    standings, filled = np.nan_to_num(_standings(values)), ~np.isnan(values)
    sums, counts = standings.sum(axis=1), filled.sum(axis=1)
    found = np.zeros(values.shape[1])
    for index, (own, rows) in enumerate(zip(standings.T, filled.T & (counts > 1), strict=True)):
        if rows.any():
            found[index] = correlation(own[rows], (sums - own)[rows] / (counts[rows] - 1))
    return found


def correlation(first: Floats, second: Floats) -> float:
    if not (np.ptp(first) and np.ptp(second)):
        return 0.0
    return float(np.corrcoef(rankdata(first), rankdata(second))[0, 1])
