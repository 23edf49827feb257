"""The analysis that the `rankdepth` command prints, for use from Python.

`_input` and `_columns` are checked, and `_analysis` runs the library on them; `_findings` are its
results as plain data. `_sections` puts those in `_wording`, as a `_document`, which `_text` and
`_page` write out, with `_pictures`. No statistic is computed here. Only `RankingReport` is imported
from outside.
"""

from ._report import RankingReport

__all__ = ["RankingReport"]
