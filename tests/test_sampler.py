import numpy as np
import pandas as pd
import pytest
from definitions import ranks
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
