"""
Feature importances across fits
===============================

Each refit on a resample of the wine data ranks the features. The consensus is more stable than
any one fit, and the test says whether, and how, two kinds of forest differ.
"""

import matplotlib.pyplot as plt
import pandas as pd
from sklearn.datasets import load_wine
from sklearn.ensemble import RandomForestClassifier
from sklearn.utils import resample

from sklearn_rankdepth import DepthHomogeneityTest, DepthTrimmingMedian
from sklearn_rankdepth.plot import DDDisplay, RankIntervalDisplay

X, y = load_wine(return_X_y=True, as_frame=True)
forests = {"1 feature a split": 1, "all features": None}
kinds = [name for name in forests for _ in range(20)]
fits = [
    RandomForestClassifier(20, max_features=forests[name], random_state=seed).fit(
        *resample(X, y, random_state=seed)
    )
    for seed, name in enumerate(kinds)
]
# Smaller is preferred, so importances are negated.
rankings = pd.DataFrame([-fit.feature_importances_ for fit in fits], columns=X.columns)

test = DepthHomogeneityTest(random_state=0).fit(rankings, kinds)
print(f"p = {test.pvalue_:.4f}; the forests differ in {test.differs_in()}")
for first, second, pvalue in test.differing_pairs()[:3]:
    print(f"  {first} against {second}: p = {pvalue:.3f}")

_, (left, right) = plt.subplots(1, 2, figsize=(11, 5), layout="constrained")
median = DepthTrimmingMedian().fit(rankings)
RankIntervalDisplay.from_estimator(median, rankings, n_resamples=200, random_state=0, ax=left)
DDDisplay.from_estimator(test, rankings, kinds, ax=right)
plt.show()
