"""Marks: a cast vote record with a column of 0 and 1 for each candidate and rank."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._headings import Heading
from .._plan import Plan
from .._result import Reading
from .._table import Table
from .._text._assemble import Entries
from .._text._cells import key
from .._text._messages import Log, RankingFileError, quote
from .._text._names import Mentions, rank_mentions

MARKS = dict.fromkeys(["1", "x", "true", "yes"], True)
MARKS |= dict.fromkeys(["0", "", "false", "no"], False)
_PLACE = "(?:rank|choice|preference)"
_RANK = rf"(?:{_PLACE}[ _#]*)?(?P<rank>\d{{1,3}})(?:st|nd|rd|th)?(?:[ _]{_PLACE})?"
_HEADINGS = [
    re.compile(pattern, re.I)
    for pattern in (
        r"choice_\d+_\d+:(?P<contest>.*):(?P<rank>\d{1,3}):[^:]*:(?P<name>[^:]+):[^:]*",
        rf"(?P<name>.+?) ?[(\[]{_RANK}[)\]]",
        rf"(?P<name>.+?)[ _:.,-]+{_RANK}",
        rf"{_RANK}[ _:.,-]+(?P<name>.+)",
    )
]


class Oval(NamedTuple):
    """The place on the ballot that a column stands for."""

    contest: str
    name: str
    rank: int


def oval_of(heading: Heading) -> Oval | None:
    """Read headings such as `Amber(2)`, `Amber - Rank 2` and `Choice_1_1:Mayor:2:...:Amber:NON`."""
    text, contest = heading.label, heading.code
    if heading.question is not None and _match(heading.item):
        text, contest = heading.item, heading.question
    match = _match(text)
    if match is None:
        return None
    return Oval(
        match.groupdict().get("contest", contest), match["name"].strip(), int(match["rank"])
    )


def _match(text: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(text[:500]) for pattern in _HEADINGS)), None)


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


def _oval(heading: Heading) -> Oval:
    oval = oval_of(heading)
    if oval is None:
        raise RankingFileError(
            f"The heading {quote(heading.label)} does not name a candidate and a rank, as "
            "'Amber (2)' does. Rename it, or choose other `columns`."
        )
    return oval


def _marked_rows(table: Table, index: int, plan: Plan, log: Log) -> np.ndarray:
    column, label = table.columns[index], table.headings[index].label
    marks = [MARKS.get(key(text)) for text in column.texts]
    for code, text in enumerate(column.texts):
        if marks[code] is None and not plan.conventions.is_unranked(text):
            problem = f"{quote(text)} under {quote(label)} is not 0 or 1. Correct it."
            for row in np.flatnonzero(column.codes == code).tolist():
                log.fault(problem, row, plan.conventions.if_unranked(text))
    return np.flatnonzero(column.spread(marks, bool))
