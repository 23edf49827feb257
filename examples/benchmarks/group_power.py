"""Level and power of the tests of homogeneity, at 5%.

Name the parts to run, or none for all: power, level, by_blocks, raters, paired, volumes.
"""

import numpy as np
from _common import header, row, run_parts

from sklearn_rankdepth import DepthHomogeneityTest
from sklearn_rankdepth.datasets import make_shifted_ranking
from sklearn_rankdepth.models import Mallows, PlackettLuce

REPEATS = 500
CENTER, PHI = np.arange(10), np.exp(-1)
BASE, LUCE = Mallows(CENTER, PHI), PlackettLuce(np.exp(9 - CENTER))
DIFFERENCES = {
    "None": (BASE, lambda rng: BASE),
    "Centres one swap apart": (BASE, lambda rng: shifted(1, rng)),
    "Centres three swaps apart": (BASE, lambda rng: shifted(3, rng)),
    "log φ lower by 0.3": (BASE, lambda rng: Mallows(CENTER, np.exp(-1.3))),
    "Plackett-Luce, γ = 0.75": (LUCE, lambda rng: PlackettLuce(LUCE.weights**0.75)),
}


def shifted(n_swaps, rng):
    return Mallows(make_shifted_ranking(CENTER, n_swaps, random_state=rng), PHI)


def fit(groups, rng, reference=None, **options):
    y = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    test = DepthHomogeneityTest(random_state=rng, n_resamples=999, **options)
    return test.fit(np.vstack(groups), y, reference=reference)


def power():
    header(
        "Difference",
        "Default",
        "Named location",
        "Named spread",
        "Wilcoxon, 500 reference rows",
        "Wilcoxon, split",
    )
    for name, (first, make_second) in DIFFERENCES.items():
        rng, outcomes = np.random.default_rng(0), []
        for _ in range(REPEATS):
            groups = first.sample(50, rng), make_second(rng).sample(50, rng)
            default = fit(groups, rng)
            referred = fit(groups, rng, first.sample(500, rng), method="wilcoxon")
            split = fit(groups, rng, method="wilcoxon")
            named = [kind in default.differs_in() for kind in ("location", "spread")]
            rejected = [test.pvalue_ <= 0.05 for test in (default, referred, split)]
            outcomes.append([rejected[0], *named, *rejected[1:]])
        row(name, *np.mean(outcomes, axis=0))


def level():
    header("True null", "Rejected", "Any pair listed")
    last, mixed = {"unranked": "last"}, np.array([1, 2, 3, 10])
    for name, sizes, model, tops, options in [
        ("5 against 5", (5, 5), BASE, [10], {}),
        ("4 against 100", (4, 100), BASE, [10], {}),
        ("3 items, φ = 0.2, 20 against 80", (20, 80), Mallows(range(3), 0.2), [3], {}),
        ("Three groups of top-2 ballots", (10, 30, 60), BASE, [2], last),
        ('Top-5 lists, `unranked="ignore"`', (15, 60), BASE, [5], {"unranked": "ignore"}),
        ('Mixed lengths, `ties="ignore"`', (15, 60), BASE, mixed, last | {"ties": "ignore"}),
    ]:
        rng, outcomes = np.random.default_rng(0), []
        for _ in range(2 * REPEATS):
            groups = [model.sample(size, rng) for size in sizes]
            groups = [np.where(rng.choice(tops, (len(X), 1)) < X, np.nan, X) for X in groups]
            test = fit(groups, rng, **options)
            outcomes.append([test.pvalue_ <= 0.05, bool(test.differing_pairs())])
        row(name, *np.mean(outcomes, axis=0))


def by_blocks():
    """A Dask array is always tested by blocks, so both tests can run on one small sample."""
    import dask
    import dask.array as da

    header("Groups, of 6 items", "Difference", "By single rankings", "By blocks")
    base = Mallows(range(6), 0.7)

    def some_swapped(share):
        return lambda X, rng: np.where(rng.random((len(X), 1)) < share, X[:, [0, 3, 2, 1, 4, 5]], X)

    for sizes, name, change in [
        ((6000, 2000), "None", lambda X, rng: X),
        ((6000, 2000), "Location", some_swapped(0.07)),
        ((6000, 2000), "Spread", lambda X, rng: Mallows(range(6), 0.715).sample(len(X), rng)),
        ((20_000, 30), "None", lambda X, rng: X),
        ((20_000, 30), "Location", some_swapped(0.5)),
    ]:
        rng, rejected = np.random.default_rng(0), []
        y = np.repeat([0, 1], sizes)
        test = DepthHomogeneityTest(n_resamples=199, random_state=rng)
        for _ in range(REPEATS):
            X = np.vstack([base.sample(sizes[0], rng), change(base.sample(sizes[1], rng), rng)])
            # As counts of the distinct rankings, sorted, which is how tallies come.
            rows, counts = np.unique(np.column_stack([X, y]), axis=0, return_counts=True)
            with dask.config.set(scheduler="synchronous"):
                forms = rows[:, :-1], da.from_array(rows[:, :-1])
                fits = (test.fit(form, rows[:, -1], sample_weight=counts) for form in forms)
                rejected.append([fit.pvalue_ <= 0.05 for fit in fits])
        row("{:,} and {:,}".format(*sizes), name, *(f"{r:.3f}" for r in np.mean(rejected, axis=0)))


def volumes_around(medians, rng):
    """How much each rater ranks: log-normal, so that the busiest gives some 100 times the least."""
    return np.ceil(rng.lognormal(np.log(medians), 1.2)).astype(int).clip(2, 300)


def judge(rater, lift, battles, rng):
    """Plackett-Luce rankings of 8 items, by raters with tastes of their own. `lift` is added
    to the fourth item's log-weight in each ranking."""
    tastes = -0.3 * np.arange(8) + rng.normal(0, 0.5, (rater.max() + 1, 8))
    merit = tastes[rater] + rng.gumbel(size=(len(rater), 8))
    merit[:, 3] += lift
    offered = rng.random(merit.shape).argsort(axis=1) < (2 if battles else 8)
    return np.where(offered, -merit, np.nan)


def rejections(name, draw, lift):
    """`draw` gives each ranking's rater and group."""
    for battles in False, True:
        rng, outcomes = np.random.default_rng(0), []
        test = DepthHomogeneityTest(unranked="ignore", n_resamples=99, random_state=rng)
        for _ in range(REPEATS):
            rater, y = draw(rng)
            X = judge(rater, lift * y, battles, rng)
            outcomes.append(
                [test.fit(X, y, raters=given).pvalue_ <= 0.05 for given in (rater, None)]
            )
        row(name, "battles" if battles else "complete", *np.mean(outcomes, axis=0))


def whole_raters(n_first, medians):
    def draw(rng):
        group = (np.arange(40) >= n_first).astype(int)
        rater = np.repeat(np.arange(40), volumes_around(np.take(medians, group), rng))
        return rater, group[rater]

    return draw


def two_rounds(rng):
    """Each rater has a share of their own in the second round, and a ranking in both."""
    volume = volumes_around(np.full(40, 7), rng)
    second = 1 + rng.binomial(volume - 2, rng.random(40))
    counts = np.column_stack([volume - second, second]).ravel()
    return np.divmod(np.repeat(np.arange(80), counts), 2)


def raters():
    header("40 raters", "Rankings", "With `raters`", "Without")
    rejections("20 against 20, no difference", whole_raters(20, (7, 7)), 0)
    rejections("20 against 20, one item lifted", whole_raters(20, (7, 7)), 1)


def paired():
    header("40 raters", "Rankings", "With `raters`", "Without")
    rejections("Two rounds, no difference", two_rounds, 0)
    rejections("Two rounds, one item lifted", two_rounds, 0.5)


def volumes():
    header("40 raters", "Rankings", "With `raters`", "Without")
    rejections("8 busy against 32 light, no difference", whole_raters(8, (20, 3)), 0)
    rejections("5 very busy against 35 light, no difference", whole_raters(5, (100, 3)), 0)
    rejections("8 light against 32 busy, no difference", whole_raters(8, (3, 20)), 0)


if __name__ == "__main__":
    run_parts([power, level, by_blocks, raters, paired, volumes])
