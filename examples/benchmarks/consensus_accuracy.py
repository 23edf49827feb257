"""How far each way of trimming is from the right consensus, and what trim="auto" costs.

Sections: `grid` (populations under attacks), `paper` (Mallows samples with a known centre),
`unseen` (attacks that played no part in the rule's design), `honest` (populations with no attack),
`splits` (how often opinion is called split), `files` (every file in the folder --files) and
`cost`. The grid takes real populations too, if the folder --data holds them.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
from _common import header, race, row
from scipy.stats import rankdata

from sklearn_rankdepth import DepthTrimmingMedian
from sklearn_rankdepth._backend import Rule, Sample
from sklearn_rankdepth._camps import Camps, subsample
from sklearn_rankdepth._camps._split import find_division
from sklearn_rankdepth.datasets import make_contaminated
from sklearn_rankdepth.io import read_rankings
from sklearn_rankdepth.metrics import paired_distances
from sklearn_rankdepth.models import Mallows, PlackettLuce

TEN = np.arange(10)
POPULATIONS = {
    "Mallows, φ = 0.7": lambda rng: Mallows(TEN, 0.7).sample(700, rng),
    "Mallows, φ = 0.9": lambda rng: Mallows(TEN, 0.9).sample(2000, rng),
    "Mallows, φ = 0.6, 40 rankings": lambda rng: Mallows(TEN, 0.6).sample(40, rng),
    "Plackett-Luce": lambda rng: PlackettLuce(np.exp(-0.25 * TEN)).sample(700, rng),
}
REAL_POPULATIONS = {
    "AGH courses": "preflib/00009-00000001.soc",
    "Dublin West": "preflib/00001-00000002.soi",
    "APA 1998": "preflib/00028-00000001.soi",
    "Star Wars": "surveys/StarWars.csv",
}


def real_population(path):
    """Samples of up to 700 of a file's complete rankings."""
    survey = read_rankings(path)
    X = np.repeat(survey.data, survey.sample_weight.astype(int), axis=0)
    X = X[~np.isnan(X).any(axis=1)]
    X = X[(np.diff(np.sort(X, axis=1)) > 0).all(axis=1)]
    return lambda rng: rankdata(X[rng.permutation(len(X))[:700]], axis=1)


def random_bloc(median, phi, size, rng):
    return Mallows(rng.permutation(len(median)), phi).sample(size, rng)


def two_blocs(X, median, size, rng):
    return np.vstack([random_bloc(median, 0.1, size // 2, rng) for _ in range(2)])


def pushed(X, median, size, rng):
    ballots = X[rng.integers(len(X), size=size)]
    ballots[:, np.argsort(median)[-2]] = 0
    return ballots


CONTAMINATIONS = {
    "Uniform rankings": lambda X, median, size, rng: Mallows(median, 1).sample(size, rng),
    "A reversed camp": lambda X, median, size, rng: Mallows(-median, 0.35).sample(size, rng),
    "Copies of one ranking": lambda X, median, size, rng: random_bloc(median, 1e-99, size, rng),
    "A camp round a random ranking": lambda X, median, size, rng: random_bloc(
        median, 0.3, size, rng
    ),
    "Two tight blocs": two_blocs,
}
ATTACKS = {"None": lambda X, *_: X[:0], **CONTAMINATIONS, "The second-last item put first": pushed}
TRIMS = 0, 0.3, "auto"


def consensus(X, **options):
    return DepthTrimmingMedian(path_steps=0, **options).fit(X).median_


def swaps_under_attack(population, attack, share, rng):
    """For each trim, the swaps from the Kemeny median of the clean part."""
    X = population(rng)
    median = consensus(X, trim=0)
    attacked = np.vstack([X, attack(X, median, round(len(X) * share / (1 - share)), rng)])
    return [paired_distances(consensus(attacked, trim=trim), median) for trim in TRIMS]


def all_populations(args):
    paths = {name: args.data / path for name, path in REAL_POPULATIONS.items()}
    real = {name: real_population(path) for name, path in paths.items() if path.exists()}
    return POPULATIONS | real


def forged(change):
    """An attack by voters like the others, whose ballots are then changed in place."""

    def attack(X, median, size, rng):
        ballots = X[rng.integers(len(X), size=size)].astype(float)
        change(ballots, np.argsort(median), rng)
        return ballots

    return attack


def strategic(ballots, order, rng):
    ballots[:, order[1]], ballots[:, order[0]] = -1, 99


def slate(ballots, order, rng):
    ballots[:, order[-3:]] -= 99


def first_choice_only(ballots, order, rng):
    ballots[:] = np.where(
        ballots == ballots.min(axis=1, keepdims=True), -1, np.arange(len(order))[::-1]
    )


def straight_liners(X, median, size, rng):
    listed = rng.permutation(len(median))
    return np.where(rng.random((size, 1)) < 0.7, listed, -listed)


def relabelled(X, median, size, rng):
    return X[rng.integers(len(X), size=size)][:, rng.permutation(len(median))]


UNSEEN_ATTACKS = {
    "The list left as shown, or upside down": straight_liners,
    "Honest ballots, read backwards": lambda X, median, size, rng: (
        -X[rng.integers(len(X), size=size)]
    ),
    "An honest first choice, then the list upside down": forged(first_choice_only),
    "A slate of the last three, on top": forged(slate),
    "The runner-up first, and the winner last": forged(strategic),
    "A bloc as noisy as the honest voters": relabelled,
}


def unseen(args):
    header(
        "A quarter of the rankings", "Swaps, `trim=0`", 'Swaps, `"auto"`', "Share of them set aside"
    )
    for k, (name, attack) in enumerate(UNSEEN_ATTACKS.items()):
        rng, found = np.random.default_rng([2026, k]), []
        for population in [*all_populations(args).values()] * args.repeats:
            X = population(rng)
            median = consensus(X, trim=0)
            attacked = np.vstack([X, attack(X, median, len(X) // 3, rng)])
            robust = DepthTrimmingMedian(trim="auto", path_steps=0).fit(attacked)
            swaps = paired_distances([consensus(attacked, trim=0), robust.median_], median)
            found.append([*swaps, 1 - robust.support_[len(X) :].mean()])
        plain, trimmed, share = np.mean(found, axis=0)
        row(name, f"{plain:.1f}", f"{trimmed:.1f}", f"{share:.0%}")


def cloud(n_dimensions, rng):
    voters, items = rng.normal(size=(500, 1, n_dimensions)), rng.normal(size=(8, n_dimensions))
    return np.linalg.norm(voters - items, axis=2)


def one_noisy_item(rng):
    return 0.3 * np.arange(8) + rng.normal(size=(500, 8)) * (
        1 + 2 * (np.arange(8) == rng.integers(4))
    )


def honest(args):
    header("500 honest rankings of 8 items", "Samples", "New winner at 0.3", 'New winner at "auto"')
    for name, draw in {
        "By distance, in one dimension": lambda rng: cloud(1, rng),
        "By distance, in two dimensions": lambda rng: cloud(2, rng),
        "One item three times as noisy as the others": one_noisy_item,
    }.items():
        samples = [draw(np.random.default_rng([2026, k])) for k in range(25 * args.repeats)]
        winners = np.array([[consensus(X, trim=trim).argmin() for trim in TRIMS] for X in samples])
        row(name, len(samples), *(winners[:, 1:] != winners[:, :1]).sum(axis=0))


def grid(args):
    populations = all_populations(args)
    swaps = np.empty((len(ATTACKS), len(populations), 2, args.repeats, len(TRIMS)))
    for cell in np.ndindex(swaps.shape[:-1]):
        attack, population = [*ATTACKS.values()][cell[0]], [*populations.values()][cell[1]]
        rng = np.random.default_rng([2022, *cell])
        swaps[cell] = swaps_under_attack(population, attack, (0.2, 0.4)[cell[2]], rng)
    means = swaps.mean(axis=(2, 3))

    header("Contamination", *(f"`trim={trim!r}`" for trim in TRIMS))
    by_attack = dict(zip(ATTACKS, means.mean(axis=1), strict=True))
    by_attack["Mean of the five contaminations"] = means[1:-1].mean(axis=(0, 1))
    for name, values in by_attack.items():
        row(name, *(f"{value:.2f}" for value in values))
    header('Population (`trim=0` → `"auto"`)', "Five contaminations", "Reversed", "Pushed item")
    for k, name in enumerate(populations):
        columns = means[1:-1, k].mean(axis=0), means[2, k], means[-1, k]
        row(name, *(f"{values[0]:.1f} → {values[-1]:.1f}" for values in columns))


def paper(args):
    samples = {
        "The paper's Figure 1": ((10_000, 2000, 12), {"phi": 0.9}),
        "40% reversed": ((600, 400), {"phi": 0.6, "outlier_phi": 0.3}),
        "20% identical": ((800, 200), {"outliers": "bloc", "outlier_phi": 0}),
        "Clean": ((200, 0), {"phi": 0.85}),
    }
    methods = {
        "Borda": {"trim": 0, "aggregator": "borda"},
        "Kemeny": {"trim": 0},
        "Algorithm 1": {"trim": "transitive"},
        "`trim=0.3`": {"trim": 0.3},
        '`trim="auto"`': {"trim": "auto"},
    }
    header("Sample", *methods)
    for name, (sizes, options) in samples.items():
        surveys = [make_contaminated(*sizes, **options, random_state=seed) for seed in range(50)]
        swaps = [
            [paired_distances(consensus(one.data, **m), one.center) for m in methods.values()]
            for one in surveys
        ]
        row(name, *(f"{mean:.2f}" for mean in np.mean(swaps, axis=0)))


def opinions(n_items, size, rng):
    """Samples from one population, and then samples that are split."""
    items = np.arange(n_items)

    def luce(log_weights):
        return PlackettLuce(np.exp(log_weights)).sample(size, rng)

    def camps(phi, other_center, other_phi, share):
        second = Mallows(other_center, other_phi).sample(round(size * share), rng)
        return np.vstack([Mallows(items, phi).sample(size - len(second), rng), second])

    def cut_short(X):
        length = np.where(rng.random(size) < 0.2, n_items, rng.integers(1, 4, size))
        return np.where(length[:, None] >= X, X, np.nan)

    other = rng.permutation(n_items)
    while paired_distances(other, items, normalize=True) < 0.25:
        other = rng.permutation(n_items)
    return {
        "One Mallows model": Mallows(items, rng.uniform(0.3, 1)).sample(size, rng),
        "One Plackett-Luce model": luce(-rng.uniform(0.1, 1) * items),
        "One favourite": luce(rng.uniform(1, 4) * (items == 0)),
        "Two tiers": luce(rng.uniform(1, 4) * (items < n_items / 2)),
        "One model, ballots of mixed length": cut_short(luce(-0.3 * items)),
        "Two opposed camps, φ = 0.5": camps(0.5, -items, 0.5, 0.5),
        "Two opposed camps, φ = 0.7": camps(0.7, -items, 0.7, 0.4),
        "A 20% bloc, identical": camps(0.7, other, 1e-99, 0.2),
        "A 20% bloc, φ = 0.1": camps(0.7, other, 0.1, 0.2),
    }


def is_split(X, weights=None):
    """As the report judges it, without the rest of the report."""
    sample = Sample(X, weights)
    camps = Camps(*subsample(sample, sample.summarise(Rule(unranked="last"))))
    return find_division(camps) is not None


def splits(args):
    shapes = [(300, 4), (500, 6), (50, 10), (500, 10), (200, 20)]
    rng, rates = np.random.default_rng(2022), {}
    for size, n_items in shapes:
        for _ in range(5 * args.repeats):
            for name, X in opinions(n_items, size, rng).items():
                robust = DepthTrimmingMedian(trim="auto", unranked="last", path_steps=0).fit(X)
                rates.setdefault(name, []).append([is_split(X), bool(robust.blocs_)])
    for k, title in enumerate(["Called split", "Something set aside"]):
        header(title, *(f"{size} × {n_items}" for size, n_items in shapes))
        for name, calls in rates.items():
            shares = np.reshape(calls, (len(shapes), -1, 2))[..., k].mean(axis=1)
            row(name, *(f"{share:.0%}" for share in shares))


def files(args):
    found = []
    for path in sorted(args.files.glob("*")):
        survey = read_rankings(path, compress=True)
        X, weights = survey.data, survey.sample_weight
        options = {"unranked": "last", "effort": 0.01, "path_steps": 0}
        robust = DepthTrimmingMedian(trim="auto", **options).fit(X, sample_weight=weights)
        winner = DepthTrimmingMedian(trim=0, **options).fit(X, sample_weight=weights).ordering_[0]
        fixed = DepthTrimmingMedian(trim=0.3, **options).fit(X, sample_weight=weights)
        changed = [model.ordering_[0] != winner for model in (fixed, robust)]
        found.append([*changed, bool(robust.blocs_), is_split(X, weights)])
    header("Files", "New winner at 0.3", 'New winner at "auto"', "Something set aside", "Split")
    row(len(found), *np.reshape(found, (-1, 4)).sum(axis=0))


def cost(args):
    header("Sample", '`trim="auto"`, s', "`trim=0.3`, s", "Ratio")
    for size, n_items in (1000, 10), (10**6, 12):
        for kind, n_outliers in ("clean", 0), ("20% reversed", size // 5):
            X = make_contaminated(size - n_outliers, n_outliers, n_items, random_state=0).data
            models = [DepthTrimmingMedian(trim=trim) for trim in ("auto", 0.3)]
            _, (auto, fixed) = race(*(lambda model=model, X=X: model.fit(X) for model in models))
            row(f"{size:,} × {n_items}, {kind}", auto, fixed, auto / fixed)


if __name__ == "__main__":
    sections = {
        section.__name__: section for section in (grid, paper, unseen, honest, splits, files, cost)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", default=[*sections], help=", ".join(sections))
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--files", type=Path, default=Path("../shared/data/preflib"))
    parser.add_argument("--repeats", type=int, default=4)
    args = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    for name in args.sections:
        sections[name](args)
