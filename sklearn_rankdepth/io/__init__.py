"""Reading and writing files of rankings."""

from ._read import read_rankings
from ._records import RankingFileError

__all__ = ["RankingFileError", "read_rankings"]
