"""
Trimming a clean, nearly uniform sample of 8 items
==================================================

1,000 Mallows rankings with φ = 0.985.
"""

import argparse

import matplotlib.pyplot as plt
import numpy as np

from sklearn_rankdepth import DepthTrimmingMedian
from sklearn_rankdepth.metrics import paired_distances
from sklearn_rankdepth.models import Mallows
from sklearn_rankdepth.plot import TrimmingPathDisplay

parser = argparse.ArgumentParser()
parser.add_argument("--repeats", type=int, default=100)
repeats = parser.parse_args().repeats

model = Mallows(range(8), 0.985)
fits = [DepthTrimmingMedian(trim="transitive").fit(model.sample(1000, s)) for s in range(repeats)]
swaps = np.array([paired_distances(fit.path_["median"][[0, -1]], model.center) for fit in fits])
print(
    "Mean swaps from the centre: {:.2f} before trimming, {:.2f} after".format(*swaps.mean(axis=0))
)
print(f"Nearer in {np.sum(np.diff(swaps) < 0)} samples, farther in {np.sum(np.diff(swaps) > 0)}")

most_cycles = max(fits, key=lambda fit: fit.path_.n_cycles[0])
TrimmingPathDisplay.from_estimator(most_cycles, center=model.center)
plt.show()
