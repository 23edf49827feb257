"""
Outliers in two mixtures
========================

A small distant component; then two nearer ones of equal size. Depth alone separates them, and
a DD-plot of the two parts confirms it.
"""

import matplotlib.pyplot as plt
import numpy as np

from sklearn_rankdepth import DepthHomogeneityTest, DepthOutlierDetector
from sklearn_rankdepth.datasets import make_mixture, make_shifted_ranking
from sklearn_rankdepth.models import Mallows
from sklearn_rankdepth.plot import DDDisplay, DepthDisplay

SETTINGS = [(15, (-0.5, -2.5), (35, 215), None), (11, (-0.25, -2.5), (125, 125), 0.71)]

_, axes = plt.subplots(2, 2, figsize=(10, 9.5), layout="constrained")
for (left, right), (swaps, log_phis, sizes, threshold) in zip(axes, SETTINGS, strict=True):
    centers = make_shifted_ranking(range(10), swaps, random_state=0), range(10)
    sample = make_mixture(list(map(Mallows, centers, np.exp(log_phis))), sizes, random_state=0)
    detector = DepthOutlierDetector(threshold=threshold).fit(sample.data)
    deep = detector.predict(sample.data) == 1
    print(f"{sizes}: threshold {detector.offset_:.2f}, {np.sum(deep != sample.target)} mistakes")

    truth, found = np.where(sample.target, "tight", "loose"), np.where(deep, "deep", "shallow")
    DepthDisplay.from_estimator(detector, sample.data, truth, ax=left)
    test = DepthHomogeneityTest(n_resamples=1).fit(sample.data, found)
    DDDisplay.from_estimator(test, sample.data, truth, ax=right)
plt.show()
