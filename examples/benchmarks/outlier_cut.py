"""What `contamination="auto"` flags: ballots of mixed length, planted outliers, real elections.

Name folders or files of elections on the command line. A file is anything that `read_rankings`
reads, or an .npz with `X` and `weights`. Of a PrefLib folder, only the elections are taken.
"""

import sys
from pathlib import Path

import numpy as np
from _common import header, row
from sklearn.metrics import roc_auc_score

from sklearn_rankdepth import DepthOutlierDetector
from sklearn_rankdepth.io import read_rankings
from sklearn_rankdepth.models import Mallows

REPEATS = 20
TIES = ("half", "ignore")
# Dublin, Debian, Burlington, Aspen and the American Psychological Association.
PREFLIB_ELECTIONS = ("00001-", "00002-", "00005-", "00016-", "00028-")


def mixed_ballots(rng, complete_share):
    """2,000 honest and 60 reversed ballots on 15 items, complete or cut to 1 to 3 items."""
    honest, reverse = Mallows(range(15), 0.7), Mallows(range(15, 0, -1), 0.7)
    X = np.vstack([honest.sample(2000, rng), reverse.sample(60, rng)])
    length = np.where(rng.random(len(X)) < complete_share, 15, rng.integers(1, 4, len(X)))
    return np.where(length[:, None] < X, np.nan, X), length, np.arange(len(X)) < 2000


def lengths():
    honest_columns = [f"Honest, {length}" for length in ("1 item", "2", "3", "complete")]
    header("Complete", "`ties`", *honest_columns, "Reversed, short", "Reversed, complete", "AUC")
    for share in 0.2, 0.02, 0.8:
        for ties in TIES:
            rng, rates = np.random.default_rng(0), []
            for _ in range(REPEATS):
                X, length, honest = mixed_ballots(rng, share)
                detector = DepthOutlierDetector(unranked="last", ties=ties).fit(X)
                flagged = detector.predict(X) < 0
                kinds = [honest & (length == k) for k in (1, 2, 3, 15)]
                kinds += [~honest & (length < 15), ~honest & (length == 15)]
                auc = roc_auc_score(honest, detector.score_samples(X))
                rates.append([[flagged[kind].sum(), kind.sum()] for kind in kinds] + [[auc, 1]])
            *shares, auc = np.divide(*np.sum(rates, axis=0).T)
            row(f"{share:.0%}", ties, *(f"{rate:.1%}" for rate in shares), f"{auc:.3f}")


def plain_cut(depth, weights, n_items):
    """Three scaled MADs below the median, and at least three swaps: where "auto" starts."""

    def median(values):
        return np.quantile(values, 0.5, weights=weights, method="inverted_cdf")

    floor = min(6 / (n_items * (n_items - 1)), 0.35)
    return median(depth) - max(4.448 * median(abs(depth - median(depth))), floor)


def planted():
    header("Among 1,000 rankings of 10 items", "Flagged", "By three MADs alone", "Others flagged")
    center = np.arange(10)
    for name, phi, size, minority in [
        ("5% random, φ = 0.5", 0.5, 50, lambda rng: Mallows(center, 1)),
        ("20% random, φ = 0.5", 0.5, 200, lambda rng: Mallows(center, 1)),
        ("10% random, φ = 0.7", 0.7, 100, lambda rng: Mallows(center, 1)),
        ("A reversed bloc of 5%, φ = 0.7", 0.7, 50, lambda rng: Mallows(-center, 0.3)),
        ("A reversed bloc of 10%, φ = 0.7", 0.7, 100, lambda rng: Mallows(-center, 0.3)),
        ("A bloc of 5% anywhere, φ = 0.5", 0.5, 50, lambda rng: Mallows(rng.permutation(10), 0.3)),
        ("20 identical answers, φ = 0.5", 0.5, 20, lambda rng: Mallows(rng.permutation(10), 1e-99)),
        ("A reversed bloc of 15%, φ = 0.5", 0.5, 150, lambda rng: Mallows(-center, 0.5)),
        ("A reversed bloc of 15%, φ = 0.7", 0.7, 150, lambda rng: Mallows(-center, 0.7)),
        ("An opposed camp of 20%, φ = 0.5", 0.5, 200, lambda rng: Mallows(-center, 0.5)),
        ("An opposed camp of 30%, φ = 0.5", 0.5, 300, lambda rng: Mallows(-center, 0.5)),
    ]:
        rng, rates = np.random.default_rng(0), []
        for _ in range(REPEATS):
            X = np.vstack(
                [minority(rng).sample(size, rng), Mallows(center, phi).sample(1000 - size, rng)]
            )
            detector = DepthOutlierDetector().fit(X)
            depth = detector.score_samples(X)
            flagged, plain = depth < detector.offset_, depth < plain_cut(depth, np.ones(1000), 10)
            rates.append([flagged[:size].mean(), plain[:size].mean(), flagged[size:].mean()])
        row(name, *(f"{rate:.1%}" for rate in np.mean(rates, axis=0)))


def read_elections(sources):
    for source in map(Path, sources):
        for path in sorted(source.iterdir()) if source.is_dir() else [source]:
            if path.suffix == ".npz":
                with np.load(path) as arrays:
                    yield arrays["X"], arrays["weights"]
            elif path == source or path.suffix == ".csv" or path.name.startswith(PREFLIB_ELECTIONS):
                ballots = read_rankings(path, compress=True)
                yield np.asarray(ballots.data, dtype=float), ballots.sample_weight


def most_of_a_party(X, weights, flagged):
    """Whether most voters of a candidate with 3% of the first choices are flagged."""
    first = np.nan_to_num(X, nan=np.inf).argmin(axis=1)
    voters, lost = np.bincount(first, weights), np.bincount(first, weights * flagged)
    return np.any((voters >= 0.03 * weights.sum()) & (lost > voters / 2))


def elections(sources):
    ballots = list(read_elections(sources))
    header(
        f"{len(ballots)} elections", "`ties`", "Mean flagged", "Most", "Over 10%", "Most of a party"
    )
    for ties in TIES:
        outcomes = {"`auto`": [], "Three MADs alone": []}
        for X, weights in ballots:
            detector = DepthOutlierDetector(unranked="last", ties=ties).fit(
                X, sample_weight=weights
            )
            depth = detector.score_samples(X)
            cuts = detector.offset_, plain_cut(depth, weights, X.shape[1])
            for found, cut in zip(outcomes.values(), cuts, strict=True):
                share = np.average(depth < cut, weights=weights)
                found.append([share, most_of_a_party(X, weights, depth < cut)])
        for name, found in outcomes.items():
            shares, parties = np.transpose(found)
            figures = f"{shares.mean():.1%}", f"{shares.max():.1%}", np.sum(shares > 0.1)
            row(name, ties, *figures, int(parties.sum()))


if __name__ == "__main__":
    lengths()
    planted()
    if sys.argv[1:]:
        elections(sys.argv[1:])
