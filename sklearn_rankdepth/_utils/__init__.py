"""Helpers that know nothing of rankings, and import only the standard library."""

from ._files import atomic_write, same_file, write_all
from ._memory import WORKING_BYTES, TooLargeError, check_memory, fits_in_memory
from ._optional import require
from ._progress import LongJobWarning, progress, warn_if_long, with_forecast
from ._tables import ResultTable, Tabular
from ._text import printable
from ._warn import warn
