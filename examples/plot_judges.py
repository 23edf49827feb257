"""
A panel of judges
=================

Nine simulated judges score twelve skaters. Judge 9 favours two of them. A judge's own marks
flatter that judge's depth in so small a panel, so each is scored against the others.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from sklearn_rankdepth import DepthOutlierDetector, DepthTrimmingMedian
from sklearn_rankdepth.plot import RankIntervalDisplay

marks = np.linspace(9, 6, 12) + np.random.default_rng(0).normal(0, 0.25, (9, 12))
marks[8, [8, 10]] += 2.5
# Smaller is preferred, so marks are negated.
X = pd.DataFrame(-marks, columns=[f"Skater {letter}" for letter in "ABCDEFGHIJKL"])

detector = DepthOutlierDetector().fit(X)
report = {"depth": detector.score_samples(X), "among the others": detector.loo_depth()}
print(pd.DataFrame(report, index=[f"Judge {k}" for k in range(1, 10)]).round(2))

median = DepthTrimmingMedian().fit(X)
odd = X.iloc[detector.loo_depth().argmin()]
for item, cost in detector.explain(odd, baseline=median.median_).top_items(2):
    print(f"{item} costs the least deep judge {cost:.3f} of depth")

RankIntervalDisplay.from_estimator(median, X, n_resamples=300, random_state=0)
plt.show()
