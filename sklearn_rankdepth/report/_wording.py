"""Numbers, names and orders as a report writes them. Users' text is kept as text, and apart."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import chain, takewhile
from typing import Any

from .._utils import printable
from ..io._text import as_flags, with_flags
from ._input import traits_of

# Unicode's "first strong isolate" and its end. Without them, two right-to-left names in one
# sentence swap places and take the words and numbers between them along.
START, END = "\u2068", "\u2069"

_ISOLATED = re.compile(f"{START}([^{END}]*){END}")
QUOTED = re.compile(r"""(?<!\w)('[^']*'|"[^"]*")(?!\w)""")
_UP_TO_PUNCTUATION = re.compile(r".*(?:[:?/_]| [-–—|])\s*", re.DOTALL)
_UP_TO_SPACE = re.compile(r".{12,}\s", re.DOTALL)
_SHORTEST_PREFIX = 5
_SHORTEST_NAME = 3
MOST_IN_ORDER = 12
_MOST_LISTED = 5
_MOST_MOVES = 3
EMAIL = re.compile(r"[\w.+-]+@[\w-]+(?:\.[\w-]+)+")


def isolate(text: object) -> str:
    """A user's text, ready to stand in one of our sentences."""
    return f"{START}{printable(str(text))}{END}"


def isolate_quoted(message: str) -> str:
    """The same for a finished message, in which users' text stands between quotes."""
    return QUOTED.sub(lambda match: START + match[0] + END, printable(message))


def without_isolates(sentence: str) -> str:
    return _ISOLATED.sub(r"\1", sentence)


def for_terminal(sentence: str) -> str:
    """Keep isolates only where they are needed, since some terminals draw them."""
    return _ISOLATED.sub(
        lambda match: match[0] if _has_right_to_left(match[1]) else match[1], sentence
    )


def _has_right_to_left(text: str) -> bool:
    return not text.isascii() and any(unicodedata.bidirectional(c) in ("R", "AL") for c in text)


def shared_prefix(names: Sequence[str]) -> str:
    """A start that all names share and can do without, such as "Star Wars: ", or "".

    It ends at punctuation, or is long and ends at a space. What is left must still be a name,
    so "Candidate 1" and "llama_7b" stay whole.
    """
    letters = zip(min(names), max(names), strict=False)
    common = "".join(a for a, _ in takewhile(lambda pair: pair[0] == pair[1], letters))
    for pattern in _UP_TO_PUNCTUATION, _UP_TO_SPACE:
        match = pattern.match(common)
        if match and match.end() >= _SHORTEST_PREFIX:
            rests = [name[match.end() :] for name in names]
            if all(len(rest) >= _SHORTEST_NAME and rest[0].isalpha() for rest in rests):
                return match[0]
    return ""


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def percent(share: float) -> str:
    """Round a share, but not to none or all when it is neither."""
    text = f"{share:.0%}"
    if 1e-13 < share < 1 - 1e-13:
        return {"0%": "under 1%", "100%": "over 99%"}.get(text, text)
    return text


def pvalue(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.3f}"


def score(pair: dict[str, Any]) -> str:
    """A head-to-head count, such as "120 to 30"."""
    counts = pair["n_for"], pair["n_against"]
    return " to ".join(f"{n:,}" if isinstance(n, int) else f"{n:,.1f}" for n in counts)


def span(low: int, high: int) -> str:
    return str(low) if low == high else f"{low} to {high}"


def listed(parts: Iterable[str], most: int = _MOST_LISTED) -> str:
    """A list in words, such as "a, b and c", cut short if it is long."""
    shown = list(parts)
    if len(shown) > most:
        shown[most:] = [f"{len(shown) - most:,} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))


def ordinal(place: int) -> str:
    suffix = "th" if 10 < place % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(place % 10, "th")
    return f"{place:,}{suffix}"


def highest(orders: Sequence[Sequence[str]]) -> list[list[str]]:
    """The orders, of only the items that come highest in any of them."""
    by_place = dict.fromkeys(chain.from_iterable(zip(*orders, strict=True)))
    chosen = set(list(by_place)[:MOST_IN_ORDER])
    return [[name for name in order if name in chosen] for order in orders]


def movers(before: Sequence[str], after: Sequence[str]) -> list[str]:
    """The few items whose moves turn one short order into the other, the farthest first."""
    before, after, moved = list(before), list(after), []
    while before != after:
        distances = [abs(after.index(name) - place) for place, name in enumerate(before)]
        moved.append(before.pop(distances.index(max(distances))))
        after.remove(moved[-1])
    return moved


class Wording:
    """The phrases that depend on a report's items, on how its rows are named, and on its reader.

    The command speaks of flags, and Python of arguments. With `hide_ids`, rows go by their lines.
    """

    def __init__(self, found: dict[str, Any], in_flags: bool, hide_ids: bool) -> None:
        self.prefix = shared_prefix(found["items"])
        self.layout: str = found["layout"]
        self.row_noun = "row" if self.layout == "array" else "line"
        self.ignores_unranked = found["unranked"] == "ignore"
        self.in_flags, self.hide_ids = in_flags, hide_ids
        self.json, self.csv = ("--json", "--output") if in_flags else ("to_dict()", "to_csv()")

    def options(self, **options: Any) -> str:
        if self.in_flags:
            return as_flags(options)
        return ", ".join(f"{name}={value!r}" for name, value in options.items())

    def naming(self, argument: str, column: str) -> str:
        """The option that gives a user's column to an argument of the report."""
        return isolate(self.options(**{argument: column}))

    def spelled(self, message: str) -> str:
        """A message of the library, with its options as this reader types them."""
        return with_flags(message) if self.in_flags else message

    def message(self, message: str) -> str:
        """The same, ready to be shown."""
        return isolate_quoted(self.spelled(EMAIL.sub("…", message) if self.hide_ids else message))

    def item(self, name: str) -> str:
        return isolate(name.removeprefix(self.prefix))

    def items(self, names: Iterable[str], most: int = _MOST_LISTED) -> str:
        return listed(map(self.item, names), most)

    def order(self, ordering: Sequence[list[str]]) -> str:
        """Groups of tied items, best first, cut short if they are many."""
        words = []
        for place in ordering[: MOST_IN_ORDER + 1]:
            for k, name in enumerate(place):
                words += ["=" if k else ">", name]
        signs, names = words[2::2], words[1::2]
        text = self.item(names[0])
        for sign, name in zip(signs, names[1:MOST_IN_ORDER], strict=False):
            text += f" {sign} {self.item(name)}"
        return f"{text} …" if len(names) > MOST_IN_ORDER else text

    def change(self, before: Sequence[str], after: Sequence[str]) -> str:
        """What becomes of an order, to end a sentence that starts like "Without them"."""
        if list(before) == list(after):
            return "the order is the same."
        moved = [n for n in movers(*highest([before, after])) if before.index(n) != after.index(n)]
        if not moved:
            return "only the lower places change."
        phrases = []
        for name in moved[:_MOST_MOVES]:
            old, new = before.index(name) + 1, after.index(name) + 1
            way = "rises" if new < old else "falls"
            phrases.append(f"{self.item(name)} {way} from {ordinal(old)} to {ordinal(new)}")
        text = listed(phrases) + (", among other moves." if len(moved) > _MOST_MOVES else ".")
        if after[0] in moved[:_MOST_MOVES]:
            return text
        return (
            f"{self.item(after[0])} {'stays' if before[0] == after[0] else 'comes'} first; {text}"
        )

    def departure(self, ordering: Sequence[list[str]], consensus: Sequence[str]) -> str:
        """What one ranking moves furthest up and down, among the items that it compares."""
        places: dict[str, int] = {}
        for tied in ordering:
            places |= dict.fromkeys(tied, len(places) + 1)
        compared = [name for name in consensus if name in places or not self.ignores_unranked]
        usual = {name: place for place, name in enumerate(compared, start=1)}
        up, down = (
            pick(places, key=lambda name: places[name] - usual[name]) for pick in (min, max)
        )
        moved = [up] if places[down] <= usual[down] else list(dict.fromkeys([up, down]))
        among = "overall" if len(compared) == len(consensus) else "of these overall"
        text = listed(
            f"{self.item(name)} {ordinal(places[name])} ({ordinal(usual[name])} {among})"
            for name in moved
        )
        left_out = "" if compared[0] in places else f", and leaves out {self.item(compared[0])}"
        return f"puts {text}{left_out}."

    def who(self, ids: Sequence[str], lines: Sequence[int], count: int) -> str:
        """Those who gave a ranking. A row with no id goes by its line."""
        if traits_of(self.layout).tallied:
            return f"{counted(count, 'voter')} (line {lines[0]})"
        noun, shown = self.row_noun, list(dict.fromkeys(map(str, lines[:3])))
        if list(ids[:3]) != [str(line) for line in lines[:3]] and not self.hide_ids:
            noun, shown = "id", [isolate(name) for name in dict.fromkeys(ids[:3])]
        if len(shown) > 1:
            noun += "s"
        text = f"{noun} {', '.join(shown)}"
        if len(ids) <= len(shown) < count:
            return f"{text} ({counted(count, 'voter')})"
        return f"{text} and {count - len(shown):,} more" if count > len(shown) else text
