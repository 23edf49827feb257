"""The recipes of CONTRIBUTING.md. Those for files are in tests/io."""

from dataclasses import dataclass

import numpy as np
import pytest
from definitions import all_rankings, ranks, to_sparse, uniform
from numpy.testing import assert_allclose, assert_array_equal

from sklearn_rankdepth import (
    DepthHomogeneityTest,
    DepthOutlierDetector,
    DepthTrimmingMedian,
    DepthTrimmingSampler,
    RankingDepth,
    _choices,
    _cli,
    consensus,
    metrics,
)
from sklearn_rankdepth._backend import METRICS, Distance, ItemMetric, cut_levels
from sklearn_rankdepth.consensus._aggregators import AGGREGATORS
from sklearn_rankdepth.consensus._trimming._recipe import NAMED_RULES
from sklearn_rankdepth.consensus._trimming._rule import ByDepth
from sklearn_rankdepth.io import write_preflib
from sklearn_rankdepth.models import Mallows


def test_the_command_has_a_word_for_everything():
    assert tuple(METRICS) == _choices.METRIC_NAMES
    assert tuple(NAMED_RULES) == _choices.TRIMMING_NAMES
    assert tuple(AGGREGATORS) == _choices.AGGREGATOR_NAMES


class Chebyshev(Distance):
    name = "chebyshev"
    unit = 2

    def largest_raw(self, n_items):
        return 2 * (n_items - 1)

    def paired(self, A, B):
        return np.abs(A.astype(int) - B).max(axis=0)


class TopHeavy(ItemMetric):
    name = "top-heavy"

    def place_scores(self, start, stop, n_items):
        return (n_items - start) ** 2


def chebyshev(a, b):
    return np.abs(a - b).max(axis=-1)


def top_heavy(a, b):
    return np.abs((5 - a) ** 2 - (5 - b) ** 2).sum(axis=-1)


@pytest.mark.parametrize(("new", "definition"), [(Chebyshev(), chebyshev), (TopHeavy(), top_heavy)])
def test_a_new_metric(new, definition, monkeypatch, run, tmp_path):
    monkeypatch.setitem(METRICS, new.name, new)
    monkeypatch.setattr(_cli, "METRIC_NAMES", tuple(METRICS))
    X, every, options = uniform(9, 5), all_rankings(5) - 1, {"metric": new.name, "unranked": "last"}
    distances = definition(every[:, None], X)
    expected = 1 - distances.mean(axis=1) / definition(every[0], every[-1])
    for rows in X, to_sparse(X):
        assert_array_equal(metrics.pairwise_distances(every, rows, **options), distances)
        for fitted in RankingDepth(**options), DepthOutlierDetector(**options):
            assert_allclose(fitted.fit(rows).score_samples(every), expected)
        assert consensus.median(rows, **options).depth == pytest.approx(expected.max())
    in_batches = RankingDepth(**options).partial_fit(X[:4]).partial_fit(to_sparse(X[4:]))
    assert_allclose(in_batches.score_samples(to_sparse(every)), expected)
    test = DepthHomogeneityTest(**options).fit(np.vstack([X, X]), [0] * 9 + [1] * 9)
    assert_allclose(test.transform(every)[:, 0], expected)
    uniformly = Mallows(range(5), 1).depth(every[0], metric=new.name)
    assert_allclose(uniformly, 1 - definition(every[0], every).mean() / distances.max())
    found = run(write_preflib(tmp_path / "a", X[:4]), "--json", "--metric", new.name)
    assert found["metric"] == new.name


@dataclass(frozen=True)
class DeeperHalf(ByDepth):
    def level(self, sample, summary, depth):
        return float(cut_levels(sample, depth, [0.5])[0])

    def stops(self, left, depth, share_dropped):
        return share_dropped > 0.5


@pytest.mark.parametrize("recompute", [False, True])
def test_a_new_trimming_rule(recompute, monkeypatch, run, tmp_path):
    monkeypatch.setitem(NAMED_RULES, "half", lambda strict: DeeperHalf())
    monkeypatch.setattr(_cli, "TRIMMING_NAMES", tuple(NAMED_RULES))
    X = ranks(*["ABCD"] * 5, *["BACD"] * 4, *["DCBA"] * 2)
    new, half = (DepthTrimmingMedian(trim=trim, recompute=recompute) for trim in ("half", 0.5))
    assert_array_equal(new.fit_predict(X), half.fit_predict(X))
    assert_array_equal(new.path_.n_kept, half.path_.n_kept)
    sampler = DepthTrimmingSampler(trim="half", recompute=recompute).fit(X)
    assert_array_equal(sampler.sample_indices_, np.flatnonzero(new.support_))
    assert_array_equal(
        *(model.rank_intervals(X, n_resamples=9, random_state=0).low for model in (new, half))
    )
    assert len({consensus.breakdown(X, trim=trim).n_rankings for trim in ("half", 0.5)}) == 1
    assert run(write_preflib(tmp_path / "a", X), "--json", "--trim", "half")["n_trimmed"] == 2
