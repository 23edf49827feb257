"""``recompute=True``: a sample loses its least deep level, again and again."""

from dataclasses import dataclass

import numpy as np

from ..._backend import Sample, Summary, compact, distinct, summarise
from ..._typing import Array
from ..._utils import progress
from ._rule import ByDepth, Cut, DepthSelector, Trimming

# The least depth among this many rows of lowest bound rules out nearly all the others.
_FIRST_LOOK = 64


class Remainder:
    """The distinct rankings that are left, with depths taken among them alone."""

    def __init__(self, sample: Sample, summary: Summary) -> None:
        rule = summary.rule
        self.summary, self.total = summary, summary.weight
        self.rows, self.weights, self._inverse = distinct(
            compact(sample.X, rule.unranked), sample.weights
        )
        self.n_left = np.count_nonzero(self.weights)
        self.never = len(self.weights)  # the turn of a row that is not dropped
        self._turn, self._step = np.full(len(self.weights), self.never), 0
        # Weight times depth falls by at most the weight that is dropped, so only the rows with
        # the lowest such bounds need scoring again. That fails for a mean over pairs.
        self._bounded = not rule.skips_pairs and rule.max_reference is None
        depth = Sample(self.rows).depth(summary)
        self._bound = np.where(self.weights > 0, depth * self.total, np.inf)

    def least_deep(self) -> tuple[Array, float]:
        """The rows of least depth, and that depth."""
        bound, summary = self._bound, self.summary
        first = np.argpartition(bound, min(_FIRST_LOOK, len(bound) - 1))[:_FIRST_LOOK]
        ceiling = summary.depth(self.rows[first[np.isfinite(bound[first])]]).min()
        candidates = np.flatnonzero(bound <= (ceiling + 1e-9) * summary.weight)
        depth = Sample(self.rows[candidates]).depth(summary)
        bound[candidates] = depth * summary.weight
        return candidates[depth == depth.min()], float(depth.min())

    def drop(self, going: Array) -> None:
        self._turn[going], self._bound[going] = self._step, np.inf
        self._bound -= self.weights[going].sum() if self._bounded else self.total
        self.n_left, self._step = self.n_left - len(going), self._step + 1
        rule = self.summary.rule
        if self.summary.whole:
            dropped = summarise(rule, self.rows[going], -self.weights[going])
            self.summary = self.summary.merge(dropped)
        else:  # Subtracting fractions would leave a residue where a pair or a row should vanish.
            left = np.flatnonzero(self._turn == self.never)
            self.summary = summarise(rule, self.rows[left], self.weights[left])

    def turns(self) -> Array:
        """For each row of the sample, the step at which it went, or `never`."""
        return self._turn[self._inverse]


@dataclass(frozen=True)
class Recomputed(Trimming):
    """A rule by depth, with depths taken again among the rest after each level is dropped."""

    stopping: ByDepth

    def cut(self, sample: Sample, summary: Summary) -> Cut:
        if not sample.in_memory:
            raise ValueError(
                "recompute=True is not supported on a Dask array, because it would read all "
                "the rankings again for each one that it drops. Use recompute=False."
            )
        left = Remainder(sample, summary)
        with progress(sample.verbose, "Trimming", None) as advance:
            while True:
                going, level = left.least_deep()
                dropped = left.total - left.summary.weight + left.weights[going].sum()
                done = self.stopping.stops(left.summary, level, dropped / left.total)
                if done or len(going) == left.n_left:
                    break
                left.drop(going)
                advance(len(going))

        # A row with no weight has had no turn, so it is judged as a new ranking is. A row that
        # was dropped may be deep among the kept, and stays dropped.
        turn, deep = left.turns(), sample.depth(left.summary) >= level
        dropped_but_deep = sample.X[np.flatnonzero((turn < left.never) & deep)]
        exceptions = distinct(compact(dropped_but_deep, summary.rule.unranked))[0]
        turn[(turn == left.never) & ~deep] = 0
        return Cut(
            turn, left.never, DepthSelector(left.summary, level, exceptions), exhausted=not done
        )

    def check_keeps_some(self, cut: Cut) -> None:
        self.stopping.check_keeps_some(cut)

    def warn_if_little_is_left(self, sample: Sample, summary: Summary, cut: Cut) -> None:
        self.stopping.warn_if_little_is_left(sample, summary, cut)
