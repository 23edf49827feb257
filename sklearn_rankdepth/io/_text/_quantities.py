"""Numbers as people write them. What a comma or a unit means is decided for a whole column."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import median

from ._cells import clean, plain_number
from ._messages import quote, quote_all

_FLAGS = {"true": "1", "yes": "1", "1": "1", "false": "0", "no": "0", "0": "0"}
_DIGITS = r"\d(?:[\d.,' ]*\d)?"
_CURRENCY = "[a-z]{0,2}[$€£¥₹]|usd|eur|gbp|chf"
_MEASURE = re.compile(
    rf"(?P<bound>[<>≤≥]=? ?|under |over )?(?P<sign>-)?(?P<currency>{_CURRENCY})? ?"
    rf"(?P<number>-?{_DIGITS})(?: ?(?:-|–|to) ?(?P<upper>{_DIGITS}))?(?P<open>\+)? ?"
    r"(?P<unit>[€$£¥₹]|°?[^\W\d_]+(?:/[a-z]+)?)??(?P<more> ?(?:or|and) (?:more|over|older))?"
)
_WORD_IN_PLURAL = re.compile(r"(?<=[a-z]{3})s$")
# In such a number, the mark may set off either the thousands or three decimals.
_TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_LAST_MARK = re.compile(r"([.,])\d+$")
# This factor lies midway between 1 and 1,000 on a scale of logarithms.
_MIDWAY = 1000**0.5
# It takes so many different whole numbers to show that a point sets off thousands.
_WHOLE_NUMBERS = 10


@dataclass
class Quantities:
    """The number in each cell, or None. `unclear` has the cells that can't be trusted, and why.

    If `mixed`, their units differ, so they may as well be labels, as 5A and 5B are. A `doubt`
    concerns a point that was read as a decimal point, but may as well set off thousands.
    """

    values: list[float | None]
    mixed: bool = False
    doubt: str = ""
    unclear: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def read_quantities(texts: Sequence[str]) -> Quantities:
    """Read the distinct filled cells of a column, or of several columns on one scale."""
    found = Quantities(list(map(plain_number, texts)))
    digits = list(texts)
    if None in found.values:
        digits = _as_flags(texts) or _without_units(texts, found)
        found.values = list(map(plain_number, digits))
    digits = [each.strip("% ") for each in digits]
    for mark in ",.":
        _settle_mark(mark, texts, digits, found)
    return found


def _as_flags(texts: Sequence[str]) -> list[str] | None:
    words = [clean(text).lower() for text in texts]
    return [_FLAGS[word] for word in words] if set(words) <= set(_FLAGS) else None


def _without_units(texts: Sequence[str], found: Quantities) -> list[str]:
    """Take off a unit that all the numbers share, and give each of a few bands one number."""
    spelled = {text: clean(text).lower().replace("−", "-") for text in texts}
    measures = {text: each for text in texts if (each := _MEASURE.fullmatch(spelled[text]))}
    units = {text: _unit(each) for text, each in measures.items() if each["number"] != "0"}
    with_unit = [text for text, unit in units.items() if unit or measures[text]["currency"]]
    currencies = {each["currency"] for each in measures.values()} - {None}
    if len(set(units.values())) > 1 or len(currencies) > 1:
        if len(currencies) > 1 or 2 * len(with_unit) > len(units):
            kinds = {(units[text], measures[text]["currency"]): text for text in units}
            cause = f"{quote_all(kinds.values(), 2)} differ in their units. Write all in one unit."
            found.mixed, found.unclear = True, dict.fromkeys(measures, cause)
            return ["" if text in measures else text for text in texts]
        measures = {text: each for text, each in measures.items() if not units.get(text)}
    bands = [text for text, each in measures.items() if _is_band(each)]
    if 2 * len(bands) >= len(measures):
        measures = {text: each for text, each in measures.items() if not _is_band(each)}
    elif bands:
        found.notes.append(f"A band was read as its bound or its middle: {quote_all(bands)}.")
    return [_digits(measures[text]) if text in measures else text for text in texts]


def _unit(measure: re.Match[str]) -> str:
    return _WORD_IN_PLURAL.sub("", measure["unit"] or "")


def _is_band(measure: re.Match[str]) -> bool:
    return any(measure.group("bound", "upper", "open", "more"))


def _digits(measure: re.Match[str]) -> str:
    """Give the number as it is written, or the middle of a range of whole numbers."""
    lower, upper = (measure["sign"] or "") + measure["number"], measure["upper"]
    if upper is None:
        return lower
    is_range = lower.isdecimal() and upper.isdecimal() and float(lower) < float(upper)
    return f"{(float(lower) + float(upper)) / 2:g}" if is_range else ""


def _settle_mark(mark: str, texts: Sequence[str], digits: list[str], found: Quantities) -> None:
    """Decide whether `mark` sets off thousands in the numbers that can be read two ways."""
    matches = map(_TWO_WAYS.fullmatch, digits)
    doubtful = [cell for cell, match in enumerate(matches) if match and match[1] == mark]
    if not doubtful:
        return
    numbers = [each for each, value in zip(digits, found.values, strict=True) if value is not None]
    decimal_marks = {_decimal_mark(each) for each in numbers} - {None}
    if mark in decimal_marks or all(each.endswith(mark + "000") for each in numbers):
        return
    whole = [abs(float(each)) for each in numbers if each.lstrip("+-").isdecimal() and float(each)]
    as_decimals = [abs(float(digits[cell].replace(",", "."))) for cell in doubtful]
    nearer_as_thousands = bool(whole) and median(whole) > _MIDWAY * median(as_decimals)
    text, example = texts[doubtful[0]].strip(), digits[doubtful[0]]
    # One whole number beside three decimals is common in English, as a score of 100 or a timeout.
    enough = mark == "," or len(whole) >= _WHOLE_NUMBERS
    if decimal_marks or (nearer_as_thousands and enough):
        for cell in doubtful:
            found.values[cell] = float(digits[cell].replace(mark, ""))
        found.notes.append(f"{quote(text)} was read as {example.replace(mark, '')}.")
    elif mark == ",":
        for cell in doubtful:
            found.unclear[texts[cell]] = _may_mean(texts[cell].strip(), digits[cell], mark)
    elif nearer_as_thousands:
        found.doubt = _may_mean(text, example, mark)
    elif whole:
        found.notes.append(f"{quote(text)} was read as having decimals, and not as thousands.")


def _decimal_mark(number: str) -> str | None:
    """Give the decimal mark that a number shows to be in use, if it can be read only one way."""
    last = _LAST_MARK.search(number)
    if last is None or _TWO_WAYS.fullmatch(number):
        return None
    if number.count(last[1]) == 1:
        return last[1]
    return "." if last[1] == "," else ","


def _may_mean(text: str, number: str, mark: str) -> str:
    thousands, decimals = number.replace(mark, ""), number.replace(mark, ".")
    remedy = "in one of those ways" if mark == "," else f"as {thousands} or as {decimals}0"
    return f"{quote(text)} may mean {thousands} or {decimals}. Write it {remedy}."
