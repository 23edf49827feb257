import sys
import warnings

import numpy as np
import pandas as pd
import pytest
from definitions import to_sparse, uniform
from scipy import sparse

from sklearn_rankdepth import (
    DepthHomogeneityTest,
    DepthOutlierDetector,
    DepthTrimmingMedian,
    RankingDepth,
    homogeneity_test,
)
from sklearn_rankdepth._utils import _memory
from sklearn_rankdepth._utils._progress import LongJobWarning
from sklearn_rankdepth.consensus import PairwiseComparisons

ESTIMATORS = [RankingDepth, DepthTrimmingMedian, DepthOutlierDetector, DepthHomogeneityTest]
GOOD = [[1, 2, 3], [2, 1, 3]]


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize(
    ("X", "options", "weights", "message"),
    [
        ([[1, 2], ["a", "b"]], {}, None, "text .* row 1, column 0.*RankingEncoder"),
        ([["1", "2"], ["2", "1"]], {}, None, "text.*RankingEncoder"),
        (pd.DataFrame({"a": [1, 2], "b": ["x", "y"]}), {}, None, "text.*RankingEncoder"),
        ([[1, 2], [np.inf, 1]], {}, None, "infinity in row 1.*finite"),
        ([[1, 2], [1, None]], {}, None, "NaN.*row 1.*'last'.*'ignore'"),
        (np.ma.masked_equal([[1, 2], [1, 0]], 0), {}, None, "NaN.*row 1"),
        ([[1], [2]], {}, None, "at least two items"),
        ([1, 2], {}, None, "Reshape your data"),
        ([[1, 2, 3], [1, 2]], {}, None, "row 1 has 2.*RankingEncoder"),
        (np.array([[1, 2], [2, 1]], dtype="datetime64[D]"), {}, None, "dates"),
        ([[1, 2, 3], [1, 1, 2]], {"metric": "ulam"}, None, "tied.*row 1.*'kendall'"),
        ([[1, 2, 3], [1, None, None]], {"metric": "hamming", "unranked": "last"}, None, "row 1"),
        (GOOD, {"metric": "footrule", "unranked": "ignore"}, None, "not supported.*'last'"),
        (GOOD, {"metric": "tau"}, None, "metric must be one of 'kendall'"),
        (GOOD, {"unranked": "drop"}, None, "unranked must be one of"),
        (GOOD, {"n_jobs": 0}, None, "n_jobs"),
        (GOOD, {"max_reference": 0}, None, "max_reference"),
        (GOOD, {}, [1, -1], "row 1.*not negative"),
        (GOOD, {}, [np.nan, 1], "row 0.*finite"),
        (GOOD, {}, [0, 0], "zero for every ranking"),
        (GOOD, {}, [1], "one weight for each row"),
        (GOOD, {}, ["1", "2"], "one number for each ranking"),
    ],
)
def test_bad_input_names_cause_and_remedy(estimator, X, options, weights, message):
    model = estimator(**options)
    with pytest.raises(ValueError, match=message):
        model.fit(X, [0, 1], sample_weight=weights)
    assert not hasattr(model, "n_features_in_")


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_another_number_of_items(estimator):
    with pytest.raises(ValueError, match="X has 2 features, but .* 3.*same items"):
        estimator().fit(GOOD, [0, 1]).score_samples([[1, 2]])


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("unranked", ["last", "ignore"])
def test_the_callers_arrays_are_never_written_or_kept(estimator, unranked):
    X, weights = np.where(uniform(20, 5) > 3, np.nan, uniform(20, 5)), np.ones(20)
    X.flags.writeable = weights.flags.writeable = False
    model = estimator(unranked=unranked).fit(X, np.arange(20) % 2, sample_weight=weights)
    queries = X.copy()
    before = model.score_samples(queries)
    X.flags.writeable = weights.flags.writeable = True
    X[:], weights[:] = 0, 7
    np.testing.assert_array_equal(model.score_samples(queries), before)


def test_the_row_is_named_past_the_first_block():
    X = np.tile([1.0, 2.0], (600_000, 1))
    X[555_555, 1] = np.nan
    with pytest.raises(ValueError, match="row 555555, column 1"):
        RankingDepth().fit(X)


def test_local_depth_refuses_ignore():
    with pytest.raises(ValueError, match="not supported with local depth"):
        RankingDepth(locality=0.5, unranked="ignore").fit(GOOD)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "tqdm.auto", None)
    with pytest.raises(ImportError, match=r"sklearn-rankdepth\[progress\]"):
        RankingDepth(verbose=1).fit(GOOD)


def test_item_ids_are_names_too():
    X = pd.DataFrame([[1, 2, 3]] * 5, columns=[30, 10, 20])
    median = DepthTrimmingMedian().fit(X)
    assert median.ordering_.tolist() == [30, 10, 20]
    assert median.score_samples(X.to_numpy()).tolist() == median.score_samples(X).tolist()
    numbered = pd.DataFrame(X.to_numpy())
    for refused in (
        lambda: median.score_samples(X[[20, 10, 30]]),
        lambda: median.explain(X.set_axis([1, 2, 3], axis=1).iloc[0]),
        lambda: RankingDepth().fit(numbered).score_samples(numbered[[2, 0, 1]]),
        lambda: homogeneity_test(X, X[[20, 10, 30]]),
        lambda: PairwiseComparisons([(30, 10), (10, 20)]).depth(X),
    ):
        with pytest.raises(ValueError, match="same items in the same columns"):
            refused()


def test_a_column_that_is_no_rank_is_named():
    X = pd.DataFrame({"a": [1, 2], "b": [2, 1], "when": pd.to_datetime(["2020", "2021"])})
    with pytest.raises(TypeError, match="Timestamp in row 0, column 2.*items' columns"):
        RankingDepth().fit(X)


def test_an_arrow_table_names_its_items():
    arrow = pytest.importorskip("pyarrow")
    table = arrow.table({"Tea": [2, 2, None], "Milk": [1, 1, 1], "Juice": [3, None, 2]})
    median = DepthTrimmingMedian(trim=0, unranked="last").fit(table)
    assert median.ordering_.tolist() == ["Milk", "Tea", "Juice"]
    with pytest.raises(ValueError, match="same items in the same columns"):
        median.predict(table.select(["Milk", "Tea", "Juice"]))


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "lil", "dok", "bsr", "dia"])
@pytest.mark.parametrize("container", [sparse.csr_array, sparse.csr_matrix])
def test_absent_cells_are_unranked_in_every_sparse_format(container, form):
    X = np.array([[1, 2, np.nan, np.nan], [np.nan, 1, 3, 2], [2, np.nan, np.nan, 1]] * 2)
    stored = container(to_sparse(X))
    stored = stored.tobsr((2, 2)) if form == "bsr" else stored.asformat(form)
    expected = RankingDepth(unranked="last").fit(X).score_samples(X)
    found = RankingDepth(unranked="last").fit(stored).score_samples(stored)
    np.testing.assert_array_equal(found, expected)


def test_a_stored_zero_is_a_rank_and_a_stored_nan_is_none():
    stored = sparse.csr_array(([1, np.nan, 0], [2, 0, 1], [0, 3]), shape=(1, 4))
    depth = RankingDepth(unranked="last").fit(stored)
    assert depth.score_samples([[np.nan, 1, 2, np.nan]]) == 1
    assert stored.indices.tolist() == [2, 0, 1]


def test_bad_sparse_input():
    twice = sparse.coo_array(([1, 2, 3], ([0, 1, 1], [0, 2, 2])), shape=(2, 3))
    with pytest.raises(ValueError, match="more than one rank in row 1, column 2"):
        RankingDepth(unranked="last").fit(twice)
    with pytest.raises(TypeError, match="unranked='last'.*unranked='ignore'"):
        RankingDepth().fit(sparse.csr_array([[1, 2, 0]]))
    with pytest.raises(ValueError, match="infinity in row 2, column 1"):
        RankingDepth(unranked="last").fit(sparse.csr_array([[1, 2], [0, 0], [0, np.inf]]))
    with pytest.raises(ValueError, match="tied items.*row 1"):
        RankingDepth(unranked="last", metric="ulam").fit(sparse.csr_array([[1, 2, 0], [1, 0, 0]]))


def test_what_would_not_fit_is_refused_with_a_remedy(monkeypatch):
    monkeypatch.setattr(_memory, "memory_limit", lambda: 2**30)
    rows = np.arange(2000).repeat(2)
    X = sparse.coo_array(
        (np.tile([1, 2], 2000), (rows, rows + np.tile([0, 7], 2000))), (2000, 10**5)
    )
    depth = RankingDepth(unranked="last").fit(X)
    assert depth.score_samples(X).min() > 0.999
    assert "pairwise_matrix_" not in dir(depth)
    with pytest.raises(ValueError, match="all pairs of 100,000 items.*Keep only the columns"):
        _ = depth.pairwise_matrix_
    with (
        warnings.catch_warnings(action="error", category=LongJobWarning),
        pytest.raises(LongJobWarning, match="may take .* min.*Fit with ties='ignore'"),
    ):
        depth.explain(X.tocsr()[[0]])
    reasons = RankingDepth(unranked="last", ties="ignore").fit(X).explain(X.tocsr()[[0]])
    assert reasons.item_costs.sum() == pytest.approx(reasons.deficit)
    with pytest.raises(ValueError, match="Use top_pairs"):
        _ = reasons.pair_costs
    with pytest.raises(ValueError, match="metric='kendall', 'footrule' or 'rbo'"):
        RankingDepth(unranked="last", metric="spearman").fit(X)
