"""What is left of a sample while it loses its least deep level, again and again."""

import numpy as np

from .._backend import Sample, Summary, compact, distinct, summarise
from .._typing import Array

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
        self._key, self._step = np.ones(len(self.weights)), 0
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
        self._key[going], self._bound[going] = self._step / len(self._key), np.inf
        self._bound -= self.weights[going].sum() if self._bounded else self.total
        self.n_left, self._step = self.n_left - len(going), self._step + 1
        rule = self.summary.rule
        if self.summary.whole:
            dropped = summarise(rule, self.rows[going], -self.weights[going])
            self.summary = self.summary.merge(dropped)
        else:  # Subtracting fractions would leave a residue where a pair or a row should vanish.
            left = np.flatnonzero(self._key == 1)
            self.summary = summarise(rule, self.rows[left], self.weights[left])

    def keys(self) -> Array:
        """For each row of the sample: 1 if it is left, and else less the earlier it went."""
        return self._key[self._inverse]
