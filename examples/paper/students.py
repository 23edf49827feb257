"""
Students before and after class
===============================

Takes the path of the CSV file from github.com/ekhiru/students-dataset, whose correct answer is
the order of its columns.
"""

import argparse

import matplotlib.pyplot as plt
import numpy as np

from sklearn_rankdepth import DepthHomogeneityTest, homogeneity_test
from sklearn_rankdepth.consensus import median
from sklearn_rankdepth.io import read_rankings
from sklearn_rankdepth.metrics import paired_distances
from sklearn_rankdepth.plot import DDDisplay

parser = argparse.ArgumentParser()
parser.add_argument("path")
parser.add_argument("--repeats", type=int, default=1000)
args, rng = parser.parse_args(), np.random.default_rng(0)

survey = read_rankings(args.path)
X, when = survey.data, survey.other_columns["When"]
before, after = X[when == "Before class"], X[when == "After class"]
for name, cohort in ("Before", before), ("After", after):
    print(f"{name}: {paired_distances(median(cohort).ranks, range(4)):.0f} swaps from the truth")

pvalues = []
for _ in range(args.repeats):
    reference, first = np.split(rng.permutation(before), [100])
    second = rng.permutation(after)[:79]
    pvalues.append(homogeneity_test(first, second, method="wilcoxon", reference=reference).pvalue)
rejected = np.mean(np.array(pvalues) <= 0.05)
print(f"Wilcoxon: mean p {np.mean(pvalues):.3f}, at most 0.05 in {rejected:.0%} of the splits")
test = DepthHomogeneityTest(random_state=0).fit(X, when)
print(f"Permutation: p = {test.pvalue_:.4f}, differing in {test.differs_in()}")

_, (left, right) = plt.subplots(1, 2, figsize=(10, 4.8), layout="constrained")
DDDisplay.from_estimator(test, X, when, ax=left)
right.hist(pvalues, np.linspace(0, 1, 21), density=True, color="#0072B2", label="Random splits")
right.axhline(1, color="black", linestyle="--", label="If there were no difference")
right.set(xlabel="p-value of the Wilcoxon test", ylabel="Density")
right.legend()
plt.show()
