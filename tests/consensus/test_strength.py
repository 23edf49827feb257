import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.special import expit, logit
from scipy.stats import binomtest
from sklearn.linear_model import LogisticRegression

from sklearn_rankdepth.consensus import DisconnectedItemsWarning, PairwiseComparisons, strengths
from sklearn_rankdepth.models import Mallows, PlackettLuce

nan = np.nan


def battles(pairs, n_items, draws=False):
    X = np.full((len(pairs), n_items), nan)
    ranks = np.column_stack([np.ones(len(pairs)), 2 - draws * np.ones(len(pairs))])
    np.put_along_axis(X, np.asarray(pairs), ranks, axis=1)
    return X


def play(rng, scores, n_games):
    pairs = rng.random((n_games, len(scores))).argsort(axis=1)[:, :2]
    upset = rng.random(n_games) > expit(scores[pairs[:, 0]] - scores[pairs[:, 1]])
    return np.where(upset[:, None], pairs[:, ::-1], pairs)


@pytest.mark.parametrize("penalty", [0, 0.1, 5])
def test_battles_equal_logistic_regression_with_a_draw_as_half_a_win(penalty):
    rng = np.random.default_rng(0)
    pairs, draws = play(rng, np.linspace(1, -1, 6), 300), rng.random(300) < 0.3
    design = np.eye(6)[pairs[:, 0]] - np.eye(6)[pairs[:, 1]]
    regression = LogisticRegression(C=1 / max(penalty, 1e-9), fit_intercept=False, tol=1e-10)
    weights = np.r_[1 - draws / 2, draws / 2]
    expected = regression.fit(np.r_[design, design], np.repeat([1, 0], 300), weights).coef_[0]
    found = strengths(battles(pairs, 6, draws), unranked="ignore", penalty=penalty)
    np.testing.assert_allclose(found.scores, expected, atol=1e-5)

    games = PairwiseComparisons(pairs, draws=draws).strengths(penalty=penalty)
    np.testing.assert_allclose([games.low, games.high], [found.low, found.high], atol=1e-7)
    model = PlackettLuce.fit(battles(pairs, 6, draws), unranked="ignore", penalty=penalty)
    np.testing.assert_allclose(model.weights, np.exp(expected) / np.exp(expected).sum(), atol=1e-5)


def test_scores_equal_those_of_choix():
    choix = pytest.importorskip("choix")
    X = Mallows(range(7), 0.7).sample(200, 0)
    expected = choix.ilsr_rankings(7, X.argsort(axis=1).tolist(), tol=1e-12)
    np.testing.assert_allclose(strengths(X, penalty=0).scores, expected, atol=1e-7)


def test_one_upset_does_not_outweigh_a_record():
    records = [("Ash", "Elm"), ("Elm", "Ash"), ("Elm", "Oak"), ("Oak", "Elm"), ("Oak", "Ash")]
    found = PairwiseComparisons(records, sample_weight=[70, 30, 80, 20, 1]).strengths()
    assert found.ordering.tolist() == ["Ash", "Elm", "Oak"]
    assert found.ahead().tolist() == np.triu(np.ones((3, 3), bool), 1).tolist()


def test_two_items_have_the_binomial_log_odds_and_variance():
    found = strengths([[1, 2], [2, 1]], sample_weight=[7000, 3000], penalty=0)
    assert found.scores[0] - found.scores[1] == pytest.approx(logit(0.7))
    variance = np.array([1, -1]) @ found.covariance @ np.array([1, -1])
    assert variance == pytest.approx(1 / 7000 + 1 / 3000, rel=1e-3)


def test_counts_equal_repeats_and_shares_have_no_scale():
    X, counts = Mallows(range(5), 0.6).sample(30, 0).astype(float), np.arange(30) % 4
    X[np.arange(30)[:, None] % 4 + 1 < X] = nan
    repeated = strengths(np.repeat(X, counts, axis=0), unranked="last")
    found = strengths(X, unranked="last", sample_weight=counts)
    np.testing.assert_allclose(found.covariance, repeated.covariance, atol=1e-7)
    shares = strengths(X, unranked="last", sample_weight=np.full(30, 1e-4))
    np.testing.assert_allclose(shares.high, strengths(X, unranked="last").high, atol=1e-6)


def test_a_tie_for_last_equals_unranked_items():
    X = Mallows(range(30), 0.8).sample(40, 0)
    cut = strengths(np.where(X > 3, nan, X), unranked="last")
    np.testing.assert_allclose(cut.scores, strengths(np.minimum(X, 4)).scores, atol=1e-5)


@pytest.mark.parametrize("unranked", ["last", "ignore"])
def test_sparse_rows_equal_dense_ones(unranked):
    X = Mallows(range(12), 0.8).sample(100, 0) - 1.0
    X[X > 3] = nan
    cells = sparse.coo_array((X[X < 9], np.nonzero(X < 9)), shape=X.shape)
    found, expected = strengths(cells, unranked=unranked), strengths(X, unranked=unranked)
    np.testing.assert_allclose(found.covariance, expected.covariance, atol=1e-9)
    model = PlackettLuce.fit(cells, unranked=unranked, penalty=0.1)
    np.testing.assert_allclose(np.diff(np.log(model.weights)), np.diff(found.scores), atol=1e-6)
    np.testing.assert_allclose(*(model.logpmf(rows, unranked=unranked) for rows in (cells, X)))


def test_short_lists_of_very_many_items_need_no_table_of_pairs():
    items = (np.arange(3000)[:, None] * [0, 7, 11] + [0, 1, 100_000]).ravel()
    X = sparse.csr_array((np.tile([1, 2, 3], 3000), items, 3 * np.arange(3001)), (3000, 200_000))
    model = PlackettLuce.fit(X, unranked="last", penalty=0.1)
    first, second, third = model.weights[items[:3]]
    chance = first * second / (1 - first) * third / (1 - first - second)
    assert model.weights.argmax() == 0 and second > model.weights[2]
    assert model.logpmf(X, unranked="last")[0] == pytest.approx(np.log(chance))


def test_copies_by_one_rater_are_no_new_evidence():
    X = Mallows(range(4), 0.7).sample(40, 0)
    once = strengths(X)
    copied = strengths(np.repeat(X, 25, axis=0), raters=np.arange(1000) // 25)
    np.testing.assert_allclose(copied.high - copied.low, once.high - once.low, rtol=0.06)


def test_intervals_cover_and_equal_items_are_not_told_apart():
    rng, scores = np.random.default_rng(0), np.array([0.5, 0.5, 0.5, -0.75, -0.75])
    covered, mistaken, seen = [], [], []
    for _ in range(100):
        found = strengths(battles(play(rng, scores, 300), 5), unranked="ignore")
        covered.append((found.low < scores) & (scores < found.high))
        mistaken.append(found.ahead()[scores[:, None] <= scores].any())
        seen.append(found.ahead()[0, 4])
    assert 0.92 < np.mean(covered) < 0.985 and np.mean(mistaken) < 0.08 and np.mean(seen) > 0.9


def test_one_item_is_told_from_more_items_than_all_pairs_allow():
    rng = np.random.default_rng(0)
    found = strengths(battles(play(rng, np.linspace(1, -1, 20), 1500), 20), unranked="ignore")
    together, by_row = found.ahead(), found.ahead(simultaneous=False)
    assert (by_row >= together).all() and by_row.sum() > together.sum() + 5
    assert not np.tril(by_row).any()


def test_a_clean_sweep_is_finite_and_tells_only_if_it_is_long():
    sweeps = [strengths([[1, 2]], sample_weight=[n]) for n in (1, 3, 10, 1000)]
    assert [bool(found.ahead()[0, 1]) for found in sweeps] == [False, False, True, True]
    assert np.isfinite([found.scores for found in sweeps]).all()
    assert [found.clear_winner for found in sweeps] == [None, None, 0, 0]


@pytest.mark.parametrize("n_wins", [5, 30, 1000])
def test_an_unbeaten_item_has_an_open_end_and_one_near_the_exact_bound(n_wins):
    found = strengths([[1, 2]], sample_weight=[n_wins])
    assert (found.high[0], found.low[1]) == (np.inf, -np.inf)
    exact = logit(binomtest(n_wins, n_wins).proportion_ci().low)
    assert exact - 1.3 < 2 * found.low[0] < exact + 0.1


def test_an_unbeaten_item_leaves_the_intervals_of_the_others_as_they_were():
    X = PlackettLuce([5, 4, 3, 2, 1]).sample(60, 0)
    alone, found = strengths(X), strengths(np.column_stack([X, np.zeros(60)]))
    shift = found.scores[:5].mean()
    assert found.low[:5] - shift == pytest.approx(alone.low, abs=0.02)
    assert found.high[:5] - shift == pytest.approx(alone.high, abs=0.02)
    assert found.high[5] == np.inf and found.high[:5].max() < found.low[5]


def test_two_items_that_lose_only_to_each_other_are_both_unbounded():
    found = strengths([[1, 2, 3, 4, 5], [2, 1, 5, 4, 3]] * 10)
    assert np.isinf(found.high).tolist() == [1, 1, 0, 0, 0] and np.isfinite(found.low).all()


@pytest.mark.parametrize("raters", [None, np.arange(41) % 8])
def test_one_battle_leaves_an_item_no_more_uncertain_than_the_prior(raters):
    X = battles([(0, 1), (1, 0)] * 20 + [(2, 0)], 3)
    found = strengths(X, unranked="ignore", raters=raters)
    assert 2 < found.scores[2] - found.low[2] < 1.96 / np.sqrt(0.1) and not found.ahead().any()


def test_level_items_get_equal_scores_and_keep_their_order():
    found = strengths(pd.DataFrame([[2, 3, 1], [3, 2, 1]], columns=list("abc")))
    assert found.scores[0] == found.scores[1] and found.ordering.tolist() == list("cab")


@pytest.mark.filterwarnings("error")
def test_items_that_never_met_are_never_told_apart():
    X = battles([(0, 1)] * 50 + [(1, 2)] * 50 + [(3, 4)] * 50, 6)
    with pytest.warns(DisconnectedItemsWarning, match="never compared with items 3 and 4"):
        found = strengths(X, unranked="ignore")
    assert np.argwhere(found.ahead()).tolist() == [[0, 1], [0, 2], [1, 2], [3, 4]]
    assert np.isfinite(found.low).tolist() == [True] * 2 + [False] * 4
    assert np.isnan(found.covariance[0, 3]) and found.scores[5] == 0
    with pytest.warns(DisconnectedItemsWarning):
        PlackettLuce.fit(X, unranked="ignore", penalty=0.1)


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ([(3, 12)], r"ever loses to \[12\],"),
        ([(12, 3)], r"ever beats \[12\],"),
        ([], r"ever compared with \[12\],"),
    ],
)
def test_the_item_without_a_finite_strength_is_named(extra, message):
    X = battles([(k, (k + 1) % 12) for k in range(12)] + extra, 13)
    with pytest.raises(ValueError, match=message):
        PlackettLuce.fit(X, unranked="ignore")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: strengths([[1, 2]] * 2, raters=["a", "a"]), "one rater"),
        (lambda: strengths([[1, 2]], penalty=-1), "penalty"),
        (lambda: strengths([[1, 2]], confidence_level=95), "confidence_level"),
        (lambda: strengths([[1, nan]], unranked="ignore"), "No ranking compares"),
        (lambda: strengths([np.arange(3000)]), "2,500 items.*confidence_level=None"),
        (lambda: strengths([[1, 2]], confidence_level=None).ahead(), "no intervals"),
        (lambda: PairwiseComparisons.from_matrix(np.full((2, 2), 0.5)).strengths(), "games"),
        (lambda: PairwiseComparisons([(0, 1)], draws=["tie"]), "True or False"),
        (lambda: PairwiseComparisons([(0, 1)], draws=[nan]), "True or False"),
        (lambda: PairwiseComparisons([(0, 1)], draws=[True, False]), "each of the 1"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_the_intervals_allow_for_the_priors_pull_on_widely_spread_strengths():
    truth = np.linspace(12, -12, 24)
    fits = [strengths(PlackettLuce(np.exp(truth)).sample(9, seed)) for seed in range(40)]
    assert np.mean([fit.scores[0] for fit in fits]) < 9
    assert np.mean([(fit.low <= truth) & (truth <= fit.high) for fit in fits], axis=0).min() >= 0.85


@pytest.mark.parametrize("weight", [1 / 200, 1.5])
def test_the_model_fits_the_same_scores_under_fractional_weights(weight):
    X, weights = PlackettLuce([30, 9, 3, 1]).sample(200, 0), np.full(200, weight)
    fitted = np.log(PlackettLuce.fit(X, sample_weight=weights, penalty=0.1).weights)
    expected = strengths(X, sample_weight=weights).scores
    np.testing.assert_allclose(fitted - fitted.mean(), expected, atol=1e-6)
