"""Input is checked here, once, and trusted from then on."""

from ._groups import check_groups
from ._labels import (
    check_clusters,
    check_labels,
    check_same_items,
    check_units,
    column_names,
    distinct_values,
    is_missing,
    item_labels,
    output_names,
    unmasked,
)
from ._parameters import (
    check_choice,
    check_count,
    check_flag,
    check_generator,
    check_listable,
    check_metric,
    check_number,
    check_rule,
)
from ._rankings import (
    as_rows,
    check_center,
    check_ranking,
    check_rankings,
    is_sparse_column,
    refuse_ties,
)
from ._sample import check_sample, check_total_weight, check_weights
