"""Detection: all the guessing. It fills in only what the user left unset, and checks the result."""

from ._checks import check_reading
from ._header import find_header
from ._planning import make_plan, may_hold_ranking

__all__ = ["check_reading", "find_header", "make_plan", "may_hold_ranking"]
