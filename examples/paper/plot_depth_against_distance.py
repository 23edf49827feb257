"""
Depth against distance from the median
======================================

All 720 rankings of six items, under four models. Where two rows overlap, a ranking is deeper
than another that is nearer the median: depth is not globally monotone.
"""

import matplotlib.pyplot as plt
import numpy as np

from sklearn_rankdepth.consensus import global_monotonicity
from sklearn_rankdepth.metrics import paired_distances
from sklearn_rankdepth.models import Mallows, PlackettLuce
from sklearn_rankdepth.regions import DepthRegion

MODELS = {
    "Mallows, log φ = -0.375": Mallows(range(6), np.exp(-0.375)),
    "Mallows, log φ = -0.625": Mallows(range(6), np.exp(-0.625)),
    "Plackett-Luce, e⁶ … e¹": PlackettLuce(np.exp(np.arange(6, 0, -1))),
    "Plackett-Luce, 6 … 1": PlackettLuce(np.arange(6, 0, -1)),
}

_, axes = plt.subplots(1, 4, figsize=(12, 3.4), layout="constrained", sharey=True)
for ax, (title, model) in zip(axes, MODELS.items(), strict=True):
    rankings = DepthRegion(model, 0).rankings()
    depth, swaps = model.depth(rankings), paired_distances(rankings, rankings[0])
    farther = swaps[:, None] > swaps
    wrong = np.mean((depth[:, None] >= depth)[farther])
    holds = global_monotonicity(model.pairwise_matrix()).holds
    print(f"{title}: {wrong:.2%} of comparisons out of order; sufficient condition {holds}")
    ax.scatter(depth, swaps, s=8, color="#0072B2", alpha=0.4)
    ax.set(title=title, xlabel="Depth", yticks=range(0, 16, 3))
axes[0].set_ylabel("Swaps from the median")
plt.show()
