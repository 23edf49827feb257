"""Finding `item1 ... itemK` beside `rank1 ... rankK`, or beside a best and a worst."""

import re
from collections import defaultdict
from itertools import product

import numpy as np

from ..._parsing.guess import place_of
from ..._parsing.likeness import best_fit
from .._layouts._slots import NO_ANSWER, picked_slots
from .._words import (
    BEST,
    HIGHER_IS_BETTER,
    RANK,
    SCORE,
    SIDES,
    WORST,
    says,
    words_besides,
    words_of,
)
from ._positions import repeat_share
from ._profile import Candidate, Profile

# A series of columns, by the word or number that tells each from the others.
Series = dict[str, int]

_SIDE_WORDS = {word for pair in SIDES for word in pair}


def find_slots(profile: Profile) -> list[Candidate]:
    """Find a series of columns of items, and what is said of each slot."""
    series = all_series(profile)
    found = []
    for shown in item_series(profile, series):
        columns = list(shown.values())
        ranked = [_with_numbers(profile, shown, other) for other in series if other != shown]
        found += _best_and_worst(profile, columns) or filter(None, ranked)
    # A rank says more than a score, which may be a rating from before the contest.
    return [each for each in found if each.layout != "slot-scores" and each.sure] or found


def all_series(profile: Profile) -> list[Series]:
    """Group the headings that differ only in a number, a letter or a side."""
    groups: dict[tuple[str, ...], Series] = defaultdict(dict)
    for column, heading in enumerate(profile.headings):
        words = words_of(heading.label) if column not in profile.aside else ()
        for at, word in enumerate(words[:8]):
            if len(word) == 1 or word.isdecimal() or word in _SIDE_WORDS:
                groups[*words[:at], "#", *words[at + 1 :]][word] = column
    return [group for group in groups.values() if 2 <= len(group) <= 30]


def item_series(profile: Profile, series: list[Series]) -> list[Series]:
    """Keep the series that draw on one set of items. Names are preferred to their ids."""
    found = [each for each in series if show_items(profile, list(each.values()))]
    named = [each for each in found if profile.kinds[min(each.values())] == "text"]
    return named or found


def show_items(profile: Profile, columns: list[int]) -> bool:
    """Whether the columns share their answers, of which a row seldom holds one twice."""
    labels = profile.table.labels(columns)
    numbers = profile.kinds[columns[0]] == "number"
    if any(says(RANK, label) or (numbers and _is_score(label)) for label in labels):
        return False
    if all(place and place.certain for place in map(place_of, labels)):
        return False
    names = [profile.names(column) for column in columns]
    every = set().union(*names)
    if numbers and not all(name.isdecimal() for name in every):
        return False
    # A few rows, or many items, leave little to share.
    shared = sum(map(len, names)) > len(every) or not numbers
    return len(every) >= len(columns) and shared and repeat_share(profile, columns) <= 0.2


def _is_score(label: str) -> bool:
    return says(SCORE, label) or says(HIGHER_IS_BETTER, label)


def _with_numbers(profile: Profile, shown: Series, other: Series) -> Candidate | None:
    """Judge whether another series gives the rank or the score of each slot."""
    if set(other) != set(shown) or not set(other.values()) <= set(
        profile.of_kind("number", "blank")
    ):
        return None
    items, numbers = list(shown.values()), [other[slot] for slot in shown]
    labels = profile.table.labels(numbers)
    if not _mix(profile, items):
        return None
    if all(says(RANK, label) for label in labels):
        return _with_ranks(profile, items, numbers)
    # "Choice 1" beside "Score 1" is as likely an ordering, with a rating of each choice.
    if not all(map(_is_score, labels)) or all(map(place_of, profile.table.labels(items))):
        return None
    found = Candidate(
        "slot-scores", items + numbers, remark=f"Items were ranked by {profile.describe(numbers)}."
    )
    if "rating" in words_of(labels[0]) and len(items) == 2:
        doubt = f"{profile.describe(numbers)} may be ratings from before the contest."
        return found._replace(doubt=doubt, condition="If the higher one wins")
    return found


def _with_ranks(profile: Profile, items: list[int], numbers: list[int]) -> Candidate | None:
    """Ranks above the number of slots may come from a longer ranking, or from a league table."""
    values = profile.values[:, numbers]
    highest = np.nanmax(values, initial=0)
    if highest <= len(items) or best_fit(values).valid >= 0.8:
        return Candidate("slots", items + numbers)
    remark = f"Items were ranked by {profile.describe(numbers)}."
    return Candidate("slots", items + numbers, False, remark) if highest <= 10 else None


def headed_with(profile: Profile, pattern: re.Pattern[str]) -> dict[int, frozenset[str]]:
    """Give the columns whose headings have `pattern`, each with its other words."""
    return {
        column: words_besides(pattern, heading.label)
        for column, heading in enumerate(profile.headings)
        if says(pattern, heading.label) and column not in profile.aside
    }


def _mix(profile: Profile, columns: list[int]) -> bool:
    """Whether some item is shown in more than one slot, unless the rows are too few to tell."""
    names = [profile.names(column) for column in columns]
    return len(profile.values) < 5 or sum(map(len, names)) > len(set().union(*names))


def _best_and_worst(profile: Profile, shown: list[int]) -> list[Candidate]:
    """Pair each column that picks a best slot with the like-named one that picks a worst."""
    if len(shown) < 3:
        return []
    best, worst = headed_with(profile, BEST), headed_with(profile, WORST)
    picking = {
        column for column in best | worst if column not in shown and _picks(profile, column, shown)
    }
    pairs = [pair for pair in product(best, worst) if len(picking.intersection(pair)) == 2]
    alike = [(first, last) for first, last in pairs if best[first] == worst[last]]
    return [
        Candidate("best-worst", [*shown, *pair], condition=f"For {profile.describe(list(pair))}")
        for pair in alike or pairs
    ]


def _picks(profile: Profile, column: int, shown: list[int]) -> bool:
    cells = [profile.columns[index] for index in shown]
    picked = picked_slots(
        profile.columns[column], cells, profile.table.labels(shown), profile.conventions
    )
    return bool((picked >= 0).sum() > 0.7 * (picked != NO_ANSWER).sum())
