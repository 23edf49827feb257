import io

import numpy as np
import pandas as pd
import pytest
from definitions import ranks
from sklearn.pipeline import make_pipeline

from sklearn_rankdepth import (
    DepthHomogeneityTest,
    DepthOutlierDetector,
    DepthTrimmingMedian,
    RankingDepth,
    RankingEncoder,
    plot,
)
from sklearn_rankdepth.models import Mallows

plt = pytest.importorskip("matplotlib.pyplot")

NAMES = [r"$\nonsense{$", "$x$", "_hidden"]
X = pd.DataFrame(ranks(*["BAC"] * 6, "ABC", "CAB"), columns=NAMES)
Y = np.array(NAMES[::2] * 4)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def drawn_text(display):
    stream = io.StringIO()
    with plt.rc_context({"svg.fonttype": "none"}):
        display.figure_.savefig(stream, format="svg")
    return stream.getvalue()


def test_the_depth_plot_in_row_order_and_sorted():
    detector = DepthOutlierDetector().fit(X)
    depth = detector.score_samples(X)
    display = plot.DepthDisplay.from_estimator(detector, X)
    np.testing.assert_array_equal(display.ax_.collections[0].get_offsets(), np.c_[range(8), depth])
    assert display.ax_.lines[-1].get_ydata()[0] == detector.offset_
    shares, levels = display.plot(sort=True).ax_.lines[0].get_data()
    assert shares.tolist() == [0, 1 / 8, 2 / 8, 1] and levels[:3].tolist() == sorted(set(depth))


def test_the_cut_of_a_trimmed_median_is_on_the_scale_shown():
    median = DepthTrimmingMedian().fit(X)
    display = plot.DepthDisplay.from_estimator(median, X)
    np.testing.assert_array_equal(display.depth >= display.threshold, median.support_)


def test_thousands_of_equal_rankings_become_marks_sized_by_count():
    crowd, y = Mallows(range(4), 0.6).sample(6000, 0), np.arange(6000) % 2
    test = DepthHomogeneityTest(n_resamples=1).fit(crowd, y)
    marks = plot.DDDisplay.from_estimator(test, crowd, y).ax_.collections[0]
    points, counts = np.unique(test.transform(crowd[y == 0]), axis=0, return_counts=True)
    np.testing.assert_array_equal(marks.get_offsets(), points)
    common = counts > 50
    assert np.ptp(marks.get_sizes()[common] / counts[common]) < 1e-9
    assert (
        len(plot.DepthDisplay.from_estimator(test, crowd).ax_.collections[0].get_offsets()) < 1000
    )


@pytest.mark.parametrize("estimator", [RankingDepth(), DepthTrimmingMedian(trim=0)])
def test_the_matrix_is_in_consensus_order(estimator):
    display = plot.PairwiseMatrixDisplay.from_estimator(estimator.fit(X))
    assert display.ax_.images[0].get_array()[0, 1:].tolist() == [6 / 8, 7 / 8]
    assert [tick.get_text() for tick in display.ax_.get_yticklabels()] == [
        NAMES[k] for k in (1, 0, 2)
    ]


def test_the_path_and_the_intervals():
    median = DepthTrimmingMedian().fit(X)
    counts, shares = plot.TrimmingPathDisplay.from_estimator(median, center=[1, 2, 3]).ax_
    assert counts.lines[0].get_xydata().tolist() == [[0, 1], [1 / 8, 1], [2 / 8, 1]]
    np.testing.assert_array_equal(shares.lines[1].get_ydata(), median.path_.dispersion)
    display = plot.RankIntervalDisplay.from_estimator(median, X, n_resamples=30, random_state=0)
    starts = [bar.get_x() + 0.4 for bar in display.ax_.patches]
    np.testing.assert_allclose(starts, display.intervals.low[[1, 0, 2]])


def test_names_stay_text():
    median, test = DepthTrimmingMedian().fit(X), DepthHomogeneityTest().fit(X, Y)
    for display, names in [
        (plot.PairwiseMatrixDisplay.from_estimator(median), NAMES),
        (plot.RankIntervalDisplay.from_estimator(median, X, n_resamples=5), NAMES),
        (plot.DepthDisplay.from_estimator(median, X, Y), NAMES[::2]),
        (plot.DDDisplay.from_estimator(test, X, Y), NAMES[::2]),
    ]:
        text = drawn_text(display)
        assert all(f">{name}</text>" in text for name in names)


def test_a_pipeline_and_given_axes():
    orderings, (_, ax) = ["a > b > c", "a > c > b", "c > b > a"], plt.subplots()
    pipeline = make_pipeline(RankingEncoder(), RankingDepth()).fit(orderings)
    display = plot.DepthDisplay.from_estimator(pipeline, orderings, ax=ax)
    assert display.ax_ is ax and display.depth.tolist() == [5 / 9, 6 / 9, 4 / 9]


def test_refusals():
    with pytest.raises(ValueError, match="needs a DepthTrimmingMedian"):
        plot.TrimmingPathDisplay.from_estimator(RankingDepth().fit(X))
    with pytest.raises(ValueError, match="classes must be two of"):
        plot.DDDisplay.from_estimator(DepthHomogeneityTest().fit(X, Y), X, classes=["a", "b"])


def test_an_encoder_names_the_items():
    orderings = ["b > c > a"] * 3
    pipeline = make_pipeline(RankingEncoder(), DepthTrimmingMedian()).fit(orderings)
    for display in (
        plot.PairwiseMatrixDisplay.from_estimator(pipeline),
        plot.RankIntervalDisplay.from_estimator(pipeline, orderings, n_resamples=2),
    ):
        assert [tick.get_text() for tick in display.ax_.get_yticklabels()] == list("bca")
