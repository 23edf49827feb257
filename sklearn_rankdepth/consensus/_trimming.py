"""The trimming rules, which say what rankings to keep.

Each gives every ranking a *key* in [0, 1] and keeps those whose key reaches a level. The key is
the depth; or, with recomputed depths, the step at which the ranking goes; or its group.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._backend import (
    TOLERANCE,
    Sample,
    Summary,
    compact,
    cut_levels,
    distinct,
    isin_rows,
    weighted_mean,
)
from .._camps import BlocClassifier, Camps, Character, characterise, find_blocs, subsample
from .._likelihood import grow
from .._solvers import find_breach
from .._typing import Array, Rows
from .._utils import progress, warn
from .._validation import check_flag, check_number
from ._remainder import Remainder
from ._transitive_level import deepest_level, transitive_level

_HANDFUL = 10


class NothingKeptError(ValueError):
    """No ranking is deeper than the threshold."""


@dataclass(frozen=True, eq=False)
class DepthSelector:
    """Keeps what is at least `level` deep in `basis`, but for the `exceptions`. It is pickled."""

    basis: Summary
    level: float
    exceptions: Rows

    def select(self, sample: Sample) -> Any:
        """1 for each ranking that is kept, and 0 for the others."""
        return sample.score(self.basis, self._keeps)

    def _keeps(self, X: Rows) -> Array:
        kept = self.basis.depth(X) >= self.level
        if self.exceptions.shape[0]:
            kept &= ~isin_rows(X, self.exceptions, self.basis.rule.unranked)
        return kept


class Cut(NamedTuple):
    """The rankings whose key is at least `level` stay; `selector` says so of any ranking."""

    key: Any
    level: float
    selector: DepthSelector | BlocClassifier
    exhausted: bool = False  # only the deepest level is left, and the rule asked for more
    blocs: tuple[Character, ...] = ()  # the groups set aside, in the order of their keys


class Trimming(ABC):
    """A way to trim."""

    @property
    def keeps_everyone(self) -> bool:
        return False

    @abstractmethod
    def cut(self, sample: Sample, summary: Summary) -> Cut:
        """Trim a sample, given its summary."""

    def check_keeps_some(self, cut: Cut) -> None:
        """Raise if the rule would keep nothing. The cut itself always keeps the deepest level."""
        return None

    def warn_if_little_is_left(self, sample: Sample, summary: Summary, cut: Cut) -> None:
        """For a rule that has no limit on how much it drops."""
        return None


class ByDepth(Trimming):
    """A rule that drops whole levels of depth, lowest first, and says when to stop."""

    def cut(self, sample: Sample, summary: Summary) -> Cut:
        depth = sample.keep(sample.depth(summary))
        found = self.level(sample, summary, depth)
        level = deepest_level(sample, depth) if found is None else found
        selector = DepthSelector(summary, level, np.empty((0, sample.n_items)))
        return Cut(depth, level, selector, exhausted=found is None)

    @abstractmethod
    def level(self, sample: Sample, summary: Summary, depth: Any) -> float | None:
        """The least depth to keep, or None if even the deepest level would have to go."""

    @abstractmethod
    def stops(self, left: Remainder, going: Array, depth: float) -> bool:
        """With recomputed depths: whether to keep the least deep rows, `going`, and stop."""


@dataclass(frozen=True)
class ByShare(ByDepth):
    """Drop at most a share of the weight."""

    share: float

    @property
    def keeps_everyone(self) -> bool:
        return self.share == 0

    def level(self, sample: Sample, summary: Summary, depth: Any) -> float:
        return float(cut_levels(sample, depth, [self.share])[0])

    def stops(self, left: Remainder, going: Array, depth: float) -> bool:
        dropped = left.total - left.summary.weight + left.weights[going].sum()
        return dropped > self.share * left.total * (1 + TOLERANCE)


@dataclass(frozen=True)
class ByThreshold(ByDepth):
    """Keep what is deeper than a threshold."""

    threshold: float

    def level(self, sample: Sample, summary: Summary, depth: Any) -> float | None:
        if deepest_level(sample, depth) <= self.threshold:
            return None
        return float(np.nextafter(self.threshold, 2))

    def stops(self, left: Remainder, going: Array, depth: float) -> bool:
        return depth > self.threshold

    def check_keeps_some(self, cut: Cut) -> None:
        if cut.exhausted and isinstance(cut.selector, DepthSelector):
            raise NothingKeptError(
                f"threshold={self.threshold:g} keeps nothing: the deepest ranking has depth "
                f"{cut.selector.level:.6g}. Use a lower threshold, or trim a share with `trim`."
            )


@dataclass(frozen=True)
class UntilTransitive(ByDepth):
    """The paper's Algorithm 1: drop until the majority relation is transitive."""

    strict: bool

    def level(self, sample: Sample, summary: Summary, depth: Any) -> float | None:
        return transitive_level(sample, depth, summary.pairs, self.strict)

    def stops(self, left: Remainder, going: Array, depth: float) -> bool:
        return find_breach(left.summary.pairs.margins(), self.strict) is None

    def warn_if_little_is_left(self, sample: Sample, summary: Summary, cut: Cut) -> None:
        size = summary.weight
        if not summary.whole:  # Fractional weights don't count rankings, but their rows do.
            sample = replace(sample, weights=(sample.weights > 0).astype(float))
            size = float(sample.weights.sum())
        left = round(size * weighted_mean(sample, cut.key >= cut.level))
        if cut.exhausted:
            problem = (
                f"Trimming can't make the majority relation transitive: the {left} rankings that "
                "are left all have the same depth. They are kept as they are."
            )
        elif left <= _HANDFUL and left <= size / 2:
            problem = (
                f"Only {left} of {size:.0f} rankings are left once the majority is transitive."
            )
        else:
            return
        warn(f"{problem} Consider trim='auto' instead, or a share.", UserWarning)


@dataclass(frozen=True)
class Recomputed(Trimming):
    """A rule by depth, with depths taken again among the rest after each level is dropped."""

    stopping: ByDepth

    @property
    def keeps_everyone(self) -> bool:
        return self.stopping.keeps_everyone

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
                done = self.stopping.stops(left, going, level)
                if done or len(going) == left.n_left:
                    break
                left.drop(going)
                advance(len(going))

        # A row with no weight has had no turn, so it is judged as a new ranking is. A row that
        # was dropped may be deep among the kept, and stays dropped.
        key, deep = left.keys(), sample.depth(left.summary) >= level
        dropped_but_deep = sample.X[np.flatnonzero((key < 1) & deep)]
        exceptions = distinct(compact(dropped_but_deep, summary.rule.unranked))[0]
        key[(key == 1) & ~deep] = 0.0
        return Cut(key, 1.0, DepthSelector(left.summary, level, exceptions), exhausted=not done)

    def check_keeps_some(self, cut: Cut) -> None:
        self.stopping.check_keeps_some(cut)

    def warn_if_little_is_left(self, sample: Sample, summary: Summary, cut: Cut) -> None:
        self.stopping.warn_if_little_is_left(sample, summary, cut)


class Automatic(Trimming):
    """Set aside the groups that stand clearly apart from the main population, if any do."""

    def cut(self, sample: Sample, summary: Summary) -> Cut:
        items, voters = subsample(sample, summary.rule.unranked)
        camps = Camps(voters, grow(voters))
        classifier = find_blocs(camps, items)
        key = sample.keep(sample.map(partial(_group_keys, classifier), classifier.row_cost))
        # A group just under half of the subsample may be half of the sample.
        if weighted_mean(sample, key < 1) >= 0.5:
            classifier = replace(classifier, clusters=classifier.clusters[:0], pushed=())
            key = np.ones_like(key)
        return Cut(key, 1.0, classifier, blocs=tuple(characterise(classifier, camps)))


def _group_keys(classifier: BlocClassifier, X: Rows) -> Array:
    return (classifier.labels(X) + 1) / (classifier.n_blocs + 1)


def check_trimming(trim: Any, threshold: Any, recompute: Any, strict: Any) -> Trimming:
    """The rule that the estimators' parameters ask for."""
    recompute, strict = check_flag(recompute, "recompute"), check_flag(strict, "strict")
    named = {"auto": Automatic(), "transitive": UntilTransitive(strict)}
    if not isinstance(trim, str):
        trimming: Trimming = ByShare(check_number(trim, "trim", 0, 1, "[)"))
    elif trim in named:
        trimming = named[trim]
    else:
        raise ValueError(
            f"trim must be a share in [0, 1), {' or '.join(map(repr, named))}; got {trim!r}."
        )
    if threshold is not None:
        trimming = ByThreshold(check_number(threshold, "threshold (a depth)", 0, 1))
    return Recomputed(trimming) if recompute and isinstance(trimming, ByDepth) else trimming
