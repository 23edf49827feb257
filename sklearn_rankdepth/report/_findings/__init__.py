"""The analysis as plain data: what `to_dict` returns, and what the text and the page say.

The keys are public. Add to them freely, but never rename one or change its meaning.
"""

from ._all import findings
from ._values import Findings
