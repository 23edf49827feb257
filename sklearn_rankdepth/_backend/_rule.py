"""The settings that define a depth, and the choice of summary that follows from them."""

from dataclasses import dataclass

from .._typing import Array
from ._metrics import METRICS
from ._pairs import PairSummary
from ._positions import PositionSummary
from ._ranks import blocks
from ._rows import RowSummary
from ._sample import merge_all
from ._summary import Summary

_KINDS: dict[str, type[Summary]] = {
    "pairs": PairSummary,
    "positions": PositionSummary,
    "rows": RowSummary,
}


@dataclass(frozen=True)
class Rule:
    """A definition of depth. Fitted estimators pickle it, so a new field needs a default."""

    metric: str = "kendall"
    unranked: str = "raise"
    locality: float = 1.0
    max_reference: int | None = None

    @property
    def kind(self) -> type[Summary]:
        return RowSummary if self.locality < 1 else _KINDS[METRICS[self.metric].summary]

    def summarise(self, X: Array, weights: Array | None = None) -> Summary:
        """The summary of rankings in memory, of which there may be none."""
        parts = list(blocks(*X.shape)) or [slice(0)]
        return merge_all(
            self.kind.of(self, X[part], None if weights is None else weights[part])
            for part in parts
        )
