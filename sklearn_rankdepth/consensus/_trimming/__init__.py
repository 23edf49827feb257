"""The trimming rules, which say what rankings to keep.

`_rule` has what they share, and the rules by a share and by a threshold. The others have a file
each. A `_recipe` joins a rule to an aggregator, and `_path` records the steps of a trimming.
"""

from ._path import PathRecord
from ._recipe import Recipe, Trimmed, check_trimming
from ._rule import DepthSelector, NothingKeptError, Untrimmed
