"""A summary for each shape of data. All give the same depths.

`_summary` has their interface, and the table of all pairs that serves Kendall depth of few items.
`_lists` serves it for many, by `_short_lists` or `_long_lists`. `_places` serves sums over items,
and `_rows` every other depth. `_choice` picks among them, by the cost models in `_work`.
"""

from ._choice import summarise, summarise_block, summary_of_places
from ._kendall_costs import Counts
from ._lists import ListSummary
from ._rows import RowSummary, nearest_first
from ._short_lists import ShortLists
from ._summary import ItemSummary, PairSummary, Summary
from ._work import BYTES_PER_PAIR, bounded_by_cells, check_pairs_fit, summary_cost
