"""What the benchmarks share: timing, and Markdown tables."""

import time

import numpy as np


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
