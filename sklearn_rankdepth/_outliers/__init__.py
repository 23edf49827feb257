"""Which rankings stand out.

`_detector` is the estimator, `_cut` the depth below which it flags, and `_conformal` its
p-values. The report also judges `_small_panels`, and looks for `_untouched_lists`.
"""

from ._detector import DepthOutlierDetector
from ._small_panels import Panel, judge_panel
from ._untouched_lists import excess_in_column_order
