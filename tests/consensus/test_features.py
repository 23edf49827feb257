import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import minimize
from scipy.special import expit, logsumexp
from sklearn.linear_model import LogisticRegression

from sklearn_rankdepth.consensus import strengths


def contests(size, length):
    rng = np.random.default_rng(0)
    words = 100 * rng.normal(size=(size, 5)) + 80 * np.arange(5)
    X = np.arange(5) / 3 - words / 100 - rng.gumbel(size=(size, 5))
    return np.where(rng.random(X.shape).argsort(axis=1) < length, X, np.nan), words


@pytest.mark.parametrize("container", [np.asarray, lambda X: sparse.csr_array(np.nan_to_num(X))])
def test_battles_give_a_logistic_regression(container):
    X, words = contests(3000, 2)
    rows, (a, b) = np.arange(3000), np.nonzero(~np.isnan(X))[1].reshape(-1, 2).T
    design = np.column_stack(
        [(np.eye(5)[a] - np.eye(5)[b])[:, 1:], words[rows, a] - words[rows, b]]
    )
    won = X[rows, a] < X[rows, b]
    peer = LogisticRegression(C=1e12, fit_intercept=False, solver="newton-cholesky", tol=1e-10)
    coefficients = peer.fit(design, won).coef_[0]
    features = {"words": container(np.where(np.isnan(X), np.nan, words))}
    fit = strengths(container(X), unranked="ignore", features=features, penalty=0)
    assert fit.scores[1:] - fit.scores[0] == pytest.approx(coefficients[:-1], abs=1e-6)
    effect = fit.effects["words"]
    assert effect.estimate == pytest.approx(coefficients[-1], rel=1e-6)
    chance = expit(design @ coefficients)
    error = np.sqrt(np.linalg.inv(design.T * chance * (1 - chance) @ design)[-1, -1])
    assert effect.high - effect.low == pytest.approx(2 * 1.96 * error, rel=0.1)
    assert fit.ordering.tolist() == [0, 1, 2, 3, 4]
    assert strengths(X, unranked="ignore").ordering.tolist() == [4, 3, 2, 1, 0]


@pytest.mark.parametrize("unranked", ["last", "ignore"])
def test_lists_maximise_the_likelihood_by_its_definition(unranked):
    X, words = contests(40, 3)
    X[0], X[1, np.argsort(X[1])[2]] = np.nan, np.nan

    def loss(values):
        total = 0
        for ranks, own in zip(X, np.append(0, values[:4]) + values[4] * words / 100, strict=True):
            order, length = np.argsort(ranks), np.count_nonzero(~np.isnan(ranks))
            pool = order[: 5 if unranked == "last" else length]
            total += sum(logsumexp(own[pool[k:]]) - own[pool[k]] for k in range(length))
        return total

    best = minimize(loss, np.zeros(5)).x
    fit = strengths(X, unranked=unranked, features={"words": words}, penalty=0)
    found = [*(fit.scores[1:] - fit.scores[0]), 100 * fit.effects["words"].estimate]
    assert found == pytest.approx(best, abs=1e-4)


def test_a_features_unit_changes_only_its_effect():
    X, words = contests(100, 2)
    fits = [strengths(X, unranked="ignore", features={"n": n}) for n in (words, words / 1000 + 7)]
    assert fits[0].scores == pytest.approx(fits[1].scores)
    assert 1000 * np.array(fits[0].effects["n"]) == pytest.approx(fits[1].effects["n"])


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        (lambda words: np.tile([7, 13, 70, 7, 3], (50, 1)), "'extra' can't be told"),
        (lambda words: np.repeat(words[:, :1], 5, axis=1), "'extra' can't be told"),
        (lambda words: 2 * words, "'extra' can't be told"),
        (lambda words: words * np.nan, "'extra' has no value for item"),
        (lambda words: words[0], "'extra' has shape"),
        (lambda words: np.full((50, 5), "long"), "'extra' must hold numbers"),
    ],
)
def test_a_useless_feature_is_named(extra, message):
    X, words = contests(50, 3)
    with pytest.raises(ValueError, match=message):
        strengths(X, unranked="ignore", features={"words": words, "extra": extra(words)})
