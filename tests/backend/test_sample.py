"""Blocks, workers and memory maps change no result, and memory stays bounded."""

import tracemalloc

import numpy as np
import pytest
from definitions import uniform
from joblib import parallel_config

from sklearn_rankdepth import DepthOutlierDetector, DepthTrimmingMedian, RankingDepth
from sklearn_rankdepth._backend import Sample, _sample
from sklearn_rankdepth._backend._levels import cut_levels, weighted_median


@pytest.mark.parametrize("metric", ["kendall", "footrule", "spearman", "ulam"])
@pytest.mark.parametrize("n_jobs", [1, 2])
def test_block_size_and_jobs_change_nothing(metric, n_jobs, monkeypatch):
    X, weights = uniform(500, 6), np.arange(500) % 5

    def results(n_jobs):
        options = {"metric": metric, "n_jobs": n_jobs}
        median = DepthTrimmingMedian(trim="transitive", **options).fit(X, sample_weight=weights)
        detector = DepthOutlierDetector(**options).fit(X, sample_weight=weights)
        return median.support_, median.path_.depth, detector.decision_function(X)

    expected = results(None)
    monkeypatch.setattr(_sample, "BLOCK_CELLS", 6 * 90)
    monkeypatch.setattr(_sample, "_PARALLEL_WORK", 1)
    for found, wanted in zip(results(n_jobs), expected, strict=True):
        np.testing.assert_array_equal(found, wanted)


def test_counts_pass_the_width_of_the_packed_bytes():
    X = np.tile([[1, 2, 3]], (400_003, 1))
    X[:5] = [3, 2, 1]
    assert RankingDepth().fit(X).pairwise_matrix_[2, 0] == 5 / 400_003


def test_a_memory_map_is_read_in_bounded_memory(tmp_path):
    X = np.lib.format.open_memmap(tmp_path / "X.npy", "w+", np.float64, (300_000, 40))
    X[:] = np.tile(uniform(1000, 40), (300, 1))
    X = np.load(tmp_path / "X.npy", mmap_mode="r")
    tracemalloc.start()
    depth = RankingDepth().fit(X).score_samples(X)
    support = DepthTrimmingMedian(effort=0).fit(X).support_
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < X.nbytes / 3
    np.testing.assert_array_equal(depth[:1000], RankingDepth().fit_transform(X[:1000])[:, 0])
    assert depth[support].min() > depth[~support].max()


@pytest.mark.parametrize("size", [1, 2, 101, 5000])
def test_order_statistics_equal_sorting(size):
    rng = np.random.default_rng(size)
    values = rng.choice(np.append(0.5 + rng.random(50) / 1e4, [0, 0.1, 1]), size)
    counts = np.append(1, rng.integers(3, size=size - 1))
    sample, ordered = Sample(np.zeros((size, 2)), 1.0 * counts), np.sort(np.repeat(values, counts))
    shares = np.array([0, 0.29, 0.5, 0.999])
    expected = ordered[np.floor(shares * len(ordered) + 1e-9).astype(int)]
    np.testing.assert_array_equal(cut_levels(sample, values, shares), expected)
    assert weighted_median(sample, values) == np.median(ordered)


def test_verbose_shows_a_bar(capsys):
    RankingDepth(verbose=2).fit(uniform(5, 3))
    assert "Summarising: 100%" in capsys.readouterr().err


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_backend_without_generators():
    with parallel_config(backend="multiprocessing"):
        assert list(_sample.run_tasks(pow, [(2, 3), (3, 2)], 2, 2, 0, "")) == [8, 9]
