"""The analysis that the `rankdepth` command prints, for use from Python.

`_input` is checked and `_analysis` runs the library on it; `_findings` are its results as plain
data. `_sections` puts those in `_wording`, and `_rendering`, `_pictures` and `_csv` write them
out. No statistic is computed here. Only `RankingReport` is imported from outside.
"""

from ._report import RankingReport

__all__ = ["RankingReport"]
