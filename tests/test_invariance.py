"""No answer depends on the order of the rows or the columns, or on repeats being weights."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sklearn_rankdepth as rd
from sklearn_rankdepth import consensus, metrics, models, regions

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
N_ITEMS = 6
LAST = {"unranked": "last"}


class Data:
    """One sample, in some arrangement. `items` gives a result in the first order of the columns."""

    def __init__(self, X, weights, groups, raters, columns):
        self.X, self.groups, self.raters = X[:, columns], groups, raters
        self.columns, self.weights = columns, {"sample_weight": weights}
        self.probes = models.Mallows(range(N_ITEMS), 1).sample(30, 0)[:, columns]

    def items(self, values):
        for axis in range(np.ndim(values)):
            values = np.take(values, np.argsort(self.columns), axis=axis)
        return values

    def fit(self, estimator, *y, **more):
        return estimator.fit(self.X, *y, **self.weights, **more)


def arrangements(seed, partial):
    """A sample with a bloc; its rows shuffled; its columns shuffled; its weights as repeats."""
    rng = np.random.default_rng(seed)
    camps = [models.Mallows(rng.permutation(N_ITEMS), phi) for phi in (0.6, 0.3)]
    X = np.vstack([camps[0].sample(70, rng), camps[1].sample(25, rng)]).astype(float)
    if partial:
        X[rng.integers(2, N_ITEMS + 1, (len(X), 1)) < X] = np.nan
    # Large and unequal counts make exact ties rare.
    weights, raters = rng.integers(1, 30, len(X)), rng.integers(12, size=len(X))
    every, same = np.arange(len(X)), np.arange(N_ITEMS)
    for rows, counted, columns in [
        (every, True, same),
        (rng.permutation(every), True, same),
        (every, True, rng.permutation(N_ITEMS)),
        (rng.permutation(np.repeat(every, weights)), False, same),
    ]:
        counts = weights[rows] if counted else None
        yield Data(X[rows], counts, raters[rows] % 2, raters[rows], columns)


def depth(d):
    options = [{"metric": m} for m in ("kendall", "footrule", "spearman", "rbo")]
    options += [{"ties": "ignore"}, {"locality": 0.3}, {"unranked": "ignore"}]
    return [d.fit(rd.RankingDepth(**LAST | one)).score_samples(d.probes) for one in options]


def trimming(d):
    for trim in 0, 0.3, "auto", "transitive":
        for aggregator in "exact", "borda", "strength":
            model = d.fit(rd.DepthTrimmingMedian(trim=trim, aggregator=aggregator, **LAST))
            yield from (d.items(model.median_), model.predict(d.probes), model.score(d.probes))
        yield from ([bloc.share, bloc.dispersion] for bloc in model.blocs_)
        kept = d.fit(rd.DepthTrimmingSampler(trim=trim, **LAST)).sample_indices_
        yield (
            len(kept)
            if d.weights["sample_weight"] is None
            else d.weights["sample_weight"][kept].sum()
        )


def outliers(d):
    for options in {}, {"ties": "ignore"}, {"locality": 0.3}, {"contamination": 0.1}:
        detector = d.fit(rd.DepthOutlierDetector(**LAST, **options))
        yield from (detector.offset_, detector.pvalues(d.probes[:3]))


def intervals(d):
    for aggregator in "exact", "borda", "strength":
        model = rd.DepthTrimmingMedian(trim=0, aggregator=aggregator, **LAST)
        for raters in None, d.raters:
            found = model.rank_intervals(d.X, raters=raters, **d.weights)
            yield from map(d.items, (found.low, found.high, found.tiers, found.ahead()))


def groups(d):
    for raters in None, d.raters:
        test = rd.DepthHomogeneityTest(n_resamples=99, random_state=0, **LAST)
        d.fit(test, d.groups, raters=raters)
        yield from (test.location_statistic_, test.spread_statistic_, test.effect_size_)
        yield from (test.dispersion_, test.transform(d.probes))


def medians(d):
    for metric in "kendall", "footrule", "spearman":
        yield consensus.median(d.X, metric=metric, **LAST, **d.weights).depth
    yield d.items(consensus.borda(d.X, **LAST, **d.weights).ranks)
    # The attack that succeeds may end in an exact tie, which is worth one ranking.
    yield (consensus.breakdown(d.X, max_rankings=300, **LAST, **d.weights).n_rankings or 0) / 2e4
    for aggregator in "exact", "borda", "strength":
        found = consensus.margin_of_victory(d.X, aggregator=aggregator, **LAST, **d.weights)
        yield [found.n_rankings, *d.columns[[found.winner, found.rival]]]
    matrix = d.fit(rd.RankingDepth(**LAST)).pairwise_matrix_
    yield [consensus.transitivity(matrix).n_cycles, consensus.global_monotonicity(matrix).margin]
    yield metrics.consensus_score(d.X, d.probes[0], **LAST, **d.weights)
    yield metrics.pairwise_distances(d.probes)
    yield metrics.closeness_score(d.X, d.probes[0], **LAST, **d.weights)


def strengths_and_raters(d):
    for raters in None, d.raters:
        found = consensus.strengths(d.X, raters=raters, **LAST, **d.weights)
        yield from map(d.items, (found.scores, found.low, found.high, found.ahead()))
    found = rd.rater_depth(d.X, d.raters, **LAST, **d.weights)
    yield from (found.depth, found.standard_error, found.unreliable)


def fitted_models(d):
    for model in models.Mallows, models.PlackettLuce:
        yield model.fit(d.X, **LAST, **d.weights).logpmf(d.probes)
    yield d.fit(models.MallowsMixture("auto", **LAST)).score_samples(d.probes)
    fitted = d.fit(rd.RankingDepth(**LAST))
    yield np.sort(fitted.score_samples(regions.deepest_rankings(fitted)))


def report(d):
    source = {"data": d.X, "feature_names": d.columns, **d.weights}
    found = rd.RankingReport(source).to_dict()
    yield from (list(map(int, found["consensus"])), found["agreement"], found["n_outliers"])
    yield [found["concordance"]["w"], found["second_opinion"]["n_trimmed"], bool(found["split"])]


@pytest.mark.parametrize("partial", [False, True])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "answers",
    [
        depth,
        trimming,
        outliers,
        intervals,
        groups,
        medians,
        strengths_and_raters,
        fitted_models,
        report,
    ],
)
def test_the_arrangement_changes_nothing(answers, seed, partial):
    expected, *others = (list(answers(data)) for data in arrangements(seed, partial))
    for arrangement, found in zip(("rows", "columns", "repeats"), others, strict=True):
        for k, (one, other) in enumerate(zip(found, expected, strict=True)):
            assert_allclose(1.0 * np.array(one), other, atol=1e-4, err_msg=f"{arrangement}, {k}")
