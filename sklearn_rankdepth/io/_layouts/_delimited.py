"""Delimited: one cell lists the items in order. The finder tells it from ticked boxes and prose."""

import re
from collections import Counter
from itertools import chain, combinations, pairwise

import numpy as np

from .._plan import Plan
from .._profile import Candidate, Profile
from .._result import Reading
from .._table import Table
from .._text._cells import key
from .._text._messages import Log, quote, refusal
from .._text._names import mentions_in_lists, rank_mentions
from .._text._splitting import ARROWS, Splitter, find_separator
from .._text._words import CHECKBOXES, LIST, says

# Lists of which fewer than this share break the common order are taken to follow a form's order.
FIXED_ORDER = 0.15

# A column is judged on so many distinct cells.
_SAMPLE_LISTS = 300
# Fewer lists than this may agree on the order by chance.
_FEW_LISTS = 8
# A table with more columns of answers is taken for a survey's export.
_SURVEY_COLUMNS = 4
# All pairs are compared among so many names at the top of a list, and below them only neighbours.
_PAIRED_NAMES = 8
# Items recur and the pieces of prose do not: at most this share of the names may differ.
_DISTINCT = 0.6
# More may where the heading, or the lack of other columns, leads one to expect a ranking.
_DISTINCT_IF_EXPECTED = 0.9
# In fewer lists than this, no name need recur.
_LISTS_TO_RECUR = 5


def read_delimited(table: Table, plan: Plan, log: Log) -> Reading:
    """Split each cell at the separator."""
    (column,), conventions = plan.columns, plan.conventions
    assert conventions.separator is not None
    mentions = mentions_in_lists(table.columns[column], conventions.separator, conventions)
    return Reading(*rank_mentions(mentions, conventions, log), table.headings[column].item or None)


# The finder.


def find_delimited(profile: Profile, forced: bool) -> list[Candidate]:
    """Find cells that list the same items in different orders. `forced` accepts any lists."""
    columns = profile.of_kind("text", "number") if forced else profile.of_kind("text")
    found = filter(None, (_judge_lists(profile, column) for column in columns))
    return [each._replace(doubt="") if forced else each for each in found]


def _judge_lists(profile: Profile, column: int) -> Candidate | None:
    conventions, label = profile.conventions, profile.headings[column].label
    texts = [text for text in profile.columns[column].texts if not conventions.is_unranked(text)]
    texts = texts[:_SAMPLE_LISTS]
    separator = conventions.separator or find_separator(texts, conventions.items)
    if separator is None:
        return None
    split = Splitter(separator, conventions.items)
    lists = [list(map(key, split.names(text))) for text in texts]
    alone = len(profile.of_kind("text", "number")) == 1
    said = profile.speaks_of_ranking([column])
    if not _lists_items(lists, said or alone):
        return None
    if says(CHECKBOXES, label):
        return _doubtful(column, label)
    return _by_order(profile, column, lists, said, separator in ARROWS)


def _by_order(
    profile: Profile, column: int, lists: list[list[str]], said: bool, arrows: bool
) -> Candidate:
    """Weigh the wording and the orders. Ticked boxes differ in their items, and not in order."""
    label, varied = profile.headings[column].label, share_out_of_order(lists)
    if _are_surely_rankings(profile, column, lists, varied, said, arrows):
        return Candidate("delimited", [column])
    if varied >= FIXED_ORDER and not _may_be_in_ticking_order(profile, column):
        remark = f"The lists in {quote(label)} were read as best first."
        return Candidate("delimited", [column], False, remark)
    return _doubtful(column, label)


def _are_surely_rankings(
    profile: Profile, column: int, lists: list[list[str]], varied: float, said: bool, arrows: bool
) -> bool:
    if arrows:
        return said or varied > 0 or profile.answers("text", "number") in ([], [column])
    few = profile.counts[column].n_words < _FEW_LISTS
    if len(set(map(frozenset, lists))) > 1:
        return said and (varied >= FIXED_ORDER or few)
    return varied > 0 or (said and (few or len(lists[0]) > 2))


def _may_be_in_ticking_order(profile: Profile, column: int) -> bool:
    """Whether lists are from a survey, whose tool may keep the order in which boxes were ticked.

    Microsoft Forms does, and ends each list with a semicolon.
    """
    if says(LIST, profile.headings[column].label) or not profile.table.has_header:
        return False
    closed = all(text.endswith(";") for text in profile.columns[column].texts if text)
    return (
        closed
        or len(profile.answers("text", "number")) > _SURVEY_COLUMNS
        or "?" in profile.headings[column].label
    )


def _doubtful(column: int, label: str) -> Candidate:
    return Candidate(
        "delimited",
        [column],
        sure=False,
        doubt=f"No ranking was found. The lists in {quote(label)} look like ticked boxes, "
        "whose order means nothing.",
        condition="If they do put the best first",
    )


def _lists_items(lists: list[list[str]], expected: bool) -> bool:
    """Whether the cells draw on one set of names, each at most once, as prose does not."""
    sizes = np.array([(len(names), len(set(names))) for names in lists if len(names) > 1])
    if not len(sizes):
        return False
    lengths, distinct = sizes.T
    most_lists_repeat = 2 * (distinct < lengths).sum() > len(sizes) + 1
    most_names_repeat = 2 * distinct.sum() < lengths.sum()
    if most_lists_repeat or most_names_repeat:
        return False
    if expected and len(lists) < _LISTS_TO_RECUR:
        return True
    names = list(chain.from_iterable(lists))
    return len(set(names)) <= (_DISTINCT_IF_EXPECTED if expected else _DISTINCT) * len(names)


def share_out_of_order(lists: list[list[str]]) -> float:
    """Give the share of the lists that order some pair of items as no majority of them does."""
    pairs = [
        {*combinations(names[:_PAIRED_NAMES], 2), *pairwise(names[_PAIRED_NAMES - 1 :])}
        for names in lists
        if len(names) > 1
    ]
    counts = Counter(chain.from_iterable(pairs))
    contrary = {(a, b) for (a, b), n in counts.items() if a != b and counts[b, a] >= n}
    return sum(not contrary.isdisjoint(each) for each in pairs) / max(1, len(pairs))


def refuse_listed_ranks(profile: Profile, column: int) -> None:
    """Refuse cells such as `2;3;1`, which may give ids in order or each item's rank."""
    texts = profile.columns[column].texts
    if any(
        re.search(r"[^\W\d]", text) for text in texts if not profile.conventions.is_unranked(text)
    ):
        return
    separator = profile.conventions.separator or find_separator(texts)
    if separator is None or separator in ARROWS:
        return
    sets = set(map(frozenset, map(Splitter(separator).names, texts))) - {frozenset()}
    if len(sets) == 1 and _count_up(*sets):
        raise refusal(
            f"The numbers in {quote(profile.headings[column].label)} may be item ids, best first, "
            "or the rank of each item in turn. For ranks, give each item a column.",
            profile.offer("For ids", "delimited", [column]),
        )


def _count_up(names: frozenset[str]) -> bool:
    return any(names == {str(at + first) for at in range(len(names))} for first in (0, 1))
