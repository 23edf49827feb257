import pickle
import warnings

import definitions as slow
import numpy as np
import pandas as pd
import pytest
from definitions import METRICS, all_rankings, letters, ranks, samples, uniform
from hypothesis import given
from scipy import sparse
from sklearn import config_context
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

from sklearn_rankdepth import DepthTrimmingMedian, RankingDepth, RankingEncoder, consensus, metrics
from sklearn_rankdepth.datasets import make_contaminated
from sklearn_rankdepth.models import Mallows


def trim_literally(X, trim, threshold, recompute, strict, **options):
    """The trimming, one level at a time, with everything computed afresh."""
    kept = np.ones(len(X), dtype=bool)
    while True:
        depth = RankingDepth(**options).fit(X[kept] if recompute else X).score_samples(X)
        going = kept & (depth == depth[kept].min())
        shape = consensus.transitivity(RankingDepth(**options).fit(X[kept]).pairwise_matrix_)
        if threshold is not None:
            done = depth[kept].min() > threshold
        elif trim == "transitive":
            done = shape.strict if strict else shape.weak
        else:
            done = np.sum(~kept | going) > trim * len(X) + 1e-9
        if done or going.sum() == kept.sum():
            return kept
        kept &= ~going


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("recompute", [False, True])
@pytest.mark.parametrize(
    ("trim", "threshold", "strict"),
    [(0.3, None, True), (0, 0.45, True), ("transitive", None, True), ("transitive", None, False)],
)
@pytest.mark.parametrize(
    "options", [{}, {"metric": "spearman"}, {"metric": "footrule"}, {"unranked": "ignore"}], ids=str
)
def test_trimming_equals_the_literal_loop(options, trim, threshold, strict, recompute):
    for seed in range(3):
        X = Mallows(range(6), 0.93).sample(40 + 30 * seed, seed).astype(float)
        if "unranked" in options:
            X[uniform(*X.shape, seed) == 0] = np.nan
        threshold = threshold and (0.2 if options.get("metric") else threshold)
        settings = {"trim": trim, "threshold": threshold, "recompute": recompute, "strict": strict}
        model = DepthTrimmingMedian(**settings, **options, path_steps=3).fit(X)
        np.testing.assert_array_equal(model.support_, trim_literally(X, **settings, **options))
        np.testing.assert_array_equal(model.predict(X) == 1, model.support_)


@pytest.mark.parametrize("trim", [0.3, "transitive"])
@pytest.mark.parametrize("recompute", [False, True])
def test_weights_equal_repeats_at_any_scale(trim, recompute):
    X, counts = Mallows(range(7), 0.95).sample(120, 1), np.arange(120) % 4
    model = DepthTrimmingMedian(trim=trim, recompute=recompute)
    expected = model.fit(np.repeat(X, counts, axis=0)).support_, model.median_
    for weights in counts, counts / 7:
        model.fit(X, sample_weight=weights)
        np.testing.assert_array_equal(np.repeat(model.support_, counts), expected[0])
        np.testing.assert_array_equal(model.median_, expected[1])
        np.testing.assert_array_equal(model.predict(X) == 1, model.support_)


@given(X=samples(ties=True, max_rows=20))
def test_no_cut_splits_a_level_or_passes_its_share(X):
    depth, kept = RankingDepth().fit(X).score_samples(X), DepthTrimmingMedian().fit(X).support_
    assert np.sum(~kept) <= 0.3 * len(X) < np.sum(depth <= depth[kept].min())
    assert depth[~kept].max(initial=-1) < depth[kept].min()


def test_small_cases():
    model = DepthTrimmingMedian(trim=0).fit(ranks("ABC", "BCA", "CAB"))
    assert (model.optimal_, model.unique_) == (True, False)
    assert model.transform(ranks("ABC", "BCA", "CAB")).sum() == 4
    X = ranks(*["ABCDE"] * 3, "BCDEA")
    assert letters(model.fit(X).ordering_) == "ABCDE"
    assert (model.optimal_, model.unique_) == (True, True)
    model.set_params(aggregator="borda").fit(X)
    assert (letters(model.ordering_), model.optimal_) == ("BACDE", False)
    model = DepthTrimmingMedian(unranked="ignore").fit(ranks("ABCD", "ABD", "BC"))
    assert letters(model.ordering_) == "ABCD"


@pytest.mark.parametrize("metric", METRICS)
def test_equal_rankings_of_many_items(metric):
    X = np.repeat(uniform(1, 500), 3, axis=0)
    model = DepthTrimmingMedian(metric=metric).fit(X)
    assert (model.optimal_, model.unique_, model.depth_) == (True, True, 1)
    np.testing.assert_array_equal(model.median_, X[0] + 1)


def test_a_threshold_keeps_only_what_is_above_it():
    X = ranks(*["AB"] * 7, *["BA"] * 3)
    assert DepthTrimmingMedian(threshold=0.3).fit(X).support_.sum() == 7
    for recompute, threshold in (False, 0.7), (True, 1):
        with pytest.raises(ValueError, match="keeps nothing.*lower threshold"):
            DepthTrimmingMedian(threshold=threshold, recompute=recompute).fit(X)


@pytest.mark.parametrize("recompute", [False, True])
def test_algorithm_1_warns(recompute):
    model = DepthTrimmingMedian(trim="transitive", recompute=recompute)
    with pytest.warns(UserWarning, match="can't make the majority relation transitive"):
        model.fit(ranks("ABC", "BCA", "CAB"))
    assert model.support_.all() and model.optimal_
    with pytest.warns(UserWarning, match=r"\d (of 21 )?rankings (that )?are left"):
        model.fit(uniform(21, 25))
    with warnings.catch_warnings(action="error"):
        assert model.fit(ranks("ABC", "ABC", "BAC")).support_.all()


def test_depth_weighted_borda():
    X = uniform(15, 8, seed=3)
    weights = slow.depth(X, X) ** 20
    model = DepthTrimmingMedian(trim=0, aggregator="borda", weighting=lambda d: d**20).fit(X)
    np.testing.assert_array_equal(model.ordering_, np.argsort(weights @ X))
    assert not np.array_equal(model.ordering_, consensus.borda(X).ordering)
    for weighting in (lambda d: 1 - d, lambda d: d - 1, lambda d: 0 * d, np.mean, "depth"):
        with pytest.raises(ValueError, match="weighting"):
            DepthTrimmingMedian(weighting=weighting).fit(X)


@pytest.mark.parametrize("metric", ["kendall", "footrule", "cayley"])
def test_the_path(metric):
    X = uniform(40, 5, seed=4)
    model = DepthTrimmingMedian(trim=0.5, metric=metric, path_steps=4).fit(X)
    depth, path = RankingDepth(metric=metric).fit(X).score_samples(X), model.path_
    assert (path.n_kept[0], path.n_kept[-1]) == (40, model.support_.sum())
    assert np.all(np.diff(path.n_kept) < 0) and len(path.n_kept) > 2
    np.testing.assert_array_equal(path["median"][-1], model.median_)
    for step, size in enumerate(path.n_kept):
        kept = X[np.argsort(-depth)[: int(size)]]
        among = RankingDepth(metric=metric).fit(kept)
        assert path.depth[step] == among.score_samples(all_rankings(5)).max()
        assert path.dispersion[step] == pytest.approx(1 - among.score(kept))
        assert path.n_cycles[step] == consensus.transitivity(among.pairwise_matrix_).n_cycles


def test_outputs():
    X = pd.DataFrame(ranks(*["BAC"] * 4, "CAB"), columns=["x", "y", "z"])
    model = DepthTrimmingMedian().fit(X)
    assert model.ordering_.tolist() == ["y", "x", "z"]
    assert model.transform(X)[:, 0].tolist() == [0, 0, 0, 0, 3]
    assert model.score_samples(X).tolist() == [1, 1, 1, 1, 0]
    assert model.score(X.iloc[3:], sample_weight=[1, 3]) == 0.5


@pytest.mark.parametrize(
    "options", [{"trim": 1}, {"trim": "all"}, {"threshold": 3}, {"aggregator": "x"}, {"effort": -1}]
)
def test_bad_parameters(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        DepthTrimmingMedian(**options).fit(ranks("ABC"))


def test_the_default_recovers_a_contaminated_centre():
    surveys = [
        make_contaminated(600, 400, phi=0.6, outlier_phi=0.3, random_state=s) for s in range(20)
    ]
    model = DepthTrimmingMedian(path_steps=0)
    assert np.mean([slow.distance(model.fit(s.data).median_, s.center) for s in surveys]) <= 1


@pytest.mark.parametrize(
    ("sizes", "phi", "shuffle"), [((10_000, 2000, 12), 0.9, True), ((800, 200, 10), 0.8, False)]
)
def test_a_grid_search_needs_no_labels(sizes, phi, shuffle):
    survey = make_contaminated(*sizes, phi=phi, outlier_phi=0.35, shuffle=shuffle, random_state=0)
    search = GridSearchCV(DepthTrimmingMedian(), {"threshold": [0.0, 0.45, 0.48, 0.5]})
    assert slow.distance(search.fit(survey.data).best_estimator_.median_, survey.center) <= 1
    assert slow.distance(consensus.median(survey.data).ranks, survey.center) > 3


def test_one_scorer_across_metrics_in_a_pipeline():
    orderings = [list("ABCD")] * 8 + [list("DCBA")] * 2
    pipeline = make_pipeline(RankingEncoder(), DepthTrimmingMedian())
    grid = {"depthtrimmingmedian__metric": ["kendall", "ulam"]}
    search = GridSearchCV(pipeline, grid, scoring=metrics.consensus_scorer(), cv=2).fit(orderings)
    assert search.best_score_ == 1


def test_intervals_of_an_even_split():
    X = pd.DataFrame(ranks(*["ABC"] * 50, *["BAC"] * 50), columns=list("ABC"))
    found = DepthTrimmingMedian(trim=0).rank_intervals(X, n_resamples=300, random_state=0)
    assert (found.low.tolist(), found.high.tolist()) == ([1, 1, 3], [2, 2, 3])
    assert found.items.tolist() == list("ABC")
    assert found.rank_shares[0, 0] == pytest.approx(0.5, abs=0.1)


def test_intervals_do_not_mistake_column_order_for_evidence():
    found = DepthTrimmingMedian().rank_intervals([[1, 1, 2]] * 30, n_resamples=50, random_state=0)
    assert (found.low.tolist(), found.high.tolist()) == ([1, 1, 3], [2, 2, 3])


def test_intervals_trim_inside_the_bootstrap_and_take_counts():
    X, counts = ranks("ABCD", "BACD", "DCBA"), np.array([500, 400, 200])
    options = {"n_resamples": 40, "random_state": 0}
    trimmed = DepthTrimmingMedian().rank_intervals(X, sample_weight=counts, **options)
    plain = DepthTrimmingMedian(trim=0).rank_intervals(X, sample_weight=counts, **options)
    assert (trimmed.high[0], plain.low[0]) == (1, 2)
    repeated = DepthTrimmingMedian(n_jobs=2).rank_intervals(
        np.repeat(X, counts // 50, 0), **options
    )
    counted = DepthTrimmingMedian().rank_intervals(X, sample_weight=counts // 50, **options)
    np.testing.assert_array_equal(repeated.rank_shares, counted.rank_shares)


def test_intervals_survive_a_resample_that_keeps_nothing():
    X = ranks(*["ABC"] * 8, "CBA", "CBA")
    found = DepthTrimmingMedian(threshold=0.75).rank_intervals(X, n_resamples=60, random_state=0)
    assert found.low.tolist() == found.high.tolist() == [1, 2, 3]


def test_a_subsampled_reference_does_not_blur_the_medians_distance():
    X = np.vstack([[[0, 1, 2]] * 51, uniform(49, 3)])
    model = DepthTrimmingMedian(trim=0, metric="cayley", max_reference=2).fit(X)
    expected = metrics.paired_distances(X, [1, 2, 3], metric="cayley").mean()
    assert model.lower_bound_ == model.mean_distance_ == pytest.approx(expected)


@pytest.mark.parametrize("routing", [False, True])
def test_the_scorer_takes_weights(routing):
    X, weights, rows = uniform(12, 4), np.arange(12), np.arange(12)
    model = DepthTrimmingMedian().fit(X, sample_weight=weights)
    expected = model.score(X, sample_weight=weights)
    assert metrics.consensus_scorer()(model, X, sample_weight=weights) == expected != model.score(X)
    if routing:
        with config_context(enable_metadata_routing=True):
            options = {"scoring": metrics.consensus_scorer(), "cv": [(rows, rows)]}
            search = GridSearchCV(model.set_fit_request(sample_weight=True), {}, **options)
            assert search.fit(X, sample_weight=weights).best_score_ == expected


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("unranked", ["last", "ignore"])
@pytest.mark.parametrize(
    "options",
    [{}, {"recompute": True}, {"trim": "transitive"}, {"weighting": np.square}, {"threshold": 0.5}],
    ids=str,
)
def test_sparse_equals_dense(options, unranked):
    X = Mallows(range(7), 0.9).sample(40, 0).astype(float)
    X[X > 4] = np.nan
    dense = DepthTrimmingMedian(unranked=unranked, **options).fit(X)
    stored = sparse.csr_array(np.nan_to_num(X))
    model = DepthTrimmingMedian(unranked=unranked, **options).fit(stored)
    np.testing.assert_array_equal(model.median_, dense.median_)
    np.testing.assert_array_equal(model.pairwise_matrix_, dense.pairwise_matrix_)
    np.testing.assert_array_equal(model.path_.n_cycles, dense.path_.n_cycles)
    for rows in X, stored:
        np.testing.assert_array_equal(model.predict(rows) == 1, dense.support_)
    np.testing.assert_array_equal(model.transform(stored), dense.transform(X))
    assert model.score(stored) == dense.score(X)


def test_tables_of_all_pairs_are_computed_only_when_read():
    lists = sparse.csr_array(([1, 2] * 3, [5, 9, 5, 9, 7, 5], [0, 2, 4, 6]), shape=(3, 10**6))
    model = DepthTrimmingMedian(trim=0.4, unranked="last", aggregator="borda").fit(lists)
    assert model.ordering_[:2].tolist() == [5, 9]
    for name in "pairwise_matrix_", "path_":
        with pytest.raises(ValueError, match="all pairs of 1,000,000 items"):
            getattr(model, name)


def test_the_path_follows_the_fit_through_pickles_and_new_parameters():
    X = uniform(40, 5, seed=4)
    model = DepthTrimmingMedian(aggregator="borda").fit(X)
    expected = pickle.loads(pickle.dumps(model)).path_["median"]
    np.testing.assert_array_equal(model.set_params(aggregator="exact").path_["median"], expected)
    np.testing.assert_array_equal(expected[0], consensus.borda(X).ranks)
    assert model.set_params(trim=0).fit(X).path_.n_kept.tolist() == [40]


@pytest.mark.parametrize("weighting", [None, np.square])
@pytest.mark.parametrize("trim", [0, 0.3])
def test_strengths_are_those_of_the_kept(trim, weighting):
    X = Mallows(range(5), 0.8).sample(60, 0)
    model = DepthTrimmingMedian(trim=trim, aggregator="strength", weighting=weighting).fit(X)
    weights = model.support_ * (1.0 if weighting is None else slow.depth(X, X) ** 2)
    expected = consensus.strengths(X, sample_weight=weights, confidence_level=None)
    np.testing.assert_allclose(model.strengths_, expected.scores, atol=1e-6)
    np.testing.assert_array_equal(model.median_, expected.ranks)
    if weighting is None:
        np.testing.assert_array_equal(model.path_["median"][0], consensus.strengths(X).ranks)
    assert not hasattr(model.set_params(aggregator="exact").fit(X), "strengths_")


def test_items_that_never_met_are_warned_of():
    X = [[1, 2, np.nan, np.nan], [np.nan, np.nan, 1, 2]]
    with pytest.warns(consensus.DisconnectedItemsWarning, match="0 and 1 were never compared"):
        DepthTrimmingMedian(trim=0, unranked="ignore").fit(X)


MILK = pd.DataFrame(
    [[1, 2, 3]] * 5 + [[2, 1, 3]] * 4 + [[3, 1, 2]] * 2, columns=["Tea", "Milk", "Juice"]
)


def test_trimming_a_share_warns_when_it_overrules_a_majority():
    with pytest.warns(UserWarning, match="6 of 11 rankings put 'Milk' first.*'Tea' is.*trim=0"):
        assert DepthTrimmingMedian().fit(MILK).ordering_[0] == "Tea"
    rows, counts = np.unique(MILK, axis=0, return_counts=True)
    with pytest.warns(UserWarning, match="6 of 11 rankings put 1 first"):
        DepthTrimmingMedian(unranked="last").fit(slow.to_sparse(1.0 * rows), sample_weight=counts)


@pytest.mark.filterwarnings("error")
def test_no_such_warning_without_a_share_or_a_majority():
    assert DepthTrimmingMedian(threshold=0.6).fit(MILK).ordering_[0] == "Tea"
    assert DepthTrimmingMedian(trim=0).fit(MILK).ordering_[0] == "Milk"
    DepthTrimmingMedian().fit(MILK.iloc[[0, 1, 2, 3, 4, 5, 6, 7, 9, 10]])
    # A shared first place is nobody's.
    DepthTrimmingMedian().fit([[1, 2, 3]] * 5 + [[1, 1, 3]] * 4 + [[3, 1, 2]] * 2)
