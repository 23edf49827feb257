"""What keeps old pickles working, and attributes that are computed when read."""

import pickle

import numpy as np
import pytest
from definitions import uniform
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

from sklearn_rankdepth import RankingDepth
from sklearn_rankdepth._backend import PairSummary
from sklearn_rankdepth._backend.summaries._places import PositionSummary


def test_a_parameter_that_a_pickle_lacks_reads_as_its_default():
    old = RankingDepth(normalize=False)
    del old.ties
    loaded = pickle.loads(pickle.dumps(old))
    assert clone(loaded).get_params() == RankingDepth(normalize=False).get_params()


def test_a_computed_attribute_follows_the_fit():
    depth = RankingDepth()
    with pytest.raises(NotFittedError):
        _ = depth.pairwise_matrix_
    size = len(pickle.dumps(depth.fit([[1, 2]])))
    assert depth.pairwise_matrix_[0, 1] == 1
    assert len(pickle.dumps(depth)) == size
    assert depth.partial_fit([[2, 1]]).pairwise_matrix_[0, 1] == 0.5


def test_a_stored_attribute_is_read_until_the_next_fit():
    old = RankingDepth().fit([[1, 2]])
    old.pairwise_matrix_ = "as stored"
    loaded = pickle.loads(pickle.dumps(old))
    with pytest.raises(ValueError, match="NaN"):
        loaded.fit([[1, np.nan]])
    assert loaded.pairwise_matrix_ == "as stored"
    assert loaded.fit([[2, 1]]).pairwise_matrix_[0, 1] == 0


def test_an_old_summary_of_many_items_takes_more_batches():
    X = uniform(6, 300)
    old = RankingDepth(metric="footrule").fit(X[:3])
    old._summary = PositionSummary.of(PairSummary.of(old._summary.rule, X[:3], None), X[:3], None)
    expected = RankingDepth(metric="footrule").fit(X).score_samples(X)
    np.testing.assert_array_equal(old.partial_fit(X[3:]).score_samples(X), expected)
