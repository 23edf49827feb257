"""The likelihoods of rankings, and their fits. The public models and strengths stand on these.

`_plackett_luce` reads rows as `_orderings`; `_plackett_luce_fit` maximises it, and `_sandwich`
gives the errors of that fit, with or without `_features`. `_mallows` is the likelihood behind the
`_mixture`.
"""

from ._features import AnyLikelihood, FeatureLikelihood
from ._mallows import best_phis, choices, discord, log_likelihoods, overtakers
from ._mixture import (
    Mixture,
    MixtureFit,
    Voters,
    as_gains,
    fit_from_membership,
    fit_from_random_start,
    grow,
    posteriors,
)
from ._orderings import Lists, sorted_lists
from ._plackett_luce import Likelihood
from ._plackett_luce_fit import WinGraph, check_maximum_exists, fit_scores, maximise
from ._sandwich import Errors, gap_variances, sandwich
