"""The ways from a sample to its consensus that `aggregator` names."""

from collections.abc import Callable
from typing import NamedTuple

from .._backend import Sample, Summary, best_first, compact, ranks_of
from .._solvers import deepest_ranks
from .._typing import Array, Rows
from ._median import MedianResult, exact_median, result_from_scores
from ._strength import strength_scores


class Electorate(NamedTuple):
    """What an aggregator takes: a summary, and the rows behind it if it needs them."""

    rows: Sample | None
    summary: Summary


class Aggregator(NamedTuple):
    """It orders the items by `scores`, or if there are none takes the deepest ranking.

    Higher scores are better, and those of level items are exactly equal.
    """

    scores: Callable[[Electorate], Array] | None = None
    needs_rows: bool = False

    def consensus(
        self, electorate: Electorate, effort: float, names: Array | None = None, verbose: int = 0
    ) -> tuple[MedianResult, Array | None]:
        """The consensus with its depth and a lower bound, and the scores behind it."""
        if self.scores is None:
            return exact_median(electorate.summary, effort, names, verbose), None
        scores = self.scores(electorate)
        return result_from_scores(electorate.summary, scores, names), scores

    def ranks(self, electorate: Electorate, effort: float) -> Array:
        """The ranks alone, at less cost."""
        if self.scores is None:
            return deepest_ranks(electorate.summary.with_rule(ties="half"), effort)
        return ranks_of(best_first(self.scores(electorate)))

    def compact(self, X: Rows, unranked: str) -> Rows:
        """A small copy of `X`, in which rows that this aggregator reads alike are equal."""
        return compact(X, self.stored_as(unranked))

    def stored_as(self, unranked: str) -> str:
        """One that reads rows must still be able to tell unranked items from tied ones."""
        return "ignore" if self.needs_rows else unranked


def _borda_scores(electorate: Electorate) -> Array:
    return electorate.summary.borda_scores()


def _strengths(electorate: Electorate) -> Array:
    rows, summary = electorate
    assert rows is not None
    return strength_scores(rows.X, rows.weights, summary.rule.unranked)


AGGREGATORS = {
    "exact": Aggregator(),
    "borda": Aggregator(_borda_scores),
    "strength": Aggregator(_strengths, needs_rows=True),
}
