"""Hashes of whole numbers, and a hash table of them that is filled and read an array at a time."""

import numpy as np

from .._typing import Array

EMPTY = -1
_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)


class KeyTable:
    """Gives each non-negative integer a slot of its own, by linear probing.

    Sorting and searching take longer for each key as the keys grow in number. Hashing does not.
    """

    def __init__(self, max_keys: int) -> None:
        self.keys = np.full(2 * max_keys + 1, EMPTY, dtype=np.int64)

    def insert(self, keys: Array) -> Array:
        """The slot of each key. Keys may repeat."""
        return self._probe(keys, claim=True)

    def find(self, keys: Array) -> Array:
        """The slot of each key, or an empty slot for a key that was never inserted."""
        return self._probe(keys, claim=False)

    def _probe(self, keys: Array, claim: bool) -> Array:
        size = len(self.keys)
        slots = (scramble(keys.view(np.uint64)) % np.uint64(size)).view(np.int64)
        pending, tried = np.arange(len(keys)), slots
        while len(pending):
            held = self.keys.take(tried)
            if claim:  # Of several keys that want one empty slot, the last gets it.
                free = np.flatnonzero(held == EMPTY)
                self.keys[tried[free]] = keys[free]
                held = self.keys.take(tried)
            taken = np.flatnonzero((held != keys) & (held != EMPTY))
            pending, keys, tried = pending[taken], keys[taken], (tried[taken] + 1) % size
            slots[pending] = tried
        return slots


def scramble(words: Array) -> Array:
    """Unsigned 64-bit words that look random, by the mixing function of SplitMix64."""
    words = words + _GOLDEN_RATIO
    words = (words ^ (words >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    words = (words ^ (words >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return words ^ (words >> np.uint64(31))
