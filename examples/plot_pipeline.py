"""
Depth in a pipeline
===================

Careless respondents answer at random. Depth turns each ranking into one number, which a
classifier uses to spot them. The survey is generated.
"""

import matplotlib.pyplot as plt
import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from sklearn_rankdepth import RankingDepth, RankingEncoder
from sklearn_rankdepth.datasets import make_contaminated
from sklearn_rankdepth.plot import DepthDisplay

survey = make_contaminated(400, 100, 7, phi=0.4, outliers="random", random_state=0)
items = np.array(["Price", "Speed", "Design", "Support", "Battery", "Weight", "Brand"])
answers = [" > ".join(items[np.argsort(ranks)]) for ranks in survey.data]
kind = np.where(survey.target == 1, "careful", "careless")
print(answers[0])

model = make_pipeline(RankingEncoder(), RankingDepth(), StandardScaler(), LogisticRegression())
print(f"Accuracy: {cross_val_score(model, answers, kind).mean():.2f}")

DepthDisplay.from_estimator(model.fit(answers, kind)[:2], answers, kind, sort=True)
plt.show()
