"""The detector and the test on long lists, and on short lists of many items.

Times are ratios to SciPy in the same run. Memory is the peak beyond the input.
"""

from functools import partial
from itertools import combinations

import numpy as np
from _common import header, peak_memory, race, row
from scipy import sparse
from scipy.stats import kendalltau, rankdata

from sklearn_rankdepth import DepthHomogeneityTest, DepthOutlierDetector


def top_lists(lengths, n_items, seed=0):
    """Lists of these lengths that favour the first items, with NaN for the rest."""
    rng, merit = np.random.default_rng(seed), -np.log(np.arange(1, n_items + 1))
    X = np.full((len(lengths), n_items), np.nan)
    for ranks, length in zip(X, lengths, strict=True):
        ranks[np.argsort(-merit - rng.gumbel(size=n_items))[:length]] = np.arange(1, length + 1)
    return X


def all_taus(X):
    filled = np.nan_to_num(X, nan=X.shape[1] + 1)
    return [kendalltau(a, b).statistic for a, b in combinations(filled, 2)]


def outliers(X, ties="half"):
    return DepthOutlierDetector(unranked="last", ties=ties).fit_predict(X)


def group_test(X):
    test = DepthHomogeneityTest(unranked="last", random_state=0)
    return test.fit(X, np.arange(X.shape[0]) % 2).differs_in()


def compare(name, job, peer_name, peer, repeats=3):
    _, (ours, theirs) = race(job, peer, repeats=repeats)
    row(name, ours, peer_name, ours / theirs, round(peak_memory(job)))


if __name__ == "__main__":
    header("Job", "Seconds", "Peer", "Times the peer's", "MiB")
    taus = "`kendalltau`, all pairs of rows"
    for n_lists, n_items in (32, 11_470), (6, 22_953):
        X = top_lists(np.geomspace(20, 0.8 * n_items, n_lists).astype(int), n_items)
        name = f"Outliers, {n_lists} lists of mixed length, {n_items:,} items"
        compare(name, partial(outliers, X), taus, partial(all_taus, X))
        compare(
            'The same, `ties="ignore"`',
            partial(outliers, X, "ignore"),
            taus,
            partial(all_taus, X),
            1,
        )

    X = top_lists([2000] * 20, 2000)
    compare(
        "The test, 20 rankings of 2,000 items", partial(group_test, X), taus, partial(all_taus, X)
    )

    X = top_lists([10] * 4000, 4000)
    peer = "`rankdata` of the array", partial(rankdata, np.nan_to_num(X, nan=11), axis=1)
    compare("Outliers, 4,000 top-10 lists of 4,000 items, dense", partial(outliers, X), *peer)
    compare('The same, `ties="ignore"`', partial(outliers, X, "ignore"), *peer)
    lists = sparse.csr_array(np.nan_to_num(X))
    compare("The test on those lists, sparse", partial(group_test, lists), *peer, 1)
