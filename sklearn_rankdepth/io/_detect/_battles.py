"""Finding a winner and a loser, or two contestants and the outcome."""

import re
from itertools import pairwise, product

import numpy as np

from .._layouts._battles import FIRST, SECOND, YES_OR_NO, answers_yes_or_no, outcomes
from .._layouts._slots import NO_ANSWER, UNCLEAR, slot_of_item
from .._text._messages import quote
from .._text._words import (
    COUNTS_WINS,
    LOSER,
    OUTCOME,
    SIDES,
    TIE,
    WINNER,
    own_words,
    says,
    words_of,
)
from ._profile import Candidate, Profile
from ._slots import Series, all_series, headed_with, item_series, show_items

_PLAIN_RESULTS = (("winner",), ("result",), ("outcome",))
_NAMING = {"name", "team", "player", "model", "item", "system", "candidate", "option", "id"}


def find_battles(profile: Profile) -> list[Candidate]:
    """Find the pairs of columns that meet in battle, and what says who won."""
    if decided := _winner_and_loser(profile):
        return [Candidate("battles", decided + _draws(profile))]
    if len(profile.headings) > 12 and not profile.headed(OUTCOME):
        return []
    for sides in _contestants(profile, all_series(profile)):
        if found := _with_counts(profile, sides) or _with_outcome(profile, sides):
            return found
    return []


def _winner_and_loser(profile: Profile) -> list[int]:
    """Pair headings such as `winner_name` and `loser_name`, in either order."""
    winners, losers = headed_with(profile, WINNER), headed_with(profile, LOSER)
    alike = [[won, lost] for won, lost in product(winners, losers) if winners[won] == losers[lost]]

    def holds_contestants(pair: list[int]) -> bool:
        if winners[pair[0]] <= _NAMING:
            return show_items(profile, pair)
        return len(alike) == 1 and profile.kinds[pair[0]] == "text" and _meet(profile, pair)

    def holds_ids(pair: list[int]) -> tuple[bool, bool]:
        return "id" in winners[pair[0]], profile.kinds[pair[0]] != "text"

    return min(filter(holds_contestants, alike), key=holds_ids, default=[])


def _draws(profile: Profile) -> list[int]:
    """Find a column that marks the battles in which the so-called winner only drew."""
    flags = sorted(set(profile.headed(TIE)) - set(profile.headed(WINNER)))
    return [column for column in flags if profile.names(column) <= set(YES_OR_NO)][:1]


def _contestants(profile: Profile, series: list[Series]) -> list[list[int]]:
    """Give the pairs that may be contestants: names before ids, and like headings first."""
    twos = item_series(profile, [each for each in series if len(each) == 2])
    pairs = [list(each.values()) for each in twos]
    in_series = {column for each in series for column in each.values()}
    for pair in map(list, pairwise(profile.of_kind("text"))):
        if in_series.isdisjoint(pair) and _meet(profile, pair):
            pairs.append(pair)
    # Long texts, such as the answers that were judged, seldom recur as contestants do.
    return sorted(
        pairs, key=lambda pair: (profile.kinds[pair[0]] != "text", not _meet(profile, pair))
    )


def _meet(profile: Profile, pair: list[int]) -> bool:
    first, second = map(profile.names, pair)
    return 2 * len(first & second) >= min(len(first), len(second)) > 0 and show_items(profile, pair)


def _with_counts(profile: Profile, sides: list[int]) -> list[Candidate]:
    """Find a column of wins for each side, such as `win1` and `win2`, and one of ties."""
    counting = sorted(set(_counting(profile, COUNTS_WINS)) - set(sides))
    wins = [
        [column for column in counting if _has_words(profile.headings[column].label, own)]
        for own in own_words(profile.table.labels(sides))
    ]
    if list(map(len, wins)) != [1, 1] or wins[0] == wins[1]:
        return []
    return [Candidate("battles", sides + wins[0] + wins[1] + _counting(profile, TIE)[:1])]


def _has_words(label: str, words: tuple[str, ...]) -> bool:
    return bool(words) and set(words) <= set(words_of(label))


def _counting(profile: Profile, pattern: re.Pattern[str]) -> list[int]:
    """Give the columns so headed that hold counts, or flags."""
    return [
        column
        for column in profile.headed(pattern)
        if all(map(str.isdecimal, profile.names(column) - {"true", "false"}))
    ]


def _with_outcome(profile: Profile, sides: list[int]) -> list[Candidate]:
    """Find the columns that give a result. One headed just `winner` hides the others."""
    others = sorted(set(range(len(profile.headings))) - profile.aside - set(sides))
    results = [column for column in others if _gives_results(profile, sides, column)]
    plain = [c for c in results if words_of(profile.headings[c].label) in _PLAIN_RESULTS]
    return [found for column in plain[:1] or results for found in _oriented(profile, sides, column)]


def _gives_results(profile: Profile, sides: list[int], column: int) -> bool:
    """Whether the cells name a contestant of their row, or the heading announces a result."""
    label, cells = profile.headings[column].label, [profile.columns[c] for c in (*sides, column)]
    if says(TIE, label) and not says(WINNER, label):
        return False
    announced = (
        says(OUTCOME, label) if _are_alike(profile, sides) else words_of(label) in _PLAIN_RESULTS
    )
    if not announced and not _names_both_sides(profile, sides, column):
        return False
    outcome = outcomes(cells, profile.table.labels([*sides, column]), profile.conventions)
    decided, answered = np.isin(outcome, (FIRST, SECOND)).sum(), (outcome != NO_ANSWER).sum()
    return bool(decided and (outcome == UNCLEAR).sum() <= 0.2 * answered)


def _are_alike(profile: Profile, sides: list[int]) -> bool:
    """Whether two headings share a word, or name the two sides."""
    first, second = (set(words_of(label)) for label in profile.table.labels(sides))
    return bool(first & second) or any({*pair} <= first | second for pair in SIDES)


def _names_both_sides(profile: Profile, sides: list[int], column: int) -> bool:
    """Whether the cells are the two headings, or pick now one contestant and now the other."""
    if profile.kinds[column] != "text":
        return False
    if set(map(words_of, profile.table.labels(sides))) <= set(map(words_of, profile.names(column))):
        return True
    picked = slot_of_item(profile.columns[column], [profile.columns[side] for side in sides])
    return bool({0, 1} <= set(picked.tolist()) and (picked >= 0).mean() > 0.5)


def _oriented(profile: Profile, sides: list[int], result: int) -> list[Candidate]:
    """Put first the side that a yes or a 1 speaks for, and doubt both orders if nothing tells."""
    label, answers = profile.headings[result].label, profile.names(result)
    own = own_words(profile.table.labels(sides))
    found = Candidate("battles", [*sides, result], condition=f"For {quote(label)}")
    if not says(OUTCOME, label):
        doubt = f"{quote(label)} names one of {profile.describe(sides)}, but may not be the winner."
        return [found._replace(sure=False, doubt=doubt, condition="If it is the winner")]
    if not _says_yes_or_no(answers, own) or _names_contestants(profile, sides, result):
        return [found]
    named = [_has_words(label, words) for words in own]
    if named[0] != named[1]:
        return [found if named[0] else found._replace(columns=[*sides[::-1], result])]
    yes = next((word for word in sorted(answers) if YES_OR_NO.get(word) == FIRST), "1")
    doubt = f"Nothing says which side has won when {quote(label)} is {quote(yes)}."
    return [
        found._replace(
            columns=[*order, result], doubt=doubt, condition=f"If {profile.describe(order[:1])} has"
        )
        for order in (sides, sides[::-1])
    ]


def _says_yes_or_no(answers: set[str], own: list[tuple[str, ...]]) -> bool:
    """Whether the results are such as 0 and 1. "Win" and "loss" speak for the first side."""
    return answers_yes_or_no(answers - {"w", "l", "win", "won", "loss", "lose", "lost"}, own)


def _names_contestants(profile: Profile, sides: list[int], result: int) -> bool:
    picked = slot_of_item(profile.columns[result], [profile.columns[side] for side in sides])
    return bool((picked >= 0).mean() > 0.9)
