"""Columns that name items, best first: a column for each position, or one delimited cell."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from difflib import get_close_matches
from functools import cache
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .assemble import Entries, Floats, Ints, assemble, run_starts, settle_overvotes
from .cells import (
    DOUBTFUL_NAMES,
    OVERVOTE_MARKS,
    UNRANKED_PHRASES,
    Column,
    Lookup,
    Rules,
    clean,
    key,
)
from .messages import CellError, Report, option, quote
from .splitting import Groups, Splitter, find_separator, refuse_broken_names

OVERVOTE, UNRANKED, UNKNOWN = -1, -2, -3


def read_positions(columns: list[Column], rules: Rules, report: Report) -> tuple[Floats, list[str]]:
    """Give the ranks and the items. A cell that is a tuple of names is a tie."""
    cells = {cell for column in columns for cell in column.texts if isinstance(cell, str)}
    split = _shared_place_splitter([clean(cell) for cell in cells], rules, r"[|=;,/]")
    parsed = {cell: [split(clean(cell))] for cell in cells}
    shared = {cell for cell, groups in parsed.items() if len(groups[0]) > 1}
    for column in columns if shared and rules.overvotes == "tie" else ():
        for row in np.flatnonzero(column.spread([cell in shared for cell in column.texts])):
            cell = column.texts[column.codes[row]]
            report.mended(f"The items in {quote(cell)} share one place, and were tied.", int(row))
    groups = [
        [parsed.get(cell) or [[clean(name) for name in cell]] for cell in column.texts]
        for column in columns
    ]
    return _read_groups(columns, groups, rules, report)


def choose_separator(column: Column, rules: Rules) -> str:
    """Give the separator that the user named, or else the one that the cells use."""
    texts = column.texts[:: max(1, len(column.texts) // 500)]
    separator = rules.separator or find_separator(texts, rules.items)
    if separator is None:
        example = next((text for text in texts if text.strip()), "")
        raise CellError(
            f"Cells such as {quote(example)} do not list items with >, ; or another usual "
            f"separator. Name the one after each better item, as in {option('separator', '/')}."
        )
    if rules.separator is None and rules.items is None and separator in ",;":
        refuse_broken_names(list(map(Splitter(separator), texts)), separator)
    return separator


def read_delimited(
    column: Column, separator: str, rules: Rules, report: Report
) -> tuple[Floats, list[str]]:
    """Give the ranks and the items."""
    cells = list(map(Splitter(separator, rules.items), column.texts))
    if any("=" in text for text in column.texts):
        names = list({name for groups in cells for group in groups for name in group})
        split = _shared_place_splitter(names, rules, "=")
        cells = [[[p for name in group for p in split(name)] for group in gs] for gs in cells]
    return _read_groups([column], [cells], rules, report)


def _shared_place_splitter(
    names: list[str], rules: Rules, marks: str
) -> Callable[[str], list[str]]:
    """Make a function that splits `A|B` where its parts are items in their own right."""
    known = {key(name) for name in rules.items or names} - {""}
    declared = known if rules.items else set()

    @cache
    def split(name: str) -> list[str]:
        for mark in dict.fromkeys(re.findall(marks, name)) if key(name) not in declared else ():
            parts = [part for part in map(clean, name.split(mark)) if part]
            found = [key(part) in known for part in parts]
            if parts and (all(found) or (mark in "|=" and any(found))):
                return parts
        return [name]

    return split


def _read_groups(
    columns: list[Column], groups: list[list[Groups]], rules: Rules, report: Report
) -> tuple[Floats, list[str]]:
    index: dict[str, int] = defaultdict(count().__next__)
    parts = [
        _mentions(column, cells, place, index)
        for place, (column, cells) in enumerate(zip(columns, groups, strict=True))
    ]
    entries = Entries(*map(np.concatenate, zip(*parts, strict=True)))
    entries = entries.take(np.argsort(entries.rows, kind="stable"))
    spellings = list(index)
    literal = _words_that_are_items(entries, spellings, len(columns) == 1, rules, report)
    items, names = identify(entries.rows, entries.items, spellings, literal, rules, report)
    entries = entries._replace(items=items).take(items >= OVERVOTE)
    entries = settle_overvotes(entries, rules.overvotes, report)
    return assemble(entries, len(columns[0].codes), names, rules.duplicates, report), names


def _mentions(column: Column, cells: list[Groups], start: int, index: dict[str, int]) -> Entries:
    """List what each row of a column names, as numbers that `index` gives to spellings."""
    spellings: list[int] = []
    places: list[int] = []
    bounds = [0]
    for groups in cells:
        for place, group in enumerate(groups, start):
            for name in filter(None, group):
                spellings.append(index[name])
                places.append(place)
        bounds.append(len(spellings))
    sizes = np.diff(bounds)[column.codes]
    rows = np.repeat(np.arange(len(sizes)), sizes)
    source = np.array(bounds)[column.codes][rows] + np.arange(len(rows)) - run_starts(rows)
    return Entries(rows, np.array(spellings, np.intp)[source], np.array(places, np.intp)[source])


def _words_that_are_items(
    entries: Entries, spellings: list[str], delimited: bool, rules: Rules, report: Report
) -> set[str]:
    """Decide for each of NA, None, 0 and their like whether it is an item or a gap."""
    keys = np.array([key(spelling) for spelling in spellings], dtype=object)
    doubtful = set(keys) & DOUBTFUL_NAMES
    if rules.items is not None or not doubtful:
        return set()
    if rules.codes is not None:
        return doubtful
    not_items = doubtful | UNRANKED_PHRASES | OVERVOTE_MARKS
    is_item = np.array([word not in not_items for word in keys])[entries.items]
    n_items, literal = len(set(keys) - not_items), set()
    for word in sorted(doubtful):
        is_word = (keys == word)[entries.items]
        row, shown = int(entries.rows[is_word][0]), spellings[entries.items[is_word][0]]
        as_item, as_gap = option("unranked_codes", [""]), option("unranked_codes", [shown])
        verdict = _is_item(entries, is_word, is_item, n_items)
        if verdict is None and not delimited and word != "0":
            raise CellError(
                f"{quote(shown)} may be an item, or a position left empty. Use {as_item} if it "
                f"is an item, or {as_gap} if it is not.",
                row,
            )
        if verdict is False:
            report.assumed(f"{quote(shown)} was read as a gap. If an item, use {as_item}.", row)
            continue
        literal.add(word)
        # Ids that count from 0 leave no doubt when every row lists every one of them.
        if word != "0" or not (np.bincount(entries.rows[is_item]) == n_items).all():
            report.assumed(f"{quote(shown)} was read as an item. If a gap, use {as_gap}.", row)
    return literal


def _is_item(entries: Entries, is_word: NDArray, is_item: NDArray, n_items: int) -> bool | None:
    """Judge a word by where it stands: a gap repeats in a row, or only ever trails."""
    rows = entries.rows[is_word]
    if (rows[1:] == rows[:-1]).any():
        return False
    lengths = np.bincount(entries.rows)
    with_word = np.bincount(entries.rows[is_item], minlength=len(lengths))[rows]
    if (with_word == n_items).any():
        return True
    last_item = np.full(len(lengths), -1)
    last_item[entries.rows[is_item]] = entries.places[is_item]
    if not (entries.places[is_word] <= last_item[rows]).any():
        return False
    return True if len(np.unique(lengths[lengths > 0])) > 1 else None


def identify(
    rows: Ints, codes: Ints, spellings: list[str], literal: set[str], rules: Rules, report: Report
) -> tuple[Ints, list[str]]:
    """Give the item, or the negative mark, for each mention of a spelling, and the items' names.

    Unless `rules` lists them, items come in order of appearance, or of value if all are numbers.
    """
    gaps = UNRANKED_PHRASES | DOUBTFUL_NAMES - literal | (rules.codes or set())
    first = np.full(len(spellings), len(codes))
    first[codes[::-1]] = np.arange(len(codes))[::-1]
    names = rules.items
    if names is None:
        uses = np.bincount(codes, minlength=len(spellings))
        names = _learn_names(spellings, uses, first, gaps | OVERVOTE_MARKS)
        _note_likely_typos(spellings, uses, np.append(rows, 0)[first], names, report)
    lookup = Lookup(names)
    items = np.empty(len(spellings), dtype=np.intp)
    for code, spelling in enumerate(spellings):
        item, word = lookup.find(spelling), key(spelling)
        if item is None:
            item = UNRANKED if word in gaps else OVERVOTE if word in OVERVOTE_MARKS else UNKNOWN
        elif spelling != names[item] and not word.isdecimal() and first[code] < len(rows):
            message = f"{quote(spelling)} was read as {quote(names[item])} throughout."
            report.mended(message, int(rows[first[code]]))
        items[code] = item
    found = items[codes]
    for at in () if rules.ignore_unknown else np.flatnonzero(found == UNKNOWN).tolist():
        report.fault(
            f"{quote(spellings[codes[at]])} is not a known item. {rules.unknown}", rows[at]
        )
    return found, names


def _learn_names(spellings: list[str], uses: Ints, first: Ints, gaps: Any) -> list[str]:
    """Name each item by its commonest spelling."""
    best: dict[str, int] = {}
    for code in np.argsort(first, kind="stable").tolist():
        word = key(spellings[code])
        if uses[code] and word not in gaps and uses[code] > uses[best.setdefault(word, code)]:
            best[word] = code
    if all(word.isdecimal() for word in best):
        return sorted(best, key=natural_order)
    return [spellings[code] for code in best.values()]


def _note_likely_typos(
    spellings: list[str], uses: Ints, first_rows: Ints, names: list[str], report: Report
) -> None:
    """Point out a name that occurs once and is nearly a common one."""
    if len(names) > 200:
        return
    totals: Counter[str] = Counter()
    for spelling, count_ in zip(spellings, uses.tolist(), strict=True):
        totals[key(spelling)] += count_
    common = {key(name): name for name in names if totals[key(name)] > 2 and len(name) < 100}
    for name in names:
        if totals[key(name)] == 1 and len(name) < 100 and not re.search(r"\d", name):
            for near in get_close_matches(key(name), common, n=1, cutoff=0.8):
                message = (
                    f"{quote(name)} occurs once, and was not merged with {quote(common[near])}."
                )
                report.assumed(message, int(first_rows[spellings.index(name)]))


def natural_order(name: str) -> list[Any]:
    """Sort without regard to case, and `item 2` before `item 10`."""
    parts = re.split(r"(\d+)", key(name))
    return [(len(part), part) if index % 2 else part for index, part in enumerate(parts)]
