"""Columns of cells, and what the text of one cell says."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import compress, count
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._choices import READER_CHOICES
from ..._validation import check_choice, is_missing
from ._messages import RankingFileError, Remedy, quote, remedy


def _as_marked(*words: str) -> frozenset[str]:
    """Give each word bare, and in the forms in which election software sets it apart."""
    forms = ("{}", "${}", "({})", "[{}]", "<{}>")
    return frozenset(form.format(word) for word in words for form in forms)


# fmt: off
# These mean unranked wherever they stand.
UNRANKED_PHRASES = frozenset({
    "", "no opinion", "unranked", "not ranked", "no answer", "no selection", "no ranking",
    "no rank",
    "no response", "not answered", "not applicable", "don't know", "#n/a", "<na>", "(blank)",
    "\\n", "$blank",
}) | _as_marked("undervote", "under vote", "under-vote", "under_vote", "undervoted", "skipped")
OVERVOTE_MARKS = _as_marked("overvote", "over vote", "over-vote", "over_vote", "overvoted")
# Survey tools write these for no answer, but among negative scores they are scores.
MISSING_CODES = frozenset({"-99", "-999"})
# These mean unranked in place of a number, but in place of a name they may be an item.
UNRANKED_WORDS = frozenset({
    "na", "n/a", "n.a.", "nan", "none", "null", "nil", "missing", "blank", "-", "--", "–", "—",
    ".", "?",
})
ORDINALS = {word: place for place, word in enumerate([
    "first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth",
    "eleventh", "twelfth", "thirteenth", "fourteenth", "fifteenth", "sixteenth", "seventeenth",
    "eighteenth", "nineteenth", "twentieth",
], start=1)}
# fmt: on
DOUBTFUL_NAMES = UNRANKED_WORDS | {"0", "-1"}
_NO_ANSWER = UNRANKED_PHRASES | UNRANKED_WORDS | MISSING_CODES
PLACE_WORD = "(?:choice|rank(?:ing|ed)?|pref(?:erence)?|place|pos(?:ition)?|priority|pick)"
ORDINAL_SUFFIX = "(?:st|nd|rd|th)"

# How a line break and a tab are typed after a flag.
_TYPED = {"\\n": "\n", "\\t": "\t"}
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\xad"))
PLAIN_MARKS = str.maketrans("‘’“”−", "''\"\"-")
_WHOLE = re.compile(r"(-?\d+)[.,]0+")
_DECIMAL = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?\d{1,3}([ ,.'])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", re.ASCII)
_RANK_IN_WORDS = re.compile(
    rf"(?:{PLACE_WORD} ?|no\.? ?)?[#=]?(\d{{1,6}}|{'|'.join(ORDINALS)})"
    rf"(?:{ORDINAL_SUFFIX}|\.?[oa°e]|er|re|ère|ème|eme|[.)=])?"
    rf"(?: (?:{PLACE_WORD}|best|(?:most|least) [a-z]+))?(?: ?[-–:=(] ?[^\W\d].*)?"
)


@lru_cache(maxsize=2**14)
def clean(text: str) -> str:
    """Take stray spaces and invisible marks out of a name."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


@lru_cache(maxsize=2**14)
def key(text: str) -> str:
    """Give the form in which spellings of one name, or of one whole number, are equal."""
    text = clean(text)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(PLAIN_MARKS)
    whole = _WHOLE.fullmatch(text)
    return whole[1] if whole else text.casefold()


@lru_cache(maxsize=2**14)
def plain_number(text: str) -> float | None:
    """Read a finite number with a decimal point or comma, or give None."""
    text = clean(text).lower() if text.isascii() else key(text)
    text = text.removeprefix("'").removeprefix('="').strip('"').removesuffix("%").strip()
    if not _DECIMAL.fullmatch(text):
        grouped = _GROUPED.fullmatch(text)
        if grouped is None:
            return None
        text = text.replace(grouped[1], "")
    value = float(text.replace(",", "."))
    return value if math.isfinite(value) else None


@lru_cache(maxsize=2**14)
def number(text: str) -> float | None:
    """Read a number, or a rank in words such as `1st`, `Second choice` or `1 - best`."""
    value = plain_number(text)
    if value is None and (in_words := _RANK_IN_WORDS.fullmatch(key(text))):
        return float(ORDINALS.get(in_words[1], in_words[1]))
    return value


def to_text(value: Any) -> str:
    """Give a Python value as a file would hold it, with "" for a missing one."""
    if isinstance(value, str):
        return str(value)
    if isinstance(value, bytes):
        return value.decode("utf-8", "replace")
    if is_missing(value):
        return ""
    if isinstance(value, float | np.floating):
        return "" if math.isnan(value) else str(value).removesuffix(".0")
    return str(value)


def as_list(value: Any) -> list[Any]:
    """Accept one value where a list is expected."""
    return [value] if isinstance(value, str | Real) or value is None else list(value)


class Column(NamedTuple):
    """Cells stored once each: row `i` holds `texts[codes[i]]`."""

    codes: NDArray
    texts: list[Any]

    @classmethod
    def of(cls, cells: Iterable[Any]) -> "Column":
        index: dict[Any, int] = defaultdict(count().__next__)
        codes = np.fromiter(map(index.__getitem__, cells), dtype=np.int32)
        return cls(codes, list(index))

    @classmethod
    def interleaved(cls, columns: list["Column"]) -> "Column":
        """Give the cells of several columns row by row. A text may be stored more than once."""
        starts = np.cumsum([0, *(len(column.texts) for column in columns[:-1])])
        codes = np.column_stack([column.codes for column in columns]) + starts
        return cls(codes.ravel(), [text for column in columns for text in column.texts])

    def take(self, rows: Any) -> "Column":
        codes = self.codes[rows]
        used = np.zeros(len(self.texts), dtype=bool)
        used[codes] = True
        texts = list(compress(self.texts, used.tolist()))
        return Column((np.cumsum(used, dtype=np.int32) - 1).take(codes), texts)

    def tally(self) -> list[tuple[Any, int]]:
        """Give each distinct cell with the number of rows that hold it."""
        counts = np.bincount(self.codes, minlength=len(self.texts))
        return list(zip(self.texts, counts.tolist(), strict=True))

    def spread(self, values: list[Any], dtype: Any = None) -> NDArray:
        """Give each row its value, from a value for each distinct cell."""
        return np.array(values, dtype=dtype)[self.codes]

    def merged(self, spell: Callable[[Any], Any]) -> "Column":
        """Respell each distinct cell, and merge those that are then equal."""
        spelled = Column.of(map(spell, self.texts))
        return Column(spelled.codes[self.codes], spelled.texts)

    def stripped(self) -> NDArray:
        return np.fromiter(map(str.strip, self.texts), object, len(self.texts))[self.codes]


@dataclass(frozen=True)
class Conventions:
    """How cells are read, and how the ranks are stored.

    `codes` are further cells that mean unranked, or None while that is still to be judged.
    `numbers` mean unranked only in place of a rank or a score.
    """

    items: list[str] | None = None
    codes: frozenset[str] | None = None
    numbers: tuple[float, ...] = ()
    separator: str | None = None
    duplicates: str = "first"
    overvotes: str = "tie"
    sparse: bool | str = False
    unknown: str = "Correct it, or add it to `items`."
    ignore_unknown: bool = False
    exact_names: bool = False  # Names that differ only in case are different items.

    @classmethod
    def of(cls, source: Any, sparse: Any = False) -> "Conventions":
        """Check and take the options that the encoder and the reader have in common."""
        check_choice(source.duplicates, "`duplicates`", READER_CHOICES["duplicates"])
        check_choice(source.overvotes, "`overvotes`", READER_CHOICES["overvotes"])
        if sparse not in (False, True, "auto"):
            raise RankingFileError(f"`sparse` must be False, True or 'auto'; got {sparse!r}.")
        separator, codes = source.separator, source.unranked_codes
        if separator is not None and not (isinstance(separator, str) and separator):
            raise RankingFileError(f"`separator` must be text, such as ';'; got {separator!r}.")
        if codes is not None:
            codes = frozenset(key(to_text(code)) for code in as_list(codes)) or frozenset([""])
        return cls(
            items=None if source.items is None else _checked_items(source.items),
            codes=codes,
            separator=_TYPED.get(separator or "", separator),
            duplicates=source.duplicates,
            overvotes=source.overvotes,
            sparse=sparse,
        )

    def is_blank(self, text: str) -> bool:
        """Say whether a cell that should hold a number says that there is none."""
        word = key(text)
        return word in UNRANKED_PHRASES or word in UNRANKED_WORDS or word in (self.codes or ())

    def is_unranked(self, text: str) -> bool:
        """Say whether a cell most likely holds no answer, before its column is understood."""
        word = key(text)
        return word in _NO_ANSWER or word in (self.codes or ())

    def all_codes(self) -> list[str]:
        """Give the `unranked_codes` that state these conventions."""
        return sorted({*(self.codes or ()), *map(to_text, self.numbers)})

    def if_unranked(self, text: str) -> Remedy:
        """Propose to read one more cell as unranked."""
        return remedy(
            f"If {quote(text.strip(), 30)} means unranked",
            unranked_codes=[*self.all_codes(), text.strip()],
        )


def _checked_items(items: Any) -> list[str]:
    names = [clean(to_text(item)) for item in as_list(items)]
    if len(names) < 2 or "" in names:
        raise RankingFileError(f"`items` must list two names or more, none blank; got {items!r}.")
    if (twice := first_repeat(names)) is not None:
        raise RankingFileError(f"`items` lists {quote(twice)} twice. Give each item once.")
    return names


def first_repeat(names: Iterable[str]) -> str | None:
    """Give the first name that has already occurred."""
    seen: set[str] = set()
    for name in names:
        if name in seen:
            return name
        seen.add(name)
    return None


class Lookup:
    """Finds a name in a list: as it is spelled or, failing that, by its key."""

    def __init__(self, names: list[str]) -> None:
        self._exact = {name: index for index, name in enumerate(names)}
        self._by_key = {key(name): index for name, index in reversed(self._exact.items())}

    def find(self, name: str) -> int | None:
        return self._exact[name] if name in self._exact else self._by_key.get(key(name))
