"""The report's own tests under simulation, and its time on large files: `report.py [SECTION]`."""

import os
import subprocess
import sys
import tempfile
import time
from itertools import product
from pathlib import Path

import numpy as np

from sklearn_rankdepth._outliers._untouched_lists import excess_in_column_order
from sklearn_rankdepth.models import Mallows, PlackettLuce


def warned(X):
    return excess_in_column_order(X, np.ones(len(X))) is not None


def column_order():
    false_alarms = []
    for n_items, size in product((4, 6, 10), (30, 300, 5000)):
        listed, other = np.arange(1, n_items + 1), np.random.default_rng(1).permutation(n_items)
        honest = [Mallows(listed, phi) for phi in (0.05, 0.3, 0.7, 1)] + [Mallows(other, 0.7)]
        honest += [PlackettLuce(np.exp(-gap * listed)) for gap in (0.5, 1.5, 3)]
        false_alarms += [warned(model.sample(size, seed)) for model in honest for seed in range(50)]
        untouched = np.tile(listed, (size // 9, 1))
        samples = (Mallows(other, 0.7).sample(size, seed) for seed in range(50))
        found = np.mean([warned(np.vstack([X, untouched])) for X in samples])
        print(f"{n_items} items, {size} honest rankings, a tenth untouched: found in {found:.0%}")
    print(f"False alarms: {sum(false_alarms)} of {len(false_alarms)}")


def run_command(name, lines, *flags):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "rankings.csv")
        path.write_text("\n".join(lines))
        start = time.perf_counter()
        command = [sys.executable, "-m", "sklearn_rankdepth", path, *flags]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    seconds, megabytes = time.perf_counter() - start, usage.ru_maxrss / 1024
    print(f"{name}: {seconds:.1f} s, {megabytes:.0f} MiB with the interpreter")


def command():
    rng = np.random.default_rng(0)
    run_command("Start-up, on 3 x 3", ["a > b > c"] * 3)
    popularity = np.arange(1, 4601) ** -0.8
    lists = [rng.choice(4600, 10, False, popularity / popularity.sum()) for _ in range(5000)]
    name = f"5,000 top-10 lists of {len(np.unique(lists)):,} items"
    run_command(name, [" > ".join(f"item{k}" for k in row) for row in lists])
    for n_rows, n_items, flags in (20, 2000, ["--group", "Group"]), (50, 200, []), (20, 500, []):
        noisy = np.arange(n_items) + rng.normal(0, n_items / 6, (n_rows, n_items))
        ranks = noisy.argsort(axis=1).argsort(axis=1) + 1
        lines = [",".join(["Group", *(f"item{k}" for k in range(n_items))])]
        lines += [",".join(["AB"[k % 2], *map(str, row)]) for k, row in enumerate(ranks)]
        run_command(" ".join([f"{n_rows} x {n_items:,}", *flags]), lines, *flags)


for section in column_order, command:
    if section.__name__ in sys.argv or len(sys.argv) == 1:
        section()
