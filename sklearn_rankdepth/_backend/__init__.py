"""Arrays in, arrays out. Nothing here checks its input; `_validation` has done that.

The one idea is the `Summary` of a sample: it is made from a block of rows, merges with
another, and gives the depth of any ranking. A `Rule` holds the settings of a depth,
`summarise` makes the cheapest summary that serves it, and a `Sample` folds a function over
blocks of rows, alone, through joblib or on Dask.
"""

from ._blocks import as_dense, blocks, dense_blocks, row_blocks, row_cells
from ._cells import MANY_ITEMS, Cells, as_sparse, ranked_counts
from ._concordance import kendall_distances, kendall_gram, tally_columns
from ._dask import DaskSample
from ._exact import TOLERANCE, divide, exact_type, grid_scale, is_whole, on_grid, snap
from ._levels import (
    N_BINS,
    Levels,
    closeness_to_nearest,
    cut_levels,
    histogram,
    select,
    summarise_bands,
    weighted_mean,
    weighted_median,
)
from ._lists import ListSummary
from ._merge import merge_all
from ._metrics import METRICS, RBO, Distance, ItemMetric, Metric
from ._pvalues import smallest_pvalue, upper_tail
from ._ranks import (
    MAX_LISTED_ITEMS,
    all_rankings,
    compact,
    dense_compact,
    distinct,
    doubled_ranks,
    isin_rows,
    list_pairs,
    order_codes,
    ordered_pairs,
    pair_signs,
    ranked_mask,
    ranks_of,
    stack_rows,
    tied_rows,
)
from ._row_distances import all_distances, row_distances
from ._rows import RowSummary, nearest_first
from ._rule import Rule
from ._sample import Sample, run_tasks, spawn_seeds
from ._sparse import add_up, keep_cells, row_of_cells
from ._summarise import summarise, summary_cost, summary_of_places
from ._summary import ExtendedSummary, ItemSummary, PairSummary, Summary
from ._work import check_pairs_fit

__all__ = [
    "MANY_ITEMS",
    "MAX_LISTED_ITEMS",
    "METRICS",
    "N_BINS",
    "RBO",
    "TOLERANCE",
    "Cells",
    "DaskSample",
    "Distance",
    "ExtendedSummary",
    "ItemMetric",
    "ItemSummary",
    "Levels",
    "ListSummary",
    "Metric",
    "PairSummary",
    "RowSummary",
    "Rule",
    "Sample",
    "Summary",
    "add_up",
    "all_distances",
    "all_rankings",
    "as_dense",
    "as_sparse",
    "blocks",
    "check_pairs_fit",
    "closeness_to_nearest",
    "compact",
    "cut_levels",
    "dense_blocks",
    "dense_compact",
    "distinct",
    "divide",
    "doubled_ranks",
    "exact_type",
    "grid_scale",
    "histogram",
    "is_whole",
    "isin_rows",
    "keep_cells",
    "kendall_distances",
    "kendall_gram",
    "list_pairs",
    "merge_all",
    "nearest_first",
    "on_grid",
    "order_codes",
    "ordered_pairs",
    "pair_signs",
    "ranked_counts",
    "ranked_mask",
    "ranks_of",
    "row_blocks",
    "row_cells",
    "row_distances",
    "row_of_cells",
    "run_tasks",
    "select",
    "smallest_pvalue",
    "snap",
    "spawn_seeds",
    "stack_rows",
    "summarise",
    "summarise_bands",
    "summary_cost",
    "summary_of_places",
    "tally_columns",
    "tied_rows",
    "upper_tail",
    "weighted_mean",
    "weighted_median",
]
