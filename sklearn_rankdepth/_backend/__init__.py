"""What depth is. Arrays in, arrays out: nothing here checks its input.

The one idea is the `Summary` of a sample: it is made from a block of rows, merges with another,
and gives the depth of any ranking. A `Rule` holds the settings of a depth, `summarise` makes the
cheapest of the `summaries` that serves it, and a `Sample` folds a function over `_blocks` of rows,
alone, through joblib or on `_dask`.

Rows are read as dense `_ranks`, as their ranked `_cells`, or as `_votes` on pairs. `_metrics` has
the distances, on the kernels of `_distances` and `_concordance`. `Units` says which rows are
independent.
"""

from ._blocks import (
    BLOCK_CELLS,
    CACHE_CELLS,
    add_up,
    as_dense,
    blocks,
    dense_blocks,
    keep_cells,
    merge_all,
    row_blocks,
    row_cells,
    row_of_cells,
)
from ._cells import (
    MANY_ITEMS,
    Cells,
    as_sparse,
    compared_cells,
    groups_of,
    is_far_smaller_sparse,
    ranked_counts,
)
from ._concordance import kendall_distances, kendall_gram, tally_columns
from ._dask import DaskSample
from ._exact import (
    SCORE_DECIMALS,
    TINY,
    TOLERANCE,
    are_counts,
    divide,
    grid_scale,
    is_whole,
    on_grid,
    snap,
)
from ._hashing import scramble
from ._levels import (
    N_BINS,
    Levels,
    bin_of,
    closeness_to_nearest,
    cut_levels,
    histogram,
    median_closeness,
    select,
    summarise_bands,
    weighted_mean,
    weighted_median,
)
from ._metrics import METRICS, RBO, Distance, ItemMetric, Metric, Rule
from ._pvalues import count_discoveries, holm, simes, smallest_pvalue, upper_tail
from ._ranks import (
    MAX_LISTED_ITEMS,
    all_rankings,
    best_first,
    compact,
    dense_compact,
    distinct,
    distinct_in_one_order,
    doubled_ranks,
    isin_rows,
    order_codes,
    ordered_pairs,
    ranked_mask,
    ranks_of,
    stack_rows,
    tied_rows,
)
from ._row_distances import all_distances, row_distances
from ._sample import Sample, run_tasks, spawn_seeds
from ._units import Units, combined_codes, count_voters, is_nested
from ._votes import list_pairs, pair_signs, sparse_signs
from .summaries import (
    BYTES_PER_PAIR,
    Counts,
    ItemSummary,
    ListSummary,
    PairSummary,
    RowSummary,
    ShortLists,
    Summary,
    check_pairs_fit,
    nearest_first,
    summarise,
    summary_cost,
    summary_of_places,
)
