"""Which raters to trust.

`_panel` compares each rater's rankings with the opinion of the others. From that come
`_rater_depth`, and `_slot_bias` for raters who favour a side. `_self_votes` is for raters who are
items too.
"""

from ._rater_depth import RaterDepthResult, rater_depth
from ._self_votes import SelfPreference, self_preferences
from ._slot_bias import slot_bias
