import definitions as slow
import numpy as np
import pandas as pd
import pytest
from definitions import ranks, samples, uniform
from hypothesis import given

from sklearn_rankdepth import DepthOutlierDetector, RankingDepth


@pytest.mark.parametrize(
    "options",
    [
        {"unranked": "last"},
        {"unranked": "ignore"},
        {"unranked": "last", "metric": "footrule"},
        {"unranked": "last", "locality": 0.4},
        {"unranked": "last", "locality": 0.4, "metric": "footrule"},
    ],
    ids=str,
)
@given(X=samples(ties=True, unranked=True))
def test_costs_add_up_to_the_deficit(options, X):
    model = RankingDepth(**options).fit(X)
    first, last = model.score_samples(X[[0, -1]])
    for found, deficit in (
        (model.explain(X[0]), 1 - first),
        (model.explain(X[0], X[-1]), last - first),
    ):
        assert found.deficit == pytest.approx(deficit, abs=1e-12)
        assert found.item_costs.sum() == pytest.approx(deficit, abs=1e-11)
        if found.pair_costs is not None:
            assert np.triu(found.pair_costs).sum() == pytest.approx(deficit, abs=1e-11)


def test_a_pair_costs_the_share_that_disagrees():
    X = uniform(9, 4)
    expected = np.mean([float(slow.pair_cost(X[0], x, 1, 3)) for x in X]) / 6
    assert RankingDepth().fit(X).explain(X[0]).pair_costs[3, 1] == pytest.approx(expected)


def test_the_top_reasons_have_names():
    X = pd.DataFrame(ranks(*["ABCD"] * 4, "ADBC"), columns=list("ABCD"))
    found = DepthOutlierDetector().fit(X).explain(X.iloc[4], baseline=X.iloc[0])
    assert [pair[:2] for pair in found.top_pairs(5)] == [("D", "B"), ("D", "C")]
    assert found.top_items(1) == [("D", pytest.approx(0.1))]


def test_refusals():
    X = uniform(5, 4)
    with pytest.raises(ValueError, match="not a sum over items"):
        RankingDepth(metric="ulam").fit(X).explain(X[0])
    with pytest.raises(ValueError, match="top_items"):
        RankingDepth(metric="hamming").fit(X).explain(X[0]).top_pairs()
    with pytest.raises(ValueError, match="one ranking"):
        RankingDepth().fit(X).explain(X)


def test_a_long_explanation_is_announced_and_still_given(monkeypatch):
    X = np.random.default_rng(0).random((3, 600))
    fitted = RankingDepth().fit(X)
    monkeypatch.setattr("sklearn_rankdepth._utils._progress._LONG_SECONDS", 0)
    with pytest.warns(UserWarning, match="600 × 600 pairs of items, may take .* top-k"):
        found = fitted.explain(X[0])
    assert found.item_costs.sum() == pytest.approx(found.deficit)
