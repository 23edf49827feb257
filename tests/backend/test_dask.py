"""Dask arrays and the Dask backend of joblib, on worker processes on loopback."""

import os
import pickle

import joblib
import numpy as np
import pandas as pd
import pytest
from definitions import uniform

from sklearn_rankdepth import (
    DepthOutlierDetector,
    DepthTrimmingMedian,
    RankingDepth,
)
from sklearn_rankdepth._backend import _sample
from sklearn_rankdepth.datasets import make_contaminated

da = pytest.importorskip("dask.array")
distributed = pytest.importorskip("distributed")

X = make_contaminated(1500, 500, 7, phi=0.85, random_state=0).data
WEIGHTS = np.arange(len(X)) % 3


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    cluster = distributed.LocalCluster(n_workers=2, processes=True, **options)
    with cluster, distributed.Client(cluster) as client:
        yield client


@pytest.mark.parametrize(
    "estimator",
    [
        RankingDepth(),
        RankingDepth(metric="spearman", normalize=False),
        DepthOutlierDetector(metric="footrule"),
        DepthOutlierDetector(contamination=0.1),
        DepthTrimmingMedian(),
        DepthTrimmingMedian(trim="transitive", path_steps=2),
        DepthTrimmingMedian(threshold=0.48, weighting=np.square),
    ],
    ids=repr,
)
def test_a_dask_array_gives_the_local_result_lazily(client, estimator):
    lazy, weights = da.from_array(X, chunks=(700, 4)), da.from_array(WEIGHTS, chunks=900)
    local = pickle.loads(pickle.dumps(estimator.fit(X, sample_weight=WEIGHTS)))
    remote = pickle.loads(pickle.dumps(estimator.fit(lazy, sample_weight=weights)))
    for name in "score_samples", "transform", "predict":
        if hasattr(local, name):
            found = getattr(remote, name)(lazy)
            assert isinstance(found, da.Array)
            np.testing.assert_array_equal(found.compute(), getattr(local, name)(X))
    for name in "median_", "support_", "offset_", "pairwise_matrix_":
        np.testing.assert_array_equal(getattr(remote, name, 0), getattr(local, name, 0))
    if hasattr(local, "score"):
        expected = local.score(X, sample_weight=WEIGHTS)
        assert remote.score(lazy, sample_weight=weights) == pytest.approx(expected)


def test_the_rankings_stay_on_the_workers(client):
    driver = os.getpid()

    def chunk(block):
        assert os.getpid() != driver
        return block

    lazy = da.from_array(X, chunks=(500, 7)).map_blocks(chunk, meta=X[:0])
    detector = DepthOutlierDetector().fit(lazy)
    assert len(pickle.dumps(detector)) < X.size / 4
    with pytest.raises(ValueError, match="not supported after a fit on a Dask array"):
        detector.pvalues(X)


def test_the_joblib_backend(client, monkeypatch):
    expected = RankingDepth().fit(X).score_samples(X)
    monkeypatch.setattr(_sample, "BLOCK_CELLS", 7 * 400)
    monkeypatch.setattr(_sample, "_PARALLEL_WORK", 1)
    with joblib.parallel_config(backend="dask"), distributed.get_task_stream() as stream:
        found = RankingDepth(n_jobs=2).fit(X).score_samples(X)
    assert len(stream.data) >= 2
    np.testing.assert_array_equal(found, expected)


def test_refusals(client):
    bad = X.astype(float)
    bad[1234, 2] = np.nan
    lazy = da.from_array(X, chunks=(500, 7))
    with pytest.raises(ValueError, match="row 1234, column 2"):
        RankingDepth().fit(da.from_array(bad, chunks=(500, 7)))
    with pytest.raises(ValueError, match="Local depth is not supported on a Dask array"):
        RankingDepth(locality=0.5).fit(lazy)
    with pytest.raises(ValueError, match="recompute=True is not supported"):
        DepthTrimmingMedian(recompute=True).fit(lazy)
    with pytest.raises(ValueError, match="not supported here"):
        DepthTrimmingMedian().rank_intervals(lazy)
    with pytest.raises(ValueError, match="keeps every distinct ranking"):
        RankingDepth(metric="ulam").fit(da.from_array(uniform(110_000, 12), chunks=(60_000, 12)))


@pytest.mark.parametrize("dtype", ["int64", "Int64", "Float64"])
def test_columns_of_a_dask_frame(client, dtype):
    dd = pytest.importorskip("dask.dataframe")
    frame = pd.DataFrame(X, columns=list("abcdefg")).assign(w=WEIGHTS).astype(dtype)
    if dtype != "int64":
        frame.loc[::9, "c"] = pd.NA
    lazy = dd.from_pandas(frame, npartitions=3)
    ranks, local = lazy.drop(columns="w").to_dask_array(lengths=True), frame.drop(columns="w")
    depth = RankingDepth(unranked="last")
    expected = depth.fit(local, sample_weight=WEIGHTS).score_samples(local)
    for weights in (lazy.w, lazy.w.to_dask_array()):
        found = depth.fit(ranks, sample_weight=weights).score_samples(ranks)
        np.testing.assert_array_equal(found.compute(), expected)
    np.testing.assert_array_equal(
        depth.fit(local, sample_weight=lazy.w).score_samples(local), expected
    )


def test_short_lists_of_many_items(client):
    lists = np.where(uniform(60, 400) < 5, uniform(60, 400), np.nan)
    lazy, depth = da.from_array(lists, chunks=(25, 400)), RankingDepth(unranked="last")
    expected = depth.fit(lists).score_samples(lists)
    np.testing.assert_array_equal(depth.fit(lazy).score_samples(lazy).compute(), expected)


def test_losing_a_worker_changes_nothing(client, tmp_path):
    mark = str(tmp_path / "died")

    def die_once(block, block_id=None):
        if block_id[0] == 5 and not os.path.exists(mark):
            open(mark, "w").close()
            os._exit(1)
        return block

    lazy = da.from_array(X, chunks=(250, 7)).map_blocks(die_once, meta=X[:0])
    remote, local = DepthTrimmingMedian().fit(lazy), DepthTrimmingMedian().fit(X)
    assert os.path.exists(mark)
    np.testing.assert_array_equal(remote.support_, local.support_)
    np.testing.assert_array_equal(remote.median_, local.median_)
