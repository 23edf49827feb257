"""Peak memory, growth of time with the number of rankings, and rates on a Dask cluster.

Name parts on the command line to run only those: memory, growth, large_test, cluster.
"""

import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import dask.array as da
import numpy as np
from _common import header, race, row, run_parts, uniform
from distributed import Client, LocalCluster

from sklearn_rankdepth import (
    DepthHomogeneityTest,
    DepthOutlierDetector,
    DepthTrimmingMedian,
    RankingDepth,
)
from sklearn_rankdepth.models import Mallows


def depth(X, **options):
    return RankingDepth(**options).fit(X).score_samples(X)


def trimmed(X, **options):
    return DepthTrimmingMedian(**options).fit(X).support_


def flags(X, **options):
    return DepthOutlierDetector(**options).fit_predict(X)


def test(X, **options):
    return DepthHomogeneityTest(random_state=0, **options).fit(X, np.arange(len(X)) % 2).dispersion_


def memory():
    with tempfile.TemporaryDirectory() as folder:
        memory_in(folder)


def memory_in(folder):
    header("Job", "Peak beyond input and output")
    path = Path(folder, "rankings.npy")
    np.save(path, Mallows(range(100), 0.99).sample(10**6, 0))
    large, small = np.load(path, mmap_mode="r"), uniform(20_000, 10)
    for name, job, X in [
        ("Depth, 10⁶×100, memory-mapped", depth, large),
        ("Default trimming, the same", trimmed, large),
        ("Algorithm 1, the same", partial(trimmed, trim="transitive"), large),
        ("Outliers, the same", flags, large),
        ("Spearman depth, 20,000×10", partial(depth, metric="spearman"), small),
        ("Local depth, the same", partial(depth, locality=0.25), small),
        ("Permutation test, the same", test, small),
        ("Permutation test under Spearman, the same", partial(test, metric="spearman"), small),
    ]:
        tracemalloc.start()
        output = job(X)
        row(name, f"{(tracemalloc.get_traced_memory()[1] - output.nbytes) / 2**20:.0f} MiB")
        tracemalloc.stop()


def growth():
    header("Job, 12 items", "Rankings", "Time", "Time for ten times as many")
    for name, job, size in [
        ("Kendall depth", depth, 500_000),
        ("Footrule depth", partial(depth, metric="footrule"), 500_000),
        ("RBO depth", partial(depth, metric="rbo"), 500_000),
        ("Default trimming", trimmed, 500_000),
        ("Algorithm 1", partial(trimmed, trim="transitive"), 500_000),
        ("Outliers", flags, 500_000),
        ("Permutation test", test, 5000),
        ("Trimming with `recompute`", partial(trimmed, recompute=True), 3000),
        ("Spearman depth", partial(depth, metric="spearman"), 3000),
        (
            "Spearman depth, `max_reference=1000`",
            partial(depth, metric="spearman", max_reference=1000),
            30_000,
        ),
        ("Local depth", partial(depth, locality=0.25), 3000),
    ]:
        X = Mallows(range(12), 0.95).sample(10 * size, 0)
        _, times = race(partial(job, X[:size]), partial(job, X), repeats=2)
        row(name, f"{size:,}", f"{times[0]:.2g} s", f"{times[1] / times[0]:.1f}×")


def large_test():
    header("The group test on 10⁶×10", "Seconds", "Times depth's `fit` and `score_samples`")
    X, rows = uniform(10**6, 10), np.arange(10**6)
    for name, y in {"Two halves": rows % 2, "30 rankings against the rest": rows < 30}.items():
        fit = partial(DepthHomogeneityTest(random_state=0).fit, X, y)
        _, (ours, by_depth) = race(fit, partial(depth, X))
        row(name, ours, ours / by_depth)


def chunk(n_items, block, block_id=None):
    return Mallows(range(n_items), 0.95).sample(len(block), block_id[0]).astype(np.uint8)


def test_on_dask(X):
    groups = da.arange(len(X), chunks=X.chunks[0], dtype=np.int32) % 2
    return DepthHomogeneityTest(random_state=0).fit(X, groups.astype(np.uint8))


def cluster():
    header("Job on 2 workers", "Rankings a second", "10⁹ rankings would take")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as workers, Client(workers) as client:
        for size, n_items in (10**8, 10), (4 * 10**6, 100):
            shape = da.empty((size, n_items), chunks=(size // 20, n_items), dtype=np.uint8)
            X = shape.map_blocks(partial(chunk, n_items), meta=np.empty((0, 0), np.uint8))
            X = client.persist(X)
            X.max().compute()
            for name, job in [
                ("Depth", lambda X: depth(X).mean().compute()),
                ("Outliers", lambda X: flags(X).mean().compute()),
                ("Mahalanobis outliers", lambda X: flags(X, method="mahalanobis").mean().compute()),
                ("Default trimming", trimmed),
                ("The group test", test_on_dask),
            ]:
                start = time.perf_counter()
                job(X)
                rate = size / (time.perf_counter() - start)
                row(f"{name}, {size:,}×{n_items}", f"{rate:,.0f}", f"{1e9 / rate / 60:.1f} min")


if __name__ == "__main__":
    run_parts([memory, growth, large_test, cluster])
