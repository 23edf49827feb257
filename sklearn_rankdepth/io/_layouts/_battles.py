"""Battles: each row compares two contestants.

Two columns are the winner and the loser. A third gives the outcome. In place of that, two columns
may count each side's wins, and one more the ties.
"""

import re
from dataclasses import replace
from itertools import pairwise, product

import numpy as np

from ..._typing import Floats, Integers
from .._plan import Plan
from .._profile import Candidate, Profile
from .._result import MAX_COUNT, Reading
from .._table import Table
from .._text._cells import Conventions, key
from .._text._messages import Log, quote, refusal, remedy
from .._text._numbers import read_matrix
from .._text._words import (
    CHANCE,
    COUNTS_WINS,
    LOSER,
    OUTCOME,
    SIDES,
    TIE,
    WINNER,
    names_a_score,
    own_words,
    says,
    words_of,
)
from ._outcomes import (
    FIRST,
    SECOND,
    YES_OR_NO,
    answers_yes_or_no,
    are_chances,
    how_counted,
    no_outcome,
    read_outcomes,
    scored_sides,
    signed_sides,
)
from ._slots import (
    NO_ANSWER,
    UNCLEAR,
    Series,
    all_series,
    find_slots,
    headed_with,
    item_series,
    rank_slots,
    show_items,
    slot_of_item,
)

# The places of the two sides after FIRST, SECOND, TIED, UNCLEAR (-2) and NO_ANSWER (-1).
_PLACES = np.array([[1, 2], [2, 1], [1, 1], [np.nan, np.nan], [np.nan, np.nan]])
_PLAIN_RESULTS = (("winner",), ("result",), ("outcome",))
# Beside `winner`, these words head the contestant itself, where `winner_age` does not.
_NAMING = {"name", "team", "player", "model", "item", "system", "candidate", "option", "id"}

# In a table of more columns, some pair may meet by chance, so a heading must announce a result.
_WIDE_TABLE = 12
# A column gives the results even if this share of them are not understood. Those rows are faults.
_UNCLEAR_RESULTS = 0.2
# Results such as 0 and 1 are the ids of winners if more than this share are a contestant's.
_NAMED_WINNERS = 0.9


def read_battles(table: Table, plan: Plan, log: Log) -> Reading:
    """Give a ranking of two items for each battle."""
    sides, results = plan.columns[:2], plan.columns[2:]
    rows = weights = None
    if len(results) > 1:
        counts = _counts(table, results, plan.conventions, log)
        rows, outcome = np.nonzero(counts)
        weights = counts[rows, outcome]
        outcome[~np.isfinite(weights)], weights[~np.isfinite(weights)] = NO_ANSWER, 1
    elif results:
        outcome = _checked_outcomes(table, plan, log)
    else:
        outcome = np.full(len(table.lines), FIRST)
    same = _against_itself(table, sides, log)
    outcome[same if rows is None else same[rows]] = NO_ANSWER
    reading = rank_slots(table, sides, _PLACES[outcome], plan, log, rows)
    if not results or says(WINNER, table.headings[sides[0]].item):
        reading = replace(reading, slots=None, slot_names=None)
    return replace(reading, weights=weights)


def _against_itself(table: Table, sides: list[int], log: Log) -> np.ndarray:
    first, second = table.cells(sides)
    same = slot_of_item(first, [second]) == 0
    if same.any():
        message = f"Battles of an item against itself rank nothing: {same.sum():,}, from this one."
        log.skipped(message, same.argmax())
    return same


def _counts(table: Table, columns: list[int], conventions: Conventions, log: Log) -> Floats:
    """Give the wins of each side, and the ties. A row with none has NaN, and so ranks nothing."""
    cells = table.cells(columns)
    counts = np.nan_to_num(read_matrix(cells, table.labels(columns), conventions, log))
    for row in np.flatnonzero(((counts < 0) | (counts >= MAX_COUNT)).any(axis=1)).tolist():
        log.fault("A number of wins or ties is negative, or has over 15 digits. Correct it.", row)
        counts[row] = 0
    counts[~counts.any(axis=1), 0] = np.nan
    return counts


def _checked_outcomes(table: Table, plan: Plan, log: Log) -> Integers:
    cells, labels = table.cells(plan.columns), table.labels(plan.columns)
    scores = scored_sides(cells[2], backwards=plan.columns[0] > plan.columns[1])
    outcome = read_outcomes(cells, labels, plan.conventions, scores)
    if are_chances(cells[2].take(outcome == UNCLEAR)):
        raise refusal(no_outcome(labels[2]))
    if note := how_counted(cells[2], labels, plan.conventions):
        log.assumed(note)
    as_tie = remedy(
        "If '0' means a tie", unranked_codes=sorted({"", *(plan.conventions.codes or ())})
    )
    for row in np.flatnonzero(outcome == UNCLEAR).tolist():
        text = cells[2].texts[cells[2].codes[row]]
        log.fault(
            f"{quote(text)} under {quote(labels[2])} is not a contestant of the row, a side or a "
            "tie. Correct it.",
            row,
            *([as_tie] if key(text) == "0" else []),
            plan.conventions.if_unranked(text),
        )
    return outcome


# The finder.


def find_battles(profile: Profile) -> list[Candidate]:
    """Find the pairs of columns that meet in battle, and what says who won."""
    if decided := _winner_and_loser(profile):
        return [Candidate("battles", decided + _draws(profile))]
    if len(profile.headings) > _WIDE_TABLE and not profile.headed(OUTCOME):
        return []
    chances = []
    for sides in _contestants(profile, all_series(profile)):
        found = _with_counts(profile, sides) or _with_outcome(profile, sides)
        results = [profile.columns[each.columns[-1]] for each in found if not each.doubt]
        if any(not scored_sides(cells, backwards=False) for cells in results):
            return found
        # A column for each side's score says more than a result that is in doubt, or in one cell.
        if found := found or _with_score(profile, sides):
            return [] if any(each.sure for each in find_slots(profile)) else found
        for column in sorted({*profile.headed(OUTCOME), *profile.headed(CHANCE)}):
            if _are_alike(profile, sides) and are_chances(profile.columns[column]):
                doubt = no_outcome(profile.headings[column].label)
                chances.append(Candidate("battles", [*sides, column], sure=False, doubt=doubt))
    return chances[:1]


def _winner_and_loser(profile: Profile) -> list[int]:
    """Pair headings such as `winner_name` and `loser_name`, in either order."""
    winners, losers = headed_with(profile, WINNER), headed_with(profile, LOSER)
    alike = [[won, lost] for won, lost in product(winners, losers) if winners[won] == losers[lost]]

    def holds_contestants(pair: list[int]) -> bool:
        if winners[pair[0]] <= _NAMING:
            return show_items(profile, pair)
        return len(alike) == 1 and profile.kinds[pair[0]] == "text" and _meet(profile, pair)

    def lacks_names(pair: list[int]) -> tuple[bool, ...]:
        won = pair[0]
        return profile.holds_sentences(won), "id" in winners[won], profile.kinds[won] != "text"

    return min(filter(holds_contestants, alike), key=lacks_names, default=[])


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
    # Columns that hold the letters of three slots or more pick among those, and are no contestants.
    letters = [set(each) for each in series if len(each) > 2]
    pairs = [p for p in pairs if not any(profile.names(p[0]) <= each for each in letters)]
    # The answers that were judged seldom recur as contestants do.
    return sorted(
        pairs, key=lambda pair: (profile.kinds[pair[0]] != "text", not _meet(profile, pair))
    )


def _meet(profile: Profile, pair: list[int]) -> bool:
    """Whether two columns hold items, and half of one's are also in the other."""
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
    """Find the columns that give a result. If one is headed just `winner`, take only that."""
    others = sorted(set(range(len(profile.headings))) - profile.aside - set(sides))
    results = [column for column in others if _gives_results(profile, sides, column)]
    plain = [c for c in results if words_of(profile.headings[c].label) in _PLAIN_RESULTS]
    return [found for column in plain[:1] or results for found in _oriented(profile, sides, column)]


def _with_score(profile: Profile, sides: list[int]) -> list[Candidate]:
    """Find cells such as 2-1. Under a heading that names no result, some side must have had 0."""
    found = []
    for column in profile.of_kind("text") if _meet(profile, sides) else ():
        cells, label = profile.columns[column], profile.headings[column].label
        scores = scored_sides(cells, backwards=False)
        n_scores = sum(uses for text, uses in cells.tally() if key(text) in scores)
        if not scores or n_scores < (1 - _UNCLEAR_RESULTS) * profile.counts[column].n_words:
            continue
        scored = Candidate("battles", [*sides, column], condition=f"If {quote(label)} is the score")
        has_nil = any("0" in words_of(score) for score in scores)
        if has_nil or says(OUTCOME, label) or names_a_score(label):
            found.append(scored)
        else:
            doubt = f"{quote(label)} may hold the scores of {profile.describe(sides)}, or times."
            found.append(scored._replace(doubt=doubt))
    return found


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
    # However many 0s stand beside 1 and 2, the reader will ask what they mean.
    literal = replace(
        profile.conventions, codes=frozenset({"", *(profile.conventions.codes or ())})
    )
    outcome = read_outcomes(cells, profile.table.labels([*sides, column]), literal, {})
    decided, answered = np.isin(outcome, (FIRST, SECOND)).sum(), (outcome != NO_ANSWER).sum()
    return bool(decided and (outcome == UNCLEAR).sum() <= _UNCLEAR_RESULTS * answered)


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
    sideless = _says_yes_or_no(answers, own) or signed_sides(answers, profile.conventions)
    if not sideless or _names_contestants(profile, sides, result):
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
    return bool((picked >= 0).mean() > _NAMED_WINNERS)
