"""Finding `item1 ... itemK` beside `rank1 ... rankK`, or beside a best and a worst."""

import re
from collections import defaultdict
from itertools import product

import numpy as np

from .._layouts._slots import NO_ANSWER, picked_slots
from .._text._guess import best_fit
from .._text._words import (
    BEST,
    HIGHER_IS_BETTER,
    RANK,
    SCORE,
    SIDES,
    SLOT,
    WORST,
    place_of,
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
    found: list[Candidate] = []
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
    """Whether the columns hold names or shared ids, of which a row seldom holds one twice."""
    labels = profile.table.labels(columns)
    if says(RANK, labels[0]) or all(place and place.certain for place in map(place_of, labels)):
        return False
    names = list(map(profile.names, columns))
    if profile.kinds[columns[0]] == "number" and not _are_ids(names, labels[0]):
        return False
    return len(set().union(*names)) >= len(columns) and repeat_share(profile, columns) <= 0.2


def _are_ids(names: list[set[str]], label: str) -> bool:
    every = set().union(*names)
    shared = sum(map(len, names)) > len(every)
    return shared and all(map(str.isdecimal, every)) and not _is_score(label)


def _is_score(label: str) -> bool:
    return says(SCORE, label) or says(HIGHER_IS_BETTER, label)


def _with_numbers(profile: Profile, shown: Series, other: Series) -> Candidate | None:
    """Judge whether another series gives the rank or the score of each slot."""
    numeric = set(profile.of_kind("number", "blank"))
    if not numeric.issuperset(other.values()):
        return None
    if set(other) != set(shown):
        return _mismatched(profile, shown, other)
    items, numbers = list(shown.values()), [other[slot] for slot in shown]
    if not _mix(profile, items):
        return None
    if profile.all_say(RANK, numbers):
        return _with_ranks(profile, items, numbers)
    return _with_scores(profile, items, numbers)


def _mismatched(profile: Profile, shown: Series, other: Series) -> Candidate | None:
    """Doubt ranks that belong to slots, where some slot lacks its item or its rank."""
    items, numbers = list(shown.values()), list(other.values())
    alike = profile.all_say(SLOT, items) and profile.all_say(RANK, numbers)
    if not alike or len(set(shown) & set(other)) < 2 or not _mix(profile, items):
        return None
    doubt = (
        f"{profile.describe(numbers)} seem to rank the items in {profile.describe(items)}, but a "
        "slot lacks one of its two columns. Add it."
    )
    return Candidate("slots", items + numbers, doubt=doubt)


def _with_scores(profile: Profile, items: list[int], numbers: list[int]) -> Candidate | None:
    labels, shown = profile.table.labels(numbers), profile.describe(numbers)
    # "Choice 1" beside "Score 1" is as likely an ordering, with a rating of each choice.
    if not all(map(_is_score, labels)) or all(map(place_of, profile.table.labels(items))):
        return None
    found = Candidate("slot-scores", items + numbers, remark=f"Items were ranked by {shown}.")
    if "rating" in words_of(labels[0]) and len(items) == 2:
        doubt = f"{shown} may be ratings from before the contest."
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
    return {c: words_besides(pattern, profile.headings[c].label) for c in profile.headed(pattern)}


def _mix(profile: Profile, columns: list[int]) -> bool:
    """Whether some item is shown in more than one slot, unless the rows are too few to tell."""
    names = [profile.names(column) for column in columns]
    return len(profile.values) < 5 or sum(map(len, names)) > len(set().union(*names))


def _best_and_worst(profile: Profile, shown: list[int]) -> list[Candidate]:
    """Pair each column that picks a best slot with the like-named one that picks a worst."""
    if len(shown) < 3:
        return []
    best, worst = headed_with(profile, BEST), headed_with(profile, WORST)
    picking = {column for column in {*best, *worst} - set(shown) if _picks(profile, column, shown)}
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
