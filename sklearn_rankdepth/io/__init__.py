"""Reading and writing files of rankings."""

from ._read import read_rankings
from ._result import RankingData
from ._text._messages import RankingFileError
from ._write import write_preflib

__all__ = ["RankingData", "RankingFileError", "read_rankings", "write_preflib"]
