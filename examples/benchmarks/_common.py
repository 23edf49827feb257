"""What the benchmarks share: timing, and Markdown tables."""

import sys
import time
import tracemalloc

import numpy as np
from threadpoolctl import threadpool_limits


def uniform(n_rankings, n_items, seed=0):
    """Uniform rankings, as 0-based ranks."""
    return np.random.default_rng(seed).random((n_rankings, n_items)).argsort(axis=1)


def race(*contestants, repeats=3):
    """Each function's result and best time. They take turns, so that they share any noise."""
    results, times = [None] * len(contestants), np.full(len(contestants), np.inf)
    for _ in range(repeats):
        for k, contestant in enumerate(contestants):
            start = time.perf_counter()
            results[k] = contestant()
            times[k] = min(times[k], time.perf_counter() - start)
    return results, times


def header(*columns):
    print()
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells):
    text = [f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells]
    print("|", " | ".join(text), "|", flush=True)


def peak_memory(job):
    """The most that a function holds at once, in MiB, by `tracemalloc`."""
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def run_parts(parts):
    """Run the functions that the command line names, or else all, on one BLAS thread."""
    names = sys.argv[1:] or [part.__name__ for part in parts]
    by_name = {part.__name__: part for part in parts}
    if unknown := set(names) - set(by_name):
        sys.exit(f"No part is called {', '.join(unknown)}. Choose from {', '.join(by_name)}.")
    for name in names:
        with threadpool_limits(1):
            by_name[name]()
