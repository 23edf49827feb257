"""What every summary of a sample can do."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from .._typing import Array
from ._exact import snap
from ._metrics import METRICS

if TYPE_CHECKING:
    from ._pairs import PairSummary
    from ._rule import Rule


class Totals(NamedTuple):
    """Each ranking's total distance to a sample, and the largest total, in one unit."""

    total: Array
    full: Array | float
    exact: bool


@dataclass(eq=False)
class Summary(ABC):
    """All that depth needs to know of a sample. Summaries are never changed in place.

    Fitted estimators pickle these classes, so their modules, names and fields are a
    storage format.
    """

    rule: Rule

    @classmethod
    @abstractmethod
    def of(cls, rule: Rule, X: Array, weights: Array | None) -> Self:
        """Summarise a block. Negative weights make a summary that takes rows away."""

    @abstractmethod
    def merge(self, other: Self) -> Self:
        """The summary of both samples."""

    @property
    @abstractmethod
    def pairs(self) -> PairSummary:
        """The sample's pairwise counts, which every kind of summary keeps."""

    @abstractmethod
    def totals(self, X: Array, leave_out: int) -> Totals:
        """Total distances from the rankings of a block."""

    @abstractmethod
    def dispersion(self) -> float:
        """Mean distance between two draws from the sample, as a share of the largest."""

    def costs(self, ranking: Array) -> tuple[Array, Array | None]:
        """One minus the depth of a ranking, split by item, and by pair if it splits so."""
        raise ValueError(
            f"The {self.rule.metric} distance is not a sum over items or pairs, so its depth "
            "can't be split into reasons. Use metric='kendall', 'footrule' or 'hamming'."
        )

    @property
    def n_items(self) -> int:
        return len(self.pairs.wins)

    @property
    def weight(self) -> float:
        return self.pairs.total_weight

    @property
    def whole(self) -> bool:
        """Whether the weights are counts."""
        return self.pairs.counted and self.weight < 2**53

    @property
    def max_distance(self) -> float:
        return METRICS[self.rule.metric].max_distance(self.n_items)

    @property
    def row_cost(self) -> int:
        """Rough work to score one ranking, in comparisons of two bytes."""
        return self.n_items**2

    def depth(self, X: Array, leave_out: int = 0) -> Array:
        """Depth in [0, 1]. With `leave_out=1`, that of the sample's own rows in the rest."""
        total, full, exact = self.totals(X, leave_out)
        # One division of two integers, so that a depth of 7/10 equals the literal 0.7.
        depth = (full - total) / full
        return depth if exact else np.clip(snap(depth), 0.0, 1.0)

    def raw_depth(self, X: Array) -> Array:
        """Depth in the paper's units: the largest distance less the mean distance."""
        return self.max_distance - self.mean_distance(X)

    def mean_distance(self, X: Array) -> Array:
        total, full, exact = self.totals(X, 0)
        distance = np.minimum(total * self.max_distance / full, self.max_distance)
        return distance if exact else np.clip(snap(distance), 0.0, self.max_distance)

    def __getstate__(self) -> dict[str, Any]:
        # Leaves out the cached tables.
        return {field.name: getattr(self, field.name) for field in fields(self)}
