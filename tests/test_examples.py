"""Every example runs, at a small size, and draws something."""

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
# What each must print, where that does not depend on the number of repeats.
EXPECTED = {
    "plot_grid_search": "Tuned median: 0 swaps",
    "plot_judges": "Skater I costs",
    "plot_trimming_12_items": "trim=0.3: 0 swaps off",
    "plot_dd": "(b) Spread: the test names ('spread',)",
    "netflix": "Default: right in 2 of 2",
    "students": "After: 0 swaps",
    "sushi": "As ranks of items, permutation: p = 0.000",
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
    assert printed and EXPECTED.get(script.stem, "") in printed
    assert any(ax.has_data() for ax in axes)
