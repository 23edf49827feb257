"""A hash table of integers that is filled and read an array at a time.

Sorting and searching take longer for each key as the keys grow in number. Hashing does not.
"""

import numpy as np

from .._typing import Array

EMPTY = -1
_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)


class KeyTable:
    """Gives each non-negative integer a slot of its own, by linear probing."""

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
        mixed = keys.view(np.uint64) * _GOLDEN_RATIO
        mixed ^= mixed >> np.uint64(32)
        slots = (mixed * _GOLDEN_RATIO % np.uint64(size)).view(np.int64)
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
