"""Reading and writing files of rankings.

`_read` takes a file through these steps, and `_write` writes one:

1. `_formats` turns bytes into a grid of cells (`_table`), or straight into ballots.
2. `_detect` finds the header (`_headings`), asks the layouts' finders, and makes a `_plan`.
3. A reader in `_layouts` carries out the Plan, with `_text` to turn cells into ranks.
4. `_result` takes out the bad rows. After a refusal, `_advice` tries the remedies.

The rest of the package imports the public names, `_read.read_stored`, and what `_text` exports.
"""

from ._read import read_rankings
from ._result import RankingData
from ._text._messages import RankingFileError
from ._write import write_preflib

__all__ = ["RankingData", "RankingFileError", "read_rankings", "write_preflib"]
