"""
Testing a difference in scale
=============================

Two Mallows models with one centre. The first has log φ = -1, and the second's is lower.
"""

import numpy as np
from _sweep import sweep

from sklearn_rankdepth.models import Mallows

first = Mallows(range(10), np.exp(-1))
gaps = np.linspace(0, 1, 11)
sweep(first, lambda gap, rng: Mallows(first.center, np.exp(-1 - gap)), gaps, "Gap", (0, 0.3, 0.9))
