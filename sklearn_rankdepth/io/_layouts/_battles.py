"""Battles: each row compares two contestants.

Two columns are the winner and the loser. A third gives the outcome. In place of that, two columns
may count each side's wins, and one more the ties.
"""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..._typing import Floats, Integers
from .._plan import Plan
from .._result import Reading
from .._table import Table
from .._text._cells import Column, Conventions, key
from .._text._messages import Log, quote
from .._text._numbers import read_matrix
from .._text._words import LOSER, SIDES, TIE, WINNER, own_words, says, words_of
from ._slots import NO_ANSWER, UNCLEAR, rank_slots, slot_of_item

FIRST, SECOND, TIED = 0, 1, 2
# The places of the two sides under each outcome. The negative outcomes index the last two rows.
_PLACES = np.array([[1, 2], [2, 1], [1, 1], [np.nan, np.nan], [np.nan, np.nan]])
_FILLER = re.compile(r"is|was|wins?|won|winner|better|best|much|slightly|prefer(?:red)?|vote|model")
_TIE = re.compile(
    r"(?:tie[ds]?|tievote|draw|drawn|both|bothbad|neither|equal(?:ly)?|same|about the same"
    r"|no preference|no difference)\b.*|=|a ?= ?b|1/2(?:-1/2)?|½(?:-½)?|0[.,]5(?:-0[.,]5)?|[dtx]"
)
_SYMBOLS = {">": FIRST, "<": SECOND, "*": NO_ANSWER}
_SCORE_LINES = {
    "1-0": FIRST,
    "0-1": SECOND,
    "a>b": FIRST,
    "a>>b": FIRST,
    "b>a": SECOND,
    "b>>a": SECOND,
}
# These tell whether the first side won.
YES_OR_NO = dict.fromkeys(["1", "true", "yes", "w", "win", "won"], FIRST)
YES_OR_NO |= dict.fromkeys(["0", "-1", "false", "no", "l", "loss", "lose", "lost"], SECOND)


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
    cells = [column.merged(_as_count) for column in table.cells(columns)]
    counts = np.nan_to_num(read_matrix(cells, table.labels(columns), conventions, log))
    for row in np.flatnonzero(((counts < 0) | (counts >= 1e15)).any(axis=1)).tolist():
        log.fault("A number of wins or ties is negative, or has over 15 digits. Correct it.", row)
        counts[row] = 0
    counts[~counts.any(axis=1), 0] = np.nan
    return counts


def _as_count(text: str) -> str:
    return {"true": "1", "false": "0"}.get(key(text), text)


def _checked_outcomes(table: Table, plan: Plan, log: Log) -> Integers:
    cells, labels = table.cells(plan.columns), table.labels(plan.columns)
    outcome = outcomes(cells, labels, plan.conventions)
    for row in np.flatnonzero(outcome == UNCLEAR).tolist():
        text = cells[2].texts[cells[2].codes[row]]
        log.fault(
            f"{quote(text)} under {quote(labels[2])} is not a contestant of the row, a side or a "
            "tie. Correct it.",
            row,
            plan.conventions.if_unranked(text),
        )
    return outcome


def outcomes(cells: list[Column], labels: list[str], conventions: Conventions) -> Integers:
    """Give FIRST, SECOND, TIED, NO_ANSWER or UNCLEAR for two contestants and a result.

    The results name contestants if at least as many can be read so as can be read as sides.
    """
    *contestants, results = cells
    words = results.merged(key)
    if says(TIE, labels[2]) and not says(WINNER, labels[2]):
        drawn = {FIRST: TIED, SECOND: FIRST}
        return words.spread(
            [drawn.get(YES_OR_NO.get(word or "0", -1), UNCLEAR) for word in words.texts]
        )
    sides = side_words(labels[:2], words.texts)
    by_side = words.spread([sides.get(word, UNCLEAR) for word in words.texts])
    by_name = slot_of_item(results, contestants)
    outcome = (
        by_name if (by_name >= 0).sum() >= np.isin(by_side, (FIRST, SECOND)).sum() else by_side
    )
    if says(LOSER, labels[2]):
        outcome = np.where(np.isin(outcome, (FIRST, SECOND)), 1 - outcome, outcome)
    others = words.spread([_without_winner(word, conventions) for word in words.texts])
    return np.where(outcome == UNCLEAR, others, outcome)


def _without_winner(word: str, conventions: Conventions) -> int:
    if word in (conventions.codes or ()):
        return NO_ANSWER
    if _TIE.fullmatch(word.replace("_", " ")):
        return TIED
    return NO_ANSWER if conventions.is_unranked(word) else UNCLEAR


def side_words(labels: list[str], results: list[str]) -> dict[str, int]:
    """Give the outcome that each result means, where it names a side or says yes or no."""
    own = own_words(labels)
    shared = set(words_of(labels[0])) - set(own[0])
    # The user may name the right side first.
    swapped = any(second in own[0] and first in own[1] for first, second in SIDES)
    named = _names_of_sides(own, swapped)
    meanings = {result: _side(result, shared, named, swapped) for result in results}
    sides = {result: side for result, side in meanings.items() if side is not None}
    if not answers_yes_or_no(results, own):
        return sides
    numbers = {"1": FIRST, "0": TIED if "-1" in results else SECOND, "-1": SECOND}
    return YES_OR_NO | sides | numbers


def answers_yes_or_no(results: Collection[str], own: list[tuple[str, ...]]) -> bool:
    """Whether 1 and 0 tell if the first side won, and are not the numbers of the sides.

    Beside 1 and 2, a 0 may be a tie or no answer, and so has no meaning.
    """
    return "2" not in results and ("0",) not in own and not set(results).isdisjoint(YES_OR_NO)


def _side(
    result: str, shared: set[str], named: dict[tuple[str, ...], int], swapped: bool
) -> int | None:
    symbol = result.replace(" ", "")
    if symbol in _SCORE_LINES:
        return _SCORE_LINES[symbol] ^ swapped
    if symbol in _SYMBOLS or symbol.startswith("-"):
        return _SYMBOLS.get(symbol)
    return named.get(
        tuple(w for w in words_of(result) if w not in shared and not _FILLER.fullmatch(w))
    )


def _names_of_sides(own: list[tuple[str, ...]], swapped: bool) -> dict[tuple[str, ...], int]:
    """Name the sides by their headings, their initials, and the usual pairs of words."""
    usual = [
        ("left", "right"),
        ("leftvote", "rightvote"),
        ("a", "b"),
        ("first", "second"),
        ("1", "2"),
    ]
    # Under `item_B` and `item_C`, an A is not the first side.
    usual = [(first, second) for first, second in usual if ((first,) in own) == ((second,) in own)]
    named = {
        (word,): side ^ swapped
        for first, second in usual
        for side, word in enumerate([first, second])
    }
    if all(own) and own[0][0][0] != own[1][0][0]:
        named |= {(words[0][0],): side for side, words in enumerate(own)}
    return named | {words: side for side, words in enumerate(own) if words}
