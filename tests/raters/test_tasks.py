"""Raters who are compared on the same task."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

from sklearn_rankdepth import rater_depth

RATERS, TASKS = np.arange(120) % 4, np.arange(120) // 4


def per_task(rng):
    """Each task has an order of its own, which the last of four raters reverses. Ranks from 0."""
    orders = rng.random((30, 4)).argsort(axis=1)[TASKS]
    return np.where(RATERS[:, None] == 3, 3 - orders, orders)


@pytest.mark.parametrize("unranked", ["raise", "ignore", "last"])
def test_a_rater_who_reverses_each_task_is_contrary(unranked):
    X = per_task(np.random.default_rng(0))
    if unranked == "last":
        X = np.where(X == 3, np.nan, X)
    found = rater_depth(X, RATERS, tasks=TASKS, unranked=unranked)
    assert found.depth.tolist() == [1, 1, 1, 0] and found.contrary.tolist() == [0, 0, 0, 1]
    assert found.sample_weight.tolist() == (RATERS < 3).tolist()
    assert not rater_depth(X, RATERS, unranked=unranked).unreliable.any()


def test_it_is_as_if_each_task_had_items_of_its_own():
    X = per_task(np.random.default_rng(0)) + np.random.default_rng(1).normal(size=(120, 4))
    columns = 4 * TASKS[:, None] + np.arange(4)
    apart = sparse.csr_array((X.ravel(), columns.ravel(), 4 * np.arange(121)))
    expected = rater_depth(apart, RATERS, unranked="ignore").depth
    assert_allclose(rater_depth(X, RATERS, tasks=TASKS).depth, expected, atol=0.01)


def test_a_task_that_one_rater_saw_is_judged_by_all_tasks():
    """The first three raters share their tasks. The other two have tasks of their own."""
    raters = np.repeat(range(5), 20)
    tasks = np.where(raters < 3, np.arange(100) % 20, np.arange(100))
    X = np.where(raters[:, None] == 4, [4, 3, 2, 1], [1, 2, 3, 4])
    found = rater_depth(X, raters, tasks=tasks)
    assert found.depth.tolist() == [1, 1, 1, 1, 0] and found.contrary[4]
    alone = rater_depth(X, raters, tasks=np.arange(100))
    assert_allclose(alone.depth, rater_depth(X, raters).depth)


def test_a_taste_for_one_item_over_all_tasks_is_allowed_for():
    rng, raters, tasks = np.random.default_rng(0), np.arange(2400) % 8, np.arange(2400) // 8
    X = np.arange(3) / 2 + rng.normal(size=(8, 3))[raters] + rng.normal(0, 0.3, (2400, 3))
    found = rater_depth(X, raters, tasks=tasks)
    assert found.depth.min() < 0.55 and not found.unreliable.any()


@pytest.mark.filterwarnings("error")
def test_two_raters_get_a_depth_and_no_verdict():
    X = [[1, 2], [2, 1], [2, 1], [1, 2]] * 15 + [[1, 2], [1, 2], [2, 1], [2, 1]] * 5
    found = rater_depth(X, np.arange(80) % 2, tasks=np.arange(80) // 2)
    assert found.depth == pytest.approx([0.25, 0.25]) and not found.unreliable.any()


def test_a_few_votes_on_a_task_do_not_outweigh_all_the_other_tasks():
    """The second rater guesses, and is the only other to have seen half of the first's tasks."""
    rng = np.random.default_rng(0)
    raters = np.r_[np.tile([0, 1], 50), np.tile([0, 2, 3], 50)]
    tasks = np.r_[np.arange(100) // 2, 50 + np.arange(150) // 3]
    X = np.where((raters == 1)[:, None], rng.random((250, 2)), [1, 2])
    found = rater_depth(X, raters, tasks=tasks)
    assert found.depth[0] > 0.95 and found.unreliable.tolist() == [0, 1, 0, 0]
