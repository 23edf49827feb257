"""The report's own figures, against SciPy and their definitions."""

from itertools import permutations, product

import numpy as np
import pytest
from scipy import sparse
from scipy.stats import friedmanchisquare, rankdata

from sklearn_rankdepth import RankingReport
from sklearn_rankdepth._outliers._untouched_lists import excess_in_column_order
from sklearn_rankdepth.models import Mallows, PlackettLuce

RNG = np.random.default_rng(0)
TIED = (RNG.integers(1, 5, (12, 5)) + np.arange(5) // 2).astype(float)
PARTIAL = np.where((RNG.random(TIED.shape) < 0.3) & (np.arange(5) > 1), np.nan, TIED)
COUNTS = RNG.integers(1, 4, 12)


def stored_cells(X):
    return sparse.csr_array(np.nan_to_num(X))


def by_column(found, key):
    return [one[key] for one in sorted(found["item_statistics"], key=lambda one: one["item"])]


@pytest.mark.parametrize("store", [np.asarray, stored_cells])
@pytest.mark.parametrize("X", [TIED, PARTIAL])
def test_mean_ranks_first_places_and_kendalls_w(X, store):
    found = RankingReport(store(X), sample_weight=COUNTS).to_dict()
    ranks = rankdata(np.nan_to_num(np.repeat(X, COUNTS, axis=0), nan=99), axis=1)
    first = ranks == ranks.min(axis=1, keepdims=True)
    friedman = friedmanchisquare(*ranks.T)
    assert by_column(found, "mean_rank") == pytest.approx(ranks.mean(axis=0))
    assert by_column(found, "first_share") == pytest.approx((first.T / first.sum(1)).mean(axis=1))
    assert found["concordance"]["w"] == pytest.approx(friedman.statistic / (len(ranks) * 4))


def test_friedmans_pvalue_is_exact_in_a_small_sample_and_scipys_in_a_large_one():
    X = np.array([[1, 2, 3], [1, 3, 2], [1.5, 1.5, 3], [1, 2, 3]])
    squares = [(np.sum(rows, axis=0) ** 2).sum() for rows in product(*map(permutations, X))]
    expected = np.mean(np.array(squares) >= squares[0])
    assert RankingReport(X).to_dict()["concordance"]["pvalue"] == pytest.approx(expected)
    X = Mallows(range(5), 0.97).sample(300, 0)
    found = RankingReport(X).to_dict()["concordance"]["pvalue"]
    assert found == pytest.approx(friedmanchisquare(*X.T).pvalue)


@pytest.mark.parametrize("store", [np.asarray, stored_cells])
def test_an_item_that_is_not_compared_has_no_rank_in_that_row(store):
    found = RankingReport(store(PARTIAL), unranked="ignore").to_dict()
    expected = np.nanmean(rankdata(PARTIAL, axis=1, nan_policy="omit"), axis=0)
    assert by_column(found, "mean_rank") == pytest.approx(expected)
    assert by_column(found, "n_ranked") == (~np.isnan(PARTIAL)).sum(axis=0).tolist()
    assert found["concordance"] is None


def test_agreement_is_over_the_pairs_that_a_ranking_orders():
    X = [[1, 2, 3]] * 2 + [[1, np.nan, np.nan], [2, 1, np.nan], [1, 1, 1]]
    assert RankingReport(X).to_dict()["agreement"] == pytest.approx((1 + 1 + 1 + 2 / 3) / 4)
    halves = RankingReport(X, ties="half").to_dict()["agreement"]
    assert halves == pytest.approx((1 + 1 + 2.5 / 3 + 2 / 3 + 0.5) / 5)


@pytest.mark.parametrize(
    "model",
    [
        Mallows(range(6), 0.05),
        Mallows(range(4), 0.5),
        Mallows([3, 1, 2, 5, 4], 0.7),
        PlackettLuce(np.exp(-2.0 * np.arange(6))),
    ],
)
def test_a_popular_column_order_is_not_taken_for_an_untouched_list(model):
    assert not any(
        excess_in_column_order(model.sample(2000, seed), np.ones(2000)) for seed in range(5)
    )


def test_untouched_lists_are_counted_and_the_order_without_them_is_given():
    honest = Mallows([2, 1, 3, 5, 4, 6], 0.9).sample(300, 0)
    honest = honest[(honest != np.arange(1, 7)).any(axis=1)]
    found = RankingReport(np.vstack([honest, np.tile(np.arange(6), (60, 1))])).to_dict()
    assert found["column_order"]["n_rankings"] == 60
    assert (
        found["column_order"]["consensus_without"] == RankingReport(honest).to_dict()["consensus"]
    )
    assert any("left the list as it was shown" in warning for warning in found["warnings"])


def test_busy_raters_count_once_in_the_tests_and_leave_friedman_out():
    """Five raters of eight prefer item 0, each in forty rankings."""
    X, raters = np.repeat([[1, 2]] * 5 + [[2, 1]] * 3, 40, axis=0), np.repeat(range(8), 40)
    by_rows, by_raters = RankingReport(X), RankingReport(X, rater=raters)
    assert "clearly ahead of every" in by_rows.to_text()
    assert by_rows.to_dict()["concordance"]["pvalue"] < 0.001
    assert [one["high"] for one in by_raters.to_dict()["intervals"]] == [2, 2]
    assert by_raters.to_dict()["concordance"]["pvalue"] is None


def test_a_level_head_to_head_is_a_tie():
    """Items 0 and 2 are level, but item 1 stands between them in the order."""
    X = [[1, 2, 3]] * 5 + [[2, 3, 1]] * 3 + [[3, 2, 1]] * 2 + [[2, 1, 2]]
    text = " ".join(RankingReport(X).to_text().split())
    assert "2 ties with it head to head, by 5 to 5" in text
