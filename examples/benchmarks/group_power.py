"""Level and power of the tests of homogeneity, at 5%."""

import numpy as np
from _common import header, row

from sklearn_rankdepth import DepthHomogeneityTest
from sklearn_rankdepth.datasets import make_shifted_ranking
from sklearn_rankdepth.models import Mallows, PlackettLuce

REPEATS = 1000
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
    test = DepthHomogeneityTest(random_state=rng, **options)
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
    for name, sizes, model, top, unranked in [
        ("5 against 5", (5, 5), BASE, 10, "raise"),
        ("4 against 100", (4, 100), BASE, 10, "raise"),
        ("3 items, φ = 0.2, 20 against 80", (20, 80), Mallows(range(3), 0.2), 3, "raise"),
        ("Three groups of top-2 ballots", (10, 30, 60), BASE, 2, "last"),
        ("Top-5 lists, `ignore`, 15 against 60", (15, 60), BASE, 5, "ignore"),
    ]:
        rng, outcomes = np.random.default_rng(0), []
        for _ in range(2 * REPEATS):
            groups = [model.sample(size, rng) for size in sizes]
            groups = [np.where(group > top, np.nan, group) for group in groups]
            test = fit(groups, rng, unranked=unranked, n_resamples=999)
            outcomes.append([test.pvalue_ <= 0.05, bool(test.differing_pairs())])
        row(name, *np.mean(outcomes, axis=0))


if __name__ == "__main__":
    power()
    level()
