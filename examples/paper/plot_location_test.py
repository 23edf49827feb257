"""
Testing a shift in location
===========================

Two Mallows models with φ = 1/e, whose centres move apart.
"""

import numpy as np
from _sweep import sweep

from sklearn_rankdepth.datasets import make_shifted_ranking
from sklearn_rankdepth.models import Mallows

first = Mallows(range(10), np.exp(-1))


def shifted(swaps, rng):
    return Mallows(make_shifted_ranking(first.center, swaps, random_state=rng), first.phi)


sweep(first, shifted, [0, 1, 3, 5, 7, 9, 11, 13, 15, 17], "Swaps", (0, 3, 11))
