"""Which raters to trust.

`_panel` compares each rater's rankings with the opinion of the others. From that come
`_rater_depth`, and `_slot_bias` for raters who favour a side.
"""

from ._rater_depth import RaterDepthResult, rater_depth
from ._slot_bias import slot_bias

__all__ = ["RaterDepthResult", "rater_depth", "slot_bias"]
