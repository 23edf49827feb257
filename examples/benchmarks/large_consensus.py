"""Medians of thousands of items.

The parts are medians, memory and real; name some to run only those. `real` reads each NAME.npz of
top-k lists `X` in the folder --real.
"""

import argparse
from functools import partial
from pathlib import Path

import numpy as np
from _common import header, peak_memory, race, row, uniform
from scipy.sparse import csr_array
from threadpoolctl import threadpool_limits

from sklearn_rankdepth.consensus import borda, median


def mixed_lengths(n_lists, n_items):
    """Lists of 20 items up to all of them, by a common score with as much noise again."""
    rng = np.random.default_rng(0)
    scores = rng.normal(size=n_items) + rng.normal(size=(n_lists, n_items))
    ranks = scores.argsort(axis=1).argsort(axis=1) + 1
    return np.where(ranks <= np.geomspace(20, n_items, n_lists).round()[:, None], ranks, np.nan)


def top_ten(n_lists, n_items):
    """Sparse lists of the first ten different items in draws that favour popular ones."""
    popularity = np.arange(1, n_items + 1) ** -0.8
    draws = np.random.default_rng(0).choice(n_items, (n_lists, 30), p=popularity / popularity.sum())
    items = np.ravel([list(dict.fromkeys(drawn))[:10] for drawn in draws.tolist()])
    ranks, starts = np.tile(np.arange(1, 11), n_lists), 10 * np.arange(n_lists + 1)
    return csr_array((ranks, items, starts), shape=(n_lists, n_items))


SAMPLES = {
    "20×5,000, pure noise": partial(uniform, 20, 5000),
    "32×11,470, mixed lengths": partial(mixed_lengths, 32, 11_470),
    "6×22,953, mixed lengths": partial(mixed_lengths, 6, 22_953),
    "5,000 top-10 lists of 4,412": partial(top_ten, 5000, 4412),
    "10⁵ top-10 lists of 10⁵": partial(top_ten, 10**5, 10**5),
    "5×10⁵, pure noise": partial(uniform, 5, 10**5),
}

# Run by either version. The fit of the sample itself is paid once, however many the resamples.


def compare_with_borda(samples):
    """Distances are given in swaps above the median's lower bound, which no ranking can pass."""
    header("Sample", "Borda", "Kemeny", "RBO", "Lower bound", "Kemeny above it", "Borda above it")
    for name, X in samples:
        jobs = [borda, median, partial(median, metric="rbo")]
        (by_rank, found, _), times = race(
            *(partial(j, X, unranked="last") for j in jobs), repeats=1
        )
        above = [f"{r.mean_distance - found.lower_bound:,.1f}" for r in (found, by_rank)]
        row(name, *(f"{time:.2g} s" for time in times), f"{found.lower_bound:,.0f}", *above)


def medians(options):
    compare_with_borda((name, make()) for name, make in SAMPLES.items())


def memory(options):
    """At a tenth of the effort, as tracing slows the search. Its memory does not grow with time."""
    header("Sample", "Borda", "Kemeny")
    for name, make in SAMPLES.items():
        X, jobs = make(), [borda, partial(median, effort=0.1)]
        row(name, *(f"{peak_memory(partial(job, X, unranked='last')):.0f} MiB" for job in jobs))


def real(options):
    if options.real is not None:
        compare_with_borda((f.stem, np.load(f)["X"]) for f in sorted(options.real.glob("*.npz")))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (medians, memory, real)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART")
    parser.add_argument("--real", type=Path)
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"No part is called {', '.join(unknown)}.")
    with threadpool_limits(1):
        for name in options.parts or parts:
            parts[name](options)
