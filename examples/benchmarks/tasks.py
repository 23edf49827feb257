"""Whether claims hold where rows share raters and tasks, and how much power that costs."""

import sys
import warnings
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path
from subprocess import check_output
from tempfile import TemporaryDirectory

import numpy as np
from _battles import as_ranks, draw_sides, draw_votes, llmfao, run
from _common import header, race, row, uniform

from sklearn_rankdepth import DepthTrimmingMedian
from sklearn_rankdepth.consensus import strengths
from sklearn_rankdepth.report._design import Design
from sklearn_rankdepth.report._input import load_survey
from sklearn_rankdepth.report._unused_columns import headed_like_clusters, related_columns

# The raters and the tasks, the noise of each, and the share of their combinations that is judged.
DESIGNS = [
    (30, 30, 0, 0, 1),
    (30, 30, 0, 0.5, 1),
    (30, 30, 0.5, 0.5, 1),
    (100, 13, 0.3, 0.6, 1),
    (10, 10, 0.5, 0.5, 1),
    (8, 8, 0.5, 0.5, 1),
    (8, 8, 0, 0, 1),
    (8, 100, 0.3, 0.7, 1),
    (100, 100, 0.5, 0.5, 0.1),
    (100, 100, 1, 1, 1),
]


def crossed(design, gap, rng):
    """Rankings of two items, of which the first leads by `gap`. Each item gets normal noise from
    the rater and from the task, and standard normal noise of its own."""
    n_raters, n_tasks, rater_noise, task_noise, share = design
    cells = np.array(list(product(range(n_raters), range(n_tasks))))
    raters, tasks = cells[rng.random(len(cells)) < share].T
    X = np.array([0, gap]) + rng.normal(size=(len(raters), 2))
    X += rng.normal(0, rater_noise, (n_raters, 2))[raters]
    X += rng.normal(0, task_noise, (n_tasks, 2))[tasks]
    return X, raters, tasks


def claims(design, gap, seed):
    """Whether each method calls one item ahead."""
    X, raters, tasks = crossed(design, gap, np.random.default_rng(seed))
    median = DepthTrimmingMedian(trim=0).rank_intervals
    both = {"raters": raters, "tasks": tasks}
    results = [
        strengths(X),
        strengths(X, raters=raters),
        strengths(X, tasks=tasks),
        strengths(X, **both),
        median(X, **both),
    ]
    return [result.ahead().any() for result in results]


def level_and_power(options):
    columns = "Rows", "Raters", "Tasks", "Both", "Both, by the median"
    for title, gap in ("Equal items", 0), ("A gap of 0.5", 0.5):
        header(f"{title}: raters, tasks", "Their noise", *columns)
        for design in DESIGNS:
            rates = np.mean([claims(design, gap, k) for k in range(options.repeats or 500)], axis=0)
            sizes = "{}, {}".format(*design) + (", a tenth judged" if design[4] < 1 else "")
            row(sizes, "{2}, {3}".format(*design), *(f"{rate:.2f}" for rate in rates))


def bootstrap(options):
    header("By the bootstrap: raters, tasks", "Their noise", "Equal items", "A gap of 0.5")
    median = DepthTrimmingMedian(trim=0, aggregator="borda")

    def claim(design, gap, seed):
        X, raters, tasks = crossed(design, gap, np.random.default_rng(seed))
        how = {"method": "bootstrap", "n_resamples": 200, "random_state": seed}
        return median.rank_intervals(X, raters=raters, tasks=tasks, **how).ahead().any()

    for design in DESIGNS[1:5]:
        seeds = range(options.repeats or 200)
        rates = [np.mean([claim(design, gap, seed) for seed in seeds]) for gap in (0, 0.5)]
        row("{}, {}".format(*design), "{2}, {3}".format(*design), *(f"{r:.2f}" for r in rates))


def halves(options):
    """Two halves *disagree* on a model if its scores differ by more than their intervals allow."""
    import pandas as pd

    sides, votes, workers, n_models = llmfao(options.data)
    prompts = pd.read_csv(f"{options.data}/leaderboards/llmfao-battles.csv")["prompt"].to_numpy()
    X, rng = as_ranks(sides, votes, n_models), np.random.default_rng(0)
    splits = [rng.permutation(np.unique(prompts))[:6] for _ in range(options.repeats or 100)]
    header("LLMFAO's units", "Pairs told apart", "Models on which halves of the prompts disagree")
    for name, units in {
        "Workers": {"raters": workers},
        "Prompts": {"tasks": prompts},
        "Both": {"raters": workers, "tasks": prompts},
    }.items():

        def fit(rows, units=units):
            labels = {noun: values[rows] for noun, values in units.items()}
            return strengths(X[rows], unranked="ignore", **labels)

        shares = []
        for some in splits:
            first, second = fit(np.isin(prompts, some)), fit(~np.isin(prompts, some))
            margin = np.hypot(first.high - first.low, second.high - second.low) / 2
            shares.append(np.mean(np.abs(first.scores - second.scores) > margin))
        row(name, fit(np.arange(len(votes))).ahead().sum(), f"{np.mean(shares):.1%}")


def shuffled_columns(options):
    """Each unused column is shuffled by itself, so any that the report names is a false alarm."""
    header("File", "Unused columns", "Reports that name any")
    for name in "surveys/StarWars.csv", "surveys/students.csv", "leaderboards/llmfao-battles.csv":
        survey, named = load_survey(f"{options.data}/{name}", None, {}, 0, []), []
        for seed in range(options.repeats or 400):
            rng = np.random.default_rng(seed)
            columns = {key: rng.permutation(cells) for key, cells in survey.other_columns.items()}
            design = Design(replace(survey, other_columns=columns))
            named.append(bool(related_columns(design, survey.unranked or "last", [])))
        row(name, len(columns), f"{np.mean(named):.1%}")


def search_time(options):
    """The search for related columns, as a share of the time of the command without it."""
    import pandas as pd

    header("File", "The command, in seconds", "The search adds")
    with TemporaryDirectory() as folder:
        rng, large = np.random.default_rng(0), f"{folder}/a-million-rows.csv"
        frame = pd.DataFrame(uniform(10**6, 6) + 1, columns=list("ABCDEF"))
        people = {"Age": (18, 90), "Region": (0, 9), "worker": (0, 5000), "prompt": (0, 50_000)}
        frame = frame.assign(**{key: rng.integers(*ends, 10**6) for key, ends in people.items()})
        frame.to_csv(large, index=False)
        shared = "surveys/StarWars.csv", "surveys/students.csv", "leaderboards/llmfao-battles.csv"
        for path in *(f"{options.data}/{name}" for name in shared), large:
            design = Design(load_survey(path, None, {}, 0, []))

            def search(design=design):
                related_columns(design, design.survey.unranked or "last", [])
                list(headed_like_clusters(design))

            command = [sys.executable, "-m", "sklearn_rankdepth", path]
            _, (whole, part) = race(partial(check_output, command), search)
            row(Path(path).name, whole, f"{part / (whole - part):.0%}")


def cost(options):
    header("Battles of 50 items", "With raters and tasks, over rows alone", "Seconds")
    for size in 10**5, 10**6:
        rng = np.random.default_rng(0)
        X = as_ranks(draw_sides(rng, size, 50), draw_votes(rng, np.zeros(size)), 50)
        units = {
            "raters": rng.integers(1000, size=size),
            "tasks": rng.integers(size // 5, size=size),
        }
        _, (plain, both) = race(
            lambda X=X: strengths(X, unranked="ignore"),
            lambda X=X, units=units: strengths(X, unranked="ignore", **units),
        )
        row(f"{size:,}", both / plain, both)


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    parts = level_and_power, bootstrap, halves, shuffled_columns, search_time, cost
    run({part.__name__: part for part in parts}, __doc__)
