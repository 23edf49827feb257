"""The settings that define a depth."""

from dataclasses import dataclass
from typing import Any

from ._metrics import METRICS, Distance


@dataclass(frozen=True)
class Rule:
    """A definition of depth. Fitted estimators pickle it, so a new field needs a default."""

    metric: Distance = METRICS["kendall"]
    unranked: str = "raise"
    locality: float = 1.0
    max_reference: int | None = None
    ties: str = "half"  # "ignore" only under Kendall, with a locality of 1

    @property
    def skips_pairs(self) -> bool:
        """Whether depth is a mean over some pairs of items, not a mean distance to rows."""
        return "ignore" in (self.unranked, self.ties)

    def __setstate__(self, state: dict[str, Any]) -> None:
        metric = state["metric"]  # Format 1 stored its name.
        vars(self).update(state, metric=METRICS[metric] if isinstance(metric, str) else metric)
