"""
Testing two Plackett-Luce samples
=================================

The second model's weights are the first's to the power γ.
"""

import numpy as np
from _sweep import sweep

from sklearn_rankdepth.models import PlackettLuce

first = PlackettLuce(np.exp(np.arange(9, -1, -1)))
gammas = np.linspace(0.5, 1, 11)
sweep(first, lambda gamma, rng: PlackettLuce(first.weights**gamma), gammas, "γ", (0.5, 0.75, 1))
