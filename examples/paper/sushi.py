"""
Sushi in East and West Japan
============================

Takes the folder of Kamishima's Sushi data (kamishima.net/sushi), which may not be
redistributed. Its rows are *orderings*. Read as ranks, they give another answer.
"""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from sklearn_rankdepth import DepthHomogeneityTest, RankingDepth, RankingEncoder
from sklearn_rankdepth.plot import DDDisplay, DepthDisplay

parser = argparse.ArgumentParser()
parser.add_argument("folder", type=Path, help="holds sushi3a.5000.10.order and sushi3.udata")
folder = parser.parse_args().folder

# After a header line, each row is "0 10" and then the item ids, best first.
orderings = np.loadtxt(folder / "sushi3a.5000.10.order", dtype=int, skiprows=1)[:, 2:]
X = RankingEncoder(layout="orderings").fit_transform(orderings)
# The tenth column says where the respondent lives now.
region = np.where(np.loadtxt(folder / "sushi3.udata", dtype=int)[:, 9], "West", "East")

for name, data in ("As ranks of items", X), ("Orderings mistaken for ranks", orderings):
    for method in "wilcoxon", "permutation":
        test = DepthHomogeneityTest(method=method, random_state=0).fit(data, region)
        print(f"{name}, {method}: p = {test.pvalue_:.4f}")

_, (left, right) = plt.subplots(1, 2, figsize=(10, 4.8), layout="constrained")
DepthDisplay.from_estimator(RankingDepth().fit(X), X, sort=True, ax=left)
DDDisplay.from_estimator(DepthHomogeneityTest(n_resamples=1).fit(X, region), X, region, ax=right)
plt.show()
