import pickle

import definitions as slow
import numpy as np
import pandas as pd
import pytest
from definitions import METRICS, letters, ranks, uniform
from scipy import sparse
from sklearn.model_selection import GridSearchCV

from sklearn_rankdepth import DepthTrimmingMedian, DepthTrimmingSampler, consensus
from sklearn_rankdepth.datasets import make_contaminated, make_mixture
from sklearn_rankdepth.models import Mallows, PlackettLuce

TEN = np.arange(1, 11)
OTHER = np.array([7, 3, 10, 1, 8, 5, 2, 9, 4, 6])
SURVEY = make_contaminated(210, 90, 7, phi=0.5, outliers="bloc", outlier_phi=0, random_state=1)


def auto(X, sample_weight=None, **options):
    return DepthTrimmingMedian(trim="auto", **options).fit(X, sample_weight=sample_weight)


@pytest.mark.parametrize("share", [0.05, 0.2, 0.45])
@pytest.mark.parametrize(
    ("center", "phi", "kind"),
    [(11 - TEN, 0.5, "camp"), (OTHER, 1e-9, "bloc"), (OTHER, 0.1, "bloc")],
)
def test_it_names_the_bloc_and_recovers_the_centre(share, center, phi, kind):
    sizes = [round(800 * (1 - share)), round(800 * share)]
    survey = make_mixture([Mallows(TEN, 0.55), Mallows(center, phi)], sizes, random_state=0)
    model = auto(survey.data)
    (bloc,) = model.blocs_
    np.testing.assert_array_equal(model.median_, TEN)
    assert slow.distance(bloc.median, center) <= 2
    assert (bloc.kind, bloc.item) == (kind, None)
    assert bloc.share == np.mean(~model.support_) == pytest.approx(share, abs=0.01)
    assert np.mean(model.support_ == (survey.target == 0)) > 0.99
    members = survey.data[~model.support_][:40]
    between = [slow.distance(a, b) / 45 for k, a in enumerate(members) for b in members[:k]]
    assert bloc.dispersion == pytest.approx(np.mean(between), abs=0.02)


@pytest.mark.parametrize(
    "model",
    [
        Mallows(TEN, 0.7),
        Mallows(TEN, 1),
        Mallows([1, 2, 3], 0.3),
        PlackettLuce(np.exp(-0.25 * TEN)),
        PlackettLuce([20, 1, 1, 1, 1, 1]),
        PlackettLuce([50, 50, 1, 1]),
    ],
    ids=repr,
)
def test_one_population_loses_nobody(model):
    X = model.sample(500, 0)
    fitted = auto(X)
    assert fitted.blocs_ == [] and fitted.support_.all()
    np.testing.assert_array_equal(fitted.median_, consensus.median(X).ranks)
    assert fitted.predict(uniform(20, X.shape[1])).min() == 1


def test_a_varied_majority_outweighs_a_uniform_minority():
    X = ranks("ABCD", "ABDC", "ACBD", "ACDB", "ADBC", "ADCB", "BCDA")
    model = auto(pd.DataFrame(X, columns=list("ABCD")), [100] * 6 + [400])
    assert model.ordering_[0] == "A" and model.support_.tolist() == [True] * 6 + [False]
    assert [("".join(bloc.ordering), bloc.share) for bloc in model.blocs_] == [("BCDA", 0.4)]


@pytest.mark.parametrize("weights", [[50, 50, 0], [34, 33, 33], [45, 30, 25]])
def test_with_no_majority_nothing_is_set_aside(weights):
    assert auto(np.array([TEN, 11 - TEN, OTHER]), weights).blocs_ == []


def test_two_blocs_are_listed_largest_first_and_are_the_steps_of_the_path():
    camps = [Mallows(TEN, 0.6), Mallows(OTHER, 1e-9), Mallows(11 - TEN, 0.05)]
    model = auto(make_mixture(camps, [300, 75, 125], random_state=0).data)
    assert [bloc.share for bloc in model.blocs_] == [0.25, 0.15]
    np.testing.assert_array_equal([bloc.median for bloc in model.blocs_], [11 - TEN, OTHER])
    assert model.path_.n_kept.tolist() == [500, 375, 300]


def test_a_few_reversed_answers_among_a_few_random_ones():
    camps = [Mallows(TEN[:7], 0.45), Mallows(8 - TEN[:7], 0.3), Mallows(TEN[:7], 1)]
    survey = make_mixture(camps, [275, 15, 10], random_state=0)
    kept = auto(survey.data).support_
    assert kept[survey.target == 0].all() and not kept[survey.target == 1].any()


def test_noise_is_called_scattered():
    survey = make_contaminated(400, 100, phi=0.2, outliers="random", random_state=0)
    (noise,) = auto(survey.data).blocs_
    assert noise.kind == "scattered" and noise.dispersion == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize(("item", "place", "kind"), [(8, 0, "promotes"), (1, 11, "buries")])
def test_a_pushed_item(item, place, kind):
    X = Mallows(TEN, 0.75).sample(1500, 0)
    X[:400, item] = place
    model = auto(pd.DataFrame(X, columns=list("ABCDEFGHIJ")))
    assert [(bloc.kind, bloc.item) for bloc in model.blocs_] == [(kind, "ABCDEFGHIJ"[item])]
    assert not model.support_[:400].any()
    assert slow.distance(model.median_, TEN) == 0 < slow.distance(consensus.median(X).ranks, TEN)


def test_a_winners_voters_are_no_minority():
    X = Mallows(TEN, 0.9).sample(49, 0)
    X[:, 0] = np.where(np.arange(49) < 23, 0, 11)
    X[23:, 0] -= np.arange(26) % 6
    assert not any(bloc.kind == "promotes" for bloc in auto(X).blocs_)


@pytest.mark.parametrize("scale", [1, 20])
def test_weights_equal_repeats_in_any_order(scale):
    counts = np.arange(300) % 4 * scale
    repeated = np.random.default_rng(0).permutation(np.repeat(SURVEY.data, counts, axis=0))
    weighted, plain = auto(SURVEY.data, counts), auto(repeated)
    for a, b in zip(weighted._selector.mixture, plain._selector.mixture, strict=True):
        np.testing.assert_allclose(a, b)
    assert weighted.blocs_[0].share == plain.blocs_[0].share
    np.testing.assert_array_equal(plain.predict(SURVEY.data) == 1, weighted.support_)


@pytest.mark.parametrize("weight", [1e-6, 1e6 + 0.5])
def test_the_scale_of_fractional_weights_does_not_matter(weight):
    model = auto(SURVEY.data, np.full(300, weight))
    np.testing.assert_array_equal(model.support_, SURVEY.target == 1)


@pytest.mark.parametrize("metric", [*METRICS, "rbo"])
def test_every_metric(metric):
    model = auto(SURVEY.data[:100], metric=metric, effort=0.01)
    np.testing.assert_array_equal(model.support_, SURVEY.target[:100] == 1)
    expected = consensus.median(SURVEY.data[:100][model.support_], metric=metric, effort=0.01)
    np.testing.assert_array_equal(model.median_, expected.ranks)


@pytest.mark.parametrize("kind", ["ties", "last", "ignore"])
def test_ties_and_unranked_items(kind):
    survey = make_mixture([Mallows(TEN, 0.5), Mallows(OTHER, 0.05)], [400, 200], random_state=0)
    X, rng = survey.data.astype(float), np.random.default_rng(0)
    if kind == "ties":
        X = np.ceil(X / 2)
    else:
        X[rng.integers(3, 9, (600, 1)) < (X if kind == "last" else uniform(600, 10))] = np.nan
    model = auto(X, unranked="raise" if kind == "ties" else kind)
    assert np.mean(model.support_ == (survey.target == 0)) > 0.97
    assert slow.distance(model.median_, TEN) <= 1


@pytest.mark.parametrize("size", [300, 3000])
def test_dask_gives_the_same(size):
    da = pytest.importorskip("dask.array")
    X, weights = make_contaminated(size, size // 3, random_state=0).data, np.arange(size * 4 // 3)
    lazy, weights = da.from_array(X, chunks=(len(X) // 3, -1)), weights % 3
    model, expected = auto(lazy, da.from_array(weights, chunks=len(X) // 3)), auto(X, weights)
    np.testing.assert_array_equal(model.support_, expected.support_)
    np.testing.assert_array_equal(model.predict(lazy).compute(), expected.predict(X))
    assert model.blocs_[0].share == expected.blocs_[0].share


def test_many_items():
    survey = make_contaminated(40, 15, 300, phi=0.98, outliers="bloc", random_state=0)
    model = auto(survey.data, aggregator="borda")
    np.testing.assert_array_equal(model.support_, survey.target == 1)
    members = survey.data[survey.target == -1]
    np.testing.assert_array_equal(model.blocs_[0].median, consensus.borda(members).ranks)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("unranked", ["last", "ignore"])
def test_short_lists_dense_or_sparse(unranked):
    X = PlackettLuce(1 / np.arange(1, 61)).sample(300, 0).astype(float)
    X[:90] = np.arange(60, 0, -1)
    X[X > 6] = np.nan
    dense = auto(X, unranked=unranked, aggregator="borda")
    stored = sparse.csr_array(np.nan_to_num(X))
    model = auto(stored, unranked=unranked, aggregator="borda")
    np.testing.assert_array_equal(model.support_, dense.support_)
    np.testing.assert_array_equal(model.median_, dense.median_)
    if unranked == "last":
        assert model.support_.tolist() == [False] * 90 + [True] * 210


def test_copied_lists_among_short_lists_from_a_large_catalogue():
    items = np.sort(uniform(500, 1000)[:, :5], axis=1)
    items[:100] = [3, 50, 400, 401, 900]
    order = np.vstack([[[1, 2, 3, 4, 5]] * 100, uniform(400, 5) + 1])
    X = sparse.csr_array((order.ravel(), items.ravel(), np.arange(501) * 5), shape=(500, 1000))
    model = auto(X, unranked="last", aggregator="borda")
    assert not model.support_[:100].any() and model.support_[100:].mean() > 0.99
    assert model.blocs_[0].ordering[:5].tolist() == [3, 50, 400, 401, 900]


def test_new_rankings_are_judged_by_their_group_also_after_pickling():
    model = pickle.loads(pickle.dumps(auto(SURVEY.data)))
    np.testing.assert_array_equal(model.predict(SURVEY.data), SURVEY.target)
    far_but_alone = 8 - SURVEY.center
    assert model.predict([model.blocs_[0].median, far_but_alone]).tolist() == [-1, 1]


@pytest.mark.parametrize("X", [ranks("AB"), ranks("AB", "AB", "BA"), np.ones((5, 4))], ids=len)
def test_the_smallest_samples(X):
    assert auto(X).support_.all()


def test_intervals_and_grid_search():
    found = DepthTrimmingMedian(trim="auto").rank_intervals(
        SURVEY.data, n_resamples=20, random_state=0
    )
    assert np.all((found.low <= SURVEY.center) & (SURVEY.center <= found.high))
    assert np.sum(found.high - found.low) <= 2
    survey = make_contaminated(300, 200, phi=0.5, outlier_phi=0.5, random_state=0)
    grid = {"trim": [0, "auto"], "recompute": [False, True]}
    search = GridSearchCV(DepthTrimmingMedian(), grid, cv=2, error_score="raise").fit(survey.data)
    assert search.best_params_["trim"] == "auto"


def test_the_sampler():
    sampler = DepthTrimmingSampler(trim="auto")
    assert sampler.fit_resample(SURVEY.data, SURVEY.target)[1].tolist() == [1] * 210
    assert [bloc.share for bloc in sampler.blocs_] == [0.3]
    assert sampler.set_params(trim=0.3).fit(SURVEY.data).blocs_ == []

    X, y = ranks(*["ABCD"] * 30, *["DCBA"] * 30), [0] * 40 + [1] * 20
    sampler = DepthTrimmingSampler(trim="auto", by_class=True)
    assert sampler.fit_resample(X, y)[1] == [0] * 30 + [1] * 20
    assert [(letters(bloc.ordering), bloc.share) for bloc in sampler.blocs_] == [("DCBA", 1 / 6)]


@pytest.mark.parametrize("offered", [2, 4])
def test_an_item_that_wins_its_matches_is_not_pushed(offered):
    X = PlackettLuce([12, 3, 2, 2, 1, 1, 0.2]).sample(1500, 0).astype(float)
    X[uniform(1500, 7) >= offered] = np.nan
    assert auto(X, unranked="ignore").blocs_ == []


def cloud(seed, n_dimensions):
    """Voters in one cloud, who rank eight items by distance."""
    rng = np.random.default_rng(seed)
    voters, items = rng.normal(size=(500, 1, n_dimensions)), rng.normal(size=(8, n_dimensions))
    return np.linalg.norm(voters - items, axis=2)


def test_an_honest_cloud_seldom_loses_its_winner():
    samples = [cloud(seed, 1 + seed % 2) for seed in range(30)]
    assert sum(auto(X).ordering_[0] != consensus.median(X).ordering[0] for X in samples) <= 2


def test_an_item_that_divides_opinion_is_not_pushed():
    for seed in range(8):
        noise = np.random.default_rng(seed).normal(size=(500, 8)) * [1, 1, 1, 3, 1, 1, 1, 1]
        assert auto(0.3 * np.arange(8) + noise).blocs_ == []


def test_a_party_with_a_candidate_of_its_own_does_not_push_it():
    X = np.vstack([Mallows(TEN, 0.9).sample(1400, 0), Mallows(OTHER, 0.9).sample(600, 1)])
    X[1400:, 8] = 0
    assert not any(bloc.kind == "promotes" for bloc in auto(X).blocs_)


def test_the_nearer_a_group_is_to_half_the_clearer_it_must_be():
    def set_aside(size):
        camps = [Mallows(TEN[:7], 0.38), Mallows([4, 5, 6, 7, 1, 2, 3], 0.38)]
        return (
            1 - auto(make_mixture(camps, [2000 - size, size], random_state=0).data).support_.mean()
        )

    assert set_aside(600) == pytest.approx(0.3, abs=0.02) and set_aside(960) == 0


@pytest.mark.parametrize(("n_items", "found"), [(4, False), (6, True)])
def test_a_mirrored_camp_may_overlap_more_unless_the_items_are_few(n_items, found):
    survey = make_contaminated(700, 300, n_items, phi=0.6, outlier_phi=0.3, random_state=0)
    assert bool(auto(survey.data).blocs_) == found


def test_camps_that_differ_on_one_pair_are_never_parted():
    assert auto(ranks("ABCD", "BACD"), [40, 30]).blocs_ == []
