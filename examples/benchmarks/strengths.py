"""Strengths beside choix and evalica, and the coverage of their intervals."""

import numpy as np
import pandas as pd
from _battles import as_ranks, draw_sides, draw_votes, llmfao, run
from _common import header, race, row
from scipy.stats import kendalltau

from sklearn_rankdepth.consensus import PairwiseComparisons, strengths
from sklearn_rankdepth.models import Mallows, PlackettLuce


def scores_of(X, **options):
    return strengths(X, confidence_level=None, **options).scores


def winners_for_evalica(votes):
    from evalica import Winner

    return [{1: Winner.X, -1: Winner.Y, 0: Winner.Draw}[vote] for vote in votes]


def agreement(options):
    import choix
    import evalica

    header("Comparison", "Result")
    X = PlackettLuce(np.arange(1, 13)).sample(500, 0)
    gap = scores_of(X, penalty=0) - choix.ilsr_rankings(12, X.argsort(axis=1).tolist(), tol=1e-12)
    row("500 rankings of 12 items: largest gap from choix", np.abs(gap).max())
    sides, votes, _, n_items = llmfao(options.data)
    decided = np.where(votes[:, None] > 0, sides, sides[:, ::-1])[votes != 0]
    gap = PairwiseComparisons(decided).strengths(penalty=0).scores
    gap -= choix.ilsr_pairwise(n_items, decided.tolist(), tol=1e-12, max_iter=1000)
    row("LLMFAO without its ties: largest gap from choix", np.abs(gap).max())
    X = as_ranks(sides, votes, n_items)
    theirs = evalica.bradley_terry(*sides.T.tolist(), winners_for_evalica(votes)).scores
    tau = kendalltau(scores_of(X, unranked="ignore"), theirs.sort_index()).statistic
    row("LLMFAO: Kendall's tau with evalica", tau)
    rng, taus = np.random.default_rng(0), []
    for _ in range(20):
        halves = np.array_split(rng.permutation(len(votes)), 2)
        taus.append(kendalltau(*(scores_of(X[h], unranked="ignore") for h in halves)).statistic)
    row("LLMFAO: tau between two random halves", np.mean(taus))


def speed(options):
    import evalica

    rng = np.random.default_rng(0)
    sides = draw_sides(rng, 10**6, 200)
    votes = draw_votes(rng, rng.normal(size=200)[sides] @ [1, -1], tie_within=0.3)
    X, winners = as_ranks(sides, votes, 200), winners_for_evalica(votes)
    names = np.array([f"model {k}" for k in range(200)], dtype=object)
    left, right = names[sides].T.tolist()
    records = pd.DataFrame(names[np.where(votes[:, None] < 0, sides[:, ::-1], sides)])
    contestants = {
        "evalica, from names": lambda: evalica.bradley_terry(left, right, winners),
        "strengths, from sparse ranks": lambda: scores_of(X, unranked="ignore"),
        "the same, with intervals": lambda: strengths(X, unranked="ignore"),
        "PairwiseComparisons, from names, with intervals": lambda: PairwiseComparisons(
            records, draws=votes == 0
        ).strengths(),
    }
    _, times = race(*contestants.values())
    header("10^6 battles among 200 items", "Seconds", "Ratio to evalica")
    for name, seconds in zip(contestants, times, strict=True):
        row(name, seconds, seconds / times[0])


# Two items are equal, so that there is a wrong claim to make.
SCORES = np.array([1.5, 1.0, 0.5, 0.2, 0.2, -0.3, -1.2, -1.9])


def battles(rng, n_battles, tie_within=0.0):
    sides = draw_sides(rng, n_battles, 8)
    return as_ranks(sides, draw_votes(rng, SCORES[sides] @ [1, -1], tie_within), 8), None


def panel(rng, sizes):
    """Battles by raters who each have a taste of their own."""
    raters = np.repeat(np.arange(len(sizes)), sizes)
    own, sides = SCORES + rng.normal(0, 0.7, (len(sizes), 8)), draw_sides(rng, len(raters), 8)
    return as_ranks(sides, draw_votes(rng, own[raters[:, None], sides] @ [1, -1]), 8), raters


def mallows(rng, n_rankings, top=8, reversed_share=0.0):
    X = Mallows(range(8), 0.7).sample(n_rankings, rng)
    X = np.where(rng.random((n_rankings, 1)) < reversed_share, 9 - X, X)
    return np.where(top < X, np.nan, X), None


def uneven(rng):
    return np.exp(rng.uniform(np.log(5), np.log(500), 30)).astype(int)


# Each draws a sample `scale` times as large as stated; and says what unranked means.
SAMPLES = {
    "80 battles": (lambda rng, scale: battles(rng, 80 * scale), "ignore"),
    "1,000 battles": (lambda rng, scale: battles(rng, 1000 * scale), "ignore"),
    "1,000 battles, 30% ties": (lambda rng, scale: battles(rng, 1000 * scale, 0.8), "ignore"),
    "15 Mallows rankings": (lambda rng, scale: mallows(rng, 15 * scale), "last"),
    "200 Mallows top-3 lists": (lambda rng, scale: mallows(rng, 200 * scale, 3), "last"),
    "200 Mallows, 30% reversed": (lambda rng, scale: mallows(rng, 200 * scale, 8, 0.3), "last"),
    "3 raters with tastes": (lambda rng, scale: panel(rng, [200] * 3 * scale), "ignore"),
    "5 raters with tastes": (lambda rng, scale: panel(rng, [100] * 5 * scale), "ignore"),
    "30 raters with 5 to 500 battles": (
        lambda rng, scale: panel(rng, np.tile(uneven(rng), scale)),
        "ignore",
    ),
    "the same, without raters=": (
        lambda rng, scale: (panel(rng, np.tile(uneven(rng), scale))[0], None),
        "ignore",
    ),
}


def coverage(options):
    """The truth is the strengths that a very large sample of the same kind gives."""
    header(
        "8 items",
        "95% intervals cover",
        "The worst item's",
        "The worst gap to a baseline",
        "Any wrong claim by ahead()",
    )
    for name, (draw, unranked) in SAMPLES.items():
        rng, covered, gaps_covered, wrong = np.random.default_rng(0), [], [], []
        scale = 400_000 // draw(rng, 1)[0].shape[0]
        truth = np.mean([scores_of(draw(rng, scale)[0], unranked=unranked) for _ in range(3)], 0)
        for _ in range(options.repeats or 400):
            X, raters = draw(rng, 1)
            found = strengths(X, unranked=unranked, raters=raters)
            covered.append((found.low <= truth) & (truth <= found.high))
            gaps = strengths(X, unranked=unranked, raters=raters, baseline=0)
            gaps_covered.append((gaps.low <= truth - truth[0]) & (truth - truth[0] <= gaps.high))
            wrong.append(found.ahead()[truth[:, None] < truth + 0.03].any())
        worst = (np.mean(each, axis=0).min() for each in (covered, gaps_covered))
        row(name, np.mean(covered), *worst, np.mean(wrong))


if __name__ == "__main__":
    run({section.__name__: section for section in (agreement, speed, coverage)}, __doc__)
