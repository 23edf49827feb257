"""Signs that a reading is wrong, looked for in the result.

Each check concerns one guess, and is not made if the user gave the option that replaces it.
"""

import numpy as np
from scipy.sparse import issparse

from ..._parsing.assemble import to_dense, to_sparse
from ..._parsing.cells import key
from ..._parsing.likeness import sample_rows
from ..._parsing.messages import quote, quote_all, refusal, remedy
from ..._typing import Floats
from .._options import Options
from .._plan import Plan
from .._stored import Reading
from .._table import Table


def check_reading(reading: Reading, table: Table, plan: Plan, options: Options) -> None:
    """Refuse a reading that does not account for what is in the table."""
    if len(reading.names) < 2 or (table.log.faults and options.bad_rows == "raise"):
        return
    if (
        options.header_line is None
        and plan.layout in ("orderings", "delimited")
        and not plan.transpose
    ):
        _refuse_headings_as_items(reading, table, plan)
    if options.layout == "auto" and plan.layout in ("ranks", "long"):
        _refuse_ties_at_the_top(reading, plan)


def _refuse_headings_as_items(reading: Reading, table: Table, plan: Plan) -> None:
    """Refuse items that are headings too, or that only the first row names."""
    n_rows = reading.ranks.shape[0]
    if n_rows < 6 or plan.conventions.items is not None:
        return
    ranked = reading.ranks if issparse(reading.ranks) else ~np.isnan(reading.ranks)
    uses = np.asarray((ranked != 0).sum(axis=0)).ravel()
    first = to_sparse(reading.ranks[:1]).indices
    line = int(table.lines[0])
    headings = {key(table.headings[column].item) for column in plan.columns}
    twice = [name for name in reading.names if key(name) in headings]
    if twice and (
        len(twice) == len(plan.columns) > 1 or uses[reading.names.index(twice[0])] <= n_rows / 20
    ):
        raise refusal(
            f"{quote(twice[0])} is both a heading and an item, so a header may have been taken for "
            "answers, or answers for a header. If the header is repeated, delete its other rows.",
            remedy("If the table has no header", header_line="none"),
            remedy("If it is an item", header_line=line - 1),
        )
    # Long lists from a large catalogue name many items once, in any row.
    once = uses == 1
    if (
        len(first)
        and once[first].all()
        and once.sum() - len(first) <= 0.2 * (len(uses) - len(first))
    ):
        names = quote_all((reading.names[item] for item in first), 4)
        above = f"{line - 1}-{line}" if table.has_header else line
        raise refusal(
            f"Only the first row names {names}, so it may be a header and not an answer.",
            remedy("If it is a header", header_line=above),
            remedy("If it is an answer", header_line=line - 1 if table.has_header else "none"),
            row=0,
        )


def _refuse_ties_at_the_top(reading: Reading, plan: Plan) -> None:
    """Refuse many items tied first and hardly any tied last: people tie those they like least."""
    ranks = _sample(reading)
    highest = np.fmax.reduce(ranks, axis=1, keepdims=True)
    ranks = ranks[highest[:, 0] > 1]
    first = (ranks == 1).sum(axis=1)
    last = (ranks == highest[highest > 1][:, None]).sum(axis=1)
    common = (first > 1).sum() >= max(5, 0.25 * len(ranks)) and (first - 1).sum() >= max(
        10, 0.4 * len(ranks)
    )
    if common and 8 * (last - 1).sum() <= (first - 1).sum():
        scores = "scores" if plan.layout == "ranks" else "long-scores"
        transposed = {"transpose": True} if plan.transpose else {}
        raise refusal(
            f"In {(first > 1).mean():.0%} of the rankings items share the lowest number, and "
            "hardly any share the highest, which suggests that a higher number is better.",
            remedy("If a higher number is better", **transposed, layout=scores),
            remedy("If 1 is the best", **transposed, layout=plan.layout),
        )


def _sample(reading: Reading) -> Floats:
    ranks = reading.ranks[sample_rows(*reading.ranks.shape)]
    if isinstance(ranks, np.ndarray):
        return ranks
    return to_dense(ranks[:, np.unique(ranks.indices)])
