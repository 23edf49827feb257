"""Slots: a few items are shown together, and ranked, scored, or picked as best or worst."""

import re
from collections import defaultdict
from itertools import product

import numpy as np

from ..._typing import Floats, Integers
from .._plan import Plan
from .._profile import Candidate, Profile, repeat_share
from .._result import Reading
from .._table import Table
from .._text._assemble import Entries, count_true, rank_entries
from .._text._cells import Column, Conventions, clean, key
from .._text._guess import NEARLY_ALL, best_fit
from .._text._messages import Log, quote
from .._text._names import identify
from .._text._numbers import read_matrix
from .._text._words import (
    BEST,
    LOSER,
    OUTCOME,
    RANK,
    SIDES,
    SLOT,
    WORST,
    claims_an_order,
    names_a_score,
    own_words,
    place_of,
    says,
    words_besides,
    words_of,
)

# What a cell picks if it is not a slot. Slots count from 0.
NO_ANSWER, UNCLEAR = -1, -2
# A series of columns, by the word or number that tells each from the others.
Series = dict[str, int]

_QUESTION_CODE = re.compile(r"[qQ]\d+[_.]")
_SIDE_WORDS = {word for pair in SIDES for word in pair}

# The word that tells slots apart is among so many at the start of a heading.
_WORDS_SEARCHED = 8
# Nobody is shown more items at once. A longer series is a grid of questions.
_MOST_SLOTS = 30
# This share of the rows may show one item twice. Ratings in words repeat more often.
_REPEATING_ROWS = 0.2
# Ranks above the number of slots are slips if this share of the rows are rankings.
_VALID_ROWS = 0.8
# Otherwise, ranks above this are standings in a league, and say nothing of the contest.
_HIGHEST_RANK = 10
# In fewer rows, no item need be seen in two slots.
_ROWS_TO_MIX = 5
# A column picks the best or the worst if more than this share of its answers name a slot.
_CLEAR_PICKS = 0.7


def number_columns(columns: list[int]) -> list[int]:
    """Give the columns of the slots' ranks or scores, which follow those of their items."""
    return columns[len(columns) // 2 :]


def read_slots(table: Table, plan: Plan, log: Log) -> Reading:
    """Read the item in each slot, then each slot's rank or score."""
    numbers = number_columns(plan.columns)
    shown = plan.columns[: -len(numbers)]
    values = read_matrix(table.cells(numbers), table.labels(numbers), plan.conventions, log)
    places = -values * plan.signs if plan.layout == "slot-scores" else values
    return rank_slots(table, shown, places, plan, log)


def read_picks(table: Table, plan: Plan, log: Log) -> Reading:
    """Put the best first and any worst last, and tie the other items that were shown."""
    n_picks = 1 if plan.layout == "pick-one" else 2
    shown, picking = plan.columns[:-n_picks], plan.columns[-n_picks:]
    places = np.ones((len(table.lines), len(shown)))
    picks = []
    for column, place in zip(picking, (0, 2), strict=False):  # The others stay between them, at 1.
        cells = table.columns[column]
        picked = _picked_slots(cells, table.cells(shown), table.labels(shown), plan.conventions)
        for row in np.flatnonzero(picked == UNCLEAR).tolist():
            text = cells.texts[cells.codes[row]]
            problem = f"{quote(text)} under {quote(table.headings[column].label)} names no slot"
            log.fault(
                f"{problem}, and no item of the row.", row, plan.conventions.if_unranked(text)
            )
        rows = np.flatnonzero(picked >= 0)
        places[rows, picked[rows]] = place
        picks.append(picked)
    for row in np.flatnonzero((np.diff(picks, axis=0) == 0).any(axis=0) & (picks[0] >= 0)).tolist():
        log.fault("One item is both the best and the worst. Correct the row.", row)
    places[np.max(picks, axis=0) < 0] = np.nan
    return rank_slots(table, shown, places, plan, log)


def _picked_slots(
    picks: Column, shown: list[Column], labels: list[str], conventions: Conventions
) -> Integers:
    """Give the slot that each cell picks: by its item if most cells name one, or else by name."""
    numbers = {key(text) for text in picks.texts if not conventions.is_unranked(text)}
    from_zero = numbers == set(map(str, range(len(shown))))
    slots = _names_of_slots(labels, from_zero)
    by_slot = picks.spread([slots.get(words_of(text), UNCLEAR) for text in picks.texts])
    by_item = slot_of_item(picks, shown)
    picked = by_item if (by_item >= 0).sum() >= (by_slot >= 0).sum() else by_slot
    blank = picks.spread(list(map(conventions.is_unranked, picks.texts)), bool)
    return np.where(blank, NO_ANSWER, picked)


def _names_of_slots(labels: list[str], from_zero: bool) -> dict[tuple[str, ...], int]:
    """Name slots by their headings, and by A, B, C or 1, 2, 3 unless the headings use those.

    Picks that run `from_zero` count the slots from the left, whatever the headings say.
    """
    own, slots = own_words(labels), range(len(labels))
    if from_zero:
        return {(str(slot),): slot for slot in slots}
    letters: list[tuple[str, ...]] = [(chr(ord("a") + slot),) for slot in slots]
    numbers: list[tuple[str, ...]] = [(str(slot + 1),) for slot in slots]
    series = [names for names in (letters, numbers) if set(names).isdisjoint(own)]
    series += [own, list(map(words_of, labels))]
    return {words: slot for names in series for slot, words in enumerate(names)}


def slot_of_item(picks: Column, shown: list[Column]) -> Integers:
    """Give the slot that holds the item which each cell names, or UNCLEAR."""
    picks, slots = picks.merged(key), np.full(len(picks.codes), UNCLEAR)
    codes = {word: code for code, word in enumerate(picks.texts) if word}
    for slot, column in enumerate(shown):
        in_slot = column.spread([codes.get(key(text), -1) for text in column.texts])
        slots[in_slot == picks.codes] = slot
    return slots


def rank_slots(
    table: Table,
    shown: list[int],
    places: Floats,
    plan: Plan,
    log: Log,
    rows: Integers | None = None,
) -> Reading:
    """Rank the items in the columns `shown` by their `places`, which are for the table's `rows`."""
    slots, names = _slot_items(table.cells(shown), plan.conventions, log)
    slots = slots if rows is None else slots[rows]
    order = np.argsort(places, axis=1, kind="stable")
    items = np.take_along_axis(slots, order, axis=1).ravel()
    places = np.take_along_axis(places, order, axis=1).ravel()
    entries = Entries(np.repeat(np.arange(len(slots)), len(shown)), items, places)
    ranked = ((items >= 0) & ~np.isnan(places)).reshape(slots.shape)
    # An item that met no other was compared with nothing.
    entries = entries.take((ranked & (count_true(ranked) > 1)[:, None]).ravel())
    found = Log()
    ranks = rank_entries(entries, len(slots), names, plan.conventions, found)
    log.include(found, range(len(slots)) if rows is None else rows)
    labels = table.labels(shown)
    return Reading(ranks, names, rows=rows, unranked="ignore", slots=slots, slot_names=labels)


def _slot_items(
    columns: list[Column], conventions: Conventions, log: Log
) -> tuple[Integers, list[str]]:
    """Give the item in each row and slot, or -1, and the items' names."""
    cells = Column.interleaved(columns).merged(clean)
    rows = np.arange(len(cells.codes)) // len(columns)
    items, names = identify(rows, cells.codes, cells.texts, {"0"}, conventions, log)
    return np.maximum(items, -1).reshape(-1, len(columns)), names


# The finder.


def find_slots(profile: Profile) -> list[Candidate]:
    """Find a series of columns of items, and what is said of each slot."""
    series = all_series(profile)
    found: list[Candidate] = []
    for shown in item_series(profile, series):
        columns = list(shown.values())
        ranked = [each for other in series for each in _with_numbers(profile, shown, other)]
        found += _best_and_worst(profile, columns) or ranked + _one_pick(profile, columns)
    sure = [each for each in found if each.sure]
    # A rank says more than a score, which may be a rating from before the contest.
    ranks = [each for each in sure if each.layout not in ("slot-scores", "pick-one")]
    return ranks or [each for each in sure if each.layout == "slot-scores"] or found


def all_series(profile: Profile) -> list[Series]:
    """Group the headings that differ only in a number, a letter or a side."""
    groups: dict[tuple[str, ...], Series] = defaultdict(dict)
    for column, heading in enumerate(profile.headings):
        words = words_of(heading.label) if column not in profile.aside else ()
        for at, word in enumerate(words[:_WORDS_SEARCHED]):
            if len(word) == 1 or word.isdecimal() or word in _SIDE_WORDS:
                groups[*words[:at], "#", *words[at + 1 :]][word] = column
    found = [group for group in groups.values() if 2 <= len(group) <= _MOST_SLOTS]
    return [_with_misspelt(profile, group) for group in found]


def _with_misspelt(profile: Profile, series: Series) -> Series:
    """Fill a gap in `item1, iten2, item3` with the column that has its place and its number."""
    first, last = min(series.values()), max(series.values())
    if last - first != len(series):
        return series
    whole = {str(column - first + 1): column for column in range(first, last + 1)}
    fits = series.items() <= whole.items() and all(
        column not in profile.aside and number in words_of(profile.headings[column].label)
        for number, column in whole.items()
    )
    return whole if fits else series


def item_series(profile: Profile, series: list[Series]) -> list[Series]:
    """Keep the series that draw on one set of items. Names come before texts, then ids."""
    found = [each for each in series if show_items(profile, list(each.values()))]
    named = [each for each in found if profile.kinds[min(each.values())] == "text"]
    short = [each for each in named if not profile.holds_sentences(min(each.values()))]
    return short or named or found


def show_items(profile: Profile, columns: list[int]) -> bool:
    """Whether the columns hold names or shared ids, of which a row seldom holds one twice."""
    labels = profile.table.labels(columns)
    if says(RANK, labels[0]) or all(place and place.certain for place in map(place_of, labels)):
        return False
    names = list(map(profile.names, columns))
    if profile.kinds[columns[0]] == "number" and not _are_ids(names, labels[0]):
        return False
    return (
        len(set().union(*names)) >= len(columns)
        and repeat_share(profile, columns) <= _REPEATING_ROWS
    )


def _are_ids(names: list[set[str]], label: str) -> bool:
    every = set().union(*names)
    shared = sum(map(len, names)) > len(every)
    return shared and all(map(str.isdecimal, every)) and not names_a_score(label)


def _with_numbers(profile: Profile, shown: Series, other: Series) -> list[Candidate]:
    """Judge whether another series gives the rank or the score of each slot."""
    numeric = set(profile.of_kind("number", "blank"))
    if other == shown or not numeric.issuperset(other.values()):
        return []
    if set(other) != set(shown):
        return _mismatched(profile, shown, other)
    items, numbers = list(shown.values()), [other[slot] for slot in shown]
    if not _mix(profile, items):
        return []
    if all(says(RANK, " ".join(words_of(label))) for label in profile.table.labels(numbers)):
        return _with_ranks(profile, items, numbers)
    return _with_scores(profile, items, numbers)


def _mismatched(profile: Profile, shown: Series, other: Series) -> list[Candidate]:
    """Doubt ranks that belong to slots, where some slot lacks its item or its rank."""
    items, numbers = list(shown.values()), list(other.values())
    alike = profile.all_say(SLOT, items) and profile.all_say(RANK, numbers)
    if not alike or len(set(shown) & set(other)) < 2 or not _mix(profile, items):
        return []
    doubt = (
        f"{profile.describe(numbers)} seem to rank the items in {profile.describe(items)}, but a "
        "slot lacks one of its two columns. Add it."
    )
    return [Candidate("slots", items + numbers, doubt=doubt)]


def _with_scores(profile: Profile, items: list[int], numbers: list[int]) -> list[Candidate]:
    labels, shown = profile.table.labels(numbers), profile.describe(numbers)
    # "Choice 1" beside "Score 1" is as likely an ordering, with a rating of each choice.
    if all(map(place_of, profile.table.labels(items))):
        return []
    if not all(map(names_a_score, labels)):
        return _either_way(profile, items, numbers)
    found = Candidate("slot-scores", items + numbers, remark=f"Items were ranked by {shown}.")
    if "rating" in words_of(labels[0]) and len(items) == 2:
        doubt = f"{shown} may be ratings from before the contest."
        return [found._replace(doubt=doubt, condition="If the higher one wins")]
    return [found]


def _may_be_only_shown(profile: Profile, columns: list[int]) -> bool:
    """Whether columns hold names, and are neither a survey's question nor headed as an order."""
    first = profile.headings[columns[0]]
    in_question = first.question is not None or _QUESTION_CODE.match(first.label)
    return profile.kinds[columns[0]] == "text" and not (in_question or claims_an_order(first.label))


def _either_way(profile: Profile, items: list[int], numbers: list[int]) -> list[Candidate]:
    """Offer numbers of unknown meaning, such as times, both as ranks and as scores."""
    if not _may_be_only_shown(profile, items) or profile.kinds[numbers[0]] != "number":
        return []
    doubt = (
        f"{profile.describe(numbers)} seem to say how the items in {profile.describe(items)} did, "
        "but nothing says whether a lower or a higher number is better."
    )
    return [
        Candidate(layout, items + numbers, False, doubt=doubt, condition=f"If {end} is better")
        for layout, end in (("slots", "lower"), ("slot-scores", "higher"))
    ]


def _with_ranks(profile: Profile, items: list[int], numbers: list[int]) -> list[Candidate]:
    """Ranks above the number of slots may come from a longer ranking, or from a league table."""
    values = profile.values[:, numbers]
    highest = np.nanmax(values, initial=0)
    if highest <= len(items) or best_fit(values).valid >= _VALID_ROWS:
        return [Candidate("slots", items + numbers)]
    remark = f"Items were ranked by {profile.describe(numbers)}."
    return [Candidate("slots", items + numbers, False, remark)] if highest <= _HIGHEST_RANK else []


def headed_with(profile: Profile, pattern: re.Pattern[str]) -> dict[int, frozenset[str]]:
    """Give the columns whose headings have `pattern`, each with its other words."""
    return {c: words_besides(pattern, profile.headings[c].label) for c in profile.headed(pattern)}


def _mix(profile: Profile, columns: list[int]) -> bool:
    """Whether some item is shown in more than one slot, unless the rows are too few to tell."""
    names = [profile.names(column) for column in columns]
    return len(profile.values) < _ROWS_TO_MIX or sum(map(len, names)) > len(set().union(*names))


def _best_and_worst(profile: Profile, shown: list[int]) -> list[Candidate]:
    """Pair each column that picks a best slot with the like-named one that picks a worst."""
    if len(shown) < 3:
        return []
    best, worst = headed_with(profile, BEST), headed_with(profile, WORST)
    picking = {
        column for column in {*best, *worst} - set(shown) if picks_a_slot(profile, column, shown)
    }
    pairs = [pair for pair in product(best, worst) if len(picking.intersection(pair)) == 2]
    alike = [(first, last) for first, last in pairs if best[first] == worst[last]]
    return [
        Candidate("best-worst", [*shown, *pair], condition=f"For {profile.describe(list(pair))}")
        for pair in alike or pairs
    ]


def _one_pick(profile: Profile, shown: list[int]) -> list[Candidate]:
    """Find a column that picks one of three items or more, and not simply the first of them."""
    if len(shown) < 3 or not _may_be_only_shown(profile, shown):
        return []
    labels, items = profile.table.labels(shown), [profile.columns[column] for column in shown]
    found = []
    for column in sorted(set(profile.of_kind("text", "number")) - set(shown)):
        label, cells = profile.headings[column].label, profile.columns[column]
        announced = says(OUTCOME, label) and not (says(LOSER, label) or says(WORST, label))
        # Under any other heading, a 1 or an A may be anything, so it must name the item itself.
        if announced:
            picked = _picked_slots(cells, items, labels, profile.conventions)
        else:
            picked = np.where(cells.stripped() == "", NO_ANSWER, slot_of_item(cells, items))
        if not _mostly_pick(picked) or (picked[picked >= 0] == 0).mean() >= NEARLY_ALL:
            continue
        pick = Candidate("pick-one", [*shown, column], condition=f"If {quote(label)} is the best")
        doubt = f"{quote(label)} names one of {profile.describe(shown)}, but may not be the best."
        found.append(pick if announced else pick._replace(sure=False, doubt=doubt))
    return found


def _mostly_pick(picked: Integers) -> bool:
    return bool((picked >= 0).sum() > _CLEAR_PICKS * (picked != NO_ANSWER).sum())


def picks_a_slot(profile: Profile, column: int, shown: list[int]) -> bool:
    """Whether most of a column's answers name one of the slots, or an item in them."""
    cells = [profile.columns[index] for index in shown]
    picked = _picked_slots(
        profile.columns[column], cells, profile.table.labels(shown), profile.conventions
    )
    return _mostly_pick(picked)
