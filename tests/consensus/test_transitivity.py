from itertools import combinations, permutations

import numpy as np
import pandas as pd
import pytest

from sklearn_rankdepth._solvers import _majority_graph as _majority
from sklearn_rankdepth.consensus import global_monotonicity, transitivity
from sklearn_rankdepth.models import Mallows


def test_every_form_equals_its_definition():
    rng, seen = np.random.default_rng(0), set()
    for _ in range(400):
        upper = np.triu(rng.choice([-0.2, 0, 0.1, 0.1, 0.2, 0.2], (4, 4)), 1)
        p, found = 0.5 + upper - upper.T, transitivity(0.5 + upper - upper.T)
        chains = [t for t in permutations(range(4), 3) if p[t[:2]] >= 0.5 and p[t[1:]] >= 0.5]
        broken = [(i, j, k) for i, j, k in chains if p[i, k] < 0.5]
        level = [pair for pair in combinations(range(4), 2) if p[pair] == 0.5]
        feeble = [(i, j, k) for i, j, k in chains if p[i, k] < max(p[i, j], p[j, k])]
        assert (found.weak, found.strict) == (not broken, not (broken or level))
        assert found.strong == (not (broken or level or feeble))
        assert found.witness in (broken or level or feeble or [None])
        cycles = [(i, j, k) for i, j, k in broken if min(p[i, j], p[j, k]) > 0.5]
        assert found.n_cycles == len(cycles) // 3 and (not cycles or found.witness in cycles)
        seen.add(found.weak + found.strict + found.strong)
    assert seen == {0, 1, 2, 3}


def test_the_witness_has_names():
    matrix = pd.DataFrame([[0, 1, 0], [0, 0, 1], [1, 0, 0]], columns=["rock", "scissors", "paper"])
    assert transitivity(matrix).witness == ("rock", "scissors", "paper")


def test_mallows_is_strongly_transitive_but_misses_the_papers_condition():
    matrix = Mallows(range(6), 0.5).pairwise_matrix()
    found = global_monotonicity(matrix)
    assert transitivity(matrix).strong and not found.holds
    assert (found.margin, found.spread) == pytest.approx((1 / 6, matrix[0, 5] - 2 / 3))


@pytest.mark.parametrize("matrix", [[[0, 3], [1, 0]], [[0, 1, 2]], [[0, -1], [2, 0]], "x"])
def test_bad_matrices(matrix):
    with pytest.raises(ValueError, match="pairwise matrix"):
        transitivity(matrix)


def test_cycles_counted_by_bits_equal_the_trace_of_the_cube():
    upper = np.triu(np.random.default_rng(0).choice([-1, 0, 1], (150, 150)), 1)
    arcs = upper - upper.T > 0
    expected = np.trace(np.linalg.matrix_power(arcs.astype(int), 3)) // 3
    assert _majority._count_cycles_by_bits(arcs) == _majority.count_cycles(arcs) == expected


def test_one_weak_link_among_many_items_is_found():
    order = np.random.default_rng(0).permutation(1600)
    places = np.argsort(order)
    matrix = 0.5 + (places - places[:, None]) / 4000
    assert transitivity(matrix).strong
    i, j, k = order[1200:1203]
    matrix[i, k], matrix[k, i] = 0.5001, 0.4999
    assert transitivity(matrix).witness == (i, j, k)


def test_a_matrix_too_large_to_check_is_refused_at_once():
    with pytest.raises(ValueError, match="leading items"):
        transitivity(np.broadcast_to(0.5, (10**6, 10**6)))
