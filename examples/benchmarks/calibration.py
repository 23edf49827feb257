"""Whether p-values, regions and the goodness-of-fit test keep their promises.

Name the parts to run, or none for all: fresh_draws, mixed_lengths, false_discoveries, goodness.
"""

import numpy as np
from _common import header, row, run_parts, uniform
from scipy.stats import false_discovery_control

from sklearn_rankdepth import DepthOutlierDetector
from sklearn_rankdepth.models import Mallows, PlackettLuce, goodness_of_fit
from sklearn_rankdepth.regions import DepthDistribution

REPEATS = 500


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
        for _ in range(REPEATS):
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
        for _ in range(REPEATS):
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
    for _ in range(REPEATS):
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
    run_parts([fresh_draws, mixed_lengths, false_discoveries, goodness])
