"""The text of cells to ranks: what `RankingEncoder` and `read_rankings` share.

- `_messages`: notes, errors and remedies. `_cells`: columns, and what one cell says.
- `_words`: what a heading says. `_inputs`: frames and lists as columns.
- `_numbers`, `_names`, `_splitting`: cells that hold ranks, that name items, and that list them.
- `_quantities`, `_dates`: numbers and dates as people write them.
- `_guess`: which of those some columns hold. `_codes`: which cells mean unranked.
- `_assemble`: the matrix of ranks.

Nothing here knows of files. Code outside `io` imports only the names below.
"""

from ._assemble import Ranks, orderings_of, tied_groups, to_dense, to_ranks
from ._cells import Column, Conventions, clean, first_repeat, key
from ._codes import MISSING_NUMBERS, codes_among, number_codes, with_gap_words
from ._dates import read_dates, require_dateutil_for
from ._guess import guess_layout, rank_fit, ranks_or_ids, sample_rows
from ._inputs import GivenCells, frame_columns, gather, is_frame
from ._messages import (
    Log,
    RankingFileError,
    Remedy,
    as_flags,
    option,
    parts_of,
    quote,
    quote_all,
    refusal,
    remedy,
    with_flags,
)
from ._names import mentions_of, natural_order, rank_mentions
from ._numbers import read_matrix, values_to_ranks, without
from ._quantities import Quantities, read_quantities
from ._splitting import choose_separator, find_separator, join_groups
from ._words import WEIGHT, by_position, common_question, says
