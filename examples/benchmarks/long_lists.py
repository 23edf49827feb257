"""Depth and Borda on few rankings of very many items, and on a million short lists.

Each job is timed against a yardstick in the same run. Name parts on the command line to run
only those: long_lists, million_even, million_skewed.
"""

from functools import partial

import numpy as np
from _common import header, peak_memory, race, row, run_parts, uniform
from large_consensus import mixed_lengths
from many_items import all_taus
from scipy.sparse import csr_array

from sklearn_rankdepth import RankingDepth
from sklearn_rankdepth.consensus import borda


def top_ten(n_lists, n_items, skewed=False):
    """Sparse lists of ten different items, drawn evenly or by Zipf's law."""
    rng = np.random.default_rng(0)
    draws = rng.random((n_lists, 10))
    draws = (n_items - 10) ** draws - 1 if skewed else (n_items - 10) * draws
    items = np.sort(draws.astype(np.int32), axis=1) + np.arange(10, dtype=np.int32)
    ranks = rng.permuted(np.tile(np.arange(1, 11, dtype=np.uint8), (n_lists, 1)), axis=1)
    starts = 10 * np.arange(n_lists + 1, dtype=np.int32)
    return csr_array((ranks.ravel(), items.ravel(), starts), shape=(n_lists, n_items))


def depth(X, **options):
    return RankingDepth(unranked="last", **options).fit(X).score_samples(X)


def compare(name, job, yardstick_name, yardstick, repeats=3):
    _, (ours, theirs) = race(job, yardstick, repeats=repeats)
    times = f"{ours:.3g} s", yardstick_name, f"{theirs:.3g} s", f"{ours / theirs:.3g}×"
    row(name, *times, f"{peak_memory(job):.0f} MiB")


def long_lists():
    for X in mixed_lengths(32, 11_470), mixed_lengths(6, 22_953):
        size, taus = f"{len(X)}×{X.shape[1]:,}", ("`kendalltau`", partial(all_taus, X))
        compare(f"Borda, {size}", partial(borda, X, unranked="last"), *taus)
        compare(f"Depth, {size}", partial(depth, X), *taus)
        compare(f"RBO depth, {size}", partial(depth, X, metric="rbo"), *taus)

    X = uniform(20, 20_000)
    # Without ties, depth is the mean of (1 + tau) / 2, each row's tau with itself included.
    assert np.isclose(depth(X).mean(), (1 + (2 * sum(all_taus(X)) + 20) / 400) / 2)
    compare("Depth, 20×20,000", partial(depth, X), "`kendalltau`", partial(all_taus, X))


def million(name, X):
    job, tenth = partial(depth, X), partial(depth, X[: 10**5])
    compare(f"Depth, 10⁶ top-10 lists of 10⁵ items, {name}", job, "a tenth of them", tenth, 2)


def million_even():
    million("drawn evenly", top_ten(10**6, 10**5))


def million_skewed():
    million("drawn by Zipf's law", top_ten(10**6, 10**5, skewed=True))


if __name__ == "__main__":
    header("Job", "Time", "Yardstick", "Its time", "Ratio", "Peak memory")
    run_parts([long_lists, million_even, million_skewed])
