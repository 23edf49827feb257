"""Columns of a leaderboard that sum up the others, or describe the items."""

import numpy as np
from scipy.stats import rankdata

from ..._typing import Floats
from .._text._messages import quote_all
from .._text._numbers import rough_values
from .._text._words import SUMMARY, says
from ._profile import Candidate, Profile


def without_summaries(profile: Profile, block: Candidate) -> Candidate:
    """Leave out each column that is evidently a mean, a total or a rank of the others."""
    columns = block.columns
    values = rough_values([profile.columns[column] for column in columns], profile.conventions)
    values = values.clip(-1e100, 1e100)  # so that squares stay finite
    named = np.array([says(SUMMARY, profile.headings[column].item) for column in columns])
    summary = _are_exact_summaries(values)
    for index in np.flatnonzero(named):
        summary[index] |= _follows(values[:, index], values[:, ~named])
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


def _labels(profile: Profile, columns: list[int], chosen: np.ndarray) -> str:
    return quote_all(profile.table.labels(np.array(columns)[chosen].tolist()))


def _are_exact_summaries(values: Floats) -> np.ndarray:
    """Mark a column that is the mean or the sum of the others, to within rounding."""
    values = values[~np.isnan(values).any(axis=1)]
    n_rows, width = values.shape
    if n_rows < 5 or width < 4:
        return np.zeros(width, dtype=bool)
    others = values.sum(axis=1, keepdims=True) - values
    error = np.minimum(
        abs(values - others).max(axis=0), abs(values - others / (width - 1)).max(axis=0)
    )
    # Evenly spaced scores put the middle item at the mean, but then it need not vary.
    exact = error < 0.01 * np.minimum(values.std(axis=0), values.std(axis=1).mean())
    return exact & (values.std(axis=0) > 1e-9) & (exact.sum() == 1)


def _follows(column: Floats, others: Floats) -> bool:
    """Whether a column rises or falls with the rows' mean score, or their mean standing."""
    rows = ~np.isnan(column) & ~np.isnan(others).all(axis=1)
    if not others.size or not rows.any():
        return False
    column, others = column[rows], others[rows]
    totals = np.nanmean(others, axis=1), np.nansum(others, axis=1)
    if any(np.allclose(column, total, rtol=0.01, atol=0.005) for total in totals):
        return True
    counts = np.maximum(1, (~np.isnan(others)).sum(axis=0))
    standing = np.nanmean(rankdata(others, axis=0, nan_policy="omit") / counts, axis=1)
    return len(column) > 2 and any(
        abs(_correlation(column, each)) >= 0.8 for each in (totals[0], standing)
    )


def _correlation(first: Floats, second: Floats) -> float:
    if not (np.ptp(first) and np.ptp(second)):
        return 0.0
    return float(np.corrcoef(rankdata(first), rankdata(second))[0, 1])
