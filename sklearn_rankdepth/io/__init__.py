"""Reading and writing files of rankings."""

from ._read import read_rankings
from ._records import RankingFileError
from ._write import write_preflib

__all__ = ["RankingFileError", "read_rankings", "write_preflib"]
