"""The core uses, on every kind of ranking in every container."""

import numpy as np
import pandas as pd
import pytest
from definitions import SHARED, needs_shared
from scipy import sparse
from sklearn.base import is_classifier
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from sklearn_rankdepth import (
    DepthHomogeneityTest,
    DepthOutlierDetector,
    DepthTrimmingMedian,
    PairwiseEncoder,
    RankingDepth,
    RankingEncoder,
    metrics,
)
from sklearn_rankdepth.io import read_rankings
from sklearn_rankdepth.models import Mallows

ITEMS = list("abcdefgh")
UNRANKED = {"complete": "last", "ties": "last", "top-k": "last", "battles": "ignore"}


def as_sparse(X):
    return sparse.csr_array(np.nan_to_num(X))


def as_sparse_frame(X):
    return pd.DataFrame(np.nan_to_num(X), columns=ITEMS).astype(pd.SparseDtype(float, 0))


CONTAINERS = {
    "array": np.asarray,
    "pandas": lambda X: pd.DataFrame(X, columns=ITEMS),
    "polars": lambda X: pytest.importorskip("polars").DataFrame(X, schema=ITEMS, orient="row"),
    "sparse": as_sparse,
    "sparse frame": as_sparse_frame,
}


def of_kind(X, kind, rng):
    X = X.astype(float)
    if kind == "battles":
        return np.where(rng.random(X.shape).argsort(axis=1) < 2, X, np.nan)
    return {"complete": X, "ties": np.ceil(X / 2), "top-k": np.where(X <= 4, X, np.nan)}[kind]


def sample(kind, n_honest, n_reversed, phi=0.3):
    """Rankings around a > b > ..., some of them around its reverse, and which those are."""
    rng = np.random.default_rng(0)
    contrary = rng.permutation(n_honest + n_reversed) < n_reversed
    X = Mallows(range(8), phi).sample(len(contrary), 0)
    return of_kind(np.where(contrary[:, None], 9 - X, X), kind, rng), contrary


@pytest.mark.parametrize("container", CONTAINERS.values(), ids=CONTAINERS)
@pytest.mark.parametrize(("kind", "unranked"), UNRANKED.items())
class TestCoreUses:
    @pytest.mark.parametrize("step", [RankingDepth, PairwiseEncoder])
    def test_a_pipeline_step_tells_contrary_rankings(self, step, kind, unranked, container):
        X, contrary = sample(kind, 700, 300)
        scale = StandardScaler(with_mean=False)
        model = make_pipeline(step(unranked=unranked), scale, LogisticRegression())
        model.fit(container(X[:700]), contrary[:700])
        assert model.score(container(X[700:]), contrary[700:]) > 0.82  # guessing scores 0.7

    def test_predict_flags_contrary_rankings(self, kind, unranked, container):
        X, contrary = sample(kind, 950, 50)
        detector = DepthOutlierDetector(unranked=unranked, contamination=0.06)
        flagged = detector.fit(container(X)).predict(container(X)) == -1
        assert flagged[contrary].mean() > 0.5
        assert flagged[~contrary].mean() < 0.03

    def test_a_search_tells_thresholds_apart(self, kind, unranked, container):
        X, _ = sample(kind, 600, 400, phi=0.5)
        grid = {"threshold": [0.0, 0.45, 0.5]}
        search = GridSearchCV(DepthTrimmingMedian(unranked=unranked), grid, cv=3)
        search.fit(container(X))
        assert 0.5 < search.best_score_ < 0.99
        off = metrics.paired_distances([search.best_estimator_.median_], range(8))[0]
        assert off <= (6 if kind == "battles" else 1)  # a guess is 14 off


def test_coin_flips_score_a_half():
    rng = np.random.default_rng(0)
    flips = of_kind(rng.random((4000, 8)), "battles", rng)
    scores = cross_val_score(DepthTrimmingMedian(trim=0, unranked="ignore"), flips)
    assert scores.mean() == pytest.approx(0.5, abs=0.04)


@needs_shared
def test_real_battles_score_the_fitted_order_above_a_random_and_the_reversed_one():
    X = read_rankings(next((SHARED / "data").rglob("llmfao-battles.csv"))).data
    model = DepthTrimmingMedian(trim=0, unranked="ignore", aggregator="strength")
    fitted = model.fit(X[::2]).median_
    orders = [fitted, np.random.default_rng(0).permutation(fitted), -fitted]
    best, random, worst = (model.fit([order]).score(X[1::2]) for order in orders)
    assert best > random + 0.05 > worst + 0.1


def test_the_group_test_is_a_classifier():
    X, contrary = sample("complete", 60, 30)
    by_group = np.argsort(contrary)  # only stratified folds hold both groups
    test = DepthHomogeneityTest(n_resamples=9)
    assert is_classifier(test)
    scores = cross_val_score(test, X[by_group], contrary[by_group], scoring="roc_auc")
    assert scores.tolist() == [1] * 5


def test_a_label_for_each_row_warns():
    X, _ = sample("complete", 60, 0)
    with pytest.warns(UserWarning, match="covariate_test"):
        DepthHomogeneityTest(n_resamples=9).fit(X, np.arange(60) % 55)


def test_cells_that_a_sparse_frame_leaves_out_are_unranked():
    X, _ = sample("top-k", 30, 0)
    frame, depth = as_sparse_frame(X), RankingDepth(unranked="last")
    assert (depth.fit_transform(frame) == depth.fit_transform(X)).all()
    assert metrics.paired_distances(frame.iloc[0], X[0], unranked="last") == 0
    for ranks in RankingEncoder().fit_transform(frame), read_rankings(frame).data:
        np.testing.assert_array_equal(ranks, X)


@pytest.mark.parametrize(
    ("columns", "remedy"),
    [
        ({"q1": ["a;b;c", "b;a;c"], "q2": ["x;y", "y;x"]}, "own RankingEncoder"),
        ({"q1": ["a > b", "a > c"], "town": ["Ayr", "Oban"]}, "own RankingEncoder"),
        ({"q1": [["a", "b"], ["b", "a"]], "q2": [["x", "y"], ["y", "x"]]}, "own RankingEncoder"),
        (
            {"model_a": ["p", "q"], "model_b": ["q", "r"], "winner": ["model_a", "model_b"]},
            "read_rankings",
        ),
        ({"loser": ["p", "q", "r"], "winner": ["q", "r", "p"]}, "read_rankings"),
    ],
)
def test_the_encoder_refuses_what_only_seems_orderings(columns, remedy):
    with pytest.raises(ValueError, match=remedy):
        RankingEncoder().fit(pd.DataFrame(columns))


def test_winners_then_losers_are_orderings():
    frame = pd.DataFrame({"winner": ["p", "q", "r"], "loser": ["q", "r", "p"]})
    np.testing.assert_array_equal(RankingEncoder().fit_transform(frame)[0], [1, 2, np.nan])


def test_nothing_is_rejected_where_nothing_is_trimmed():
    model = DepthTrimmingMedian(trim=0).fit([[1, 2, 3], [1, 3, 2]])
    assert model.predict([[3, 2, 1]]).tolist() == [1]


def test_empty_dask_chunks_change_nothing():
    X, _ = sample("complete", 60, 20)
    lazy = pytest.importorskip("dask.array").from_array(X, chunks=((0, 30, 0, 50, 0), 8))
    fits = [DepthTrimmingMedian(trim="auto").fit(rows) for rows in (X, lazy)]
    assert fits[0].median_.tolist() == fits[1].median_.tolist() == list(range(1, 9))


@pytest.mark.parametrize("kind", ["top-k", "battles"])
def test_dense_and_sparse_input_give_the_same_random_results(kind):
    X, _ = sample(kind, 80, 0, phi=0.8)
    options, groups = {"unranked": UNRANKED[kind]}, np.arange(80) % 2
    test, median = DepthHomogeneityTest(random_state=0, **options), DepthTrimmingMedian(**options)
    assert test.fit(X, groups).pvalue_ == test.fit(as_sparse(X), groups).pvalue_
    dense, stored = (
        median.rank_intervals(rows, n_resamples=30, random_state=0) for rows in (X, as_sparse(X))
    )
    assert (dense.rank_shares == stored.rank_shares).all()


def test_huge_whole_weights_are_told_of_the_limit_and_not_to_be_whole():
    X, _ = sample("complete", 6, 0)
    with pytest.raises(ValueError, match=r"^(?!.*whole)"):
        DepthHomogeneityTest().fit(X, [0, 1] * 3, sample_weight=np.full(6, 1e15))
