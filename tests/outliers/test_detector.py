import warnings

import definitions as slow
import numpy as np
import pytest
from definitions import METRICS, ranks, uniform
from scipy import sparse
from scipy.stats import false_discovery_control, median_abs_deviation
from sklearn.metrics import roc_auc_score

from sklearn_rankdepth import DepthOutlierDetector, RankingDepth
from sklearn_rankdepth.datasets import make_contaminated, make_mixture
from sklearn_rankdepth.metrics import pairwise_distances
from sklearn_rankdepth.models import Mallows


def test_small_case():
    X = ranks(*["ABC"] * 4, "CBA")
    detector = DepthOutlierDetector().fit(X)
    assert detector.predict(X).tolist() == [1, 1, 1, 1, -1]
    assert detector.loo_depth().tolist() == [0.75] * 4 + [0]
    assert detector.pvalues().tolist() == [1] * 4 + [0.2]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize(
    "options", [{}, {"contamination": 0.2}, {"threshold": 1}, {"locality": 0.3}]
)
def test_identical_rankings_flag_nobody(metric, options):
    assert (
        DepthOutlierDetector(metric=metric, **options).fit_predict(ranks(*["ABCD"] * 9)).min() == 1
    )


@pytest.mark.parametrize("size", [300, 301])
def test_auto_is_three_mads_below_the_median(size):
    X = Mallows(range(12), 0.6).sample(size, 0)
    detector = DepthOutlierDetector().fit(X)
    depth = detector.score_samples(X)
    expected = np.median(depth) - 3 * median_abs_deviation(depth, scale="normal")
    assert detector.offset_ == pytest.approx(expected, abs=1e-10)
    assert np.mean(detector.predict(X) == -1) <= 0.04


def test_auto_lets_three_swaps_pass_among_the_unanimous():
    detector = DepthOutlierDetector().fit(ranks(*["ABCDEF"] * 9))
    assert detector.predict(ranks("BCDAEF", "BCDEAF")).tolist() == [1, -1]


def test_share_and_threshold():
    survey = make_contaminated(180, 20, phi=0.4, random_state=0)
    for options in {"contamination": 0.1}, {"threshold": 0.5}:
        with warnings.catch_warnings(action="error"):
            labels = DepthOutlierDetector(**options).fit_predict(survey.data)
        np.testing.assert_array_equal(labels, survey.target)


def test_ties_that_hold_the_share_down_are_reported():
    X = ranks(*["ABC"] * 70, *["BAC"] * 29, "CBA")
    with pytest.warns(UserWarning, match="flags only 1.0%.*29.0%.*threshold"):
        assert np.sum(DepthOutlierDetector(contamination=0.2).fit_predict(X) == -1) == 1


@pytest.mark.parametrize(
    "options", [{"contamination": 0.6}, {"contamination": "x"}, {"threshold": -1}]
)
def test_bad_parameters(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        DepthOutlierDetector(**options).fit(ranks("ABC"))


def test_local_depth_sees_between_two_camps():
    camps = [Mallows(range(10), 0.5), Mallows(range(10, 0, -1), 0.5), Mallows(range(10), 1)]
    survey = make_mixture(camps, [240, 240, 20], random_state=0)
    plain, local = (
        DepthOutlierDetector(locality=share).fit(survey.data).score_samples(survey.data)
        for share in (1, 0.25)
    )
    assert (
        roc_auc_score(survey.target < 2, plain)
        < 0.7
        < 0.97
        < roc_auc_score(survey.target < 2, local)
    )


def left_out(X, **options):
    others = (RankingDepth(**options).fit(np.delete(X, k, axis=0)) for k in range(len(X)))
    return np.array([model.score_samples(X[[k]])[0] for k, model in enumerate(others)])


@pytest.mark.parametrize(
    "options",
    [{"metric": metric} for metric in METRICS]
    + [{"locality": 0.25}, {"locality": 0.5, "metric": "spearman"}, {"unranked": "ignore"}]
    + [{"unranked": "last", "ties": "ignore"}, {"unranked": "ignore", "ties": "ignore"}],
    ids=str,
)
def test_leave_one_out_and_pvalues_equal_refitting(options):
    X = Mallows(range(5), 0.6).sample(20, 0).astype(float)
    if "unranked" in options:
        X[np.random.default_rng(0).random(X.shape) < 0.5] = np.nan
    train, new = X[:12], X[12:]
    detector = DepthOutlierDetector(**options).fit(train)
    loo = left_out(train, **options)
    np.testing.assert_allclose(detector.loo_depth(), loo, atol=1e-11)
    others = [DepthOutlierDetector(**options).fit(np.delete(train, k, axis=0)) for k in range(12)]
    expected = [fitted.pvalues(train[[k]])[0] for k, fitted in enumerate(others)]
    np.testing.assert_allclose(detector.pvalues(), expected)
    joined = np.array([left_out(np.vstack([train, x]), **options) for x in new])
    np.testing.assert_allclose(
        detector.pvalues(new), (joined <= joined[:, -1:] + 1e-11).mean(axis=1)
    )


def test_pvalues_against_many_rankings_equal_the_definition():
    X, new = uniform(400, 6), uniform(150, 6, seed=1)
    totals, across = pairwise_distances(X).sum(axis=1), pairwise_distances(new, X)
    expected = (1 + (totals + across >= across.sum(axis=1, keepdims=True)).sum(axis=1)) / 401
    np.testing.assert_allclose(DepthOutlierDetector().fit(X).pvalues(new), expected)


def test_weights_count_as_rows_in_pvalues():
    X, counts = uniform(10, 5), np.arange(10) % 3
    weighted = DepthOutlierDetector().fit(X, sample_weight=counts)
    repeated = DepthOutlierDetector().fit(np.repeat(X, counts, axis=0))
    np.testing.assert_array_equal(np.repeat(weighted.pvalues(), counts), repeated.pvalues())
    np.testing.assert_array_equal(weighted.pvalues(X), repeated.pvalues(X))
    assert weighted.pvalues()[0] == repeated.pvalues(X[:1])[0]
    assert weighted.loo_depth()[0] == pytest.approx(slow.depth(X[:1], X, weights=counts)[0])


@pytest.mark.parametrize(("n_items", "locality"), [(60, 1), (4, 1), (10, 0.25)])
def test_pvalues_hold_their_level(n_items, locality):
    model, rng = Mallows(range(n_items), 0.8), np.random.default_rng(0)
    detector = DepthOutlierDetector(locality=locality, threshold=0)
    rates = [
        np.mean(detector.fit(model.sample(40, rng)).pvalues(model.sample(50, rng)) <= 0.1)
        for _ in range(100)
    ]
    assert np.mean(rates) <= 0.1 + 3 * np.std(rates) / 10


def test_false_discovery_control():
    model, rng, false_shares, found = Mallows(range(10), 0.5), np.random.default_rng(0), [], []
    for _ in range(30):
        detector = DepthOutlierDetector().fit(model.sample(500, rng))
        new = np.vstack([model.sample(180, rng), uniform(20, 10, rng)])
        flagged = false_discovery_control(detector.pvalues(new)) <= 0.1
        false_shares.append(flagged[:180].sum() / max(flagged.sum(), 1))
        found.append(flagged[180:].mean())
    assert np.mean(false_shares) <= 0.13 and np.mean(found) > 0.5


@pytest.mark.parametrize(
    ("options", "size", "weight", "message"),
    [
        ({}, 9, 0.5, "fractional"),
        ({}, 1, 1, "one training ranking"),
        ({"metric": "ulam", "max_reference": 3}, 9, 1, "subsampled"),
    ],
)
def test_pvalues_say_what_they_do_not_support(options, size, weight, message):
    detector = DepthOutlierDetector(**options).fit(uniform(size, 5), sample_weight=[weight] * size)
    with pytest.raises(ValueError, match=f"not supported.*{message}"):
        detector.pvalues()


@pytest.mark.parametrize(
    "options",
    [{}, {"ties": "ignore"}, {"unranked": "ignore"}, {"metric": "footrule"}, {"locality": 0.5}],
    ids=str,
)
def test_sparse_input_gives_the_answers_of_the_dense(options):
    X = Mallows(range(9), 0.5).sample(66, 0).astype(float)
    X[:4] = 10 - X[:4]
    X[np.resize([2, 4, 9], 66)[:, None] < X] = np.nan
    found = []
    for rows in X, sparse.csr_array(np.nan_to_num(X)):
        detector = DepthOutlierDetector(**{"unranked": "last", **options}).fit(rows[:60])
        answers = detector.decision_function(rows), detector.loo_depth(), detector.pvalues()
        found.append(
            np.concatenate([*answers, detector.pvalues(rows[60:]), detector.pvalues(X[:2])])
        )
    np.testing.assert_allclose(*found, atol=1e-10)


@pytest.mark.parametrize("ties", ["half", "ignore"])
def test_pvalues_of_short_lists_of_many_items_equal_refitting(ties):
    X = Mallows(range(300), 0.8).sample(11, 0).astype(float)
    X[np.resize([3, 8], 11)[:, None] < X] = np.nan
    options = {"unranked": "last", "ties": ties}
    joined = np.array([left_out(np.vstack([X[:9], x]), **options) for x in X[9:]])
    expected = (joined <= joined[:, -1:] + 1e-11).mean(axis=1)
    np.testing.assert_allclose(DepthOutlierDetector(**options).fit(X[:9]).pvalues(X[9:]), expected)
