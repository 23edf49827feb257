"""Slots: a few items are shown together, and ranked, scored, or picked as best and worst."""

import numpy as np

from ..._typing import Floats, Integers
from .._plan import Plan
from .._result import Reading
from .._table import Table
from .._text._assemble import Entries, count_true, rank_entries
from .._text._cells import Column, Conventions, clean, key
from .._text._messages import Log, quote
from .._text._names import identify
from .._text._numbers import read_matrix
from .._text._words import own_words, words_of

NO_ANSWER, UNCLEAR = -1, -2


def read_slots(table: Table, plan: Plan, log: Log) -> Reading:
    """Read the item in each slot, then each slot's rank or score."""
    half = len(plan.columns) // 2
    shown, numbers = plan.columns[:half], plan.columns[half:]
    values = read_matrix(table.cells(numbers), table.labels(numbers), plan.conventions, log)
    return rank_slots(table, shown, -values if plan.layout == "slot-scores" else values, plan, log)


def read_best_worst(table: Table, plan: Plan, log: Log) -> Reading:
    """Put the best first and the worst last, and tie the other items that were shown."""
    *shown, best, worst = plan.columns
    places = np.ones((len(table.lines), len(shown)))
    picks = []
    for column, place in ((best, 0), (worst, 2)):
        cells = table.columns[column]
        picked = picked_slots(cells, table.cells(shown), table.labels(shown), plan.conventions)
        for row in np.flatnonzero(picked == UNCLEAR).tolist():
            text = cells.texts[cells.codes[row]]
            problem = f"{quote(text)} under {quote(table.headings[column].label)} names no slot"
            log.fault(
                f"{problem}, and no item of the row.", row, plan.conventions.if_unranked(text)
            )
        rows = np.flatnonzero(picked >= 0)
        places[rows, picked[rows]] = place
        picks.append(picked)
    for row in np.flatnonzero((picks[0] == picks[1]) & (picks[0] >= 0)).tolist():
        log.fault("One item is both the best and the worst. Correct the row.", row)
    places[np.maximum(*picks) < 0] = np.nan
    return rank_slots(table, shown, places, plan, log)


def picked_slots(
    picks: Column, shown: list[Column], labels: list[str], conventions: Conventions
) -> Integers:
    """Give the slot that each cell picks: by its item if most cells name one, or else by name."""
    slots = _names_of_slots(labels)
    by_slot = picks.spread([slots.get(words_of(text), UNCLEAR) for text in picks.texts])
    by_item = slot_of_item(picks, shown)
    picked = by_item if (by_item >= 0).sum() >= (by_slot >= 0).sum() else by_slot
    blank = picks.spread(list(map(conventions.is_unranked, picks.texts)), bool)
    return np.where(blank, NO_ANSWER, picked)


def _names_of_slots(labels: list[str]) -> dict[tuple[str, ...], int]:
    """Name slots by their headings, and by A, B, C or 1, 2, 3 unless the headings use those."""
    own, slots = own_words(labels), range(len(labels))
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
        slots[column.spread([codes.get(key(text), -1) for text in column.texts]) == picks.codes] = (
            slot
        )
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
