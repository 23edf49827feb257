"""
Models ranked across folds
==========================

Each fold of a cross-validation ranks the models by loss. The consensus says which is best, and
the pairwise matrix how often. Folds share training rows, so the intervals are optimistic.
"""

import matplotlib.pyplot as plt
import pandas as pd
from sklearn.datasets import load_diabetes
from sklearn.dummy import DummyRegressor
from sklearn.linear_model import Lasso, LinearRegression, Ridge
from sklearn.model_selection import RepeatedKFold, cross_val_score
from sklearn.neighbors import KNeighborsRegressor
from sklearn.tree import DecisionTreeRegressor

from sklearn_rankdepth import DepthTrimmingMedian
from sklearn_rankdepth.plot import PairwiseMatrixDisplay, RankIntervalDisplay

X, y = load_diabetes(return_X_y=True)
models = {
    "Linear": LinearRegression(),
    "Ridge": Ridge(0.1),
    "Lasso": Lasso(0.1),
    "Neighbours": KNeighborsRegressor(15),
    "Tree": DecisionTreeRegressor(max_depth=3, random_state=0),
    "Mean": DummyRegressor(),
}
folds = RepeatedKFold(n_splits=10, n_repeats=3, random_state=0)
# Losses serve as ranks: only their order within a row counts.
losses = pd.DataFrame({name: -cross_val_score(m, X, y, cv=folds) for name, m in models.items()})

median = DepthTrimmingMedian(trim=0).fit(losses)
print(" > ".join(median.ordering_))

_, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
PairwiseMatrixDisplay.from_estimator(median, ax=left)
RankIntervalDisplay.from_estimator(median, losses, n_resamples=300, random_state=0, ax=right)
plt.show()
