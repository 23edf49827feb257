import numpy as np
import pandas as pd
import pytest
from definitions import ranks
from scipy import sparse
from sklearn.dummy import DummyRegressor

from sklearn_rankdepth import DepthTrimmingMedian, DepthTrimmingSampler
from sklearn_rankdepth.datasets import make_contaminated


def test_it_keeps_what_the_median_keeps():
    X = pd.DataFrame(make_contaminated(80, 20, random_state=0).data, index=np.arange(100) + 7)
    kept, y = DepthTrimmingSampler().fit_resample(X, pd.Series(X.index, index=X.index))
    pd.testing.assert_frame_equal(kept, X[DepthTrimmingMedian().fit(X).support_])
    assert y.tolist() == kept.index.tolist()


def test_in_an_imbalanced_learn_pipeline():
    pipeline = pytest.importorskip("imblearn.pipeline")
    X, y = ranks(*["ABC"] * 4, "CBA"), [1, 1, 1, 1, 100]
    model = pipeline.make_pipeline(DepthTrimmingSampler(), DummyRegressor()).fit(X, y)
    assert model.predict(X).tolist() == [1] * 5


def test_by_class_spares_a_small_class():
    X, y = ranks(*["ABC"] * 9, "BCA", "CBA", "CBA"), ["big"] * 10 + ["small"] * 2
    assert DepthTrimmingSampler().fit_resample(X, y)[1] == ["big"] * 9
    assert DepthTrimmingSampler(by_class=True).fit_resample(X, y)[1] == ["big"] * 9 + ["small"] * 2


@pytest.mark.parametrize("recompute", [False, True])
@pytest.mark.parametrize("rule", [{"trim": 0}, {"trim": 0.3}, {"trim": "auto"}, {"threshold": 0.6}])
def test_rows_of_no_weight_go_as_in_the_median(rule, recompute):
    X, weights = ranks("ABCD", "BACD", "ABDC", "DCBA", "DCAB", "ABCD"), [50, 20, 20, 10, 0, 0]
    median = DepthTrimmingMedian(**rule, recompute=recompute).fit(X, sample_weight=weights)
    sampler = DepthTrimmingSampler(**rule, recompute=recompute).fit(X, sample_weight=weights)
    assert sampler.sample_indices_.tolist() == np.flatnonzero(median.predict(X) == 1).tolist()
    assert median.support_[5]
    if rule.get("trim", 0.3) == 0.3:
        assert 4 not in sampler.sample_indices_


@pytest.mark.parametrize("container", [sparse.csr_array, sparse.coo_matrix, sparse.csc_array])
def test_sparse_rows_come_back_as_they_came(container):
    X = container(np.array([[1, 2, 0]] * 3 + [[0, 2, 1]]))
    kept, _ = DepthTrimmingSampler(unranked="last").fit_resample(X)
    assert type(kept) is container and kept.toarray().tolist() == [[1, 2, 0]] * 3
