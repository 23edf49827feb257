"""
Trimming a contaminated sample of 12 items
==========================================

10,000 Mallows rankings (φ = 0.9) and 2,000 around the reversed centre (φ = 0.4).
"""

import matplotlib.pyplot as plt
import numpy as np

from sklearn_rankdepth import DepthTrimmingMedian, RankingDepth
from sklearn_rankdepth.datasets import make_contaminated
from sklearn_rankdepth.metrics import paired_distances
from sklearn_rankdepth.plot import DepthDisplay, TrimmingPathDisplay

sample = make_contaminated(
    10_000, 2000, 12, phi=0.9, outlier_phi=0.4, shuffle=False, random_state=0
)
X, kind = sample.data, np.where(sample.target == 1, "clean", "adversarial")

fits = {trim: DepthTrimmingMedian(trim=trim).fit(X) for trim in (0, "transitive", 0.3)}
for trim, fit in fits.items():
    swaps, left = paired_distances(fit.median_, sample.center), kind[fit.support_] == "adversarial"
    print(f"trim={trim}: {swaps:.0f} swaps off, {left.size} kept, {left.sum()} of them adversarial")

_, axes = plt.subplots(2, 2, figsize=(10, 8), layout="constrained")
kept = fits["transitive"].support_
for ax, rows, title in zip(axes[0], (slice(None), kept), ("Before", "After"), strict=True):
    DepthDisplay.from_estimator(RankingDepth().fit(X[rows]), X[rows], kind[rows], ax=ax)
    ax.set_title(f"{title} Algorithm 1")
TrimmingPathDisplay.from_estimator(fits["transitive"], center=sample.center, ax=axes[1])
plt.show()
