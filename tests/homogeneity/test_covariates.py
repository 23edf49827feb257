from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.stats import rankdata

from sklearn_rankdepth import DepthHomogeneityTest, covariate_test


def survey(size=240, n_items=5, seed=0):
    """Item 0 falls with age. Marriage only goes with age, and the town with nothing."""
    rng = np.random.default_rng(seed)
    age = rng.uniform(20, 70, size)
    X = rng.normal(size=(size, n_items))
    X[:, 0] += (age - 45) / 12
    married, town = age + rng.normal(0, 10, size) > 45, rng.choice(["Ayr", "Oban", "Wick"], size)
    return rankdata(X, axis=1), pd.DataFrame({"age": age, "married": married, "town": town})


def run(X, covariates, **options):
    return covariate_test(X, covariates, n_resamples=999, random_state=0, **options)


def keep(X, n_kept):
    return np.where(np.random.default_rng(1).random(X.shape).argsort(axis=1) < n_kept, X, np.nan)


def test_age_matters_and_its_proxy_does_not():
    X, people = survey()
    result = run(X, people)
    assert result.covariates.tolist() == ["age", "married", "town"]
    assert (result.pvalues < 0.05).tolist() == [True, False, False]
    assert run(X, people["married"]).pvalues[0] == 0.001
    assert result.moves()[0][:3] == ("age", None, 0)
    assert result.moves()[0].rise < -2


@pytest.mark.parametrize(
    ("change", "unranked"),
    [
        (lambda X: X, "raise"),
        (lambda X: np.ceil(X / 3), "raise"),
        (lambda X: np.where(X < 4, X, np.nan), "last"),
        (lambda X: keep(X, 6), "ignore"),
        (lambda X: keep(X, 2), "ignore"),
        (lambda X: sparse.csr_array(np.nan_to_num(keep(np.ceil(X / 3), 2))), "ignore"),
    ],
)
def test_one_category_has_the_effect_size_of_the_group_test(change, unranked):
    X, people = survey(n_items=9)
    X, options = change(X), {"sample_weight": np.arange(240) % 3}
    groups = DepthHomogeneityTest(unranked=unranked, n_resamples=9).fit(X, people.town, **options)
    result = run(X, people.town, unranked=unranked, **options)
    assert result.effect_sizes[0] == pytest.approx(groups.effect_size_)


def test_effect_sizes_and_rises_are_those_of_least_squares():
    X, people = survey()
    signs = np.column_stack([np.sign(X[:, j] - X[:, i]) for i, j in combinations(range(5), 2)])
    towns = pd.get_dummies(people.town).to_numpy(float)
    position = (rankdata(people.age) - 1) / 239
    both = np.column_stack([towns, position])
    small, large = (np.linalg.lstsq(design, signs, rcond=None)[1].sum() for design in (towns, both))
    result = run(X, people[["age", "town"]])
    assert result.effect_sizes[0] == pytest.approx((small - large) / (240 * signs.var(0).sum()))
    rises = {move.item: move.rise for move in result.moves(1) if move.covariate == "age"}
    slopes = np.linalg.lstsq(both, X, rcond=None)[0][-1]
    assert [rises[item] for item in range(5)] == pytest.approx(-slopes)


def test_counts_are_voters_and_raters_are_single_units():
    X, people = survey(60)
    rows = np.repeat(np.arange(60), 12)
    counted, repeated = (
        run(X, people, sample_weight=np.full(60, 12)),
        run(X[rows], people.iloc[rows]),
    )
    assert counted.effect_sizes == pytest.approx(repeated.effect_sizes)
    assert counted.pvalues[2] == repeated.pvalues[2] == 0.001
    by_rater = run(X[rows], people.iloc[rows], raters=rows)
    assert by_rater.pvalues == pytest.approx(run(X, people).pvalues, abs=0.06)


def test_huge_counts_are_dealt_without_listing_the_voters():
    X, weights = [[1, 2], [2, 1]] * 2, np.array([1, 1, 1, 1]) * 10**9
    assert run(X, list("aabb"), sample_weight=weights).pvalues[0] > 0.99
    weights[0] += 10**6
    assert run(X, list("aabb"), sample_weight=weights).pvalues[0] == 0.001


def test_dates_count_as_numbers_in_every_container():
    X, people = survey()
    days = pd.Timestamp("2020-01-01") + pd.to_timedelta(people.age, "D")
    frame = people.assign(age=days)
    given = [frame, frame.to_dict("list"), frame.assign(age=days.dt.tz_localize("UTC"))]
    given += [frame.to_numpy(), pytest.importorskip("polars").DataFrame(frame.to_dict("list"))]
    for covariates in given:
        assert run(X, covariates).effect_sizes == pytest.approx(run(X, people).effect_sizes)


def test_order_of_rows_and_columns_changes_nothing():
    X, people = survey()
    turned = run(X[::-1, ::-1], people.iloc[::-1, ::-1])
    assert turned.effect_sizes[::-1] == pytest.approx(run(X, people).effect_sizes)


def test_rows_with_a_missing_covariate_are_left_out_and_counted():
    X, people = survey()
    gaps = people.assign(age=people.age.mask(people.index < 5))
    gaps.loc[3:9, "town"] = None
    result = run(X, gaps)
    assert result.n_left_out == 10
    assert result.pvalues.tolist() == run(X[10:], people[10:]).pvalues.tolist()


@pytest.mark.parametrize(
    ("column", "message"),
    [
        (lambda people: "same", "'extra' is the same"),
        (lambda people: [f"id{k}" for k in people.index], "'extra' has 240 categories"),
        (lambda people: 2020 - people.age, "'extra' is determined"),
        (lambda people: people.town == "Ayr", "'extra' is determined"),
        (lambda people: [1, "two"] * 120, "'extra' mixes numbers and text"),
        (lambda people: np.nan, "Leave out 'extra'"),
    ],
)
def test_a_useless_column_is_named(column, message):
    X, people = survey()
    people.insert(0, "extra", column(people))
    with pytest.raises(ValueError, match=message):
        run(X, people)


def test_a_numeric_id_is_named():
    with pytest.warns(UserWarning, match="'id' numbers the rankings"):
        run(survey()[0], {"id": np.arange(240)})


def test_unanimous_rankings_depend_on_nothing():
    result = run([[1, 2, 3]] * 20, np.linspace(0, 1, 20))
    assert (result.pvalues[0], result.effect_sizes[0], result.moves()) == (1, 0, [])


def test_those_left_out_are_counted_as_voters():
    X, people = survey(40)
    gaps = people.assign(age=people.age.mask(people.index < 5))
    counts = np.r_[[5, 6, 7, 8, 3], np.ones(35)]
    assert run(X, gaps, sample_weight=counts).n_left_out == 29
    assert run(X, gaps, sample_weight=counts / 2).n_left_out == 5


def test_a_number_is_placed_among_the_voters_and_not_among_the_rows():
    X, people = survey(60)
    counts = np.where(people.age > 55, 9, 1)
    rows = np.repeat(np.arange(60), counts)
    counted = run(X, people.age, sample_weight=counts)
    assert counted.effect_sizes == pytest.approx(run(X[rows], people.age[rows]).effect_sizes)


def test_the_level_holds_among_few_rankings_and_several_columns():
    rng, rejected = np.random.default_rng(0), []
    for _ in range(100):
        result = covariate_test(
            rng.random((25, 6)), rng.random((25, 3)), n_resamples=99, random_state=rng
        )
        rejected.extend(result.pvalues <= 0.05)
    assert np.mean(rejected) <= 0.08


def test_a_rare_category_that_happens_to_agree_is_no_evidence():
    """All twelve side with the nine in ten, as twelve people do more than a quarter of the time."""
    X, rare = np.array([[1, 2]] * 360 + [[2, 1]] * 40), np.arange(400) < 12
    assert run(X, rare).pvalues[0] > 0.2 and not run(X, rare).moves()
    assert run(X[::-1], rare).pvalues[0] < 0.01


def test_a_rare_category_moves_no_item_merely_by_not_listing_it():
    """Twelve people put item 1 first. One in ten of the others lists item 3, and they don't."""
    X = np.array([[2, 1, 3, 4]] * 12 + [[1, 2, 3, 4]] * 348 + [[1, 2, 4, 3]] * 40)
    assert {move.item for move in run(X, np.arange(400) < 12).moves()} == {0, 1}


def test_no_move_is_surer_than_its_covariate():
    X, people = survey(n_items=20)
    result = run(X, people.town)
    assert min(move.pvalue for move in result.moves(1)) >= result.pvalues[0]


def test_a_step_in_age_is_not_blamed_on_retirement():
    rng, rejected = np.random.default_rng(0), 0
    for _ in range(10):
        age, X = rng.uniform(20, 85, 1000), rng.normal(size=(1000, 3))
        X[:, 0] += 3 * (age >= 65)
        people = {"retired": age + rng.normal(0, 2, 1000) >= 65, "age": age}
        rejected += run(X, people).pvalues[0] <= 0.05
    assert rejected <= 2
