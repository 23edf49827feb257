"""Every example runs, at a small size, prints the right result and draws something."""

import re
import runpy
import sys
from pathlib import Path

import numpy as np
import pytest

from sklearn_rankdepth.io import write_preflib
from sklearn_rankdepth.models import Mallows

plt = pytest.importorskip("matplotlib.pyplot")

EXAMPLES = Path(__file__).parents[1] / "examples"
SCRIPTS = sorted([*EXAMPLES.glob("plot_*.py"), *EXAMPLES.glob("paper/[!_]*.py")])
# What each must print, as a pattern. It follows from how the example's data is generated.
EXPECTED = {
    "plot_battles": r"Contrary: Judge 2\n",
    "plot_camps": r"4\d% with phi 0\.[34]\d around \[10  9  8  7  6  5  4  3  2  1\]",
    "plot_feature_importances": r"p = 0\.00\d+; the forests differ in \('",
    "plot_grid_search": r"Plain median: \d\d swaps.*\nTuned median: 0 swaps",
    "plot_judges": r"Skater I costs.*\nSkater K costs",
    "plot_model_ranking": r"(Linear|Ridge|Lasso) > .* > Neighbours > Tree > Mean",
    "plot_outliers": r"Flagged 1\d, of which 1[2-5] are random\nFlagged \d\d, of which [0-3] are",
    "plot_pipeline": r"Accuracy: 0\.9\d",
    "plot_dd": r"\(a\) Location: the test names \('location',\)\n\(b\) Spread: .*\('spread',\)",
    "plot_depth_against_distance": r"6 … 1: 5\.10% of comparisons out of order",
    "plot_location_test": r"Swaps 17: mean p 0\.000 \(Wilcoxon\), 0\.00\d \(permutation\)",
    "plot_outlier_mixtures": r"\(35, 215\): threshold 0\.\d+, [0-2] mistakes",
    "plot_plackett_luce_test": r"γ 0\.5: mean p 0\.000(?s:.*)γ 1: mean p 0\.[1-9]",
    "plot_scale_test": r"Gap 1: mean p 0\.000 \(Wilcoxon\), 0\.00\d \(permutation\)",
    "plot_trimming_8_items": r"centre: [1-9]\.\d\d before trimming, [1-9]\.\d\d after",
    "plot_trimming_12_items": r"trim=0: 3\d swaps off(?s:.*)trim=0\.3: 0 swaps off",
    "dots": r"Median: 1 > 2 > 3 > 4(?s:.*)Default: right in 2 of 2",
    "netflix": r"Median: 1 > 2 > 3 > 4(?s:.*)Default: right in 2 of 2",
    "students": r"After: 0 swaps",
    "sushi": r"As ranks of items, permutation: p = 0\.000",
}


def stand_in(name, folder):
    """Made-up data in the format of the real data that a script takes."""
    if name in ("dots", "netflix"):
        return [write_preflib(folder / "a", Mallows(range(4), 0.4).sample(300, 0))]
    if name == "students":
        lines = ["i0,i1,i2,i3,When"] + [
            ",".join([*map(str, ranks - 1), when])
            for when, phi in (("Before class", 0.9), ("After class", 0.4))
            for ranks in Mallows(range(4), phi).sample(170, 0)
        ]
        (folder / "a.csv").write_text("\n".join(lines))
        return [folder / "a.csv"]
    if name == "sushi":
        X = np.vstack([Mallows(np.roll(range(10), k), 0.6).sample(60, k) for k in (0, 1)])
        rows = np.column_stack([[0] * 120, [10] * 120, X.argsort(axis=1)])
        np.savetxt(folder / "sushi3a.5000.10.order", rows, "%d", header="10 1", comments="")
        np.savetxt(
            folder / "sushi3.udata", np.outer(np.arange(120) // 60, np.eye(11)[9]), "%d", "\t"
        )
        return [folder]
    return []


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.stem)
def test_example(script, tmp_path, monkeypatch, capsys):
    small = [] if script.stem == "sushi" else ["--repeats", 2]
    arguments = [script, *stand_in(script.stem, tmp_path), *small]
    monkeypatch.setattr(sys, "argv", list(map(str, arguments)))
    monkeypatch.setattr(plt, "show", lambda: plt.gcf().canvas.draw())
    monkeypatch.syspath_prepend(script.parent)
    runpy.run_path(str(script), run_name="__main__")
    printed, axes = capsys.readouterr().out, plt.gcf().axes
    plt.close("all")
    assert re.search(EXPECTED[script.stem], printed)
    assert any(ax.has_data() for ax in axes)
