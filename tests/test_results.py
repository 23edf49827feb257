"""Results as tables and frames, and what passes from a reading to an estimator."""

import inspect
import pickle
import sys
from io import StringIO
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import expit

import sklearn_rankdepth as rd
from sklearn_rankdepth import consensus, metrics, plot
from sklearn_rankdepth.io import read_rankings
from sklearn_rankdepth.models import Mallows

pandas = pytest.importorskip("pandas")
ANSWERS = Path(__file__).parent / "report" / "answers"
NAMES = ["007", "<b>$x$</b>", "1e3", "a\x1b[2Jb"]
X = pandas.DataFrame(Mallows([3, 1, 2, 4], 0.3).sample(60, 0), columns=NAMES)
BEST_FIRST = [NAMES[k] for k in (1, 2, 0, 3)]
WITH_BLOC = pandas.DataFrame([[1, 2, 3, 4]] * 70 + [[3, 1, 2, 4]] * 30, columns=NAMES)
BY_ITEM = {
    "strengths": lambda: consensus.strengths(X),
    "scores alone": lambda: consensus.strengths(X, confidence_level=None),
    "intervals": lambda: rd.DepthTrimmingMedian(trim=0).rank_intervals(X),
    "median": lambda: consensus.median(X),
    "breakdown": lambda: consensus.breakdown(X),
    "bloc": lambda: rd.DepthTrimmingMedian(trim="auto").fit(WITH_BLOC).blocs_[0],
}


@pytest.mark.parametrize("name", BY_ITEM)
def test_a_result_is_a_table_of_its_items_best_first(name, monkeypatch):
    result = pickle.loads(pickle.dumps(BY_ITEM[name]()))
    assert result.to_frame().index.tolist() == BEST_FIRST
    monkeypatch.setitem(sys.modules, "pandas", None)
    text, page = repr(result), result._repr_html_()
    assert len(text.split("\n")) == 6 and "007" in text and "\x1b" not in text + page
    assert "&lt;b&gt;$x$" in page and "<b>" not in page
    with pytest.raises(ImportError, match="to_frame needs pandas"):
        result.to_frame()


def test_the_columns_of_each_frame_follow_its_index():
    strengths = consensus.strengths(X)
    frame = strengths.to_frame().loc[NAMES]
    for column, values in {
        "score": strengths.scores,
        "low": strengths.low,
        "high": strengths.high,
    }.items():
        assert_array_equal(frame[column], values)
    raters = rd.rater_depth(X, np.arange(60) % 5)
    assert_array_equal(raters.to_frame().sort_index()["depth"], raters.depth)
    tested = rd.covariate_test(X, {"a": np.arange(60), "b": np.arange(60) % 2}, random_state=0)
    assert tested.to_frame()["pvalue"].to_dict() == dict(zip("ab", tested.pvalues, strict=True))
    reasons = rd.RankingDepth().fit(X).explain([1, 4, 2, 3])
    assert reasons.to_frame()["cost"].idxmax() == reasons.top_items(1)[0].item == NAMES[1]


def test_a_long_table_shows_its_ends():
    lines = repr(consensus.borda([np.arange(500)])).split("\n")
    assert len(lines) == 23 and lines[-2].split() == ["499", "500"]
    assert lines[-1] == "500 rows; to_frame() has them all."


def test_named_tuples():
    pair = rd.RankingDepth().fit([[1, 2, 3]]).explain([2, 1, 3]).top_pairs()[0]
    assert (pair.first, pair.second, pair.cost) == pair == (1, 0, pytest.approx(1 / 3))
    test = rd.DepthHomogeneityTest().fit([[1, 2]] * 5 + [[2, 1]] * 5, [0] * 5 + [1] * 5)
    (pair,) = test.differing_pairs()
    assert (pair.first, pair.second, pair.pvalue) == (0, 1, pytest.approx(2 / 252))


def test_a_newcomer_does_not_widen_the_gaps_to_a_baseline():
    battles = read_rankings(ANSWERS / "newcomer.csv", as_frame=True).data
    plain = consensus.strengths(battles, unranked="ignore")
    gaps = consensus.strengths(battles, unranked="ignore", baseline="Base")
    ash, new = map(list(battles).index, ["Ash", "New"])
    frame = gaps.to_frame()
    assert frame.loc["Base", ["score", "low", "high"]].tolist() == [0, 0, 0]
    assert frame.loc["Ash", "score"] == pytest.approx(0.83, abs=0.01)
    assert gaps.covariance[ash, ash] ** 0.5 == pytest.approx(0.25, abs=0.01)
    assert frame.loc["Ash", "high"] - frame.loc["Ash", "low"] == pytest.approx(1, abs=0.04)
    unpulled = consensus.strengths(battles, unranked="ignore", baseline="Base", penalty=0)
    assert unpulled.win_probabilities()[ash, new] == pytest.approx(0.535, abs=0.001)
    assert_allclose(gaps._tests()[0], plain._tests()[0])


def test_gaps_to_an_unbeaten_baseline_have_no_lower_end():
    unbeaten = [[1, 2, 3]] * 12 + [[1, 3, 2]] * 8
    from_top, from_second = (consensus.strengths(unbeaten, baseline=k) for k in (0, 1))
    assert np.isinf(from_top.low).tolist() == [False, True, True]
    assert (from_top.high[1:] < 0).all() and (from_top.high - from_top.scores)[1:].min() > 1
    assert np.isinf(from_second.high).tolist() == [True, False, False]
    assert np.isfinite(from_second.low).all()
    assert from_top.high[1] == pytest.approx(-from_second.low[0])


def test_the_unreliable_raters_come_first():
    ranks = np.vstack([X[:48], 5 - X[48:]])
    assert rd.rater_depth(ranks, np.arange(60) // 12).to_frame().index[0] == 4


def test_a_baseline_must_be_an_item():
    with pytest.raises(ValueError, match="baseline must be one of the items, such as '007'"):
        consensus.strengths(X, baseline=0)
    records = [("a", "b")] * 3 + [("b", "a")]
    found = consensus.PairwiseComparisons(records).strengths(baseline="b", penalty=0)
    assert_allclose(found.scores, [np.log(3), 0], atol=1e-6)


def test_chances_of_winning_are_unknown_between_items_that_never_met():
    nan = np.nan
    battles = [[1, 2, nan, nan]] * 3 + [[2, 1, nan, nan], [nan, nan, 1, 2]]
    with pytest.warns(consensus.DisconnectedItemsWarning):
        result = consensus.strengths(battles, unranked="ignore")
    chances = result.win_probabilities()
    assert chances[0, 1] == expit(result.scores[0] - result.scores[1])
    assert np.isnan(chances[:2, 2:]).all() and (chances.diagonal() == 0.5).all()


def test_the_display_of_strengths():
    pyplot = pytest.importorskip("matplotlib.pyplot")
    result = consensus.strengths([[3, 1, 2]] * 12 + [[2, 1, 3]] * 8)
    ax = plot.StrengthDisplay(result).plot().ax_
    assert [label.get_text() for label in ax.get_yticklabels()] == ["1", "2", "0"]
    drawn = np.array(ax.collections[0].get_segments())[:, :, 0]
    assert_allclose(drawn[:, 0], result.low[[1, 2, 0]])
    arrows = {line.get_marker(): len(line.get_xdata()) for line in ax.lines}
    assert np.isfinite(drawn).all() and (arrows[">"], arrows["<"]) == (1, 0)
    pyplot.close("all")


@pytest.mark.parametrize("name", plot.__all__)
def test_a_display_that_is_given_the_wrong_result_says_so(name):
    more = {"DDDisplay": [["a", "b"]], "PairwiseMatrixDisplay": [[1, 2]]}.get(name, [])
    with pytest.raises(TypeError, match="This Display .*; got MedianResult"):
        getattr(plot, name)(consensus.median(X), *more)


def test_a_frame_keeps_its_index():
    frame = pandas.read_csv(ANSWERS / "blank_row.csv")
    read = read_rankings(frame, as_frame=True)
    assert read.data.loc[4].tolist() == [3, 2, 1]
    backwards = read_rankings(frame[::-1], as_frame=True)
    pandas.testing.assert_frame_equal(backwards.data, read.data[::-1])


def test_the_index_where_rankings_are_not_rows():
    counted = pandas.DataFrame({"A": [1, 2], "B": [2, 1], "count": [2, 1]}, index=["x", "y"])
    assert read_rankings(counted, as_frame=True).data.index.tolist() == ["x", "x", "y"]
    unnamed = pandas.DataFrame([[1, 2, 3], [3, 2, 1]], index=[7, 5])
    assert read_rankings(unnamed, layout="ranks", as_frame=True).data.index.tolist() == [7, 5]
    board = pandas.DataFrame({"t1": [0.9, 0.5], "t2": [0.2, 0.4]}, index=["Ash", "Elm"])
    read = read_rankings(board, transpose=True, layout="scores", as_frame=True)
    assert read.data.index.tolist() == ["t1", "t2"]


GROUPS = np.arange(60) % 6
FURTHER_ARGUMENTS = {
    "covariate_test": [GROUPS],
    "rater_depth": [GROUPS],
    "homogeneity_test": [X[:9]],
    "closeness_score": [X],
    "paired_distances": [X],
    "consensus_score": [[1, 2, 3, 4]],
}
TAKE_UNRANKED = [
    each
    for module in (rd, consensus, metrics)
    for each in [getattr(module, name) for name in module.__all__]
    if callable(each) and not (inspect.isclass(each) and issubclass(each, Warning))
    if "unranked" in inspect.signature(each).parameters and "scorer" not in each.__name__
]


@pytest.mark.parametrize("use", TAKE_UNRANKED, ids=lambda use: use.__name__)
def test_a_readings_own_unranked_can_be_passed_on(use):
    unranked = read_rankings(StringIO("A,B\n1,2\n2,1")).unranked

    def run(ranks):
        if hasattr(use, "fit"):
            return use(unranked=unranked).fit(ranks, GROUPS)
        return use(ranks, *FURTHER_ARGUMENTS.get(use.__name__, []), unranked=unranked)

    assert unranked is None and run(X) is not None
    if use is not rd.RankingReport:
        with pytest.raises(ValueError, match="unranked"):
            run(X.where(X < 3))
