"""How often a member of a panel of three to ten stands out from the others."""

import numpy as np
from _common import header, row

from sklearn_rankdepth._outliers._small_panels import judge_panel
from sklearn_rankdepth.models import Mallows

REPEATS = {3: 500, 5: 300, 10: 100}


def stands_out(X, top):
    return judge_panel(np.where(top < X, np.nan, X), "last").stands_out


if __name__ == "__main__":
    header("Rankings", "Members", "Anyone, if all are honest", "One reversed", "One random")
    for name, n_items, phi, top in [
        ("4 items, φ = 0.3", 4, 0.3, 4),
        ("4 items, no agreement", 4, 1, 4),
        ("10 items, φ = 0.5", 10, 0.5, 10),
        ("10 items, φ = 0.7", 10, 0.7, 10),
        ("Top 3 of 10, φ = 0.6", 10, 0.6, 3),
    ]:
        for size, repeats in REPEATS.items():
            rng, outcomes = np.random.default_rng(0), []
            for _ in range(repeats):
                X = Mallows(range(n_items), phi).sample(size, rng)
                spoiled = n_items + 1 - X[0], rng.permutation(n_items) + 1
                found = [stands_out(np.vstack([first, X[1:]]), top)[0] for first in spoiled]
                outcomes.append([stands_out(X, top).any(), *found])
            row(name, size, *(f"{rate:.0%}" for rate in np.mean(outcomes, axis=0)))
