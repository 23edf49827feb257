"""Numbers, names and orders as a report writes them."""

from collections.abc import Iterable, Sequence
from typing import Any

from ._names import isolate, shared_prefix

_MOST_IN_ORDER = 12
_MOST_LISTED = 5
_MOST_MOVES = 3
# In these layouts a line stands for any number of voters, who have no ids.
_TALLIED_LAYOUTS = ("preflib", "blt")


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


class Wording:
    """The phrases that depend on a report's items and on how its rows are named."""

    def __init__(self, found: dict[str, Any]) -> None:
        self.prefix = shared_prefix(found["items"])
        self.layout: str = found["layout"]
        self.row_noun = "row" if self.layout == "array" else "line"

    def item(self, name: str) -> str:
        return isolate(name.removeprefix(self.prefix))

    def items(self, names: Iterable[str]) -> str:
        return listed(map(self.item, names))

    def order(self, ordering: Sequence[str] | Sequence[list[str]]) -> str:
        """Items best first, with "=" between tied ones, cut short if they are many."""
        words = []
        for place in ordering[: _MOST_IN_ORDER + 1]:
            for k, name in enumerate([place] if isinstance(place, str) else place):
                words += ["=" if k else ">", name]
        signs, names = words[2::2], words[1::2]
        text = self.item(names[0])
        for sign, name in zip(signs, names[1:_MOST_IN_ORDER], strict=False):
            text += f" {sign} {self.item(name)}"
        return f"{text} …" if len(names) > _MOST_IN_ORDER else text

    def change(self, before: Sequence[str], after: Sequence[str]) -> str:
        """What becomes of an order, to end a sentence that starts like "Without them"."""
        if list(before) == list(after):
            return "the order is the same."
        if len(after) <= _MOST_IN_ORDER:
            return f"the order is {self.order(after)}."
        old = {name: place for place, name in enumerate(before, start=1)}
        moved = [(name, old[name], new) for new, name in enumerate(after, 1) if old[name] != new]
        # A move counts by its ratio, so that those near the top come first.
        moved.sort(key=lambda move: min(move[1:]) / max(move[1:]))
        moves = [f"{self.item(name)} from place {a} to {b}" for name, a, b in moved[:_MOST_MOVES]]
        leader = "stays" if before[0] == after[0] else "comes"
        return (
            f"{self.item(after[0])} {leader} first, and {counted(len(moved), 'item')} change "
            f"places, such as {listed(moves)}."
        )

    def who(self, ids: Sequence[str], lines: Sequence[int], count: int) -> str:
        """Those who gave a ranking. A row with no id goes by its line."""
        if self.layout in _TALLIED_LAYOUTS:
            return f"{counted(count, 'voter')} (line {lines[0]})"
        noun, shown = self.row_noun, list(dict.fromkeys(ids[:3]))
        if list(ids[:3]) != [str(line) for line in lines[:3]]:
            noun, shown = "id", [isolate(name) for name in shown]
        if len(shown) > 1:
            noun += "s"
        text = f"{noun} {', '.join(shown)}"
        return f"{text} and {count - len(shown):,} more" if count > len(shown) else text
