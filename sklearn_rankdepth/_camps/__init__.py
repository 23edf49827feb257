"""Blocs and splits of opinion.

A Mallows mixture is fitted to a `_subsample`, and `_camps` sets unions of its camps against each
other. `_blocs` finds those that stand apart, and `_split` two sides that oppose each other.
"""

from ._blocs import Bloc, BlocClassifier, characterise, find_blocs
from ._camps import Camps
from ._split import Opinion, study_opinion
from ._subsample import halves, restrict, subsample
