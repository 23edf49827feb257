"""What the trimming rules share, and the rules by a share and by a threshold.

A rule puts the rankings in the order in which they would go, by giving each a *turn*: its depth,
the step at which it is dropped, or the number of its bloc. Those whose turn reaches a level stay.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ..._backend import TOLERANCE, Sample, Summary, cut_levels, isin_rows
from ..._camps import BlocClassifier, Camps
from ..._typing import Array, Rows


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
        if self.level == 0 and not self.exceptions.shape[0]:
            return sample.map(_ones)
        return sample.score(self.basis, self._keeps)

    def _keeps(self, X: Rows) -> Array:
        kept = self.basis.depth(X) >= self.level
        if self.exceptions.shape[0]:
            kept &= ~isin_rows(X, self.exceptions, self.basis.rule.unranked)
        return kept


class Cut(NamedTuple):
    """The rankings whose turn is at least `level` stay; `selector` says so of any ranking."""

    turn: Any
    level: float
    selector: DepthSelector | BlocClassifier
    exhausted: bool = False  # only the deepest level is left, and the rule asked for more
    camps: Camps | None = None  # in which a `BlocClassifier` found its blocs

    @property
    def kept(self) -> Any:
        """Which rankings stay."""
        return self.turn >= self.level


class Trimming(ABC):
    """A way to trim."""

    keeps_everyone: ClassVar[bool] = False

    @abstractmethod
    def cut(self, sample: Sample, summary: Summary) -> Cut:
        """Trim a sample, given its summary."""

    def check_keeps_some(self, cut: Cut) -> None:
        """Raise if the rule would keep nothing. The cut itself always keeps the deepest level."""
        return None

    def warn_if_little_is_left(self, sample: Sample, summary: Summary, cut: Cut) -> None:
        """For a rule that has no limit on how much it drops."""
        return None


class Untrimmed(Trimming):
    """Keep every ranking, new ones too. No depth is taken."""

    keeps_everyone = True

    def cut(self, sample: Sample, summary: Summary) -> Cut:
        return Cut(
            sample.map(_ones), 0.0, DepthSelector(summary, 0.0, np.empty((0, sample.n_items)))
        )


def _ones(X: Rows) -> Array:
    return np.ones(X.shape[0])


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
    def stops(self, left: Summary, depth: float, share_dropped: float) -> bool:
        """With recomputed depths: whether to stop, and keep the least deep rows of those `left`.

        They have this `depth`, and dropping them would bring the total to `share_dropped`.
        """


@dataclass(frozen=True)
class ByShare(ByDepth):
    """Drop at most a share of the weight."""

    share: float

    def level(self, sample: Sample, summary: Summary, depth: Any) -> float:
        return float(cut_levels(sample, depth, [self.share])[0])

    def stops(self, left: Summary, depth: float, share_dropped: float) -> bool:
        return share_dropped > self.share * (1 + TOLERANCE)


@dataclass(frozen=True)
class ByThreshold(ByDepth):
    """Keep what is deeper than a threshold."""

    threshold: float

    def level(self, sample: Sample, summary: Summary, depth: Any) -> float | None:
        if deepest_level(sample, depth) <= self.threshold:
            return None
        return float(np.nextafter(self.threshold, 2))

    def stops(self, left: Summary, depth: float, share_dropped: float) -> bool:
        return depth > self.threshold

    def check_keeps_some(self, cut: Cut) -> None:
        if cut.exhausted and isinstance(cut.selector, DepthSelector):
            raise NothingKeptError(
                f"threshold={self.threshold:g} keeps nothing: the deepest ranking has depth "
                f"{cut.selector.level:.6g}. Use a lower threshold, or trim a share with `trim`."
            )


def deepest_level(sample: Sample, depth: Any) -> float:
    return float(cut_levels(sample, depth, [1.0])[0])
