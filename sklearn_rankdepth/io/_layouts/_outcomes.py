"""What the cell that gives a battle's result says: a contestant, a side, a score or a sign."""

import re
from collections.abc import Collection

import numpy as np

from ..._typing import Integers
from .._text._cells import Column, Conventions, key
from .._text._messages import option, quote
from .._text._numbers import distinct_numbers
from .._text._words import (
    LOSER,
    SIDES,
    TIE,
    WINNER,
    own_words,
    says,
    words_of,
)
from ._slots import (
    NO_ANSWER,
    UNCLEAR,
    slot_of_item,
)

FIRST, SECOND, TIED = 0, 1, 2
_GRADES = "much|slightly|somewhat|clearly|significantly|strongly"
_GRADED = re.compile(rf">>|<<|\b(?:{_GRADES})\b")
# Words of a result that name no side, as in "A is much better".
_FILLER = re.compile(rf"is|was|wins?|won|winner|better|best|prefer(?:red)?|vote|model|{_GRADES}")
_TIE = re.compile(
    r"(?:tie[ds]?|tievote|draw|drawn|both|bothbad|neither|equal(?:ly)?|same|about the same"
    r"|no preference|no difference)\b.*|=|1/2(?:-1/2)?|½(?:-½)?|0[.,]5(?:-0[.,]5)?|[dtx]"
)
_SYMBOLS = {">": FIRST, "<": SECOND, "*": NO_ANSWER}
_CHESS_RESULTS = {"1-0": FIRST, "0-1": SECOND}
# A score such as 2-1. A zero in front, as in 15:00 or 08-01, makes it a time or a date.
_SCORE = re.compile(r"(0|[1-9]\d{0,2}) ?[-–:] ?(0|[1-9]\d{0,2})")
_SIGNED = re.compile(r"[+-]?\d{1,2}")
# A verdict such as `B<A`, `[[A>>B]]` or `left = right`.
_VERDICT = re.compile(r"([^<>=]+)(>+|<+|=+)([^<>=]+)")
# Results that answer "Did the first side win?".
YES_OR_NO = dict.fromkeys(["1", "true", "yes", "w", "win", "won"], FIRST)
YES_OR_NO |= dict.fromkeys(["0", "-1", "false", "no", "l", "loss", "lose", "lost"], SECOND)


def are_chances(results: Column) -> bool:
    """Whether results are fractions of the way from one side to the other: 0 to 1, or 1 to 2."""
    values = distinct_numbers([results])
    fractions = np.count_nonzero(values % 0.5)
    return bool(fractions > 1 and values.min() >= 0 and values.max() <= 1 + (values.min() >= 1))


def no_outcome(label: str) -> str:
    return (
        f"{quote(label)} holds a chance of winning, which is not read as a battle's outcome. To "
        "count it as part of a win, give each side a column of its chance, and name both in "
        "`columns` after the contestants."
    )


def read_outcomes(
    cells: list[Column], labels: list[str], conventions: Conventions, scores: dict[str, int]
) -> Integers:
    """Give FIRST, SECOND, TIED, NO_ANSWER or UNCLEAR for two contestants and a result.

    The results name contestants if at least as many can be read so as can be read as sides.
    `scores` are the outcomes of the results that are scores.
    """
    *contestants, results = cells
    words = results.merged(key)
    if says(TIE, labels[2]) and not says(WINNER, labels[2]):
        drawn = {FIRST: TIED, SECOND: FIRST}
        return words.spread(
            [drawn.get(YES_OR_NO.get(word or "0", -1), UNCLEAR) for word in words.texts]
        )
    sides = signed_sides(words.texts, conventions) or _side_words(labels[:2], words.texts)
    sides |= scores
    codes = conventions.codes or ()
    # Beside 1 and 2, a 0 that is taken at its word names neither side.
    if "" in codes and "0" not in codes and "2" in sides:
        sides = {"0": TIED} | sides
    by_side = words.spread([sides.get(word, UNCLEAR) for word in words.texts])
    by_name = slot_of_item(results, contestants)
    outcome = (
        by_name if (by_name >= 0).sum() >= np.isin(by_side, (FIRST, SECOND)).sum() else by_side
    )
    if says(LOSER, labels[2]):
        outcome = np.where(np.isin(outcome, (FIRST, SECOND)), 1 - outcome, outcome)
    others = words.spread([_without_winner(word, conventions) for word in words.texts])
    others[(by_side == TIED) & (others == UNCLEAR)] = TIED
    return np.where(outcome == UNCLEAR, others, outcome)


def _without_winner(word: str, conventions: Conventions) -> int:
    if word in (conventions.codes or ()):
        return NO_ANSWER
    if _TIE.fullmatch(word.replace("_", " ")):
        return TIED
    return NO_ANSWER if conventions.is_unranked(word) else UNCLEAR


def signed_sides(results: Collection[str], conventions: Conventions) -> dict[str, int]:
    """Read verdicts on a scale such as -3 to 3. The first side has the positive ones."""
    answers = [each for each in results if not conventions.is_unranked(each)]
    numbers = {each: int(each) for each in answers if _SIGNED.fullmatch(each)}
    lowest, highest = min(numbers.values(), default=0), max(numbers.values(), default=0)
    # Beside the sides 1 and 2, a -1 may be a tie or no answer.
    has_signs = lowest < -1 or (lowest == -1 and highest <= 1)
    # A scale reaches about as far on each side, which a code such as -9 beside 0 and 1 does not.
    is_scale = has_signs and -lowest <= 2 * max(highest, 1)
    return {each: _side_of(value) for each, value in numbers.items()} if is_scale else {}


def _side_of(lead: int) -> int:
    return TIED if lead == 0 else FIRST if lead > 0 else SECOND


def scored_sides(results: Column, backwards: bool) -> dict[str, int]:
    """Read scores such as 2-1. They follow the table's order, so `backwards` swaps the sides.

    If the only ones are 1-0 and 0-1, they are results as in chess, which go by the headings.
    """
    scores = list(filter(None, map(_SCORE.fullmatch, map(key, results.texts))))
    if all(score[0] in _CHESS_RESULTS for score in scores):
        return {}
    sign = -1 if backwards else 1
    return {score[0]: _side_of(sign * (int(score[1]) - int(score[2]))) for score in scores}


def how_counted(results: Column, labels: list[str], conventions: Conventions) -> str:
    """Say how results were counted, if they have a sign or a size."""
    first, second, column = map(quote, labels)
    words = [each for each in results.merged(key).texts if not conventions.is_unranked(each)]
    if signed_sides(words, conventions):
        favoured, other = (second, first) if says(LOSER, labels[2]) else (first, second)
        swapped = option("columns", [labels[1], labels[0], labels[2]])
        return (
            f"A positive number under {column} counts as one win for {favoured}, and a negative "
            f"one as a win for {other}, whatever its size. If it is the other way round, use "
            f"{swapped}."
        )
    graded = [text for text in results.texts if _GRADED.search(key(text).replace("_", " "))]
    if scores := scored_sides(results, backwards=False):
        return (
            f"In a score such as {quote(min(scores))}, the first number is for the side whose "
            "column comes first. Each match counts as one win or tie, whatever its margin."
        )
    if graded:
        return f"A result such as {quote(graded[0])} counts as one win, whatever its margin."
    return ""


def _side_words(labels: list[str], results: list[str]) -> dict[str, int]:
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
    if symbol in _CHESS_RESULTS:
        return _CHESS_RESULTS[symbol] ^ swapped
    if symbol in _SYMBOLS or symbol.startswith("-"):
        return _SYMBOLS.get(symbol)
    if verdict := _VERDICT.fullmatch(result.strip("[]")):
        # A and B are the sides in turn, though A may be the initial of a heading such as `away`.
        if set(re.findall(r"\w+", result)) == {"a", "b"}:
            named = {("a",): FIRST ^ swapped, ("b",): SECOND ^ swapped}
        left, right = (_side(verdict[at], shared, named, swapped) for at in (1, 3))
        if {left, right} != {FIRST, SECOND}:
            return None
        return {">": left, "<": right, "=": TIED}[verdict[2][0]]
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
    # Drop a pair if the headings use only one of its words: under `item_B` and `item_C`, B is the
    # first side and not the second.
    usual = [(first, second) for first, second in usual if ((first,) in own) == ((second,) in own)]
    named = {
        (word,): side ^ swapped
        for first, second in usual
        for side, word in enumerate([first, second])
    }
    if all(own) and own[0][0][0] != own[1][0][0]:
        named |= {(words[0][0],): side for side, words in enumerate(own)}
    return named | {words: side for side, words in enumerate(own) if words}
