"""What the benchmarks of raters and strengths share: battles, simulated and real."""

import argparse
from pathlib import Path

import numpy as np
from scipy import sparse


def as_ranks(sides, votes, n_items):
    """Sparse ranks. A vote is 1 for the first side, -1 for the second and 0 for a tie."""
    ranks = 1.0 + np.column_stack([votes < 0, votes > 0])
    rows = np.repeat(np.arange(len(sides)), 2)
    return sparse.csr_array((ranks.ravel(), (rows, sides.ravel())), shape=(len(sides), n_items))


def draw_sides(rng, n_battles, n_items):
    first = rng.integers(n_items, size=n_battles)
    return np.column_stack([first, (first + rng.integers(1, n_items, n_battles)) % n_items])


def draw_votes(rng, gaps, tie_within=0.0):
    """Bradley-Terry votes, with a tie where the two sides seem close."""
    seen = gaps + rng.logistic(size=len(gaps))
    return np.sign(seen) * (np.abs(seen) >= tie_within)


def llmfao(folder):
    """The sides, votes and workers of LLMFAO's crowd comparisons, and the number of models."""
    import pandas as pd

    frame = pd.read_csv(Path(folder) / "leaderboards" / "llmfao-battles.csv")
    names, sides = np.unique(frame[["left", "right"]].to_numpy(str), return_inverse=True)
    votes = frame["winner"].map({"left": 1, "right": -1, "tie": 0}).to_numpy()
    return sides.reshape(-1, 2), votes, frame["worker"].to_numpy(), len(names)


def run(sections, description):
    """Run the sections named on the command line, or all of them."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(sections)}")
    parser.add_argument("--data", default="../shared/data", help="holds leaderboards/")
    parser.add_argument("--repeats", type=int, help="simulated samples for each row")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(sections):
        parser.error(f"no section is called {unknown.pop()}")
    for name in options.sections or sections:
        sections[name](options)
