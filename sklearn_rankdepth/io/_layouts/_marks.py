"""Marks: a cast vote record with a column of 0 and 1 for each candidate and rank."""

import re
from collections import defaultdict
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from .._headings import Heading
from .._plan import Plan
from .._profile import Candidate, Profile
from .._result import Reading
from .._table import Table
from .._text._assemble import Entries
from .._text._cells import key
from .._text._messages import Log, RankingFileError, quote
from .._text._names import Mentions, rank_mentions

_MARKS = dict.fromkeys(["1", "x", "true", "yes"], True)
_MARKS |= dict.fromkeys(["0", "", "false", "no"], False)
_PLACE = "(?:rank|choice|preference)"
_RANK = rf"(?:{_PLACE}[ _#]*)?(?P<rank>\d{{1,3}})(?:st|nd|rd|th)?(?:[ _]{_PLACE})?"
_HEADINGS = [
    re.compile(pattern, re.I)
    for pattern in (
        r"choice_\d+_\d+:(?P<contest>.*):(?P<rank>\d{1,3}):[^:]*:(?P<name>[^:]+):[^:]*",
        rf"(?P<name>.+?) ?[(\[（]{_RANK}[)\]）]",
        rf"(?P<name>.+?)[ _:.,-]+{_RANK}",
        rf"{_RANK}[ _:.,-]+(?P<name>.+)",
    )
]

# The patterns are slow on long text, so they see only so much of a heading.
_HEADING_LENGTH = 500
# A column of marks has few distinct cells: marked, unmarked, blank, and some other spellings.
_MARK_SPELLINGS = 6
# This share of the ballots must be marked properly. Real elections have spoilt ones.
_SOUND_BALLOTS = 0.7


class _Oval(NamedTuple):
    """The place on the ballot that a column stands for."""

    contest: str
    name: str
    rank: int


def _oval_of(heading: Heading) -> _Oval | None:
    """Read headings such as `Amber(2)`, `Amber - Rank 2` and `Choice_1_1:Mayor:2:...:Amber:NON`."""
    text, contest = heading.label, heading.code
    if heading.question is not None and _match(heading.item):
        text, contest = heading.item, heading.question
    match = _match(text)
    if match is None or not heading.item:
        return None
    return _Oval(
        match.groupdict().get("contest", contest), match["name"].strip(), int(match["rank"])
    )


def _match(text: str) -> re.Match[str] | None:
    return next(
        filter(None, (pattern.fullmatch(text[:_HEADING_LENGTH]) for pattern in _HEADINGS)), None
    )


def read_marks(table: Table, plan: Plan, log: Log) -> Reading:
    """Give each marked candidate the rank of the column."""
    ovals = [_oval(table.headings[column]) for column in plan.columns]
    names = list(dict.fromkeys(oval.name for oval in ovals))
    rows = [_marked_rows(table, column, plan, log) for column in plan.columns]
    sizes = list(map(len, rows))
    entries = Entries(
        np.concatenate(rows),
        np.repeat([names.index(oval.name) for oval in ovals], sizes),
        np.repeat([oval.rank for oval in ovals], sizes),
    )
    conventions = replace(plan.conventions, items=plan.conventions.items or names)
    mentions = Mentions(entries.in_order(), names, len(table.lines))
    return Reading(*rank_mentions(mentions, conventions, log), ovals[0].contest or None)


def _oval(heading: Heading) -> _Oval:
    oval = _oval_of(heading)
    if oval is None:
        raise RankingFileError(
            f"The heading {quote(heading.label)} does not name a candidate and a rank, as "
            "'Amber (2)' does. Rename it, or choose other `columns`."
        )
    return oval


def _marked_rows(table: Table, index: int, plan: Plan, log: Log) -> np.ndarray:
    column, label = table.columns[index], table.headings[index].label
    marks = [_MARKS.get(key(text)) for text in column.texts]
    for code, text in enumerate(column.texts):
        if marks[code] is None and not plan.conventions.is_unranked(text):
            problem = f"{quote(text)} under {quote(label)} is not 0 or 1. Correct it."
            for row in np.flatnonzero(column.codes == code).tolist():
                log.fault(problem, row, plan.conventions.if_unranked(text))
    return np.flatnonzero(column.spread(marks, bool))


# The finder.


def find_marks(profile: Profile) -> list[Candidate]:
    """Find each contest whose columns make a full grid, marked as a ballot is."""
    contests: dict[str, dict[int, _Oval]] = defaultdict(dict)
    for column, cells in enumerate(profile.columns):
        marked = (
            len(cells.texts) <= _MARK_SPELLINGS and len(profile.names(column) - set(_MARKS)) <= 1
        )
        if marked and column not in profile.aside and (oval := _oval_of(profile.headings[column])):
            contests[oval.contest][column] = oval
    return [
        Candidate("marks", list(ovals), condition=f"For {quote(contest)}")
        for contest, ovals in contests.items()
        if _is_full_grid(list(ovals.values())) and _is_marked_once(profile, ovals)
    ]


def _is_full_grid(ovals: list[_Oval]) -> bool:
    names, ranks = {oval.name for oval in ovals}, {oval.rank for oval in ovals}
    counted = len(ranks) > 1 and ranks == set(range(1, len(ranks) + 1))
    return counted and len(names) > 1 and len(set(ovals)) == len(names) * len(ranks)


def _is_marked_once(profile: Profile, ovals: dict[int, _Oval]) -> bool:
    """Whether most ballots start at rank 1, and mark no rank and no candidate twice."""
    unmarked = partial(np.zeros, len(profile.values))
    by_name: dict[str, np.ndarray] = defaultdict(unmarked)
    by_rank: dict[int, np.ndarray] = defaultdict(unmarked)
    for column, oval in ovals.items():
        cells = profile.columns[column]
        marks = cells.spread([_MARKS.get(key(text), False) for text in cells.texts])
        by_name[oval.name] += marks
        by_rank[oval.rank] += marks
    most = np.max([*by_name.values(), *by_rank.values()], axis=0)
    sound = (most == 1) & (by_rank[1] == 1)
    return bool(
        sound.sum() >= _SOUND_BALLOTS * (most > 0).sum() and (sound & (by_rank[2] == 1)).any()
    )
