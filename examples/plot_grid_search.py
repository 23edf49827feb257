"""
Tuning a robust consensus without labels
========================================

Two rankings in five come from the opposite camp, and the plain median lands between the camps.
A grid search finds a trimming that recovers the centre. The data is generated.
"""

import matplotlib.pyplot as plt
from sklearn.model_selection import GridSearchCV

from sklearn_rankdepth import DepthTrimmingMedian
from sklearn_rankdepth.consensus import median
from sklearn_rankdepth.datasets import make_contaminated
from sklearn_rankdepth.metrics import consensus_scorer, paired_distances
from sklearn_rankdepth.plot import TrimmingPathDisplay

survey = make_contaminated(600, 400, phi=0.6, outlier_phi=0.3, random_state=0)
grid = [{"trim": [0, "auto"]}, {"threshold": [0.45, 0.48, 0.5]}]
search = GridSearchCV(DepthTrimmingMedian(), grid, scoring=consensus_scorer(average="median"))
search.fit(survey.data)

print("Chosen:", search.best_params_)
for name, ranks in ("Plain", median(survey.data).ranks), ("Tuned", search.best_estimator_.median_):
    print(f"{name} median: {paired_distances(ranks, survey.center):.0f} swaps from the centre")

TrimmingPathDisplay.from_estimator(search.best_estimator_, center=survey.center)
plt.show()
