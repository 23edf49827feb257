"""Every estimator against scikit-learn's own checks, with none excused."""

import pytest
from sklearn.base import clone
from sklearn.utils import estimator_checks as checks

from sklearn_rankdepth import (
    DepthHomogeneityTest,
    DepthOutlierDetector,
    DepthTrimmingMedian,
    DepthTrimmingSampler,
    PairwiseEncoder,
    RankingDepth,
)
from sklearn_rankdepth.metrics import RBO
from sklearn_rankdepth.models import MallowsMixture

TRANSFORMERS = [RankingDepth(), DepthTrimmingMedian(), DepthHomogeneityTest(), PairwiseEncoder()]
DEFAULTS = [*TRANSFORMERS, DepthOutlierDetector(), DepthTrimmingSampler(), MallowsMixture()]
VARIANTS = [
    RankingDepth(metric="footrule", unranked="last"),
    RankingDepth(metric="spearman", max_reference=20),
    RankingDepth(unranked="ignore"),
    RankingDepth(unranked="last", ties="ignore"),
    RankingDepth(unranked="last", metric=RBO(0.8)),
    RankingDepth(locality=0.25),
    PairwiseEncoder(unranked="last"),
    PairwiseEncoder(unranked="ignore", sparse_output=True),
    DepthOutlierDetector(method="mahalanobis"),
    DepthOutlierDetector(method="mahalanobis", unranked="ignore"),
    MallowsMixture(2, n_init=2),
    DepthTrimmingMedian(trim="transitive", aggregator="borda"),
    DepthTrimmingMedian(recompute=True, path_steps=2),
]

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize("estimator", DEFAULTS + VARIANTS, ids=repr)
def test_check_estimator(estimator):
    results = checks.check_estimator(clone(estimator))
    assert len(results) > 40
    assert {result["status"] for result in results} <= {"passed", "skipped"}


@pytest.mark.parametrize("estimator", DEFAULTS, ids=repr)
def test_column_names_are_checked(estimator):
    checks.check_dataframe_column_names_consistency(type(estimator).__name__, clone(estimator))


@pytest.mark.parametrize("estimator", TRANSFORMERS, ids=repr)
@pytest.mark.parametrize(
    "check",
    [
        checks.check_get_feature_names_out_error,
        checks.check_transformer_get_feature_names_out,
        checks.check_transformer_get_feature_names_out_pandas,
        checks.check_set_output_transform,
        checks.check_set_output_transform_pandas,
        checks.check_set_output_transform_polars,
        checks.check_global_output_transform_pandas,
        checks.check_global_set_output_transform_polars,
    ],
)
def test_output_names_and_containers(estimator, check):
    check(type(estimator).__name__, clone(estimator))
