"""Which raters to trust.

`_panel` compares each rater's rankings with the opinion of the others, over all tasks or on the
same `_tasks`. From that come `_rater_depth`, and `_slot_bias` for raters who favour a side.
`_favoured_slot` asks that of all the rows together. `_self_votes` is for raters who are items too.
"""

from ._favoured_slot import FavouredSlot, favoured_slot
from ._rater_depth import RaterDepthResult, rater_depth
from ._self_votes import SelfPreference, self_preferences
from ._slot_bias import slot_bias
from ._tasks import Agreement, agreement_of_two
