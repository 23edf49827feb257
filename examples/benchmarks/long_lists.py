"""Few rankings of very many items, and many short lists from a large catalogue.

Each job is timed against a yardstick in the same run. Name parts on the command line to run
only those.
"""

from functools import partial
from itertools import combinations

import numpy as np
from _common import header, peak_memory, race, row, run_parts, uniform
from scipy.sparse import csr_array
from scipy.stats import kendalltau, rankdata

from sklearn_rankdepth import DepthHomogeneityTest, DepthOutlierDetector, RankingDepth
from sklearn_rankdepth.consensus import borda


def mixed_lengths(n_lists, n_items):
    """Noisy top-k lists, from a hundredth of the items to all of them."""
    noise = np.random.default_rng(0).normal(scale=n_items / 3, size=(n_lists, n_items))
    ranks = (np.arange(n_items) + noise).argsort(axis=1).argsort(axis=1) + 1
    lengths = np.geomspace(n_items / 100, n_items, n_lists).round()
    return np.where(ranks <= lengths[:, None], ranks, np.nan)


def top_ten(n_lists, n_items, skewed=False):
    """Sparse lists of ten different items, drawn evenly or by Zipf's law."""
    rng = np.random.default_rng(0)
    draws = rng.random((n_lists, 10))
    draws = (n_items - 10) ** draws - 1 if skewed else (n_items - 10) * draws
    items = np.sort(draws.astype(np.int32), axis=1) + np.arange(10, dtype=np.int32)
    ranks = rng.permuted(np.tile(np.arange(1, 11, dtype=np.uint8), (n_lists, 1)), axis=1)
    starts = 10 * np.arange(n_lists + 1, dtype=np.int32)
    return csr_array((ranks.ravel(), items.ravel(), starts), shape=(n_lists, n_items))


def all_taus(X):
    filled = np.nan_to_num(X, nan=X.shape[1] + 1)
    return [kendalltau(a, b).statistic for a, b in combinations(filled, 2)]


def depth(X, **options):
    return RankingDepth(unranked="last", **options).fit(X).score_samples(X)


def outliers(X, **options):
    return DepthOutlierDetector(unranked="last", **options).fit_predict(X)


def compare(name, job, yardstick_name, yardstick, repeats=3):
    _, (ours, theirs) = race(job, yardstick, repeats=repeats)
    times = f"{ours:.3g} s", yardstick_name, f"{theirs:.3g} s", f"{ours / theirs:.3g}×"
    row(name, *times, f"{peak_memory(job):.0f} MiB")


def long_lists():
    for X in mixed_lengths(32, 11_470), mixed_lengths(6, 22_953):
        size, taus = f"{len(X)}×{X.shape[1]:,}", ("`kendalltau`", partial(all_taus, X))
        compare(f"Outliers, {size}", partial(outliers, X), *taus)
        compare(f"Borda, {size}", partial(borda, X, unranked="last"), *taus)
        compare(f"Outliers under RBO, {size}", partial(outliers, X, metric="rbo"), *taus)
        compare(f'Outliers, `ties="ignore"`, {size}', partial(outliers, X, ties="ignore"), *taus, 1)

    X = uniform(20, 20_000)
    # Without ties, depth is the mean of (1 + tau) / 2, each row's tau with itself included.
    assert np.isclose(depth(X).mean(), (1 + (2 * sum(all_taus(X)) + 20) / 400) / 2)
    compare("Depth, 20×20,000", partial(depth, X), "`kendalltau`", partial(all_taus, X))
    X = uniform(20, 2000)
    test = partial(DepthHomogeneityTest(random_state=0).fit, X, np.arange(20) % 2)
    compare("The default test, 20×2,000", test, "`kendalltau`", partial(all_taus, X))


def short_lists():
    X = top_ten(4000, 4000).toarray().astype(float)
    X[X == 0] = np.nan
    ranking = "`rankdata`", partial(rankdata, X, axis=1)
    compare("Outliers, 4,000 top-10 lists of 4,000, dense", partial(outliers, X), *ranking)
    compare('The same, `ties="ignore"`', partial(outliers, X, ties="ignore"), *ranking)


def million_lists():
    for name, skewed, options in [
        ("evenly drawn", False, {}),
        ("by Zipf's law", True, {}),
        ("by Zipf's law, RBO", True, {"metric": "rbo"}),
    ]:
        X = top_ten(10**6, 10**5, skewed)
        job, tenth = (partial(depth, rows, **options) for rows in (X, X[: 10**5]))
        compare(f"Depth, 10⁶ top-10 lists of 10⁵, {name}", job, "a tenth of them", tenth, 2)


if __name__ == "__main__":
    header("Job", "Time", "Yardstick", "Its time", "Ratio", "Peak memory")
    run_parts([long_lists, short_lists, million_lists])
