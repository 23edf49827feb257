import numpy as np
import pytest
from scipy.special import expit
from scipy.stats import binomtest

from sklearn_rankdepth import rater_depth
from sklearn_rankdepth._backend import Units
from sklearn_rankdepth._raters import favoured_slot
from sklearn_rankdepth._raters._panel import make_panel
from sklearn_rankdepth._raters._slot_bias import slot_bias
from sklearn_rankdepth.models import Mallows

nan = np.nan
SCORES = np.linspace(2, -2, 10)


def panel(rng, sizes, skill=1.0, lean=0.0):
    """The sides of battles, the votes (1 for the first side, -1 for the other), the raters."""
    raters = np.repeat(np.arange(len(sizes)), sizes)
    sides = rng.random((len(raters), len(SCORES))).argsort(axis=1)[:, :2]
    skill, lean = (np.broadcast_to(value, len(sizes))[raters] for value in (skill, lean))
    first_wins = rng.random(len(raters)) < expit(skill * (SCORES[sides] @ [1, -1]) + lean)
    return sides, np.where(first_wins, 1, -1), raters


def ranks(sides, votes):
    X = np.full((len(sides), len(SCORES)), nan)
    np.put_along_axis(X, sides, 1 + np.column_stack([votes < 0, votes > 0]), axis=1)
    return X


@pytest.mark.parametrize("unranked", ["last", "ignore"])
def test_row_sums_equal_their_definition(unranked):
    rng = np.random.default_rng(0)
    X = rng.integers(0, 4, (60, 6)).astype(float)
    X[rng.random(X.shape) < rng.random((60, 1))] = nan
    raters, trusted = np.arange(60) % 3, np.ones(3, dtype=bool)
    made = make_panel(X, unranked, None, raters)
    opinions = made.opinions(trusted)
    sums, from_others = made.row_sums(opinions), made.error_variance(opinions)
    for rater, fold in enumerate(opinions.fold):
        standing = opinions.standing[fold]
        gap, net = standing[:, None] - standing, np.zeros(6)
        for row in np.flatnonzero(raters == rater):
            x, ranked = X[row], ~np.isnan(X[row])
            x = np.nan_to_num(x, nan=9) if unranked == "last" and ranked.any() else x
            last = (x == np.nanmax([*x, 0])) & (len(set(x[~np.isnan(x)])) > 1)
            counts = np.outer(~np.isnan(x), ~np.isnan(x)) & ~np.outer(last, last)
            vote = np.nan_to_num(np.sign(x - x[:, None]))
            expected = [np.sum(terms * counts) / 2 for terms in (vote * gap, abs(gap), gap**2)]
            np.testing.assert_allclose([values[row] for values in sums[:3]], expected, atol=1e-12)
            net += vote.sum(axis=1)
            if (used := ~np.isnan(x)).any():
                shuffled = rng.permuted(np.tile(vote.sum(axis=1)[used], (5000, 1)), axis=1)
                chance = np.var(shuffled @ standing[used])
                assert sums.chance[row] == pytest.approx(chance, rel=0.1, abs=1e-12)
        assert from_others[rater] == pytest.approx(net**2 @ opinions.variance[fold])


def test_each_kind_of_bad_rater_is_found_and_loses_its_weight():
    rng = np.random.default_rng(0)
    sides, votes, raters = panel(rng, [300] * 14, skill=[-1, 0] + [1] * 12)
    votes[raters == 2], votes[raters == 3] = 1, 0
    found = rater_depth(ranks(sides, votes), raters, unranked="ignore")
    assert np.flatnonzero(found.unreliable).tolist() == [0, 1, 2, 3]
    assert np.flatnonzero(found.contrary).tolist() == [0]
    assert found.depth[3] == 0.5 and found.n_rankings.tolist() == [300] * 14
    assert not found.sample_weight[raters < 4].any() and found.sample_weight[raters > 3].min() > 0.8
    assert np.std(found.depth[4:]) == pytest.approx(found.standard_error[4:].mean(), rel=0.5)


def test_three_battles_brand_nobody():
    sides, votes, raters = panel(np.random.default_rng(0), [3, 3] + [200] * 4, [-50, 1] + [50] * 4)
    votes[raters == 1] = 0
    found = rater_depth(ranks(sides, votes), raters, unranked="ignore")
    assert found.depth[:2].tolist() == [0, 0.5] and not found.unreliable.any()
    assert found.standard_error[0] > 0.15


def test_a_cautious_rater_who_is_right_when_deciding_beats_chance():
    sides, votes, raters = panel(np.random.default_rng(0), [200] * 5, [50, 1, 1, 1, 1])
    votes[:185] = 0
    found = rater_depth(ranks(sides, votes), raters, unranked="ignore")
    assert found.pvalue[0] < 0.001 and not found.unreliable.any()


def test_honest_panels_are_seldom_flagged():
    rng, flagged = np.random.default_rng(0), 0
    for _ in range(30):
        sides, votes, raters = panel(rng, [2, 5, 20, 60, 1000], rng.uniform(0.6, 1.4, 5))
        flagged += rater_depth(ranks(sides, votes), raters, unranked="ignore").unreliable.any()
    assert flagged <= 1


@pytest.mark.parametrize("sizes", [[100, 100, 100], [3000, 100, 100]])
def test_in_a_panel_of_three_the_contrary_one_does_not_drag_down_the_others(sizes):
    sides, votes, raters = panel(np.random.default_rng(0), sizes, [-1, 1, 1])
    found = rater_depth(ranks(sides, votes), raters, unranked="ignore")
    assert found.contrary.tolist() == found.unreliable.tolist() == [True, False, False]
    assert found.depth[1:].min() > 0.75


def test_a_taste_like_those_of_the_others_is_no_fault():
    # Every rater repeats one ranking of their own, so that 50 rows say no more than one.
    orders = [[1, 2, 3, 4], [2, 1, 4, 3], [1, 3, 2, 4], [1, 4, 2, 3], [3, 1, 2, 4], [2, 4, 3, 1]]
    found = rater_depth(np.repeat(orders, 50, axis=0), np.arange(300) // 50)
    assert found.depth[5] < 0.5 and not found.unreliable.any()
    alike = rater_depth(np.repeat(orders[:1] * 15 + orders[5:], 50, axis=0), np.arange(800) // 50)
    assert np.flatnonzero(alike.unreliable).tolist() == [15]


def test_two_equal_camps_give_a_warning_and_no_verdict():
    X = np.repeat([[1, 2, 3, 4], [4, 3, 2, 1]], 30, axis=0)
    with pytest.warns(UserWarning, match="Half of the raters oppose"):
        found = rater_depth(X, np.arange(60) // 10)
    assert not found.unreliable.any() and np.ptp(found.sample_weight) == 0


def test_one_ranking_each():
    found = rater_depth([[1, 2, 3, 4], [2, 1, 3, 4], [4, 3, 2, 1]], ["j1", "j2", "j3"])
    assert found.depth[2] == 0 and found.depth[:2].min() > 0.9 and not found.unreliable.any()


def test_the_length_of_a_list_does_not_decide_its_depth():
    X, raters = Mallows(range(15), 0.6).sample(400, 0).astype(float), np.arange(400) % 8
    X[raters == 7] = 16 - X[raters == 7]
    X[np.array([1, 2, 3, 5, 8, 15, 15, 3])[raters, None] < X] = nan
    found = rater_depth(X, raters, unranked="last")
    assert np.ptp(found.depth[:7]) < 0.1 and np.flatnonzero(found.contrary).tolist() == [7]


def test_counts_equal_repeats():
    sides, votes, raters = panel(np.random.default_rng(0), [30] * 4)
    X, counts = ranks(sides, votes), np.arange(120) % 3
    found = rater_depth(X, raters, unranked="ignore", sample_weight=counts)
    expected = rater_depth(X.repeat(counts, axis=0), raters.repeat(counts), unranked="ignore")
    for name in ("depth", "standard_error", "pvalue", "n_rankings"):
        np.testing.assert_allclose(getattr(found, name), getattr(expected, name), atol=1e-4)


@pytest.mark.filterwarnings("error")
def test_no_opinion_of_the_others_gives_no_depth():
    X = [[1, 2, nan, nan]] * 3 + [[nan, nan, 1, 2]]
    found = rater_depth(X, list("abcd"), unranked="ignore")
    np.testing.assert_array_equal(found.depth, [1, 1, 1, nan])
    for X in [[1, 1]] * 3, [[1, nan]] * 3:
        found = rater_depth(X, list("abc"), unranked="ignore")
        assert np.isnan(found.depth).all() and found.sample_weight.tolist() == [1, 1, 1]


def test_refusals():
    with pytest.raises(ValueError, match="at least three"):
        rater_depth([[1, 2]] * 3, ["a", "b", "c"], sample_weight=[1, 1, 0])
    with pytest.raises(ValueError, match="false_discovery_rate"):
        rater_depth([[1, 2]] * 3, ["a", "b", "c"], false_discovery_rate=5)


def favoured(X, slots, raters=None):
    return favoured_slot(X, slots, "ignore", Units.of(None, len(slots), raters))


def test_a_lean_to_one_side_is_found_beyond_that_of_the_panel():
    lean = [3, -1.5] + [0.5] * 10
    sides, votes, raters = panel(np.random.default_rng(0), [300] * 12, 1, lean)
    votes[raters == 2] = 0
    found = slot_bias(ranks(sides, votes), raters, sides)
    assert np.flatnonzero(found.biased).tolist() == [0, 1] and found.slot[:2].tolist() == [0, 1]
    assert favoured(ranks(sides, votes), sides).lean == pytest.approx(0.15, abs=0.06)


def test_a_panel_that_always_picks_the_first_side_leans_as_a_whole():
    sides = np.tile([[0, 1], [1, 0]], (20, 1))
    found = slot_bias(ranks(sides, np.ones(40)), np.arange(40) // 10, sides)
    assert not found.biased.any()
    assert favoured(ranks(sides, np.ones(40)), sides) == pytest.approx((0, 1, 2**-39, 40, 0))


def test_skill_is_no_lean_where_the_stronger_item_is_always_first():
    rng = np.random.default_rng(0)
    sides, votes, raters = panel(rng, [300] * 8, [5, 2, 1, 1, 1, 1, 0.5, 0])
    assert not slot_bias(ranks(sides, votes), raters, np.sort(sides)).biased.any()


def test_a_favourite_slot_among_several_with_some_empty():
    rng, raters = np.random.default_rng(0), np.arange(600) % 6
    slots = rng.random((600, 10)).argsort(axis=1)[:, :4]
    marks = SCORES[slots] + rng.gumbel(size=slots.shape) + np.outer(raters == 5, [0, 0, 3, 0])
    X = np.full((600, 10), nan)
    marks[::7, 3] = nan
    np.put_along_axis(X, slots, -marks, axis=1)
    found = slot_bias(X, raters, np.where(np.isnan(marks), -1, slots))
    assert np.flatnonzero(found.biased).tolist() == [5] and found.slot[5] == 2
    slots = np.where(np.isnan(marks), -1, slots)
    assert favoured(X, slots).slot == 2
    assert favoured(X, slots).pvalue < 0.05 < favoured(X, slots, raters).pvalue


def test_a_side_is_not_favoured_for_holding_the_stronger_item():
    """The stronger item stands first in 90 battles of 100, and wins all of them and the rest."""
    sides = np.repeat([[0, 1], [1, 0]], [90, 10], axis=0)
    found = favoured(ranks(sides, np.where(sides[:, 0] == 0, 1, -1)), sides)
    assert (found.lean, found.pvalue) == pytest.approx((0, 1))
    assert favoured(ranks(sides[:90], np.ones(90)), sides[:90]).pvalue == 1


def test_the_test_of_a_side_is_scipys_sign_test_where_sides_are_balanced():
    sides, votes = np.tile([[0, 1], [1, 0]], (20, 1)), np.where(np.arange(40) < 27, -1, 1)
    found = favoured(ranks(sides, votes), sides)
    assert found == pytest.approx((1, 14 / 40, binomtest(27, 40).pvalue, 27, 13))
