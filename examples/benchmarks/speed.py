"""Speed against peers, as ratios from one run, after checking that both sides agree.

Our side always goes through the public estimators, validation included. Name parts on the
command line to run only those. Needs the `benchmark` dependency group.
"""

import importlib.util
import sys
import tempfile
from bisect import bisect_left
from functools import partial
from pathlib import Path

import numpy as np
from _common import header, race, row, run_parts, uniform
from scipy.spatial.distance import cdist
from scipy.stats import permutation_test, rankdata
from sklearn.metrics import pairwise_distances

from sklearn_rankdepth import DepthHomogeneityTest, DepthTrimmingMedian, RankingDepth
from sklearn_rankdepth.consensus import median
from sklearn_rankdepth.datasets import make_contaminated
from sklearn_rankdepth.io import read_rankings, write_preflib
from sklearn_rankdepth.metrics import max_distance
from sklearn_rankdepth.models import Mallows


def report(job, peer, times):
    row(job, peer, f"{times[0]:.3g} s", f"{times[1]:.3g} s", f"{times[1] / times[0]:.3g}×")


def compare(job, peer, ours, theirs, repeats=3):
    (found, expected), times = race(ours, theirs, repeats=repeats)
    np.testing.assert_allclose(found, expected, atol=1e-9)
    report(job, peer, times)


def depth(X, **options):
    return RankingDepth(**options).fit(X).score_samples(X)


def size(X):
    return f"{len(X):,}×{X.shape[1]:,}"


def broadcast_depth(X):
    n_rankings, n_items = X.shape
    parts = np.array_split(X, max(1, X.size * n_items // 2**22))
    shares = sum((B[:, :, None] < B[:, None, :]).sum(axis=0) for B in parts) / n_rankings
    agreed = [np.einsum("kij,ij->k", B[:, :, None] < B[:, None, :], shares) for B in parts]
    return np.concatenate(agreed) / max_distance(n_items)


def kendall():
    for X in uniform(10**6, 10), uniform(10**5, 100), uniform(1000, 1000):
        compare(
            f"Kendall depth, {size(X)}",
            "blockwise NumPy",
            partial(depth, X),
            partial(broadcast_depth, X),
            5,
        )

    sys.path.append(importlib.util.find_spec("mallows_models").submodule_search_locations[0])
    import permutil

    def with_mallows_models():
        shares = permutil.sample_to_marg_rel(X)
        return 1 - np.array([permutil.dist_to_sample(x, shares) for x in X]) / 45

    def with_scikit_learn():
        first, second = np.triu_indices(10, 1)
        return 1 - pairwise_distances(X[:, first] < X[:, second], metric="hamming").mean(axis=1)

    X = uniform(5000, 10)
    compare(
        f"Kendall depth, {size(X)}", "mallows-models", partial(depth, X), with_mallows_models, 5
    )
    compare(
        f"Kendall depth, {size(X)}", "`pairwise_distances`", partial(depth, X), with_scikit_learn, 5
    )


def compiled():
    from _compiled import compiled_depth

    compiled_depth(uniform(2, 2))  # Compiling is not timed.
    for X in uniform(10**6, 10), uniform(10**5, 100), uniform(1000, 1000):
        ours, theirs = partial(depth, X), partial(compiled_depth, X)
        compare(f"Kendall depth, {size(X)}", "Numba", ours, theirs, 7)


def jobs():
    for X, repeats in (
        (uniform(400_000, 100), 7),
        (uniform(100_000, 10), 50),
        (uniform(200, 10), 500),
    ):
        two, one = (partial(depth, X, n_jobs=n_jobs) for n_jobs in (2, 1))
        compare(f"`n_jobs=2`, {size(X)}", "`n_jobs=1`", two, one, repeats)


def cayley(a, b):
    step, cycles = dict(zip(a.tolist(), b.tolist(), strict=True)), 0
    while step:
        cycles, place = cycles + 1, next(iter(step))
        while place in step:
            place = step.pop(place)
    return len(a) - cycles


def ulam(a, b):
    tails = []
    for value in b[a.argsort()].tolist():
        place = bisect_left(tails, value)
        tails[place : place + 1] = [value]
    return len(a) - len(tails)


def other_metrics():
    X = uniform(2000, 10)
    for metric, function, repeats in (
        ("spearman", "euclidean", 20),
        ("cayley", cayley, 2),
        ("ulam", ulam, 2),
    ):

        def theirs(metric=metric, function=function):
            return 1 - cdist(X, X, function).mean(axis=1) / max_distance(10, metric=metric)

        ours = partial(depth, X, metric=metric)
        compare(f"{metric.capitalize()} depth, {size(X)}", "`cdist`", ours, theirs, repeats)


def trimming():
    contaminated = make_contaminated(833_334, 166_666, 12, phi=0.9, random_state=0).data
    for name, X in ("contaminated", contaminated), ("uniform", uniform(10**6, 12)):
        for job, trim in ("Default trimming", 0.3), ("Algorithm 1", "transitive"):
            _, times = race(
                partial(DepthTrimmingMedian(trim=trim).fit, X), partial(depth, X), repeats=7
            )
            report(f"{job}, {size(X)}, {name}", "our fit and score", times)


def permutation():
    X, y = uniform(5000, 10), np.arange(5000) % 2
    test = DepthHomogeneityTest(random_state=0)

    def theirs(by_product):
        first, second = np.triu_indices(10, 1)
        features = np.column_stack([np.sign(X[:, first] - X[:, second]), rankdata(depth(X))])
        features -= features.mean(axis=0)

        def statistics(data, *_, axis):
            squares = (data @ features if by_product else features[data].sum(axis=-2)) ** 2
            return np.stack([squares[..., :-1].sum(axis=-1), squares[..., -1]], axis=-1)

        data = [1.0 * y] if by_product else [np.flatnonzero(y), np.flatnonzero(1 - y)]
        kind, batch = ("pairings", 200) if by_product else ("independent", 10)
        return permutation_test(
            data, statistics, permutation_type=kind, alternative="greater", batch=batch, rng=0
        ).pvalue

    # The usual call hands SciPy two samples. The fastest that we found permutes the labels
    # and takes one matrix product, as we do.
    (_, *expected), times = race(
        lambda: test.fit(X, y), partial(theirs, False), partial(theirs, True), repeats=5
    )
    for form, pvalues, time in zip(("two samples", "tuned"), expected, times[1:], strict=True):
        np.testing.assert_allclose(
            [test.location_pvalue_, test.spread_pvalue_], pvalues, atol=0.025
        )
        report(f"Permutation test, {size(X)}", f"`permutation_test`, {form}", (times[0], time))


def total_distance(X):
    result = median(X)
    return round(len(X) * result.mean_distance), result.optimal


def kemeny():
    import igraph
    from corankco import Dataset, Ranking, ScoringScheme
    from corankco.algorithms import BioConsert

    def with_igraph(X):
        wins = (X[:, :, None] < X[:, None, :]).sum(axis=0)
        graph = igraph.Graph.Weighted_Adjacency(np.maximum(wins - wins.T, 0).tolist())
        removed = graph.feedback_arc_set(weights="weight", method="ip")
        return sum(graph.es[removed]["weight"]) + np.minimum(wins, wins.T).sum() // 2, True

    samples = [uniform(101, 40, seed) for seed in range(5)]
    ours, theirs = (lambda f=f: [f(X) for X in samples] for f in (total_distance, with_igraph))
    compare("Exact Kemeny, 101×40, 5 seeds", "igraph", ours, theirs, 2)

    for X in uniform(101, 100), uniform(101, 200):
        data = Dataset([Ranking([{int(item)} for item in x.argsort()]) for x in X])
        scheme = ScoringScheme.get_unifying_scoring_scheme()
        theirs = partial(BioConsert().compute_consensus_rankings, data, scheme, True)
        ((cost, _), rival), times = race(partial(total_distance, X), theirs)
        assert cost <= rival.kemeny_score
        report(f"Kemeny, {size(X)}: cost {cost}", f"BioConsert: {rival.kemeny_score:.0f}", times)


def sampling():
    from prefsampling.ordinal import mallows

    (ranks, orderings), times = race(
        lambda: Mallows(range(10), 0.7).sample(100_000, 0),
        lambda: mallows(100_000, 10, 0.7, seed=0),
    )
    np.testing.assert_allclose(
        ranks.mean(axis=0), np.argsort(orderings).mean(axis=0) + 1, atol=0.05
    )
    report("Sampling Mallows, 100,000×10", "prefsampling", times)


def reading():
    from preflibtools.instances import OrdinalInstance

    with tempfile.TemporaryDirectory() as folder:
        X = np.unique(uniform(103_000, 10), axis=0)[:100_000]
        path = str(write_preflib(Path(folder, "orders"), X))
        (survey, instance), times = race(
            partial(read_rankings, path), partial(OrdinalInstance, path)
        )
    np.testing.assert_array_equal(survey.data.argsort(axis=1) + 1, np.squeeze(instance.orders))
    report("Reading a `.soc`, 100,000×10", "preflibtools", times)


PARTS = [kendall, compiled, jobs, other_metrics, trimming, permutation, kemeny, sampling, reading]

if __name__ == "__main__":
    header("Job", "Peer", "Ours", "Peer's", "Speed-up")
    run_parts(PARTS)
