"""Columns that name items, best first: a column for each position, or one delimited cell."""

import re
from collections import Counter
from collections.abc import Callable, Collection
from difflib import get_close_matches
from functools import cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._typing import Integers
from ._assemble import Entries, Ranks, rank_entries, start_of_run
from ._cells import (
    DOUBTFUL_NAMES,
    MISSING_CODES,
    OVERVOTE_MARKS,
    UNRANKED_PHRASES,
    Column,
    Conventions,
    Lookup,
    clean,
    key,
)
from ._messages import Log, quote
from ._splitting import Groups, Splitter

# What a mention is if it is not an item. Items count from 0.
OVERVOTE, UNRANKED, UNKNOWN = -1, -2, -3
_SHORT_MARKS = {"under": UNRANKED, "over": OVERVOTE}

# The search for typos compares names in pairs, so it is made only among so many,
_TYPO_ITEMS = 200
# for likeness to a name that is used more often than this,
_RARE_USES = 2
# and is shorter than this.
_TYPO_LENGTH = 100
# By difflib's ratio, this is one wrong letter in five.
_TYPO_LIKENESS = 0.8


class Mentions(NamedTuple):
    """The names in each row, in order. The items of `entries` are indices into `spellings`."""

    entries: Entries
    spellings: list[str]
    n_rows: int

    def transposed(self, n_columns: int) -> "Mentions":
        """Read down each column of positions instead of along each row."""
        rows, items, places = self.entries
        return Mentions(Entries(places, items, rows).in_order(), self.spellings, n_columns)


def mentions_of(
    columns: list[Column], separator: str | None, conventions: Conventions, log: Log
) -> Mentions:
    """Read one column of lists if there is a `separator`, or else a column for each position."""
    if separator is None:
        return mentions_by_position(columns, conventions, log)
    return mentions_in_lists(columns[0], separator, conventions)


def mentions_by_position(columns: list[Column], conventions: Conventions, log: Log) -> Mentions:
    """Read a column for each position. A cell that is a tuple of names is a tie."""
    cells, width = Column.interleaved(columns), len(columns)
    texts = {cell for cell in cells.texts if isinstance(cell, str)}
    split = _shared_place_splitter(texts, conventions, r"[|=;,/\n]")
    groups = [split(cell) if cell in texts else list(map(clean, cell)) for cell in cells.texts]
    shared = {cell for cell in texts if len(split(cell)) > 1}
    if shared and conventions.overvotes == "tie":
        _log_shared_places(cells, shared, width, log)
    (at, items, _), spellings, n_cells = _mentions(cells.codes, [[group] for group in groups])
    rows, places = np.divmod(at, width)
    return Mentions(Entries(rows, items, places), spellings, n_cells // width)


def _log_shared_places(cells: Column, shared: set[str], width: int, log: Log) -> None:
    for at in np.flatnonzero(cells.spread([cell in shared for cell in cells.texts])).tolist():
        cell = cells.texts[cells.codes[at]]
        log.corrected(f"The items in {quote(cell)} share one place, and were tied.", at // width)


def mentions_in_lists(column: Column, separator: str, conventions: Conventions) -> Mentions:
    """Read a column whose cells each list several items."""
    cells = list(map(Splitter(separator, conventions.items), column.texts))
    if any("=" in text for text in column.texts):
        names = {name for groups in cells for group in groups for name in group}
        split = _shared_place_splitter(names, conventions, "=")
        cells = [[_split_each(group, split) for group in groups] for groups in cells]
    return _mentions(column.codes, cells)


def _split_each(names: list[str], split: Callable[[str], list[str]]) -> list[str]:
    return [part for name in names for part in split(name)]


def _shared_place_splitter(
    names: Collection[str], conventions: Conventions, marks: str
) -> Callable[[str], list[str]]:
    """Make a function that splits `A|B` where its parts are items in their own right."""
    known = {key(name) for name in conventions.items or names} - {""}
    declared = known if conventions.items else set()

    @cache
    def split(name: str) -> list[str]:
        if key(name) in declared:
            return [clean(name)]
        for mark in dict.fromkeys(re.findall(marks, name)):
            parts = list(filter(None, map(clean, name.split(mark))))
            found = [key(part) in known for part in parts]
            if parts and (all(found) or (mark in "|=" and any(found))):
                return parts
        return [clean(name)]

    return split


def rank_mentions(
    mentions: Mentions, conventions: Conventions, log: Log
) -> tuple[Ranks, list[str]]:
    """Give the ranks and the items."""
    entries, spellings, n_rows = mentions
    literal = DOUBTFUL_NAMES if conventions.items is None else frozenset()
    items, names = identify(entries.rows, entries.items, spellings, literal, conventions, log)
    entries = entries._replace(items=items).take(items >= OVERVOTE)
    return rank_entries(entries, n_rows, names, conventions, log), names


def _mentions(codes: NDArray, cells: list[Groups]) -> Mentions:
    """List the names in `cells[code]` for each of `codes`."""
    groups = list(chain.from_iterable(cells))
    names = Column.of(chain([""], chain.from_iterable(groups)))
    cell_of_group = np.repeat(np.arange(len(cells)), np.fromiter(map(len, cells), np.intp))
    group_of_name = np.repeat(np.arange(len(groups)), np.fromiter(map(len, groups), np.intp))
    named = names.codes[1:] > 0
    items, group_of_name = names.codes[1:][named] - 1, group_of_name[named]
    places = group_of_name - start_of_run(cell_of_group)[group_of_name]
    # Each distinct cell is now a stretch of names, which is copied for each row that holds it.
    sizes = np.bincount(cell_of_group[group_of_name], minlength=len(cells))
    rows = np.repeat(np.arange(len(codes)), sizes[codes])
    source = (np.cumsum(sizes) - sizes)[codes][rows] + np.arange(len(rows)) - start_of_run(rows)
    return Mentions(Entries(rows, items[source], places[source]), names.texts[1:], len(codes))


def identify(
    rows: Integers,
    codes: Integers,
    spellings: list[str],
    literal: Collection[str],
    conventions: Conventions,
    log: Log,
) -> tuple[Integers, list[str]]:
    """Give the item, or the negative mark, for each mention of a spelling, and the items' names.

    Words such as NA are gaps unless they are `literal`. Unless `conventions` lists them, items
    come in order of appearance, or of value if all are numbers.
    """
    gaps = UNRANKED_PHRASES | MISSING_CODES | DOUBTFUL_NAMES.difference(literal)
    marks = dict.fromkeys(OVERVOTE_MARKS, OVERVOTE)
    marks |= dict.fromkeys(gaps.union(conventions.codes or ()), UNRANKED)
    # Among numeric ids, these words can only be short for the marks.
    words = set(map(key, spellings)).difference(marks, _SHORT_MARKS)
    if words and all(map(str.isdecimal, words)):
        marks = _SHORT_MARKS | marks
    first = np.full(len(spellings), len(codes))
    first[codes[::-1]] = np.arange(len(codes))[::-1]  # In reverse, as the last write wins.
    first_rows = np.append(rows, -1)[first]
    names = conventions.items
    if names is None:
        uses = np.bincount(codes, minlength=len(spellings))
        names = _learn_names(spellings, uses, first, marks, conventions.exact_names)
        if not conventions.exact_names:
            _note_likely_typos(spellings, uses, first_rows, names, log)
    found = _look_up(spellings, first_rows, names, marks, log)[codes]
    if not conventions.ignore_unknown:
        for at in np.flatnonzero(found == UNKNOWN).tolist():
            name = quote(spellings[codes[at]])
            log.fault(f"{name} is not a known item. {conventions.unknown}", rows[at])
    return found, names


def _look_up(
    spellings: list[str], first_rows: Integers, names: list[str], marks: dict[str, int], log: Log
) -> Integers:
    lookup = Lookup(names)
    items = np.empty(len(spellings), dtype=np.intp)
    for code, spelling in enumerate(spellings):
        item, word = lookup.find(spelling), key(spelling)
        if item is None:
            item = marks.get(word, UNKNOWN)
        elif spelling != names[item] and not word.isdecimal() and first_rows[code] >= 0:
            message = f"{quote(spelling)} was read as {quote(names[item])} throughout."
            log.corrected(message, first_rows[code])
        items[code] = item
    return items


def _learn_names(
    spellings: list[str], uses: Integers, first: Integers, gaps: Collection[str], exact: bool
) -> list[str]:
    """Name each item by its commonest spelling. If `exact`, each spelling is an item."""
    best: dict[str, int] = {}
    for code in np.argsort(first, kind="stable").tolist():
        if not uses[code] or key(spellings[code]) in gaps:
            continue
        word = spellings[code] if exact else key(spellings[code])
        if uses[code] > uses[best.setdefault(word, code)]:
            best[word] = code
    if all(word.isdecimal() for word in best):
        return sorted(best, key=natural_order)
    return [spellings[code] for code in best.values()]


def _note_likely_typos(
    spellings: list[str], uses: Integers, first_rows: Integers, names: list[str], log: Log
) -> None:
    """Point out a name that occurs once and is nearly a common one."""
    if len(names) > _TYPO_ITEMS:
        return
    totals: Counter[str] = Counter()
    for spelling, count_ in zip(spellings, uses.tolist(), strict=True):
        totals[key(spelling)] += count_
    common = {
        key(name): name
        for name in names
        if totals[key(name)] > _RARE_USES and len(name) < _TYPO_LENGTH
    }
    for name in names:
        if totals[key(name)] == 1 and re.fullmatch(r"\D{1,99}", name):
            for near in get_close_matches(key(name), common, n=1, cutoff=_TYPO_LIKENESS):
                other = quote(common[near])
                message = f"{quote(name)} occurs once, and was not merged with {other}."
                log.assumed(message, first_rows[spellings.index(name)])


def natural_order(name: str) -> list[Any]:
    """Sort without regard to case, and `item 2` before `item 10`."""
    parts = re.split(r"(\d+)", key(name))
    return [(len(part), part) if index % 2 else part for index, part in enumerate(parts)]


def distinct_names(names: dict[int, str], log: Log) -> list[str]:
    """Tell apart, by their ids, the items that have no name or share one."""
    uses = Counter(names.values())
    if len(uses) == len(names) and "" not in uses:
        return list(names.values())
    distinct = []
    for item, name in names.items():
        if not name or uses[name] > 1:
            name = f"{name} ({item})" if name else str(item)
            while name in uses:
                name += "'"
            uses[name] = 1
            log.corrected(f"Item {item} has no name of its own, and was called {quote(name)}.")
        distinct.append(name)
    return distinct
