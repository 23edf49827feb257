"""The likelihood and its derivatives, against the definition and finite differences."""

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from sklearn_rankdepth._backend._cells import as_sparse
from sklearn_rankdepth._likelihood._plackett_luce import Likelihood
from sklearn_rankdepth._likelihood._plackett_luce_fit import check_maximum_exists, maximise


def tied_groups(row, unranked):
    """A row's items in tied groups, best first, and whether it is a draw."""
    groups = [np.flatnonzero(row == rank) for rank in np.unique(row[~np.isnan(row)])]
    if unranked == "last" and np.isnan(row).any():
        return [*groups, np.flatnonzero(np.isnan(row))], False
    return groups, len(groups) == 1


def by_definition(row, scores, unranked):
    groups, draw = tied_groups(row, unranked)
    strength = np.exp(scores)
    if draw:
        return (len(groups[0]) - 1) * np.log(strength[groups[0]] / strength[groups[0]].sum()).mean()
    value = 0.0
    for k, group in enumerate(groups[:-1]):
        rest = strength[np.concatenate(groups[k + 1 :])].sum()
        shares = np.arange(1, len(group) + 1) / len(group)
        value += scores[group].sum() - np.log(rest + shares * strength[group].sum()).sum()
    return value


def rows_with_ties_and_gaps(rng, n_rows, n_items, levels):
    X = rng.integers(0, levels, (n_rows, n_items)).astype(float)
    X[rng.random(X.shape) > np.linspace(0.9, 0.1, n_items) ** rng.uniform(0, 3, (n_rows, 1))] = None
    return X


@pytest.mark.parametrize("unranked", ["last", "ignore"])
@pytest.mark.parametrize(("n_items", "levels"), [(3, 2), (7, 4), (7, 1000), (20, 6)])
def test_value_gradient_and_information(unranked, n_items, levels):
    rng = np.random.default_rng(n_items)
    X = rows_with_ties_and_gaps(rng, 60, n_items, levels)
    scores, weights = rng.normal(size=n_items), rng.random(60)
    model = Likelihood(X, unranked, strong=np.arange(n_items) < n_items // 3)
    expected = [by_definition(row, scores, unranked) for row in X]
    np.testing.assert_allclose(model.by_row(scores), expected, atol=1e-10)

    def gradients(at):
        list_of_row, gradient, _ = model.residuals(at)
        return gradient.toarray()[list_of_row] * (list_of_row >= 0)[:, None]

    steps = 1e-5 * np.eye(n_items)
    slopes = [(model.by_row(scores + h) - model.by_row(scores - h)) / 2e-5 for h in steps]
    np.testing.assert_allclose(gradients(scores), np.transpose(slopes), atol=1e-7)
    bends = [weights @ (gradients(scores - h) - gradients(scores + h)) / 2e-5 for h in steps]
    np.testing.assert_allclose(model.information(scores, model.totals(weights)), bends, atol=1e-6)
    best, converged = maximise(model, weights, 0.1)
    assert converged
    np.testing.assert_allclose(weights @ gradients(best), 0.1 * best, atol=1e-4)


@pytest.mark.parametrize("unranked", ["last", "ignore"])
def test_a_maximum_exists_exactly_where_wins_link_all_items(unranked):
    rng, outcomes = np.random.default_rng(0), []
    for _ in range(150):
        X = rows_with_ties_and_gaps(rng, rng.integers(2, 9), 6, 4) + rng.integers(0, 3, 6)
        wins = np.zeros((6, 6))
        for row in X:
            groups, draw = tied_groups(row, unranked)
            for k, group in enumerate(groups if draw else groups[:-1]):
                wins[np.ix_(group, np.concatenate(groups[k:]))] = 1
        outcomes.append(connected_components(wins, connection="strong")[0] == 1)
        if outcomes[-1]:
            check_maximum_exists(as_sparse(X), np.ones(len(X)), unranked, np.arange(6))
        else:
            with pytest.raises(ValueError, match="no maximum"):
                check_maximum_exists(as_sparse(X), np.ones(len(X)), unranked, np.arange(6))
    assert 10 < sum(outcomes) < 130


def test_equal_lists_are_merged_across_blocks(monkeypatch):
    X = rows_with_ties_and_gaps(np.random.default_rng(0), 2000, 3, 2)
    scores = np.array([0.3, -1.0, 0.7])
    monkeypatch.setattr("sklearn_rankdepth._likelihood._orderings.CACHE_CELLS", 200)
    model = Likelihood(X, "ignore")
    expected = [by_definition(row, scores, "ignore") for row in X]
    np.testing.assert_allclose(model.by_row(scores), expected, atol=1e-12)
    assert model.n_entries < 100


def test_strengths_that_span_more_than_a_float():
    model = Likelihood(np.arange(300.0)[None], "raise")
    scores, converged = maximise(model, np.array([1e7]), 0.1)
    assert converged and np.ptp(scores) > 1500 and (np.diff(scores) < 0).all()


def test_an_agreed_top_does_not_swamp_the_tail():
    cells = np.tile(np.arange(1.0, 13), 2), np.tile(np.arange(12), 2), [0, 12, 24]
    X = sparse.csr_array(cells, shape=(2, 5000))
    scores, converged = maximise(Likelihood(X, "last"), np.full(2, 1e5), 0.1)
    assert converged and (np.diff(scores[:13]) < -1).all() and np.ptp(scores[12:]) < 1e-9
