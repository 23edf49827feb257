"""Reading large files: against a bare pass of `csv.reader`, and against pandas and evalica.

python examples/benchmarks/reading.py [reader] [command]
"""

import csv
import subprocess
import sys
import tempfile
from collections import deque
from functools import partial
from pathlib import Path

import numpy as np
from _common import header, race, row, run_parts, uniform

from sklearn_rankdepth.io import read_rankings

N_ROWS = 10**6
SCRIPT = """
import sys
import evalica
import pandas as pd

battles = pd.read_csv(sys.argv[1])
sides = {"model_a": evalica.Winner.X, "model_b": evalica.Winner.Y, "tie": evalica.Winner.Draw}
winners = battles["winner"].map(sides)
print(evalica.bradley_terry(battles["model_a"], battles["model_b"], winners).scores)
"""


def write(path, headings, columns):
    with open(path, "w", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(headings)
        writer.writerows(zip(*(column.tolist() for column in columns), strict=True))
    return path


def ranks_file(folder, n_items=10):
    headings = ["id", *(f"item {item}" for item in range(n_items))]
    columns = [np.arange(N_ROWS), *(uniform(N_ROWS, n_items) + 1).T]
    return write(Path(folder, "ranks.csv"), headings, columns)


def battles_file(folder, n_models):
    """Bradley-Terry battles, a tenth of them tied, from 5,000 judges."""
    rng = np.random.default_rng(0)
    first = rng.integers(n_models, size=N_ROWS)
    second = (first + rng.integers(1, n_models, size=N_ROWS)) % n_models
    strengths = rng.normal(size=n_models)
    won = rng.logistic(size=N_ROWS) < strengths[first] - strengths[second]
    winner = np.where(rng.random(N_ROWS) < 0.1, "tie", np.where(won, "model_a", "model_b"))
    names = np.array([f"model-{model}" for model in range(n_models)])
    judges = np.char.add("user", rng.integers(5000, size=N_ROWS).astype(str))
    headings = ["model_a", "model_b", "winner", "judge"]
    columns = [names[first], names[second], winner, judges]
    return write(Path(folder, f"battles-{n_models}.csv"), headings, columns)


def bare_pass(path):
    with open(path, newline="") as stream:
        deque(csv.reader(stream), maxlen=0)


def reader():
    header("10^6 rows of", "csv.reader, s", "read_rankings, s", "Ratio")
    with tempfile.TemporaryDirectory() as folder:
        for name, path, sparse in [
            ("ranks of 10 items", ranks_file(folder), False),
            ("battles of 20 models", battles_file(folder, 20), False),
            ("battles of 100 models, sparse", battles_file(folder, 100), True),
        ]:
            read = partial(read_rankings, path, sparse=sparse)
            (_, result), (bare, ours) = race(partial(bare_pass, path), read)
            assert result.data.shape[0] == N_ROWS
            row(name, bare, ours, ours / bare)


def command():
    header("10^6 battles of", "pandas and evalica, s", "rankdepth, s", "Ratio")
    run = partial(subprocess.run, check=True, capture_output=True)
    with tempfile.TemporaryDirectory() as folder:
        path = battles_file(folder, 100)
        _, (theirs, ours) = race(
            partial(run, [sys.executable, "-c", SCRIPT, path]),
            partial(run, [sys.executable, "-m", "sklearn_rankdepth", path]),
        )
        row("100 models", theirs, ours, ours / theirs)


if __name__ == "__main__":
    run_parts([reader, command])
