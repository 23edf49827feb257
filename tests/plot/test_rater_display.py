import numpy as np
import pytest

from sklearn_rankdepth.plot import RaterDepthDisplay

plt = pytest.importorskip("matplotlib.pyplot")


def test_the_least_deep_raters_come_first_with_their_verdicts():
    X = [[1, 2, 3, 4]] * 15 + [[2, 1, 3, 4]] * 5 + [[4, 3, 2, 1]] * 5
    raters = np.repeat(["a", "b", "c", "$d_", "$e^$"], 5)
    display = RaterDepthDisplay.from_rankings(X, raters, max_raters=2)
    display.figure_.canvas.draw()
    assert [text.get_text() for text in display.ax_.get_yticklabels()] == ["$e^$ (5)", "$d_ (5)"]
    assert "2 most doubtful of 5" in display.ax_.get_ylabel()
    legend = [text.get_text() for text in display.ax_.get_legend().get_texts()]
    assert legend == ["Not flagged", "Contrary", "Chance", "Typical rater"]
    assert display.ax_.lines[1].get_xydata().tolist() == [[0, 0]]
    plt.close(display.figure_)
