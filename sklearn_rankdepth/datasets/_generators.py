"""Simulated samples that come with their truth."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
from sklearn.utils import Bunch

from .._backend import TINY, ranks_of
from .._typing import Integers, Seed
from .._validation import (
    check_center,
    check_choice,
    check_count,
    check_generator,
    check_number,
    check_same_items,
)
from ..models import Mallows, RankingModel


def make_mixture(
    models: Sequence[RankingModel],
    sizes: Sequence[int],
    *,
    shuffle: bool = True,
    random_state: Seed = None,
) -> Bunch:
    """Draw rankings from several models.

    Parameters
    ----------
    models : sequence of RankingModel
        The camps.
    sizes : sequence of int
        The rankings to draw from each.
    shuffle : bool, default=True
        Mix the rows; otherwise they come camp by camp.
    random_state : int, Generator or RandomState, default=None
        The seed.

    Returns
    -------
    Bunch
        `data`, the ranks, and `target`, each row's place in `models`.

    Examples
    --------
    >>> camps = [Mallows([1, 2, 3], 0.2), Mallows([3, 2, 1], 0.2)]
    >>> np.bincount(make_mixture(camps, [70, 30], random_state=0).target)
    array([70, 30])
    """
    if not len(models) or len(models) != len(sizes):
        raise ValueError(
            f"There are {len(models)} models and {len(sizes)} sizes. Give one for each."
        )
    if not all(isinstance(m, RankingModel) and m.n_items == models[0].n_items for m in models):
        raise ValueError("models must be ranking models, such as Mallows, of the same items.")
    for first, second in combinations(models, 2):
        check_same_items(second.items, first.items, "One model")
    rng = check_generator(random_state)
    data = np.vstack([model.sample(size, rng) for model, size in zip(models, sizes, strict=True)])
    order = rng.permutation(len(data)) if shuffle else np.arange(len(data))
    return Bunch(data=data[order], target=np.repeat(np.arange(len(sizes)), sizes)[order])


def make_contaminated(
    n_inliers: int = 800,
    n_outliers: int = 200,
    n_items: int = 10,
    *,
    phi: float = 0.7,
    outliers: str = "reversed",
    outlier_phi: float = 0.4,
    shuffle: bool = True,
    random_state: Seed = None,
) -> Bunch:
    """Draw a Mallows sample around a random centre, with outliers mixed in.

    Parameters
    ----------
    n_inliers : int, default=800
        The number of rankings from the main population.
    n_outliers : int, default=200
        The number of other rankings.
    n_items : int, default=10
        The number of items.
    phi : float in (0, 1], default=0.7
        The inliers' dispersion.
    outliers : {"reversed", "bloc", "random"}, default="reversed"
        Outliers gather round the reverse of the centre, or round one random ranking, or are
        uniform.
    outlier_phi : float in [0, 1], default=0.4
        The dispersion of outliers that gather; 0 makes them identical.
    shuffle : bool, default=True
        Mix the rows; otherwise the inliers come first.
    random_state : int, Generator or RandomState, default=None
        The seed.

    Returns
    -------
    Bunch
        `data`, the ranks; `target`, 1 for an inlier and -1 for an outlier; and `center`, the
        ranks of the inliers' centre.

    Examples
    --------
    >>> make_contaminated(90, 10, 5, random_state=0).data.shape
    (100, 5)
    """
    rng, n_items = check_generator(random_state), check_count(n_items, "n_items", 2)
    check_choice(outliers, "outliers", ("reversed", "bloc", "random"))
    spread = max(check_number(outlier_phi, "outlier_phi", 0, 1), TINY)
    center, other = rng.permutation(n_items) + 1, rng.permutation(n_items) + 1
    adversary = Mallows(
        n_items + 1 - center if outliers == "reversed" else other,
        1.0 if outliers == "random" else spread,
    )
    sizes = check_count(n_inliers, "n_inliers"), check_count(n_outliers, "n_outliers", 0)
    mixed = make_mixture(
        [Mallows(center, phi), adversary], sizes, shuffle=shuffle, random_state=rng
    )
    return Bunch(data=mixed.data, target=np.where(mixed.target == 0, 1, -1), center=center)


def make_shifted_ranking(center: Any, n_swaps: int, *, random_state: Seed = None) -> Integers:
    """Draw a ranking at a given Kendall distance from another, by random swaps of neighbours.

    Parameters
    ----------
    center : array-like of shape (n_items,)
        The ranks to start from, with no ties.
    n_swaps : int
        The distance, at most n_items (n_items - 1) / 2.
    random_state : int, Generator or RandomState, default=None
        The seed.

    Returns
    -------
    ndarray of shape (n_items,)
        Ranks, from 1.

    Examples
    --------
    >>> make_shifted_ranking([1, 2, 3], 3)
    array([3, 2, 1])
    """
    ordering = np.argsort(check_center(center))
    n_items, rng = len(ordering), check_generator(random_state)
    most = n_items * (n_items - 1) // 2
    if check_count(n_swaps, "n_swaps", 0) > most:
        raise ValueError(f"n_swaps is {n_swaps}, but the limit for {n_items} items is {most}.")
    places = np.arange(n_items)
    for _ in range(n_swaps):
        k = rng.choice(np.flatnonzero(np.diff(places) > 0))
        places[[k, k + 1]] = places[[k + 1, k]]
    return ranks_of(ordering[places])
