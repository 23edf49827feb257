"""How often 95% intervals hold an item's true rank, for independent voters and for raters.

Name parts on the command line to run only those: voters, raters, few_raters.
"""

import warnings

import numpy as np
from _common import header, row, run_parts

from sklearn_rankdepth import DepthTrimmingMedian
from sklearn_rankdepth.datasets import make_contaminated

N_SAMPLES = 100
N_RESAMPLES = 200
N_ITEMS = 6


def figures(intervals, true_ranks):
    """Coverage over all items, that of the true rank which is covered least, and mean width."""
    inside = np.array(
        [
            ((found.low <= truth) & (truth <= found.high))[np.argsort(truth)]
            for found, truth in zip(intervals, true_ranks, strict=True)
        ]
    )
    width = np.mean([found.high - found.low + 1 for found in intervals])
    return f"{inside.mean():.3f}", f"{inside.mean(axis=0).min():.2f}", f"{width:.1f}"


def voters():
    header("Sample", "`trim`", "Coverage", "Worst item", "Mean width")
    for name, sizes, phi, trim in [
        ("30 voters, φ = 0.7", (30, 0), 0.7, 0.0),
        ("30 voters, φ = 0.7", (30, 0), 0.7, 0.3),
        ("200 voters, φ = 0.9", (200, 0), 0.9, 0.0),
        ("160 voters, φ = 0.7, and 40 contrary ones", (160, 40), 0.7, 0.3),
        ("30 voters who hardly agree, φ = 0.97", (30, 0), 0.97, 0.0),
    ]:
        surveys = [
            make_contaminated(*sizes, N_ITEMS, phi=phi, random_state=s) for s in range(N_SAMPLES)
        ]
        model = DepthTrimmingMedian(trim=trim)
        intervals = [
            model.rank_intervals(survey.data, n_resamples=N_RESAMPLES, random_state=seed)
            for seed, survey in enumerate(surveys)
        ]
        row(name, trim, *figures(intervals, [survey.center for survey in surveys]))


def panel(n_raters, gap, unequal, seed):
    """Items lie `gap` apart. A rater's taste moves each by N(0, 1), and each row by N(0, 1/4)."""
    rng = np.random.default_rng(seed)
    sizes = np.ceil(20 * rng.lognormal(0, 1.2 if unequal else 0, n_raters)).astype(int)
    who = np.repeat(np.arange(n_raters), sizes)
    tastes = gap * np.arange(N_ITEMS) + rng.normal(size=(n_raters, N_ITEMS))
    return tastes[who] + rng.normal(scale=0.5, size=(len(who), N_ITEMS)), who


def compare(designs):
    columns = "coverage", "worst item", "width"
    header("Raters", "Gap", *(f"{way}: {c}" for way in ("`raters`", "Rows") for c in columns))
    model, truth = DepthTrimmingMedian(trim=0), [np.arange(1, N_ITEMS + 1)] * N_SAMPLES
    for n_raters, gap, unequal in designs:
        by_rater, by_row = [], []
        for seed in range(N_SAMPLES):
            X, who = panel(n_raters, gap, unequal, seed)
            options = {"n_resamples": N_RESAMPLES, "random_state": seed}
            by_rater.append(model.rank_intervals(X, raters=who, **options))
            by_row.append(model.rank_intervals(X, **options))
        name = f"{n_raters}, of unequal output" if unequal else n_raters
        row(name, gap, *figures(by_rater, truth), *figures(by_row, truth))


def raters():
    compare([(30, 0.3, False), (30, 0.3, True), (30, 0.05, False)])


def few_raters():
    compare([(10, 0.3, True), (6, 0.3, False), (3, 0.3, False)])


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "With only 3 raters")
    run_parts([voters, raters, few_raters])
