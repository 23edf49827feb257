"""Whether groups of rankings differ.

`_estimator` and `_two_sample` are the public faces. The sample becomes a `_table` of counts,
`_designs` says who may change group with whom, and `_permutation` runs the test, with the
statistic of `_location`. A large sample gets `_block_shuffles`. `_evidence` then says how the
groups differ.

`_covariates` asks the same of several columns at once: they become the `_terms` of a regression,
and are tested by `_sign_flips`. `_screening` is a rougher search, quick enough for every column of
a file.
"""

from ._covariates import CovariateResult, Move, covariate_test, explain_by
from ._estimator import DepthHomogeneityTest
from ._screening import MOST_DIMENSIONS, residuals_of, screen
from ._table import MixedDesignError
from ._terms import Covariate, check_covariates
from ._two_sample import HomogeneityResult, homogeneity_test
