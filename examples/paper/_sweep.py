"""The experiment that the three examples on testing share."""

import argparse

import matplotlib.pyplot as plt
import numpy as np

from sklearn_rankdepth import DepthHomogeneityTest, homogeneity_test
from sklearn_rankdepth.plot import DDDisplay


def sweep(first, make_second, values, name, shown):
    """Test 50 against 50 rankings at each value. Plot mean p-values, and DD-plots at `shown`."""
    parser = argparse.ArgumentParser()
    parser.add_argument("--repeats", type=int, default=100)
    repeats, rng = parser.parse_args().repeats, np.random.default_rng(0)

    def draw(value):
        return first.sample(50, rng), make_second(value, rng).sample(50, rng)

    def pvalues(samples):
        paper = homogeneity_test(*samples, method="wilcoxon", reference=first.sample(500, rng))
        return paper.pvalue, homogeneity_test(*samples, n_resamples=499, random_state=rng).pvalue

    means = np.array([np.mean([pvalues(draw(v)) for _ in range(repeats)], axis=0) for v in values])
    for value, (paper, default) in zip(values, means, strict=True):
        print(f"{name} {value:g}: mean p {paper:.3f} (Wilcoxon), {default:.3f} (permutation)")

    top, bottom = plt.figure(figsize=(11, 7.5), layout="constrained").subfigures(2, 1)
    for ax, value in zip(top.subplots(1, len(shown)), shown, strict=True):
        X, y = np.vstack(draw(value)), np.repeat(["first", "second"], 50)
        DDDisplay.from_estimator(DepthHomogeneityTest(n_resamples=1).fit(X, y), X, y, ax=ax)
        ax.set_title(f"{name} {value:g}")
    ax = bottom.subplots()
    ax.plot(values, means[:, 0], "o-", color="#0072B2", label="The paper's Wilcoxon test")
    ax.plot(values, means[:, 1], "^--", color="#D55E00", label="The default permutation test")
    ax.axhline(0.05, color="grey", linewidth=0.8)
    ax.set(xlabel=name, ylabel="Mean p-value")
    ax.legend()
    plt.show()
