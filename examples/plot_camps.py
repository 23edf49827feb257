"""
A divided population
====================

Between two opposed camps every ranking has a depth near one half, so plain depth can't see the
random ones. Local depth can, and a mixture finds the camps. The data is generated.
"""

import matplotlib.pyplot as plt
import numpy as np

from sklearn_rankdepth import RankingDepth
from sklearn_rankdepth.datasets import make_mixture
from sklearn_rankdepth.models import Mallows, MallowsMixture
from sklearn_rankdepth.plot import DepthDisplay

center = np.arange(1, 11)
models = [Mallows(center, 0.4), Mallows(center[::-1], 0.4), Mallows(center, 1)]
survey = make_mixture(models, [240, 230, 30], random_state=0)
kind = np.array(["camp A", "camp B", "random"])[survey.target]

_, axes = plt.subplots(1, 2, figsize=(10, 4.2), layout="constrained", sharey=True)
for ax, locality in zip(axes, (1.0, 0.25), strict=True):
    depth = RankingDepth(locality=locality).fit(survey.data)
    DepthDisplay.from_estimator(depth, survey.data, kind, ax=ax)
    ax.set_title(f"locality={locality}")
plt.show()

fits = [MallowsMixture(k, random_state=0).fit(survey.data) for k in range(1, 5)]
best = min(fits, key=lambda mixture: mixture.bic(survey.data))
for share, phi, ranks in zip(best.weights_, best.phis_, best.centers_, strict=True):
    print(f"{share:.0%} with phi {phi:.2f} around {ranks}")
