"""Real populations of rankings, from the files or folders that a script is given."""

from pathlib import Path

import numpy as np

from sklearn_rankdepth.io import read_rankings

FEWEST_ITEMS, MOST_ITEMS, FEWEST_VOTERS, SIZE = 5, 25, 100, 1000


def populations(source, most=60):
    """Up to `most` files of a folder, evenly spread, each as up to 1,000 random rankings."""
    paths = sorted(path for path in Path(source).rglob("*.*") if path.suffix != ".md")
    found = []
    for path in paths[:: max(len(paths) // most, 1)]:
        read = read_rankings(path, compress=True)
        n_voters = int(read.sample_weight.sum())
        if FEWEST_ITEMS <= len(read.feature_names) <= MOST_ITEMS and n_voters >= FEWEST_VOTERS:
            voters = np.repeat(np.arange(len(read.data)), read.sample_weight.astype(int))
            found.append(read.data[np.random.default_rng(0).permutation(voters)[:SIZE]])
    return found[:most]


def as_long_as(X, orders, rng):
    """The `orders` as ranks, each cut to the length of a random row of `X`."""
    ranks = orders.argsort(axis=1).argsort(axis=1) + 1.0
    lengths = rng.choice(np.isfinite(X).sum(axis=1), len(orders))
    return np.where(ranks <= lengths[:, None], ranks, np.nan)
