"""Rows that belong together, and the pooling of their repeated scores."""

import numpy as np

from ..._typing import Floats, Integers
from .._text._cells import Column, clean


def row_groups(*columns: Column) -> tuple[Integers, Integers]:
    """Number the rows' distinct values in order of appearance, and give the first row of each."""
    groups = np.zeros(len(columns[0].codes), dtype=np.intp)
    for column in columns:
        merged = column.merged(clean)
        combined = groups * len(merged.texts) + merged.codes
        _, first_rows, inverse = np.unique(combined, return_index=True, return_inverse=True)
        groups = np.argsort(np.argsort(first_rows))[inverse]
    return groups, np.sort(first_rows)


def pool(groups: Integers, values: Floats, how: str) -> tuple[Integers, Floats]:
    """Give the distinct groups, and the "mean", "median" or "min" of the values in each."""
    order = np.lexsort((values, groups))
    groups, values = groups[order], values[order]
    starts = np.flatnonzero(np.diff(groups, prepend=-1))
    sizes = np.diff(starts, append=len(groups))
    if how == "min" or len(starts) == len(groups):
        return groups[starts], values[starts]
    if how == "mean":
        pooled = np.add.reduceat(values, starts) / sizes
    else:
        pooled = (values[starts + (sizes - 1) // 2] + values[starts + sizes // 2]) / 2
    # Equal means must tie, whatever the rounding of their sums.
    mantissas, exponents = np.frexp(pooled)
    return groups[starts], np.ldexp(mantissas.round(12), exponents)


def pool_rows(groups: Integers, values: Floats, how: str) -> Floats:
    """Pool the rows of a matrix by group, passing over its blanks."""
    rows, columns = np.nonzero(~np.isnan(values))
    cells, pooled = pool(groups[rows] * values.shape[1] + columns, values[rows, columns], how)
    matrix = np.full((groups.max() + 1, values.shape[1]), np.nan)
    matrix.ravel()[cells] = pooled
    return matrix
