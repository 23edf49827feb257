"""Ways to assign voters to groups of given sizes: all of them, or uniformly at random.

A *split* has shape (n_groups - 1, n_splits, n_rows) and says how much of each row goes to each
group but the last.
"""

from collections.abc import Iterator
from itertools import combinations, islice
from math import comb

import numpy as np

from .._typing import Array

# A coin's chance is right to this many binary digits; the correction makes up the rest.
_COIN_BITS = 5
# A round of correction draws this many times the voters that it expects to need, and a few more, so
# that one round nearly always does.
_SPARE_FACTOR, _SPARE_TRIES = 1.5, 16


def count_splits(sizes: Array, limit: int) -> int:
    """The number of ways to assign the voters, or `limit + 1` if it is more than `limit`."""
    splits, left = 1, int(sizes.sum())
    for size in sizes.tolist():
        if min(size, left - size) > limit.bit_length():
            return limit + 1
        splits, left = splits * comb(left, size), left - size
        if splits > limit:
            return limit + 1
    return splits


def split_of(group: Array, n_groups: int) -> Array:
    """The splits in which each voter is in the given group, from shape (n_splits, n_voters)."""
    return (group == np.arange(n_groups - 1)[:, None, None]).view(np.uint8)


def all_splits(sizes: Array, batch: int) -> Iterator[Array]:
    """Every split, `batch` at a time."""
    # The largest group takes whoever is left, which keeps the enumeration short.
    *listed, largest = np.argsort(sizes, kind="stable").tolist()
    n_voters = int(sizes.sum())

    def assign(groups: list[int], free: list[int]) -> Iterator[tuple[int, ...]]:
        for chosen in combinations(free, sizes[groups[0]]):
            if len(groups) == 1:
                yield chosen
            else:
                rest = [voter for voter in free if voter not in chosen]
                yield from (chosen + others for others in assign(groups[1:], rest))

    splits = assign(listed, list(range(n_voters)))
    while chosen := list(islice(splits, batch)):
        group = np.full((len(chosen), n_voters), largest)
        np.put_along_axis(group, np.array(chosen), np.repeat(listed, sizes[listed]), axis=1)
        yield split_of(group, len(sizes))


def shuffle_voters(sizes: Array, n_splits: int, rng: np.random.Generator) -> Array:
    """Fill the groups in turn, each from the voters that are still free.

    Tossing a coin for each voter and then correcting the count is several times faster
    than shuffling. No step tells one voter from another, so every split is equally likely.
    """
    n_voters = n_free = int(sizes.sum())
    groups: list[Array] = []
    free = None
    for size in sizes[:-1].tolist():
        if groups:
            free = (1 if free is None else free) - groups[-1]
        words = _toss(size / n_free, (n_splits, -(-n_voters // 64)), rng)
        chosen = np.unpackbits(words.view(np.uint8), axis=1, count=n_voters)
        if free is not None:
            chosen &= free
        counts = np.bitwise_count(np.packbits(chosen, axis=1)).sum(axis=1, dtype=np.int64)
        _correct_counts(chosen, free, counts, size, n_free, rng)
        groups.append(chosen)
        n_free -= size
    return np.stack(groups) if len(groups) > 1 else groups[0][None]


def _toss(chance: float, shape: tuple[int, int], rng: np.random.Generator) -> Array:
    """Words whose bits are 1 with about this chance, built from its binary digits."""
    digits = min(round(chance * 2**_COIN_BITS), 2**_COIN_BITS - 1)
    words = np.zeros(shape, dtype="<u8")
    for place in range(_COIN_BITS):
        if digits % (2 << place):
            fair = rng.integers(2**64, size=shape, dtype=np.uint64)
            if digits >> place & 1:
                words |= fair
            else:
                words &= fair
    return words


def _correct_counts(
    chosen: Array,
    free: Array | None,
    counts: Array,
    size: int,
    n_free: int,
    rng: np.random.Generator,
) -> None:
    """Add or remove random free voters until each row of `chosen` holds `size`."""
    n_voters, flat = chosen.shape[1], chosen.reshape(-1)
    while len(rows := np.flatnonzero(counts != size)):
        over, needed = counts[rows] > size, np.abs(counts[rows] - size)
        pool = np.where(over, counts[rows], n_free - counts[rows])
        tries = min(
            int(np.mean(needed * n_voters / pool) * _SPARE_FACTOR) + _SPARE_TRIES, 4 * n_voters
        )
        drawn = rng.integers(n_voters, size=(len(rows), tries)) + n_voters * rows[:, None]
        fits = flat.take(drawn) == over[:, None]
        if free is not None:
            fits &= free.take(drawn).view(bool)
        # A count of tries is below 2**32, since there are fewer than 10**9 voters.
        flipped = np.sort(drawn[fits & (fits.cumsum(axis=1, dtype=np.uint32) <= needed[:, None])])
        flipped = flipped[np.diff(flipped, prepend=-1) > 0]
        flat[flipped] ^= 1
        moved = np.bincount(flipped // n_voters, minlength=len(counts))[rows]
        counts[rows] += np.where(over, -moved, moved)


def shuffle_counts(counts: Array, sizes: Array, n_splits: int, rng: np.random.Generator) -> Array:
    """Share each distinct ranking's voters among the places that the groups have left."""
    split = np.empty((len(sizes) - 1, n_splits, len(counts)))
    room = np.repeat(sizes[:-1, None], n_splits, axis=1)
    total = sizes.sum()
    for row, count in enumerate(counts):
        left, others = count, total
        for group, places in enumerate(room):
            others = others - places
            split[group, :, row] = taken = rng.hypergeometric(places, others, left)
            left = left - taken
            places -= taken
        total -= count
    return split
