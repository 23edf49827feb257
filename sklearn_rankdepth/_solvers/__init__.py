"""A summary in, its deepest ranking out.

`_deepest` chooses the solver by the metric: `_kemeny` for Kendall, `_assignment` for a sum over
items, and `_enumeration` for the others. Kemeny's driver reads `_margins`, splits the
`_majority_graph`, and hands its parts to `_local_search` and `_branch_and_cut`.
"""

from ._bounds import Found
from ._deepest import compare_with_deepest, deepest, deepest_ranks
from ._kemeny import kemeny_of_gains
from ._local_search import descend, regret
from ._majority_graph import count_cycles, find_breach, find_strong_breach
