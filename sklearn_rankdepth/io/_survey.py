"""A table with a column of ranks for each item."""

from typing import Any

import numpy as np

from .._parsing.assemble import to_ranks
from .._parsing.messages import Report
from ._records import Stored


def read_survey(rows: Any, options: Any, notes: Any) -> Stored:
    cells = np.array(rows[1:], dtype=object)
    cells[cells == "No opinion"] = ""
    ranked = [j for j in range(cells.shape[1]) if all(c.isdigit() or not c for c in cells[:, j])]
    values = np.where(cells[:, ranked] == "", "nan", cells[:, ranked]).astype(float)
    others = {name: cells[:, j] for j, name in enumerate(rows[0]) if j not in ranked}
    names = [rows[0][j] for j in ranked]
    return Stored(
        to_ranks(values), names, np.arange(len(cells)) + 2, "ranks", Report(), others=others
    )
