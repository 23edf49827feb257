"""
Four DD-plots
=============

Pairs of Mallows samples of 10 items that differ in location, in spread, in both, and in size.
"""

import matplotlib.pyplot as plt
import numpy as np

from sklearn_rankdepth import DepthHomogeneityTest
from sklearn_rankdepth.datasets import make_mixture, make_shifted_ranking
from sklearn_rankdepth.models import Mallows
from sklearn_rankdepth.plot import DDDisplay

SETTINGS = {
    "(a) Location": (15, (-1, -1), (250, 250)),
    "(b) Spread": (0, (-0.5, -2), (250, 250)),
    "(c) Both": (15, (-0.5, -2), (250, 250)),
    "(d) Both, unequal sizes": (15, (-0.5, -2), (400, 100)),
}

_, axes = plt.subplots(2, 2, figsize=(9, 10), layout="constrained")
for ax, (title, (swaps, log_phis, sizes)) in zip(axes.flat, SETTINGS.items(), strict=True):
    centers = range(10), make_shifted_ranking(range(10), swaps, random_state=0)
    sample = make_mixture(list(map(Mallows, centers, np.exp(log_phis))), sizes, random_state=0)
    y = np.array(["sample 1", "sample 2"])[sample.target]
    test = DepthHomogeneityTest(n_resamples=999, random_state=0).fit(sample.data, y)
    print(f"{title}: the test names {test.differs_in()}")
    DDDisplay.from_estimator(test, sample.data, y, ax=ax).ax_.set_title(title)
plt.show()
