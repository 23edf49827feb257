"""Orderings: a column for each position, which holds the item put there."""

import re
from collections import Counter, defaultdict
from itertools import groupby

import numpy as np

from ..._typing import Floats
from .._headings import question_and_items
from .._plan import Plan
from .._profile import Candidate, Profile, names_by_row, repeat_share
from .._result import Reading
from .._table import Table
from .._text._guess import FEW_ROWS
from .._text._messages import Log, quote, refusal
from .._text._names import mentions_by_position, rank_mentions
from .._text._words import BEST, LIST, SLOT, WINNER, WORST, place_of, says
from ._delimited import FIXED_ORDER, share_out_of_order
from ._transposed import lists_in_columns

# In fewer rows, the columns may have equal sums by chance.
_FEWEST_TOTALS = 3
# Orderings have blanks at the end. If more than this share of rows have them inside, they count
# votes.
_GAPPED_ROWS = 0.4
# Cells are prose if they average more words than this,
_PROSE_WORDS = 3
# there are so many of them,
_PROSE_CELLS = 8
# and more than this share differ.
_PROSE_DISTINCT = 0.9
# Positions draw on one set of items: at least one name in so many is in several columns.
_NAMES_PER_SHARED = 3
# This share of rows may name an item twice under headings that do not speak of ranking,
_REPEATS_UNANNOUNCED = 0.1
# and this share otherwise, since voters do repeat a name.
_REPEATS_ANNOUNCED = 0.4
# Fewer distinct rows than this may follow one order by chance.
_ROWS_FOR_ORDER = 8


def read_orderings(table: Table, plan: Plan, log: Log) -> Reading:
    """Read along each row, the best first."""
    mentions = mentions_by_position(table.cells(plan.columns), plan.conventions, log)
    question, _ = question_and_items([table.headings[column] for column in plan.columns])
    return Reading(*rank_mentions(mentions, plan.conventions, log), question)


# The finder.


def find_positions(profile: Profile) -> list[Candidate]:
    """Find a column for each position, by the headings or else by the names that they share."""
    headed = [group for group in _headed_groups(profile) if _may_be_ordering(profile, group)]
    found = []
    for columns in _sharing_runs(profile):
        inside = list(filter(set(columns).intersection, headed))
        if not inside:
            found.append(_unheaded(profile, columns))
        elif len(inside) == 1 and set(inside[0]) < set(columns) and inside[0] == sorted(inside[0]):
            headed[headed.index(inside[0])] = _widened(profile, inside[0], columns)
    return [_headed(profile, columns) for columns in headed] + found


def _headed(profile: Profile, columns: list[int]) -> Candidate:
    """Take columns headed `1st, 2nd` for an ordering, unless they count each item's votes."""
    found = Candidate("orderings", columns)
    if any(profile.counts[column].n_words for column in columns) or not _are_totals(
        profile.values[:, columns]
    ):
        return found
    doubt = (
        f"No ranking was found. {profile.describe(columns)} seem to count how often each row was "
        "put in each place, and the rankings cannot be recovered from such totals."
    )
    return found._replace(sure=False, doubt=doubt)


def _are_totals(values: Floats) -> bool:
    """Whether every place has the same sum, or blanks often come before numbers."""
    blank, sums = np.isnan(values), np.nansum(values, axis=0)
    same_items = not np.ptp(np.sort(np.nan_to_num(values), axis=1), axis=0).any()
    if len(values) < _FEWEST_TOTALS or same_items:
        return False
    return bool(
        (len(sums) > 2 and not np.ptp(sums))
        or (blank[:, :-1] & ~blank[:, 1:]).any(axis=1).mean() > _GAPPED_ROWS
    )


def _widened(profile: Profile, headed: list[int], sharing: list[int]) -> list[int]:
    """Add the neighbours that hold the same items, such as `Last`, but not a winner."""
    return [c for c in sharing if c in headed or not says(WINNER, profile.headings[c].item)]


def _may_be_ordering(profile: Profile, columns: list[int]) -> bool:
    if len(columns) < 2 or set(columns) <= set(profile.of_kind("blank")):
        return False
    return not _is_prose(profile, columns) and repeat_share(profile, columns) < 0.5


def _headed_groups(profile: Profile) -> list[list[int]]:
    groups: dict[tuple[str | None, str], list[tuple[int, int]]] = defaultdict(list)
    for column in profile.of_kind("text", "number", "blank"):
        heading = profile.headings[column]
        if place := place_of(heading.item):
            groups[heading.question, place.template].append((place.position, column))
    found = []
    for group in groups.values():
        # A position that comes again begins another question with the same headings.
        rounds: dict[int, list[tuple[int, int]]] = defaultdict(list)
        seen: Counter[int] = Counter()
        for position, column in group:
            rounds[seen[position]].append((position, column))
            seen[position] += 1
        found += [[column for _, column in sorted(part)] for part in rounds.values()]
    return found


def _is_prose(profile: Profile, columns: list[int]) -> bool:
    """Whether the cells hardly ever repeat, as in `Why was this your 1st choice?`."""
    names = [name for row in names_by_row(profile, columns) for name in row]
    wordy = sum(len(name.split()) for name in names) > _PROSE_WORDS * len(names)
    return wordy and len(names) >= _PROSE_CELLS and len(set(names)) > _PROSE_DISTINCT * len(names)


def _sharing_runs(profile: Profile) -> list[list[int]]:
    """Cut each run of text columns wherever its two sides have no value in common."""
    runs = []
    for (is_text, _), members in groupby(
        range(len(profile.kinds)),
        lambda column: (profile.kinds[column] == "text", profile.headings[column].question),
    ):
        if is_text:
            runs += _cut(profile, list(members))
    return [run for run in runs if len(run) > 1 and _shares_names(profile, run)]


def _cut(profile: Profile, columns: list[int]) -> list[list[int]]:
    last = {word: column for column in columns for word in profile.counts[column].words}
    runs: list[list[int]] = []
    reach = -1
    for column in columns:
        if reach < column:
            runs.append([])
        runs[-1].append(column)
        reach = max(reach, *(last[word] for word in profile.counts[column].words))
    return runs


def _shares_names(profile: Profile, columns: list[int]) -> bool:
    homes = Counter(word for column in columns for word in profile.counts[column].words)
    if _NAMES_PER_SHARED * sum(count > 1 for count in homes.values()) < len(homes):
        return False
    headed = profile.table.has_header and not profile.speaks_of_ranking(columns)
    return repeat_share(profile, columns) <= (
        _REPEATS_UNANNOUNCED if headed else _REPEATS_ANNOUNCED
    )


def _unheaded(profile: Profile, columns: list[int]) -> Candidate:
    """Judge columns that share names, under headings that name no positions."""
    if lists_in_columns(profile, columns):
        found = _doubted(
            profile, columns, "may each be a list, as no item comes twice in a column."
        )
        return found if len(profile.values) < FEW_ROWS else found._replace(condition="")
    columns = _in_numbered_order(profile, _with_unanimous(profile, columns))
    shown = profile.describe(columns)
    if profile.table.has_header and not profile.speaks_of_ranking(columns):
        if _may_be_slots(profile, columns):
            return _doubted(
                profile, columns, "hold items, but nothing says which one was preferred."
            )
        if _follow_one_order(profile, columns):
            return _doubted(profile, columns, "nearly always follow one order, as ticked boxes do.")
    labels = profile.table.labels(columns)
    if says(WORST, labels[0]) and not says(WORST, labels[-1]):
        raise refusal(
            f"The columns {shown} may run from best to worst, or from worst to best.",
            profile.offer("If the worst is first", "orderings", columns[::-1]),
            profile.offer("If the best is first", "orderings", columns),
        )
    remark = f"{profile.describe(columns)} were read as positions, the best first."
    return Candidate("orderings", columns, profile.speaks_of_ranking(columns), remark)


def _doubted(profile: Profile, columns: list[int], why: str) -> Candidate:
    doubt = f"{profile.describe(columns)} {why}"
    return Candidate("orderings", columns, False, "", doubt, "If each row lists items, best first")


def _may_be_slots(profile: Profile, columns: list[int]) -> bool:
    """Whether the columns may only say which items were shown, or which two met."""
    labels = profile.table.labels(columns)
    if (
        says(BEST, labels[0])
        or says(WORST, labels[0])
        or all(says(LIST, label) for label in labels)
    ):
        return False
    complete = len(set().union(*names_by_row(profile, columns))) <= len(columns)
    if len(columns) > 2:
        return not complete and all(says(SLOT, label) for label in labels)
    # Headings such as `Q3_1` and `Q3_2` are the positions of one question.
    numbered = r".*\d" if complete else r"[qQ]\d*[_.]\d+"
    return not all(re.fullmatch(numbered, label) for label in labels)


def _follow_one_order(profile: Profile, columns: list[int]) -> bool:
    distinct = list(map(list, dict.fromkeys(map(tuple, names_by_row(profile, columns)))))
    return len(distinct) >= _ROWS_FOR_ORDER and share_out_of_order(distinct) < FIXED_ORDER


def _in_numbered_order(profile: Profile, columns: list[int]) -> list[int]:
    """Sort headings such as `Q1_10` and `Q1_2` by their last number."""
    matches = [re.fullmatch(r"(.*?)(\d{1,6})\D*", label) for label in profile.table.labels(columns)]
    numbered = list(filter(None, matches))
    if len(numbered) < len(columns) or len({match[1] for match in numbered}) > 1:
        return columns
    return [
        column for _, column in sorted(zip((int(m[2]) for m in numbered), columns, strict=True))
    ]


def _with_unanimous(profile: Profile, columns: list[int]) -> list[int]:
    """Add a neighbour that shares no name, as when everyone puts the same item first."""
    text = set(profile.of_kind("text"))
    if profile.table.has_header:
        # Late positions may hold little but the 0 that pads a short ballot.
        text |= {
            c
            for c in profile.of_kind("number")
            if profile.names(c) - profile.counts[c].words <= {"0", "-1"}
        }
    for step, edge in ((-1, 0), (1, -1)):
        while (beside := columns[edge] + step) in text and _belongs(profile, beside, columns):
            columns = sorted([*columns, beside])
    return columns


def _belongs(profile: Profile, beside: int, columns: list[int]) -> bool:
    wider = sorted([*columns, beside])
    if profile.table.has_header:
        headings = [profile.headings[column] for column in wider]
        return len({each.question or re.sub(r"\d+", "#", each.item) for each in headings}) == 1
    if len(profile.counts[beside].words) > 1:
        return False
    raise refusal(
        f"{quote(min(profile.counts[beside].words))} in column {beside + 1} may be an item that "
        "always has that position, or another answer.",
        profile.offer("If it is an item", "orderings", wider),
        profile.offer("If it is not", "orderings", columns),
    )
