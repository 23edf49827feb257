"""What each way of summarising and scoring a sample costs."""

from ..._typing import Array
from ..._utils import check_memory, fits_in_memory
from .._cells import Cells

# Pairwise counts and the tables that are made from them: eight numbers for each pair.
BYTES_PER_PAIR = 64


def pairs_fit(n_items: int) -> bool:
    """Whether `Summary.pairs` can be read for this many items."""
    return fits_in_memory(BYTES_PER_PAIR * n_items**2)


def check_pairs_fit(n_items: int) -> None:
    check_memory(
        BYTES_PER_PAIR * n_items**2,
        f"A table of all pairs of {n_items:,} items",
        "Keep only the columns of the items that matter, such as the leaders of the consensus. "
        "Depths and Borda's ranking need no such table.",
    )


def is_short(cells: Cells) -> Array:
    """Which rows rank so few items that going through their own pairs is the quicker way."""
    return 10 * cells.sizes <= cells.n_items


def has_few_rows(codes: Array) -> bool:
    """Whether a block has so few rankings that a loop over its items would be mostly overhead."""
    n_items, n_rows = codes.shape
    return n_items <= 1024 and n_rows * (100 + n_items) < 50 * (1000 + n_items)
