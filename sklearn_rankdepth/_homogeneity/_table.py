"""A sample in groups as counts of its distinct rankings, checked for a permutation test."""

from typing import Any, NamedTuple

import numpy as np

from .._backend import MANY_ITEMS, Sample, are_counts, compact, distinct_in_one_order
from .._typing import Array, Rows
from .._validation import check_labels

# Permuting within raters, like the rank-sum test, holds a number for each voter.
MAX_LISTED_VOTERS = 10**7
# The most counts that the groups may hold, by ranking or by pair of items: half a gigabyte.
_MAX_CELLS = 2**26
NOT_COUNTS = (
    "sample_weight must be whole numbers here: the test assigns voters to groups, and under survey "
    "weights its p-value would not be valid. Give counts, or no weights."
)


class MixedDesignError(ValueError):
    """Some raters are in several groups, and others in one only."""


class GroupTable(NamedTuple):
    rows: Rows  # the distinct rankings
    table: Array  # [ranking, group]: the voters
    by_rater: Array | None  # four rows: rater, ranking, group and count, sorted in that order


def tabulate_groups(
    sample: Sample, group: Array, raters: Any, unranked: str, max_voters: int
) -> GroupTable:
    """Count the voters, given each row's group as `check_groups` numbers it."""
    counts = _check_counts(sample, max_voters)
    present = np.flatnonzero(counts)
    rows, _, row = distinct_in_one_order(compact(sample.X, unranked)[present], unranked)
    group, counts, n_groups = group[present], counts[present], int(group.max()) + 1
    if n_groups * max(rows.shape[0], min(sample.n_items, MANY_ITEMS) ** 2) > _MAX_CELLS:
        raise ValueError(
            f"y holds {n_groups:,} groups, too many for a sample of this size. Check that y "
            "holds groups rather than ids, or merge groups."
        )
    table = np.zeros((rows.shape[0], n_groups), dtype=np.int64)
    np.add.at(table, (row, group), counts)
    if raters is None:
        return GroupTable(rows, table, None)

    labels, rater = check_labels(raters, sample.n_rows)
    used, rater = np.unique(rater[present], return_inverse=True)
    _check_design(labels[used], rater, group, int(counts.sum()))
    cells, cell = np.unique([rater, row, group], axis=1, return_inverse=True)
    totals = np.bincount(cell.ravel(), counts).astype(np.int64)
    return GroupTable(rows, table, np.vstack([cells, totals]))


def _check_counts(sample: Sample, max_voters: int) -> Array:
    if not are_counts(sample.weights):
        raise ValueError(NOT_COUNTS)
    weights = sample.row_weights()
    if weights.sum() > max_voters:
        raise ValueError(f"This test takes at most {max_voters:,} voters. Test a subsample.")
    return weights.astype(np.int64)


def _check_design(labels: Array, rater: Array, group: Array, n_voters: int) -> None:
    """Either every rater is in one group, or every rater is in several."""
    in_several = np.bincount(np.unique([rater, group], axis=1)[0]) > 1
    if in_several.any() and not in_several.all():
        raise MixedDesignError(
            f"Some raters are in several groups ({_some(labels[in_several])}) and others in one "
            f"only ({_some(labels[~in_several])}), and no permutation suits both. Keep only the "
            "first kind for a paired test, or only the second to compare different people. If "
            "one label stands for different people in different groups, give each their own."
        )
    if in_several.all() and n_voters > MAX_LISTED_VOTERS:
        raise ValueError(
            f"The paired test takes at most {MAX_LISTED_VOTERS:,} rankings. Test a subsample."
        )


def _some(labels: Array) -> str:
    first = ", ".join(map(repr, labels[:3].tolist()))
    return first if len(labels) <= 3 else f"{first} and {len(labels) - 3:,} more"
