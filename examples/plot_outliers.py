"""
Anomaly detection
=================

``predict`` flags the shallow rankings of a sample. For new rankings, conformal p-values give
control of the false discovery rate. The data is generated.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy.stats import false_discovery_control

from sklearn_rankdepth import DepthOutlierDetector
from sklearn_rankdepth.datasets import make_contaminated
from sklearn_rankdepth.models import Mallows
from sklearn_rankdepth.plot import DepthDisplay

survey = make_contaminated(285, 15, phi=0.5, outliers="random", random_state=0)
detector = DepthOutlierDetector().fit(survey.data)
flagged = detector.predict(survey.data) == -1
print(f"Flagged {flagged.sum()}, of which {np.sum(survey.target[flagged] == -1)} are random")

DepthDisplay.from_estimator(
    detector, survey.data, np.where(survey.target == 1, "Mallows", "random")
)
plt.show()

# %%
# Of the new rankings that are flagged here, at most 10% are expected to be false alarms.

population = Mallows(survey.center, 0.5)
detector.fit(population.sample(1000, random_state=1))
new = np.vstack([population.sample(180, 2), Mallows(survey.center, 1).sample(20, 3)])
flagged = false_discovery_control(detector.pvalues(new)) <= 0.1
print(f"Flagged {flagged.sum()}, of which {flagged[:180].sum()} are false alarms")
