"""Level, power and cost of `covariate_test`, and the coverage of features' effects.

Name the parts to run, or none for all: level, hard_cases, power, effects, cost.
"""

import tracemalloc
from itertools import product

import numpy as np
from _common import header, race, row, run_parts

from sklearn_rankdepth import covariate_test, homogeneity_test
from sklearn_rankdepth.consensus import strengths

N_ITEMS, REPEATS = 8, 400


def draw(size, effect, kind, rng):
    """Age moves one of the items. The other two covariates only go with age."""
    n_people = size // 5 if kind == "raters" else size
    person, age = np.arange(size) % n_people, rng.normal(size=n_people)
    proxies = {
        "married": age + rng.normal(size=n_people) > 0,
        "income": np.exp(age + rng.normal(size=n_people)),
    }
    noise = rng.normal(size=(size, N_ITEMS))
    if kind == "unequal spreads":
        noise *= np.exp(age / 2)[:, None]
    if kind == "raters":
        noise = noise / 2 + rng.normal(size=(n_people, N_ITEMS))[person]
    X = noise + 0.3 * np.arange(N_ITEMS)
    X[:, 3] += effect * age[person]
    if kind == "battles":
        X[rng.random(X.shape).argsort(axis=1) > 1] = np.nan
    covariates = {name: values[person] for name, values in {"age": age, **proxies}.items()}
    return X, covariates, person if kind == "raters" else None


def level():
    header("Rankings", "Effect of age", "Sample", "Married", "Income", "Any move with income")
    kinds = "plain", "unequal spreads", "raters", "battles"
    for size, effect, kind in product((40, 300, 2000), (0.5, 2.0), kinds):
        rng, rejected = np.random.default_rng(0), []
        for _ in range(REPEATS):
            # Eight raters can't carry a spline for each of two numbers, so there are always 40.
            X, covariates, raters = draw(max(size, 200 * (kind == "raters")), effect, kind, rng)
            found = covariate_test(
                X, covariates, unranked="ignore", raters=raters, n_resamples=199, random_state=rng
            )
            moved = any(move.covariate == "income" for move in found.moves())
            rejected.append([*(found.pvalues[1:] <= 0.05), moved])
        row(len(X), effect, kind, *(f"{rate:.3f}" for rate in np.mean(rejected, axis=0)))


def rare_category(size, rng):
    """Twelve people are in a category that changes nothing. Nine in ten prefer the first item."""
    X = np.where(rng.random((size, 1)) < 0.9, [1, 2], [2, 1])
    return X, {"rare": np.arange(size) < 12}


def rare_on_top_three(size, rng):
    """The same on top-3 lists of ten items, some of which are seldom listed."""
    X = (0.3 * np.arange(10) + rng.normal(size=(size, 10))).argsort().argsort()
    return np.where(X < 3, X, np.nan), {"rare": np.arange(size) < 12}


def step(size, rng):
    """One item jumps at age 65. Most people retire within a few years of that."""
    age, X = rng.uniform(20, 85, size), 0.3 * np.arange(N_ITEMS) + rng.normal(size=(size, N_ITEMS))
    X[:, 3] += 2 * (age >= 65)
    return X, {"retired": age + rng.normal(0, 3, size) >= 65, "age": age}


def hard_cases():
    header("A column that does not matter", "Rankings", "Rejected at 5%", "Any move")
    for name, make, size in [
        ("A category of 12, with two items at 90 to 10", rare_category, 400),
        ("A category of 12, on top-3 lists", rare_on_top_three, 400),
        *(("Retired, where preference jumps at 65", step, size) for size in (100, 300, 1000, 5000)),
    ]:
        rng, rejected = np.random.default_rng(0), []
        for _ in range(REPEATS):
            X, columns = make(size, rng)
            found = covariate_test(X, columns, unranked="last", n_resamples=199, random_state=rng)
            moved = any(move.covariate == found.covariates[0] for move in found.moves())
            rejected.append([found.pvalues[0] <= 0.05, moved])
        row(name, size, *(f"{rate:.3f}" for rate in np.mean(rejected, axis=0)))


def power():
    header("150 rankings", "`covariate_test`", "Group test, split at the median")
    shapes = {"A weak trend": lambda age: 0.28 * age, "A U shape": lambda age: 0.6 * np.abs(age)}
    for name, shape in shapes.items():
        rng, rejected = np.random.default_rng(0), []
        for _ in range(REPEATS):
            X, covariates, _ = draw(150, 0, "plain", rng)
            age = covariates["age"]
            X[:, 3] += shape(age)
            ours = covariate_test(X, age, n_resamples=199, random_state=rng).pvalues[0]
            older = age > np.median(age)
            split = homogeneity_test(X[older], X[~older], n_resamples=199, random_state=rng)
            rejected.append([ours <= 0.05, split.pvalue <= 0.05])
        row(name, *(f"{rate:.2f}" for rate in np.mean(rejected, axis=0)))


def effects():
    header("Rankings of 6 items", "Items in each", "95% intervals that cover the effect")
    for size, length in (60, 2), (1000, 2), (30, 6):
        rng, covered = np.random.default_rng(0), []
        for _ in range(REPEATS):
            words = rng.normal(size=(size, 6)) + np.arange(6) / 2
            X = -(0.7 * words - np.arange(6) / 3 + rng.gumbel(size=(size, 6)))
            X[rng.random(X.shape).argsort(axis=1) >= length] = np.nan
            effect = strengths(X, unranked="ignore", features={"words": words}).effects["words"]
            covered.append(effect.low <= 0.7 <= effect.high)
        row(size, length, f"{np.mean(covered):.3f}")


def cost():
    def sample(size):
        rng = np.random.default_rng(0)
        numbers = {name: rng.normal(size=size) for name in "abc"}
        categories = {"d": rng.choice(list("xy"), size), "e": rng.choice(list("vwxyz"), size)}
        return rng.random((size, 10)), numbers | categories

    X, covariates = sample(5000)
    _, (ours, groups) = race(
        lambda: covariate_test(X, covariates), lambda: homogeneity_test(X[::2], X[1::2])
    )
    X, covariates = sample(10**6)
    tracemalloc.start()
    covariate_test(X, covariates)
    peak = tracemalloc.get_traced_memory()[1]
    header("Five covariates: 5,000 × 10, times the group test", "10⁶ × 10, peak MB")
    row(f"{ours / groups:.1f}", round(peak / 1e6))


if __name__ == "__main__":
    run_parts([level, hard_cases, power, effects, cost])
