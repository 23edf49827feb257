"""Mahalanobis depth against its definition. Its AUC is in examples/benchmarks/outlier_auc.py."""

import numpy as np
import pytest
from definitions import to_sparse
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.spatial.distance import mahalanobis
from scipy.stats import median_abs_deviation, rankdata

from sklearn_rankdepth import DepthOutlierDetector
from sklearn_rankdepth.models import Mallows


def detector(**options):
    return DepthOutlierDetector(method="mahalanobis", **options)


def ballots(size=60, seed=0):
    """With ties, of mixed length."""
    rng = np.random.default_rng(seed)
    X = np.round(np.arange(6) + 1.5 * rng.normal(size=(size, 6))) + 10
    return np.where(rankdata(X, axis=1) <= rng.integers(3, 7, (size, 1)), X, np.nan)


def points_of(X, unranked):
    ranks = rankdata(
        np.nan_to_num(X, nan=99) if unranked == "last" else X, axis=1, nan_policy="omit"
    )
    centred = np.nan_to_num(np.nanmean(ranks, axis=1, keepdims=True) - ranks)
    return centred / np.maximum(np.linalg.norm(centred, axis=1, keepdims=True), 1e-9)


def fitted(points, left_out=None):
    """The mean and the inverse covariance, by the definition."""
    size, n_items = points.shape
    mean = points.mean(axis=0)
    weights = ((1 + points @ mean / np.linalg.norm(mean)) / 2) ** 2
    covariance = np.cov(points.T, aweights=weights, bias=True)
    shrinkage = 0.1 + 0.9 * n_items / (n_items + size)
    sphere = np.eye(n_items) * covariance.trace() / (n_items - 1)
    rest = weights * (np.arange(size) != left_out)
    covariance = np.cov(points.T, aweights=rest, bias=True) * rest.sum() / weights.sum()
    shrunk = (1 - shrinkage) * covariance + shrinkage * sphere
    return np.average(points, axis=0, weights=rest), np.linalg.inv(shrunk)


@pytest.mark.parametrize("store", [np.asarray, to_sparse])
@pytest.mark.parametrize("unranked", ["last", "ignore"])
def test_depths_and_the_cut_follow_the_definition(unranked, store):
    X, counts = ballots(), np.arange(60) % 3
    points = np.repeat(points_of(X, unranked), counts, axis=0)
    distances = np.array([mahalanobis(point, *fitted(points)) for point in points])
    found = detector(unranked=unranked).fit(store(X), sample_weight=counts)
    assert_allclose(found.score_samples(store(X)).repeat(counts), 1 / (1 + distances**2))
    cut = np.median(distances) + 3 * median_abs_deviation(distances, scale="normal")
    assert found.offset_ == pytest.approx(1 / (1 + cut**2), rel=0.01)
    apart = [mahalanobis(point, *fitted(points, k)) for k, point in enumerate(points)]
    assert_allclose(found.loo_depth().repeat(counts), 1 / (1 + np.square(apart)))


def test_shares_as_weights_count_each_row_as_a_voter():
    X = ballots()
    expected = detector(unranked="last").fit(X).score_samples(X)
    found = detector(unranked="last").fit(X, sample_weight=np.full(60, 1 / 60))
    assert_allclose(found.score_samples(X), expected)


def test_pvalues_are_those_of_fitting_again_with_the_newcomer():
    X, new = ballots(), ballots(8, seed=1)
    expected = []
    for row in new:
        joined = np.vstack([X, row])
        depth = detector(unranked="last").fit(joined).score_samples(joined)
        expected.append(np.mean(depth <= depth[-1]))
        assert detector(unranked="last").fit(joined).pvalues()[-1] == pytest.approx(expected[-1])
    assert_allclose(detector(unranked="last").fit(X).pvalues(new), expected)


def test_pvalues_hold_their_level_with_few_rankings_of_many_items():
    model, rng = Mallows(range(20), 0.7), np.random.default_rng(0)
    small = [detector().fit(model.sample(19, rng)).pvalues(model.sample(5, rng)) for _ in range(80)]
    assert 0.05 < np.mean(np.array(small) <= 0.1) < 0.14


def test_a_reversed_bloc_does_not_mask_itself():
    X = np.vstack(
        [Mallows(range(8), 0.7).sample(450, 0), Mallows(range(8, 0, -1), 0.2).sample(50, 0)]
    )
    flagged = detector().fit_predict(X) < 0
    assert flagged[450:].mean() > 0.9 and flagged[:450].mean() < 0.03
    assert (detector(contamination=0.1).fit_predict(X) < 0)[450:].mean() > 0.9
    assert detector(threshold=0.0).fit_predict(X).min() == 1


def test_unanimous_and_evenly_opposed_samples():
    unanimous = detector().fit([[1, 2, 3, 4]] * 9)
    assert unanimous.predict([[1, 2, 3, 4], [4, 3, 2, 1]]).tolist() == [1, -1]
    assert unanimous.score_samples([[1, 2, 3, 4]]) == 1 == unanimous.loo_depth().min()
    opposed = [[1, 2, 3], [3, 2, 1]] * 5
    assert detector().fit_predict(opposed).min() == 1


def test_a_large_majority_of_one_answer_does_not_flag_all_that_is_near_it():
    X = (
        [[1, 2, 3, 4, 5, 6]] * 60
        + [[2, 1, 3, 4, 5, 6]] * 5
        + [*Mallows(range(6), 0.9).sample(35, 0)]
    )
    assert detector().fit_predict(X)[60:65].min() == 1


def test_the_reasons_add_up_and_name_the_item_that_is_out_of_place():
    found = detector().fit(Mallows(range(6), 0.4).sample(200, 0))
    why = found.explain([6, 1, 2, 3, 4, 5], baseline=[1, 2, 3, 4, 5, 6])
    assert why.item_costs.sum() == pytest.approx(why.deficit) and why.top_items(1)[0][0] == 0


def test_workers_dask_and_the_display_give_the_same():
    da, plot = pytest.importorskip("dask.array"), pytest.importorskip("sklearn_rankdepth.plot")
    pytest.importorskip("matplotlib")
    X, counts = ballots(500), np.arange(500) % 3
    local = detector(unranked="last").fit(X, sample_weight=counts)
    lazy = da.from_array(X, chunks=(70, 6))
    found = detector(unranked="last", n_jobs=2).fit(lazy, sample_weight=counts)
    assert_allclose(found.score_samples(lazy).compute(), local.score_samples(X))
    assert_array_equal(found.predict(lazy).compute(), local.predict(X))
    assert plot.DepthDisplay.from_estimator(local, X).threshold == local.offset_


@pytest.mark.parametrize(
    "option", [{"metric": "footrule"}, {"ties": "ignore"}, {"locality": 0.25}, {"max_reference": 9}]
)
def test_options_that_mean_nothing_are_refused(option):
    with pytest.raises(ValueError, match=f"Leave `{next(iter(option))}` out, or use method='dist"):
        detector(**option).fit([[1, 2, 3]])


def test_too_many_items_and_an_unknown_method():
    with pytest.raises(ValueError, match="at most 2,000 items.*got 2,001. Use method='distance'"):
        detector(unranked="last").fit(sparse.eye_array(3, 2001, format="csr"))
    with pytest.raises(ValueError, match="method.*'distance'.*'mahalanobis'"):
        DepthOutlierDetector(method="forest").fit([[1, 2]])


def test_unanimous_rankings_vary_as_if_one_voter_had_swapped_two_neighbours():
    n_voters, n_items = 30, 5
    detector = DepthOutlierDetector(method="mahalanobis").fit([[1, 2, 3, 4, 5]] * n_voters)
    shrinkage = 0.1 + 0.9 * n_items / (n_items + n_voters)
    squared_distance = n_voters * (n_items - 1) / shrinkage
    assert detector.score_samples([[2, 1, 3, 4, 5]])[0] == pytest.approx(1 / (1 + squared_distance))
