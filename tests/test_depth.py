from fractions import Fraction
from itertools import combinations

import definitions as slow
import numpy as np
import pandas as pd
import pytest
from definitions import METRICS, TIE_METRICS, all_rankings, ranks, samples, uniform
from hypothesis import assume, given
from hypothesis import strategies as st
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

from sklearn_rankdepth import RankingDepth, consensus, metrics
from sklearn_rankdepth.datasets import make_contaminated
from sklearn_rankdepth.models import Mallows


def depth(X, queries=None, sample_weight=None, **options):
    model = RankingDepth(**options).fit(X, sample_weight=sample_weight)
    return model.score_samples(X if queries is None else queries)


@pytest.mark.parametrize("metric", METRICS)
@given(X=samples())
def test_depth_equals_its_definition(metric, X):
    queries = np.vstack([X, X.shape[1] + 1 - X[:2]])
    expected = slow.depth(queries, X, metric)
    np.testing.assert_allclose(depth(X, queries, metric=metric), expected, atol=1e-12)


@pytest.mark.parametrize("metric", TIE_METRICS)
@given(X=samples(ties=True, unranked=True))
def test_ties_and_unranked_last(metric, X):
    found = depth(X, metric=metric, unranked="last")
    np.testing.assert_allclose(found, slow.depth(X, X, metric), atol=1e-12)


@given(X=samples(ties=True, unranked=True))
def test_ignore_is_the_exact_fraction(X):
    queries = np.vstack([X, np.arange(X.shape[1]), np.full(X.shape[1], np.nan)])
    expected = [float(slow.depth_ignoring(query, X)) for query in queries]
    assert depth(X, queries, unranked="ignore").tolist() == expected


def test_ignore_with_no_common_denominator():
    rng = np.random.default_rng(0)
    X = np.where(rng.random((400, 9)) < np.linspace(0, 0.7, 9), np.nan, uniform(400, 9))
    expected = [float(slow.depth_ignoring(query, X)) for query in X[:4]]
    np.testing.assert_allclose(depth(X, X[:4], unranked="ignore"), expected, atol=1e-12)


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("scale", [1e-30, 1, 1e30])
def test_fractional_weights(metric, scale):
    X, weights = uniform(12, 5), np.random.default_rng(1).random(12)
    found = depth(X, sample_weight=weights * scale, metric=metric)
    np.testing.assert_allclose(found, slow.depth(X, X, metric, weights), atol=1e-11)


@pytest.mark.parametrize("metric", METRICS)
def test_huge_counts_do_not_overflow(metric):
    X, weights = uniform(4, 12), np.array([1e12, 3e14, 7e9, 1])
    found = depth(X, sample_weight=weights, metric=metric)
    np.testing.assert_allclose(found, slow.depth(X, X, metric, weights), atol=1e-11)


@pytest.mark.parametrize("n_items", [40, 129, 257])
@pytest.mark.parametrize("metric", METRICS)
def test_many_items(metric, n_items):
    X = uniform(5, n_items)
    expected = 1 - metrics.pairwise_distances(X, metric=metric, normalize=True).mean(axis=1)
    np.testing.assert_allclose(depth(X, metric=metric), expected, atol=1e-12)


@pytest.mark.parametrize("locality", [1.0, 0.5])
@pytest.mark.parametrize("metric", METRICS)
def test_whole_weights_equal_repeats_exactly(metric, locality):
    X, counts = uniform(20, 6), np.arange(20) % 4
    options = {"metric": metric, "locality": locality}
    repeated = depth(np.repeat(X, counts, axis=0), X, **options)
    np.testing.assert_array_equal(depth(X, sample_weight=counts, **options), repeated)


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("weight", [1, 0.1])
def test_the_uniform_distribution_has_one_depth(metric, weight):
    X = all_rankings(5)
    assert np.ptp(depth(X, sample_weight=np.full(120, weight), metric=metric)) == 0


def test_equal_sums_of_roots_are_equal():
    X = all_rankings(4)
    for chosen in combinations(range(0, 24, 2), 3):
        levels = np.unique(depth(X[list(chosen)], X, metric="spearman"))
        assert np.diff(levels).min() > 1e-9


@pytest.mark.parametrize(
    "convert",
    [
        lambda X: X + 1,
        lambda X: X - 1000,
        lambda X: X * 300,
        lambda X: X + 2**62,
        lambda X: np.exp(X / 3),
        lambda X: X / 2,
        lambda X: X.astype(np.float32),
        lambda X: X.astype(np.int8) * 20 - 100,
        lambda X: X.astype(">i4"),
        lambda X: X.astype(object),
        np.asfortranarray,
        np.ndarray.tolist,
        lambda X: pd.DataFrame(X).astype("Int64"),
    ],
)
@pytest.mark.parametrize("metric", ["kendall", "footrule", "ulam"])
def test_only_the_order_in_a_row_counts(convert, metric):
    X = uniform(30, 6)
    np.testing.assert_array_equal(depth(convert(X), metric=metric), depth(X, metric=metric))


@pytest.mark.parametrize("metric", METRICS)
@given(X=samples(), data=st.data())
def test_invariance(metric, X, data):
    items = data.draw(st.permutations(range(X.shape[1])))
    np.testing.assert_array_equal(depth(X[:, items], metric=metric), depth(X, metric=metric))


@given(X=samples(max_items=5))
def test_maximality_and_local_monotonicity_under_strict_transitivity(X):
    model = RankingDepth().fit(X)
    assume(consensus.transitivity(model.pairwise_matrix_).strict)
    center = 1 + (model.pairwise_matrix_ < 0.5).sum(axis=1)
    everything = all_rankings(X.shape[1])
    depths, far = model.score_samples(everything), metrics.paired_distances(everything, center)
    assert depths[far == 0] > depths[far > 0].max()
    step_out = (metrics.pairwise_distances(everything) == 1) & (far[:, None] < far)
    assert (depths[:, None] > depths)[step_out].all()


@pytest.mark.parametrize("metric", METRICS)
@given(center=st.permutations(range(1, 5)), phi=st.floats(0.05, 0.9))
def test_maximality_at_a_centre_of_symmetry(metric, center, phi):
    everything = all_rankings(4)
    weights = phi ** metrics.paired_distances(everything, center, metric=metric)
    depths = depth(everything, sample_weight=weights, metric=metric)
    assert everything[depths.argmax()].tolist() == center


@given(
    center=st.permutations(range(1, 5)), noise=st.lists(st.integers(0, 3), min_size=24, max_size=24)
)
def test_global_monotonicity_under_the_papers_condition(center, noise):
    everything = all_rankings(4)
    far = metrics.paired_distances(everything, center)
    model = RankingDepth().fit(everything, sample_weight=noise + 200 * (far == 0))
    assume(consensus.global_monotonicity(model.pairwise_matrix_).holds)
    depths = model.score_samples(everything)
    assert (depths[:, None] > depths)[far[:, None] < far].all()


@pytest.mark.parametrize("metric", METRICS)
@given(X=samples(max_rows=14), locality=st.sampled_from([0.01, 0.25, 0.5, 0.9]))
def test_local_depth_equals_its_definition(metric, X, locality):
    expected = [slow.local_depth(x, X, locality, metric) for x in X]
    np.testing.assert_allclose(depth(X, metric=metric, locality=locality), expected, atol=1e-11)


def test_local_depth_of_many_tied_rankings():
    X = np.random.default_rng(0).integers(3, size=(150, 5))
    expected = [slow.local_depth(x, X, 0.3) for x in X[:5]]
    np.testing.assert_allclose(depth(X, X[:5], locality=0.3), expected, atol=1e-12)


@pytest.mark.parametrize(
    "options",
    [{"metric": m, "unranked": "last"} for m in TIE_METRICS]
    + [{"unranked": "ignore"}, {"unranked": "last", "locality": 0.3}],
    ids=str,
)
def test_partial_fit_equals_fit(options):
    X = uniform(60, 5).astype(float)
    X[30:][X[30:] > 2] = np.nan
    model = RankingDepth(**options)
    for batch in np.array_split(X, 7):
        model.partial_fit(batch)
    model.partial_fit(X[:3], sample_weight=[0, 0, 0])
    np.testing.assert_array_equal(model.score_samples(X), depth(X, **options))


@pytest.mark.parametrize("bad", [[[1, 2]], [[1, 2, np.nan]], [["a", "b", "c"]]])
def test_a_failed_fit_changes_nothing(bad):
    model = RankingDepth().partial_fit(ranks("ABC", "BAC"))
    before = dict(vars(model))
    with pytest.raises(ValueError):
        model.partial_fit(bad)
    with pytest.raises(ValueError):
        model.fit([[1, 2, 3, 4]], sample_weight=[0])
    assert all(vars(model)[key] is value for key, value in before.items())
    with pytest.raises(ValueError, match="changed since the first batch"):
        model.set_params(metric="ulam").partial_fit(ranks("ABC"))


def test_attributes_and_units():
    X = pd.DataFrame([[1, 2, 3], [1, 1, 2], [3, 2, 1], [1, 2, 3]], columns=list("abc"))
    model = RankingDepth(normalize=False).set_output(transform="pandas").fit(X)
    assert model.max_distance_ == 3
    assert model.pairwise_matrix_[0].tolist() == [0.5, 0.625, 0.75]
    assert model.transform(X)["depth"].tolist() == [2.125, 2.125, 0.875, 2.125]
    assert model.score(X, sample_weight=[1, 0, 1, 0]) == pytest.approx(1.5)


def test_a_depth_equals_its_decimal():
    X = ranks(*["AB"] * 7, *["BA"] * 3)
    assert depth(X)[[0, -1]].tolist() == [0.7, float(Fraction(3, 10))]


def test_a_subsampled_reference_is_close_and_ignores_row_order():
    X = Mallows(range(8), 0.7).sample(3000, 0)
    thin = depth(X, X[:50], metric="cayley", max_reference=400)
    assert 0 < np.abs(thin - depth(X, X[:50], metric="cayley")).max() < 0.03
    np.testing.assert_array_equal(depth(X[::-1], X[:50], metric="cayley", max_reference=400), thin)


def test_in_a_pipeline():
    survey = make_contaminated(100, 40, phi=0.5, random_state=0)
    pipeline = make_pipeline(RankingDepth(), LogisticRegression(C=100))
    assert pipeline.fit(survey.data, survey.target).score(survey.data, survey.target) > 0.97


def test_ignoring_ties_scores_a_ballot_on_what_it_says():
    X = np.array([[1, 2, 3, 4]] * 2 + [[1, np.nan, np.nan, np.nan]] * 8)
    assert RankingDepth(unranked="last").fit(X).score_samples(X[:1]) == 0.8
    ignoring = RankingDepth(unranked="last", ties="ignore").fit(X)
    np.testing.assert_array_equal(ignoring.score_samples(X), 1)
    np.testing.assert_array_equal(
        ignoring.pairwise_matrix_, RankingDepth(unranked="last").fit(X).pairwise_matrix_
    )
    half, ignore = (
        RankingDepth(metric="footrule", unranked="last", ties=ties).fit(X).score_samples(X)
        for ties in ("half", "ignore")
    )
    np.testing.assert_array_equal(half, ignore)
    with pytest.raises(ValueError, match="ties='ignore' is not supported with local depth"):
        RankingDepth(unranked="last", ties="ignore", locality=0.5).fit(X)
