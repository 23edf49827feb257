"""Distributions on rankings, their fit to data, and a mixture for divided populations."""

from ._bradley_terry import MallowsBradleyTerry
from ._goodness import GoodnessOfFitResult, goodness_of_fit
from ._mallows import Mallows
from ._mixture import MallowsMixture
from ._model import RankingModel
from ._plackett_luce import PlackettLuce

__all__ = [
    "GoodnessOfFitResult",
    "Mallows",
    "MallowsBradleyTerry",
    "MallowsMixture",
    "PlackettLuce",
    "RankingModel",
    "goodness_of_fit",
]
