"""How well rater_depth finds bad raters, and how seldom it flags honest ones."""

from itertools import product

import numpy as np
import pandas as pd
from _battles import as_ranks, draw_sides, draw_votes, llmfao, run
from _common import header, row
from scipy.stats import kendalltau
from sklearn.metrics import roc_auc_score

from sklearn_rankdepth import rater_depth
from sklearn_rankdepth._raters._slot_bias import slot_bias
from sklearn_rankdepth.consensus import strengths
from sklearn_rankdepth.models import Mallows

SPOILERS = {
    "random": lambda rng, votes: rng.choice([-1, 1], len(votes)),
    "reversed": lambda rng, votes: -votes,
    "always left": lambda rng, votes: np.ones_like(votes),
    "always a tie": lambda rng, votes: np.zeros_like(votes),
}


def plantings(options, score, repeats):
    """The AUC of `score` when a fifth of LLMFAO's workers with 20 battles or more are spoiled."""
    sides, votes, workers, n_items = llmfao(options.data)
    labels, counts = np.unique(workers, return_counts=True)
    busy, means = counts >= 20, []
    for spoil in SPOILERS.values():
        areas = []
        for seed in range(options.repeats or repeats):
            rng = np.random.default_rng(seed)
            bad = rng.choice(labels[busy], busy.sum() // 5, replace=False)
            spoiled = np.where(np.isin(workers, bad), spoil(rng, votes), votes)
            skill = score(sides, spoiled, workers, n_items)
            areas.append(roc_auc_score(np.isin(labels, bad)[busy], -skill[busy]))
        means.append(float(np.mean(areas)))
    return means


def by_depth(sides, votes, workers, n_items):
    return rater_depth(as_ranks(sides, votes, n_items), workers, unranked="ignore").depth


def by_depth_on_prompts(options):
    prompts = pd.read_csv(f"{options.data}/leaderboards/llmfao-battles.csv")["prompt"]

    def score(sides, votes, workers, n_items):
        X = as_ranks(sides, votes, n_items)
        return rater_depth(X, workers, tasks=prompts, unranked="ignore").depth

    return score


def by_crowd_kit(sides, votes, workers, n_items):
    """It takes no ties. A worker who has nothing else is given the lowest skill."""
    from crowdkit.aggregation import NoisyBradleyTerry

    frame = pd.DataFrame({"worker": workers, "left": sides[:, 0], "right": sides[:, 1]})
    frame["label"] = np.where(votes > 0, sides[:, 0], sides[:, 1])
    skills = NoisyBradleyTerry(n_iter=100).fit(frame[votes != 0]).skills_
    return skills.reindex(np.unique(workers), fill_value=0.0).to_numpy()


def spoiled(options):
    header("AUC", *SPOILERS)
    row("rater_depth", *plantings(options, by_depth, 10))
    row("with the prompts as tasks", *plantings(options, by_depth_on_prompts(options), 10))


def crowd_kit(options):
    """Only two plantings by default, since its fits are slow."""
    header("AUC", *SPOILERS)
    try:
        row("crowd-kit's NoisyBradleyTerry", *plantings(options, by_crowd_kit, 2))
        row("rater_depth, on the same plantings", *plantings(options, by_depth, 2))
    except ImportError:
        print("crowd-kit is not installed.")


def weights(options):
    """A fifth of the busy workers are spoiled, and the order is compared with the unspoiled one."""
    sides, votes, workers, n_items = llmfao(options.data)
    labels, counts = np.unique(workers, return_counts=True)

    def scores(X, sample_weight=None):
        return strengths(X, unranked="ignore", sample_weight=sample_weight).scores

    clean = scores(as_ranks(sides, votes, n_items))
    header("Tau with the unspoiled order", "Unweighted", "With sample_weight")
    for name in ("random", "reversed"):
        taus = []
        for seed in range(options.repeats or 10):
            rng = np.random.default_rng(seed)
            bad = rng.choice(labels[counts >= 20], np.sum(counts >= 20) // 5, replace=False)
            X = as_ranks(
                sides, np.where(np.isin(workers, bad), SPOILERS[name](rng, votes), votes), n_items
            )
            found = rater_depth(X, workers, unranked="ignore")
            taus.append(
                [kendalltau(clean, scores(X, w)).statistic for w in (None, found.sample_weight)]
            )
        row(name, *np.mean(taus, axis=0))


def battles(rng, sizes, n_items=20, spread=1.0, skill=(1, 1), taste=0.0, ties=(0, 0), lean=0.0):
    """Sides, votes and raters. Each rater's skill and readiness to tie are drawn from a range."""
    raters = np.repeat(np.arange(len(sizes)), sizes)
    scores = rng.normal(0, spread, n_items) + rng.normal(0, taste, (len(sizes), n_items))
    scores *= rng.uniform(*skill, (len(sizes), 1))
    sides = draw_sides(rng, len(raters), n_items)
    gaps = scores[raters[:, None], sides] @ [1, -1] + lean
    return sides, draw_votes(rng, gaps, rng.uniform(*ties, len(sizes))[raters]), raters


def uneven(rng, n_raters=20):
    return np.exp(rng.uniform(np.log(3), np.log(1000), n_raters)).astype(int)


HONEST = {
    "20 raters with 3 battles each": lambda rng: battles(rng, [3] * 20, 5),
    "20 raters with 3 to 1,000": lambda rng: battles(rng, uneven(rng)),
    "the same, skill from half to double": lambda rng: battles(rng, uneven(rng), skill=(0.5, 2)),
    "the same, 0 to 55% ties": lambda rng: battles(rng, uneven(rng), ties=(0, 1.6)),
    "the same, own tastes": lambda rng: battles(rng, uneven(rng), taste=0.5),
    "the same, all leaning left": lambda rng: battles(rng, uneven(rng), lean=0.7),
    "the same, all items equal": lambda rng: battles(rng, uneven(rng), spread=0),
    "3 raters with 5,000, 20 and 20": lambda rng: battles(rng, [5000, 20, 20]),
    "5 raters with 100, skill from half to double": lambda rng: battles(
        rng, [100] * 5, skill=(0.5, 2)
    ),
    "10 raters, strong tastes on 4 items": lambda rng: battles(rng, [200] * 10, 4, taste=1),
}


def false_alarms(options, title, flags):
    header("Honest panel", title)
    for name, draw in HONEST.items():
        rng, flagged = np.random.default_rng(0), []
        for _ in range(options.repeats or 100):
            sides, votes, raters = draw(rng)
            flagged.append(flags(as_ranks(sides, votes, sides.max() + 1), raters, sides).any())
        row(name, np.mean(flagged))


def honest(options):
    def flags(X, raters, sides):
        return rater_depth(X, raters, unranked="ignore").unreliable

    false_alarms(options, "Anyone unreliable", flags)


def on_tasks(rng, n_raters, n_tasks, task_noise, n_random=0):
    """Raters with 100 battles each, of 6 items whose strengths vary from task to task."""
    raters = np.repeat(np.arange(n_raters), 100)
    tasks = rng.integers(n_tasks, size=len(raters))
    scores = rng.normal(size=6) + rng.normal(0, task_noise, (n_tasks, 6))
    sides = draw_sides(rng, len(raters), 6)
    gaps = scores[tasks[:, None], sides] @ [1, -1] * (raters >= n_random)
    return as_ranks(sides, draw_votes(rng, gaps), 6), raters, tasks


def shared_tasks(options):
    header(
        "Raters",
        "Tasks",
        "Their noise",
        "Anyone honest flagged",
        "A guesser found",
        "Without `tasks`",
    )
    for design in product([3, 10], [10, 100, 1000], [0, 2]):
        rng, found = np.random.default_rng(0), []
        for _ in range(options.repeats or 100):
            X, raters, tasks = on_tasks(rng, *design)
            honest = rater_depth(X, raters, tasks=tasks, unranked="ignore").unreliable.any()
            X, raters, tasks = on_tasks(rng, *design, n_random=1)
            fits = [rater_depth(X, raters, tasks=one, unranked="ignore") for one in (tasks, None)]
            found.append([honest, *(fit.unreliable[0] for fit in fits)])
        row(*design, *np.mean(found, axis=0))


def honest_lists(options):
    header("Honest panel, Mallows at 0.8 on 10 items", "Anyone unreliable")
    repeats = options.repeats or 100
    for name, n_raters, each, top in [
        ("5 raters with one ranking each", 5, 1, 10),
        ("30 raters with one ranking each", 30, 1, 10),
        ("12 raters with 20 top-k lists, k from 1 to 10", 12, 20, None),
    ]:
        rng, flagged, raters = np.random.default_rng(0), 0, np.arange(n_raters).repeat(each)
        for _ in range(repeats):
            X = Mallows(range(10), 0.8).sample(len(raters), rng)
            cut = top or rng.integers(1, 11, n_raters)[raters, None]
            X = np.where(cut < X, np.nan, X)
            flagged += rater_depth(X, raters, unranked="last").unreliable.any()
        row(name, flagged / repeats)


def honest_sides(options):
    false_alarms(options, "Anyone said to favour a side", lambda *data: slot_bias(*data).biased)


def power(options):
    """Of 20 raters, four are spoiled, one in each way."""
    header("Battles each", *SPOILERS, "honest, flagged in error", "always left, seen to lean")
    for size in (10, 30, 100, 300):
        rng, found = np.random.default_rng(0), []
        for _ in range(options.repeats or 100):
            sides, votes, raters = battles(rng, [size] * 20)
            for rater, spoil in enumerate(SPOILERS.values()):
                votes = np.where(raters == rater, spoil(rng, votes), votes)
            X = as_ranks(sides, votes, 20)
            flags = rater_depth(X, raters, unranked="ignore").unreliable
            found.append([*flags[:4], flags[4:].mean(), slot_bias(X, raters, sides).biased[2]])
        row(size, *np.mean(found, axis=0))


if __name__ == "__main__":
    sections = (
        spoiled,
        crowd_kit,
        weights,
        honest,
        shared_tasks,
        honest_lists,
        honest_sides,
        power,
    )
    run({section.__name__: section for section in sections}, __doc__)
