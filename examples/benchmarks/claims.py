"""Whether every stated level and coverage holds, for the worst item and not only on average.

Name the parts to run, or none for all. Real populations are drawn from `../shared/data`, if it is
there, and the file itself is then the truth.
"""

import warnings
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from _common import header, row, run_parts, uniform
from scipy.special import expit
from scipy.stats import false_discovery_control

from sklearn_rankdepth import (
    DepthHomogeneityTest,
    DepthOutlierDetector,
    DepthTrimmingMedian,
    RankingReport,
    rater_depth,
)
from sklearn_rankdepth.consensus import strengths
from sklearn_rankdepth.io import read_rankings
from sklearn_rankdepth.models import Mallows, PlackettLuce, goodness_of_fit
from sklearn_rankdepth.regions import DepthDistribution

DATA = Path("../shared/data")
N_SAMPLES, N_BOOTSTRAPPED, N_TRAINING_SAMPLES = 200, 40, 500
AGGREGATORS = "exact", "borda", "strength"
LAST = {"unranked": "last"}


class Population(NamedTuple):
    size: int
    draw: object  # (size, rng) -> rankings
    whole: object  # the file, or a sample so large that it stands for the population
    order: object = None  # the true ranks, where they are the same under every aggregator


def thurstone(size, means, top=None):
    """Items in the order of their mean plus standard normal noise, perhaps cut to the `top`."""

    def draw(size, rng):
        X = (means + rng.normal(size=(size, len(means)))).argsort(axis=1).argsort(axis=1) + 1
        return X if top is None else np.where(top < X, np.nan, X)

    whole = draw(50_000, np.random.default_rng(1))
    return Population(size, draw, whole, np.arange(1, len(means) + 1))


def drawn_from(size, path, **options):
    found = read_rankings(DATA / path, **options)
    X = np.repeat(found.data, found.sample_weight.astype(int), axis=0)
    return Population(size, lambda size, rng: X[rng.integers(len(X), size=size)], X)


@cache
def populations():
    leaders = np.r_[0.01 * np.arange(15), 0.3 + 0.05 * np.arange(30)]
    mallows = Mallows(range(6), 0.97)
    found = {
        "Nearly level, 16×45": thurstone(16, 0.01 * np.arange(45)),
        "15 near-tied leaders, 16×45": thurstone(16, leaders),
        "Nearly level, 200×8": thurstone(200, 0.01 * np.arange(8)),
        "Means 0.15 apart, 200×8": thurstone(200, 0.15 * np.arange(8)),
        "Top 3 of 20, 150 lists": thurstone(150, 0.1 * np.arange(20), top=3),
        "A small panel, means 1 apart, 9×14": thurstone(9, np.arange(14.0)),
        "A small panel, 4 near-tied leaders, 7×20": thurstone(
            7, np.r_[0.01 * np.arange(4), 1 + 0.5 * np.arange(16)]
        ),
        "Mallows, φ = 0.97, 30×6": Population(
            30, mallows.sample, mallows.sample(50_000, 1), np.arange(1, 7)
        ),
    }
    if not DATA.is_dir():
        return found
    return found | {
        "Star Wars, 200×6": drawn_from(200, "surveys/StarWars.csv"),
        "Dublin West, 300×9": drawn_from(300, "preflib/00001-00000002.soi"),
        "HELM, 16×67": drawn_from(16, "leaderboards/helm.tsv", transpose=True),
        "HELM, 7×67": drawn_from(7, "leaderboards/helm.tsv", transpose=True),
        "Skating judges, 9×14": drawn_from(9, "preflib/00006-00000003.soc"),
        "Kubernetes, 100×7": drawn_from(100, "surveys/kubernetes-2024.csv"),
        "AGH courses, 40×9": drawn_from(40, "preflib/00009-00000001.soc"),
        "APA, 500×5": drawn_from(500, "preflib/00028-00000001.soi"),
    }


def samples(population, n_samples=N_SAMPLES):
    return [population.draw(population.size, np.random.default_rng(k)) for k in range(n_samples)]


def worst(intervals, truth):
    """The coverage of the item that is covered least."""
    inside = [(found.low <= truth) & (truth <= found.high) for found in intervals]
    return f"{np.mean(inside, axis=0).min():.2f}"


def worst_and_width(intervals, truth):
    width = np.mean([found.high - found.low + 1 for found in intervals])
    return f"{worst(intervals, truth)} ({width:.1f})"


def ranks():
    """The worst item's coverage at 95%, with the mean width; and any false claim of `ahead`."""
    header(
        "Population", "Median", "Borda", "Strength", "Median, by bootstrap", "Any false `ahead()`"
    )
    for name, population in populations().items():
        cells, false, truths = [], [], {}
        for aggregator in AGGREGATORS:
            model = DepthTrimmingMedian(trim=0, aggregator=aggregator, **LAST)
            truth = (
                model.fit(population.whole).median_
                if population.order is None
                else population.order
            )
            found = list(map(model.set_params(effort=0.01).rank_intervals, samples(population)))
            cells.append(worst_and_width(found, truth))
            false.append(np.mean([(one.ahead() & (truth[:, None] > truth)).any() for one in found]))
            truths[aggregator] = truth
        model = DepthTrimmingMedian(trim=0, effort=0, **LAST)
        bootstrap = partial(
            model.rank_intervals, method="bootstrap", n_resamples=200, random_state=0
        )
        found = list(map(bootstrap, samples(population, N_BOOTSTRAPPED)))
        row(name, *cells, worst_and_width(found, truths["exact"]), f"{max(false):.3f}")


def winners():
    header("`clear_winner`", "Median", "Borda", "Strength")
    for name, population, leads in [
        ("Wrongly: 12 level items, 25 voters", thurstone(25, np.zeros(12)), False),
        (
            "Wrongly: two level leaders, 25 voters",
            thurstone(25, np.r_[0, 0, np.full(10, 3)]),
            False,
        ),
        ("Wrongly: two level leaders, 9 voters", thurstone(9, np.r_[0, 0, np.full(10, 3)]), False),
        ("Wrongly: two level items, 500 voters", thurstone(500, np.zeros(2)), False),
        ("Rightly: one of 12 leads by 1.2, 25 voters", thurstone(25, np.r_[0, [1.2] * 11]), True),
    ]:
        rates = []
        for aggregator in AGGREGATORS:
            model = DepthTrimmingMedian(trim=0, aggregator=aggregator, effort=0.01)
            named = [model.rank_intervals(X).clear_winner for X in samples(population, 2000)]
            rates.append(np.mean([one == 0 if leads else one is not None for one in named]))
        row(name, *(f"{rate:.3f}" for rate in rates))


def mostly_first(rng):
    """One of 20 items is first in 93% of the rankings, and last in the rest."""
    X = 0.3 * np.arange(20) + rng.normal(size=(20, 20)) / 4
    X[:, 0] = np.where(rng.random(20) < 0.07, 99, -99)
    return X, {}


def circle(rng):
    """Each of three orders round a circle has about a third of the voters."""
    orders = np.array([[1, 2, 3], [3, 1, 2], [2, 3, 1]])
    return orders[rng.choice(3, 40, p=[0.35, 0.33, 0.32])], {}


def busy_dissenter(rng):
    """One rater in 20 gives 30 rows for the second item. The others give one for the first."""
    dissents = rng.random(30) < 0.05
    who = np.repeat(np.arange(30), np.where(dissents, 30, 1))
    return np.where(dissents[who, None], [2, 1], [1, 2]), {"raters": who}


def hard_cases():
    """The truth is the consensus of all the samples together."""
    header("The worst item's coverage", "Median", "Borda", "Strength")
    for name, draw in {
        "An item that is first, but last 7% of the time, 20×20": mostly_first,
        "A circle of three, 40 voters": circle,
        "30 raters, of whom a rare busy one dissents": busy_dissenter,
    }.items():
        drawn, cells = [draw(np.random.default_rng(seed)) for seed in range(1000)], []
        for aggregator in AGGREGATORS:
            model = DepthTrimmingMedian(trim=0, aggregator=aggregator)
            truth = model.fit(np.vstack([X for X, _ in drawn])).median_
            cells.append(worst([model.rank_intervals(X, **units) for X, units in drawn], truth))
        row(name, *cells)


def panel(n_raters, gap, unequal, rng):
    """Six items lie `gap` apart. A rater's taste moves each by N(0, 1), and a row by N(0, 1/4)."""
    sizes = np.ceil(20 * rng.lognormal(0, 1.2 if unequal else 0, n_raters)).astype(int)
    who = np.repeat(np.arange(n_raters), sizes)
    tastes = gap * np.arange(6) + rng.normal(size=(n_raters, 6))
    return tastes[who] + rng.normal(scale=0.5, size=(len(who), 6)), {"raters": who}


def survey(size, gap, rng):
    return gap * np.arange(6) + rng.normal(size=(size, 6)), {
        "sample_weight": rng.lognormal(0, 1, size)
    }


def unequal_units():
    header("Six items", "Median", "Borda", "Strength", "Median, taking rows as voters")
    for name, draw in {
        "30 raters, gaps of 0.3": partial(panel, 30, 0.3, False),
        "30 raters of unequal output, gaps of 0.3": partial(panel, 30, 0.3, True),
        "30 raters, gaps of 0.02": partial(panel, 30, 0.02, False),
        "10 raters of unequal output, gaps of 0.02": partial(panel, 10, 0.02, True),
        "3 raters, gaps of 0.02": partial(panel, 3, 0.02, False),
        "200 survey weights, gaps of 0.02": partial(survey, 200, 0.02),
    }.items():
        drawn = [draw(np.random.default_rng(seed)) for seed in range(N_SAMPLES)]
        models = [DepthTrimmingMedian(trim=0, aggregator=one) for one in AGGREGATORS]
        found = [[model.rank_intervals(X, **units) for X, units in drawn] for model in models]
        found.append([models[0].rank_intervals(X) for X, _ in drawn])
        row(name, *(worst_and_width(one, np.arange(1, 7)) for one in found))


def battles(truth, first, second, rng):
    X, rows = np.full((len(first), len(truth)), np.nan), np.arange(len(first))
    won = rng.random(len(first)) < expit(truth[first] - truth[second])
    X[rows, first], X[rows, second] = 2 - won, 1 + won
    return X


def between_neighbours(truth, rng):
    first = np.arange(600) % 29
    return battles(truth, first, first + 1, rng)


def seldom_seen(truth, rng):
    """Each item has at least one battle."""
    odds = np.random.default_rng(1).permutation(1 / np.arange(1, 101))
    first = np.r_[np.arange(100), rng.choice(100, 700, p=odds / odds.sum())]
    second = [
        rng.choice(np.delete(np.arange(100), k), p=np.delete(odds, k) / (odds.sum() - odds[k]))
        for k in first
    ]
    return battles(truth, first, np.array(second), rng)


def scores():
    header("95% intervals for strengths", "Covered", "Worst item")
    models = {
        "9 judges, 24 items from −12 to 12": (
            np.linspace(12, -12, 24),
            lambda truth, rng: PlackettLuce(np.exp(truth)).sample(9, rng),
        ),
        "600 battles between neighbours, 30 items": (np.linspace(7, -7, 30), between_neighbours),
        "800 battles, 100 items, many seldom seen": (np.linspace(2, -2, 100), seldom_seen),
    }
    for name, (truth, draw) in models.items():
        drawn = (draw(truth, np.random.default_rng(seed)) for seed in range(N_SAMPLES))
        score_row(name, [strengths(X, unranked="ignore") for X in drawn], truth)
    for name, population in populations().items():
        truth = strengths(population.whole, penalty=1e-3, confidence_level=None, **LAST).scores
        score_row(name, [strengths(X, **LAST) for X in samples(population)], truth)


def score_row(name, found, truth):
    inside = []
    for one in found:
        # Where some intervals have an open end, the others' mean is the scale's fixed point.
        bounded = np.isfinite(one.high - one.low)
        shift = (one.scores - truth)[bounded].mean() if bounded.sum() >= 2 else 0
        inside.append((one.low <= truth + shift) & (truth + shift <= one.high))
    row(name, f"{np.mean(inside):.2f}", f"{np.mean(inside, axis=0).min():.2f}")


def false_alarms(population, seed):
    """For one sample, whether each claim at 5% was made falsely."""
    rng, size = np.random.default_rng(seed), population.size
    X, fresh = population.draw(size, rng), population.draw(20, rng)
    test = DepthHomogeneityTest(n_resamples=199, random_state=seed, **LAST)
    test.fit(X, np.arange(size) % 3 == 0)
    detector = DepthOutlierDetector(threshold=0, **LAST).fit(X)
    shuffled = RankingReport(rng.permuted(X[:8], axis=1), aggregator="borda").to_dict()[
        "concordance"
    ]
    return [
        test.pvalue_ <= 0.05,
        bool(test.differing_pairs()),
        np.mean(detector.pvalues(fresh) <= 0.05),
        shuffled is not None and shuffled["pvalue"] <= 0.05,
        rater_depth(X, np.arange(size) % 8, **LAST).unreliable.any(),
    ]


def levels():
    header(
        "At 5%",
        "Groups differ",
        "Any pair differs",
        "Outlier's p",
        "Friedman's p, 8 rankings",
        "Any rater unreliable",
    )
    for name, population in populations().items():
        rates = np.mean([false_alarms(population, seed) for seed in range(N_SAMPLES)], axis=0)
        row(name, *(f"{rate:.3f}" for rate in rates))


def mean_and_error(values):
    return f"{np.mean(values):.3f} ± {np.std(values) / np.sqrt(len(values)):.3f}"


def fresh_draws():
    header("Training sample", "`locality`", "p ≤ 0.1", "Flagged by `auto`", "In the 90% region")
    for size, n_items, locality in [
        (500, 10, 1),
        (40, 60, 1),
        (100, 4, 1),
        (200, 10, 0.25),
        (40, 60, 0.25),
    ]:
        model, rng, rates = Mallows(range(n_items), 0.7), np.random.default_rng(0), []
        for _ in range(N_TRAINING_SAMPLES):
            X, fresh = model.sample(size, rng), model.sample(200, rng)
            detector = DepthOutlierDetector(locality=locality).fit(X)
            region = DepthDistribution.from_sample(X, locality=locality, random_state=rng).region(
                0.9
            )
            events = (
                detector.pvalues(fresh) <= 0.1,
                detector.predict(fresh) < 0,
                region.contains(fresh),
            )
            rates.append(np.mean(events, axis=1))
        row(
            f"{size} rankings of {n_items} items",
            locality,
            *map(mean_and_error, np.transpose(rates)),
        )


def mixed_lengths():
    header("`ties`", "p ≤ 0.1", "Of the short ballots", "Of the complete ones")
    model = Mallows(range(8), 0.7)
    for ties in "half", "ignore":
        rng, rates = np.random.default_rng(0), []
        for _ in range(N_TRAINING_SAMPLES):
            length = np.r_[rng.choice([1, 2, 3, 8], 100), np.tile([1, 2, 3, 8], 5)]
            X = model.sample(120, rng)
            X = np.where(length[:, None] < X, np.nan, X)
            detector = DepthOutlierDetector(unranked="last", ties=ties, threshold=0).fit(X[:100])
            small, short = detector.pvalues(X[100:]) <= 0.1, length[100:] < 8
            rates.append([small.mean(), small[short].mean(), small[~short].mean()])
        row(ties, *map(mean_and_error, np.transpose(rates)))


def false_discoveries():
    header("False discovery rate at 0.1", "Outliers found")
    model, rng, outcomes = Mallows(range(10), 0.5), np.random.default_rng(0), []
    for _ in range(N_TRAINING_SAMPLES):
        detector = DepthOutlierDetector().fit(model.sample(1000, rng))
        new = np.vstack([model.sample(180, rng), uniform(20, 10, rng)])
        flagged = false_discovery_control(detector.pvalues(new)) <= 0.1
        outcomes.append([flagged[:180].sum() / max(flagged.sum(), 1), flagged[180:].mean()])
    row(*map(mean_and_error, np.transpose(outcomes)))


def goodness():
    header("100 rankings of 6 items", "Tested", "Rejected at 5%")
    mallows, luce = Mallows(range(6), 0.5), PlackettLuce(np.arange(1, 7))

    def mixed(other):
        return lambda size, rng: np.vstack([mallows.sample(size - 20, rng), other.sample(20, rng)])

    for name, draw, tested in [
        ("Mallows", mallows.sample, mallows),
        ("Mallows", mallows.sample, Mallows),
        ("Plackett-Luce", luce.sample, PlackettLuce),
        ("Mallows, 20% reversed", mixed(Mallows(range(6, 0, -1), 0.5)), Mallows),
        ("Mallows, 20% random", mixed(Mallows(range(6), 1)), Mallows),
    ]:
        rng = np.random.default_rng(0)
        results = [
            goodness_of_fit(draw(100, rng), tested, n_resamples=99, random_state=rng)
            for _ in range(300)
        ]
        label = f"fitted {tested.__name__}" if isinstance(tested, type) else "the true model"
        row(name, label, mean_and_error([result.pvalue <= 0.05 for result in results]))


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    parts = [ranks, winners, hard_cases, unequal_units, scores, levels]
    run_parts([*parts, fresh_draws, mixed_lengths, false_discoveries, goodness])
