"""The cut of `contamination="auto"`, through the detector."""

import definitions
import numpy as np
import pytest
from definitions import ranks, to_sparse, uniform
from scipy.stats import median_abs_deviation

from sklearn_rankdepth import DepthOutlierDetector
from sklearn_rankdepth.datasets import make_mixture, make_shifted_ranking
from sklearn_rankdepth.models import Mallows

both_ties = pytest.mark.parametrize("ties", ["half", "ignore"])
CENTER = np.arange(10)


def flags(X, sample_weight=None, **options):
    detector = DepthOutlierDetector(unranked="last", **options).fit(X, sample_weight=sample_weight)
    flagged = detector.predict(X) == -1
    np.testing.assert_array_equal(flagged, detector.score_samples(X) < detector.offset_)
    return flagged


def mixed_ballots(complete_share=0.2):
    rng = np.random.default_rng(0)
    honest, reverse = Mallows(range(15), 0.7), Mallows(range(15, 0, -1), 0.7)
    X = np.vstack([honest.sample(2000, rng), reverse.sample(60, rng)])
    length = np.where(rng.random(2060) < complete_share, 15, rng.integers(1, 4, 2060))
    return np.where(length[:, None] < X, np.nan, X), length, np.arange(2060) < 2000


@pytest.mark.parametrize(
    "options",
    [{"ties": "half"}, {"ties": "ignore"}, {"metric": "footrule"}, {"locality": 0.5}],
    ids=str,
)
def test_few_ballots_are_flagged_for_their_length(options):
    X, length, honest = mixed_ballots()
    flagged = flags(X, **options)
    assert max(flagged[honest & (length == k)].mean() for k in (1, 2, 3, 15)) <= 0.1
    assert flagged[~honest & (length == 15)].mean() > 0.5


@both_ties
def test_outliers_do_not_hide_behind_a_length_of_their_own(ties):
    X = np.vstack([Mallows(CENTER, 0.4).sample(500, 0), Mallows(-CENTER, 0.4).sample(25, 1)])
    X = np.where((X > 3) & (np.arange(525) < 500)[:, None], np.nan, X)
    assert flags(X, ties=ties)[500:].all()


def test_a_task_that_ties_nearly_everything_is_no_outlier():
    assert not flags([[1, 2, 3, 4, 5, 6]] * 9 + [[1, 1, 1, 1, 1, 6]], ties="ignore").any()


def test_of_long_and_short_lists_only_the_contrary_one_is_flagged():
    lists = [[0, 1, 2, 3]] * 3 + [[0, 1, 2, 4], range(5), [0, 1, 2, 3, 5]]
    lists += [range(30), range(28), range(32), [32, 33, 34]]
    X = np.full((10, 35), np.nan)
    for row, items in zip(X, lists, strict=True):
        row[list(items)] = np.arange(len(items))
    assert np.flatnonzero(flags(X, ties="ignore")).tolist() == [9]


@both_ties
@pytest.mark.parametrize("size", [200, 300, 450])
def test_an_opposed_camp_is_not_flagged(size, ties):
    X = np.vstack(
        [Mallows(CENTER, 0.5).sample(1000 - size, 0), Mallows(-CENTER, 0.5).sample(size, 1)]
    )
    assert flags(X, ties=ties).mean() < 0.01


def test_a_camp_needs_no_common_first_choice():
    center = np.arange(60)
    X = np.vstack([Mallows(center, 0.8).sample(32, 0), Mallows(-center, 0.9).sample(8, 1)])
    assert not flags(X).any()


def test_noise_is_flagged_however_much_there_is():
    X = np.vstack([Mallows(range(20), 0.5).sample(750, 0), uniform(250, 20)])
    flagged = flags(X)
    assert flagged[750:].mean() > 0.95 and flagged[:750].mean() < 0.01


def test_a_bloc_of_a_tenth_that_stands_apart_is_flagged():
    X = np.vstack([Mallows(CENTER, 0.6).sample(900, 0), Mallows(-CENTER, 0.3).sample(100, 1)])
    assert flags(X)[900:].all()


def test_the_papers_35_distant_rankings_among_250_are_flagged():
    centers = make_shifted_ranking(CENTER, 15, random_state=0), CENTER
    models = list(map(Mallows, centers, np.exp([-0.5, -2.5])))
    sample = make_mixture(models, [35, 215], random_state=0)
    assert np.sum(flags(sample.data) != (sample.target == 0)) <= 1


def test_dissenters_are_outliers_up_to_a_sixth_and_then_a_camp():
    X = ranks("ABCD", "DCBA")
    assert [flags(X, [120 - n, n])[1] for n in range(1, 60)] == [True] * 20 + [False] * 39
    assert flags(X, [3, 1]).tolist() == [False, True]  # One voter agrees with nobody.


def test_identical_careless_answers_are_flagged_and_hide_nobody():
    X = np.vstack([Mallows(CENTER, 0.5).sample(950, 0), uniform(30, 10), [CENTER[::-1] - 1]])
    others = flags(X, [1] * 980 + [0])[:-1]
    for n_copies in range(1, 41):
        flagged = flags(X, [1] * 980 + [n_copies])
        assert flagged[-1] and flagged[950:980].sum() >= others[950:].sum() - 2 > 20


def test_among_complete_rankings_the_cut_is_three_mads():
    X = Mallows(CENTER, 0.6).sample(30, 0)
    depth = definitions.depth(X, X)
    found = DepthOutlierDetector().fit(X).offset_
    spread = median_abs_deviation(depth, scale="normal")
    assert found == pytest.approx(np.median(depth) - 3 * spread)


@pytest.mark.parametrize("form", [np.asarray, to_sparse])
@pytest.mark.parametrize("metric", ["kendall", "footrule", "rbo"])
def test_random_lists_are_flagged_among_lists_of_one_length(metric, form):
    X = np.vstack([Mallows(range(400), 0.7).sample(95, 0), uniform(5, 400) + 1]).astype(float)
    flagged = flags(form(np.where(X > 10, np.nan, X)), metric=metric)
    assert flagged[95:].sum() >= 4 and flagged[:95].mean() < 0.05


@both_ties
def test_weights_count_as_rows(ties):
    X, counts = mixed_ballots()[0], np.arange(2060) % 3
    detector = DepthOutlierDetector(unranked="last", ties=ties)
    weighted = detector.fit(X, sample_weight=counts).offset_
    assert weighted == detector.fit(np.repeat(X, counts, axis=0)[::-1]).offset_
    assert detector.fit(X, sample_weight=counts / 7).offset_ == pytest.approx(weighted, abs=0.02)


@both_ties
def test_a_dask_array_gives_the_same_cut(ties):
    da = pytest.importorskip("dask.array")
    center = np.arange(40)
    camps = np.vstack([Mallows(center, 0.7).sample(32, 0), Mallows(-center, 0.9).sample(8, 1)])
    detector = DepthOutlierDetector(unranked="last", ties=ties)
    for X in mixed_ballots()[0], camps:
        lazy = da.from_array(X, chunks=(len(X) // 2, -1))
        assert detector.fit(lazy).offset_ == detector.fit(X).offset_


@both_ties
def test_long_lists_of_many_items_are_not_flagged_but_a_contrary_one_is(ties):
    X = Mallows(range(300), 0.9).sample(41, 0).astype(float)
    X[40] = 301 - X[40]
    lengths = np.array([10] * 36 + [60, 100, 200, 300, 300])[:, None]
    flagged = flags(np.where(lengths < X, np.nan, X), ties=ties)
    assert flagged[36:].tolist() == [False] * 4 + [True]


def test_a_short_list_is_not_flagged_for_one_swap():
    X = np.full((21, 30), np.nan)
    X[:, :3] = [[1, 2, 3]] * 20 + [[2, 1, 3]]
    assert not flags(X, ties="ignore").any()
