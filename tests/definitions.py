"""Slow, literal definitions that the tests compare the package with, and small helpers."""

from fractions import Fraction
from itertools import combinations, permutations
from math import isnan, sqrt
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st
from scipy import sparse

METRICS = ["kendall", "footrule", "hamming", "spearman", "cayley", "ulam"]
TIE_METRICS = ["kendall", "footrule", "spearman"]
SHARED = Path(__file__).resolve().parents[2] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the real data is not here")


def ranks(*orderings):
    """Rank vectors from strings such as "BCA", best first. Absent letters are NaN."""
    items = sorted(set("".join(orderings)))
    return np.array([[o.index(i) + 1 if i in o else np.nan for i in items] for o in orderings])


def letters(ordering):
    return "".join(chr(ord("A") + item) for item in ordering)


def all_rankings(n_items):
    return np.array(list(permutations(range(1, n_items + 1))))


def uniform(n_rankings, n_items, seed=0):
    return np.random.default_rng(seed).random((n_rankings, n_items)).argsort(axis=1)


def mid_ranks(row):
    row = [float("inf") if isnan(x) else x for x in row]
    return [sum(y < x for y in row) + (sum(y == x for y in row) + 1) / 2 for x in row]


def pair_cost(a, b, i, j):
    return Fraction(abs(int(np.sign(a[i] - a[j]) - np.sign(b[i] - b[j]))), 2)


def overlap_distance(a, b, p=0.9):
    """One minus the rank-biased overlap of two strict rankings, as Webber et al. define it."""
    first, second, n = np.argsort(a), np.argsort(b), len(a)
    agreement = [len(set(first[:d]) & set(second[:d])) / d for d in range(1, n + 1)]
    return 1 - sum((1 - p) * p**d * share for d, share in enumerate(agreement)) - p**n


def place_weights(row, p=0.9):
    """Each item's weight under RBO: the mean over the places that its tie covers."""
    row, n = mid_ranks(row), len(row)
    weight = [sum((1 - p) * p**d / (d + 1) for d in range(place, n)) for place in range(n)]
    return [np.mean(weight[sum(y < x for y in row) : sum(y <= x for y in row)]) for x in row]


def distance(a, b, metric="kendall"):
    if metric == "rbo":
        return np.abs(np.subtract(place_weights(a), place_weights(b))).sum() / 2
    a, b = mid_ranks(a), mid_ranks(b)
    n = len(a)
    if metric == "kendall":
        return float(sum(pair_cost(a, b, i, j) for i, j in combinations(range(n), 2)))
    if metric == "footrule":
        return sum(abs(x - y) for x, y in zip(a, b, strict=True))
    if metric == "spearman":
        return sqrt(sum((x - y) ** 2 for x, y in zip(a, b, strict=True)))
    if metric == "hamming":
        return sum(x != y for x, y in zip(a, b, strict=True))
    if metric == "cayley":
        step, cycles = dict(zip(a, b, strict=True)), 0
        while step:
            cycles, place = cycles + 1, next(iter(step))
            while place in step:
                place = step.pop(place)
        return n - cycles
    first, second = np.argsort(a), np.argsort(b)
    common = np.zeros((n + 1, n + 1), dtype=int)
    for i, j in np.ndindex(n, n):
        same = first[i] == second[j]
        common[i + 1, j + 1] = max(common[i, j] + same, common[i, j + 1], common[i + 1, j])
    return n - common[n, n]


def largest(n, metric):
    if metric == "rbo":
        return overlap_distance(range(n), range(n, 0, -1))
    return {
        "kendall": n * (n - 1) / 2,
        "footrule": n * n // 2,
        "hamming": n,
        "spearman": sqrt(n * (n * n - 1) / 3),
    }.get(metric, n - 1)


def depth(queries, X, metric="kendall", weights=None):
    distances = [[distance(q, x, metric) for x in X] for q in queries]
    return 1 - np.average(distances, axis=1, weights=weights) / largest(len(X[0]), metric)


def depth_ignoring(query, X):
    """Kendall depth with unranked items left uncompared, as an exact fraction."""
    costs = []
    for i, j in combinations(range(len(query)), 2):
        if not isnan(query[i] + query[j]):
            seen = [pair_cost(query, x, i, j) for x in X if not isnan(x[i] + x[j])]
            costs.append(sum(seen) / len(seen) if seen else Fraction(1, 2))
    return 1 - sum(costs) / len(costs) if costs else Fraction(1, 2)


def kendall_depth(query, X, weights, unranked, ties):
    """Kendall depth under any reading of unranked items and of ties."""

    def sign(row, i, j):
        if unranked == "ignore" and isnan(row[i] + row[j]):
            return None
        a, b = (float("inf") if isnan(x) else x for x in (row[i], row[j]))
        return None if a == b and ties == "ignore" else int(a < b) - int(a > b)

    costs = []
    for i, j in combinations(range(len(query)), 2):
        if (own := sign(query, i, j)) is not None:
            votes = [(sign(x, i, j), w) for x, w in zip(X, weights, strict=True)]
            seen = [(abs(own - vote) / 2, w) for vote, w in votes if vote is not None and w]
            costs.append(sum(c * w for c, w in seen) / sum(w for _, w in seen) if seen else 0.5)
    return 1 - np.mean(costs) if costs else 0.5


def to_sparse(X):
    """Every cell but NaN, zeros too, as a sparse array."""
    rows, columns = np.nonzero(~np.isnan(X))
    return sparse.csr_array((X[rows, columns], (rows, columns)), shape=X.shape)


def local_depth(query, X, locality, metric="kendall"):
    distances = np.sort([distance(query, x, metric) for x in X])
    taken = np.clip(locality * len(X) - np.arange(len(X)), 0, 1)
    return 1 - np.average(distances, weights=taken) / largest(len(query), metric)


@st.composite
def samples(draw, ties=False, unranked=False, max_items=6, max_rows=9):
    n = draw(st.integers(2, max_items))
    cell = st.sampled_from([1.0, 2.0, 3.0, 4.0] + [np.nan] * 2 * unranked)
    row = st.lists(cell, min_size=n, max_size=n) if ties else st.permutations(range(1, n + 1))
    return np.array(draw(st.lists(row, min_size=1, max_size=max_rows)), dtype=float)
