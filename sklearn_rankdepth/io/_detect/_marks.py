"""Finding a column of 0 and 1 for each candidate and rank."""

from collections import defaultdict
from functools import partial

import numpy as np

from .._layouts._marks import MARKS, Oval, oval_of
from .._text._cells import key
from .._text._messages import quote
from ._profile import Candidate, Profile


def find_marks(profile: Profile) -> list[Candidate]:
    """Find each contest whose columns make a full grid, marked as a ballot is."""
    contests: dict[str, dict[int, Oval]] = defaultdict(dict)
    for column, cells in enumerate(profile.columns):
        marked = len(cells.texts) <= 6 and len(profile.names(column) - set(MARKS)) <= 1
        if marked and column not in profile.aside and (oval := oval_of(profile.headings[column])):
            contests[oval.contest][column] = oval
    return [
        Candidate("marks", list(ovals), condition=f"For {quote(contest)}")
        for contest, ovals in contests.items()
        if _is_full_grid(list(ovals.values())) and _is_marked_once(profile, ovals)
    ]


def _is_full_grid(ovals: list[Oval]) -> bool:
    names, ranks = {oval.name for oval in ovals}, {oval.rank for oval in ovals}
    counted = len(ranks) > 1 and ranks == set(range(1, len(ranks) + 1))
    return counted and len(names) > 1 and len(set(ovals)) == len(names) * len(ranks)


def _is_marked_once(profile: Profile, ovals: dict[int, Oval]) -> bool:
    """Whether most ballots start at rank 1, and mark no rank and no candidate twice."""
    unmarked = partial(np.zeros, len(profile.values))
    by_name: dict[str, np.ndarray] = defaultdict(unmarked)
    by_rank: dict[int, np.ndarray] = defaultdict(unmarked)
    for column, oval in ovals.items():
        cells = profile.columns[column]
        marks = cells.spread([MARKS.get(key(text), False) for text in cells.texts])
        by_name[oval.name] += marks
        by_rank[oval.rank] += marks
    most = np.max([*by_name.values(), *by_rank.values()], axis=0)
    sound = (most == 1) & (by_rank[1] == 1)
    return bool(sound.sum() >= 0.7 * (most > 0).sum() and (sound & (by_rank[2] == 1)).any())
