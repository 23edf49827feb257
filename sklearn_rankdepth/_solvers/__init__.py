"""A summary in, its deepest ranking out.

`_deepest` chooses the solver by the metric: `_kemeny` for Kendall, `_assignment` for a sum over
items, and `_enumeration` for the others. Kemeny's driver reads `_margins`, splits the
`_majority_graph`, and hands its parts to `_local_search` and `_branch_and_cut`.
"""

from ._deepest import compare_with_deepest, deepest, deepest_ranks
from ._found import Found, borda_ordering
from ._kemeny import kemeny
from ._kemeny_search import descend, regret
from ._majority_graph import count_cycles, find_breach, find_strong_breach

__all__ = [
    "Found",
    "borda_ordering",
    "compare_with_deepest",
    "count_cycles",
    "deepest",
    "deepest_ranks",
    "descend",
    "find_breach",
    "find_strong_breach",
    "kemeny",
    "regret",
]
