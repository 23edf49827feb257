"""What each way of summarising and scoring a sample costs."""

from ..._utils import check_memory, fits_in_memory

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
