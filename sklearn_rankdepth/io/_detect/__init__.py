"""Detection: all the guessing. It fills in only what the user left unset, and checks the result."""

from ._checks import check_reading
from ._header import find_header
from ._planning import make_plan
from ._sheets import likely_sheets

__all__ = ["check_reading", "find_header", "likely_sheets", "make_plan"]
