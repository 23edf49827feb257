"""What the majorities on single pairs say of a consensus, of its neighbours, and of one row."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._backend import TOLERANCE, Cells, Sample, Summary, order_codes
from .._typing import Array, Rows

LEVEL = 0.05
# Of more items than this, only the leading ones are compared pair by pair.
MOST_ITEMS = 1000
_ITEMS_FOR_REASONS = 100


class Majority(NamedTuple):
    """More weight puts `winner` above `loser` than the other way round."""

    winner: int
    loser: int
    n_for: float
    n_against: float
    share: float  # of those who compare the two, with a tie as a half


def majority(everyone: Summary, winner: int, loser: int) -> Majority:
    pair = everyone.among(np.array([winner, loser]))
    wins = pair.wins.tolist()
    return Majority(int(winner), int(loser), wins[0][1], wins[1][0], float(pair.matrix()[0, 1]))


def head_to_head_winner(everyone: Summary) -> int | None:
    """The item that beats every other one, if there is one among at most `MOST_ITEMS`."""
    if everyone.n_items > MOST_ITEMS:
        return None
    n_beaten = (everyone.pairs.margins() > 0).sum(axis=1)
    return int(n_beaten.argmax()) if n_beaten.max() == everyone.n_items - 1 else None


def majority_favourite(sample: Sample) -> tuple[int, float, float] | None:
    """The item that over half of the weight puts first and alone, that weight, and the total."""
    firsts, total = sample.fold(_first_places)
    item = int(firsts.argmax())
    return (item, firsts[item], total) if 2 * firsts[item] > total * (1 + TOLERANCE) else None


def _first_places(X: Rows, weights: Array | None) -> list[Any]:
    weights = np.ones(X.shape[0]) if weights is None else weights
    if sparse.issparse(X):
        cells = Cells.of(X, "ignore")
        return [cells.item_sums((cells.ranks == 1) * cells.spread(weights)), weights.sum()]
    codes = order_codes(X)
    first = codes == codes.min(axis=0)
    alone = first.sum(axis=0, dtype=np.int32) == 1
    return [np.einsum("ik,k->i", first, weights * alone), weights.sum()]


def overruled(everyone: Summary, trimmed: Array, untrimmed: Array) -> list[Majority]:
    """The majorities that the ranks `untrimmed` follow and `trimmed` do not, from the top."""
    leading = np.argsort(untrimmed)[:MOST_ITEMS]
    reversed_pairs = np.triu(trimmed[leading, None] > trimmed[leading], 1)
    pairs = np.argwhere(reversed_pairs & (everyone.among(leading).margins() > 0))
    return [majority(everyone, *leading[pair]) for pair in pairs[:MOST_ITEMS]]


def defied(everyone: Summary, ranking: Array, consensus: Array, most: int) -> list[Majority]:
    """The largest majorities that one ranking goes against, among its top and the consensus's."""
    places = ranking if everyone.rule.unranked == "ignore" else np.nan_to_num(ranking, nan=np.inf)
    items = np.union1d(*(np.argsort(top)[:_ITEMS_FOR_REASONS] for top in (places, consensus)))
    items = items[np.argsort(places[items], kind="stable")]
    shares = everyone.among(items).matrix().T
    losers, winners = np.nonzero((places[items, None] < places[items]) & (shares > 0.5))
    largest = np.argsort(-shares[losers, winners], kind="stable")[:most]
    return [majority(everyone, items[winners[k]], items[losers[k]]) for k in largest]
