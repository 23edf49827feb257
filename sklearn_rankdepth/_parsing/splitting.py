"""One cell that lists several items, such as `A;B;C;` or `A > B = C`."""

import ast
import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise

from .cells import Lookup, clean, key, to_text
from .messages import CellError, option, quote

Groups = list[list[str]]

ARROWS = ("->", "→", "≻", ">")
_SEPARATORS = (*ARROWS, ";", "|", "\n", "\t", ",", "、")
_NOT_AN_ARROW = re.compile(r"->|</?\w[^<>]{0,80}>")
_NUMBERED = re.compile(r"(\d{1,4})[.):] +(.+)")


class Splitter:
    """Splits cells into groups of tied names, best first.

    The separator does not count inside quotes, parentheses, or a name in `items`. Braces tie
    the names inside them, and so does `=` where the separator is an arrow.
    """

    def __init__(self, separator: str, items: Sequence[str] | None = None) -> None:
        self.separator = separator
        self._ties = "=~" if separator in ARROWS else ""
        marks = re.compile("|".join(map(re.escape, [separator, *self._ties, *'{}"([,'])))
        guarded = sorted(filter(marks.search, items or ()), key=len, reverse=True)
        self._plain = not guarded
        self._special = re.compile(rf'[{{"(\[{self._ties}]')
        cut = re.escape(separator)
        names = [r"\s+".join(map(re.escape, name.split())) for name in guarded]
        self._names = re.compile(
            rf"\s*({'|'.join(names) or '(?!)'})(?=\s*(?:$|{cut}|[}}{self._ties}]))", re.I
        )
        self._piece = re.compile(
            rf'\s*"([^"]*)"\s*?(?=$|{cut}|\s*[}}{self._ties}])'
            rf"|((?:\([^()]*\)|(?!{cut})[^{{}}{self._ties}])*)"
        )

    def __call__(self, text: str) -> Groups:
        if self._plain and not self._special.search(text):
            groups = [[name] for name in map(clean, text.split(self.separator)) if name]
        elif self._plain and not re.search(r'[{"(\[~]', text):
            places = (map(clean, place.split("=")) for place in text.split(self.separator))
            groups = [group for place in places if (group := list(filter(None, place)))]
        else:
            groups = _literal(text) or self._scan(text.strip())
        return _unnumbered(groups) if text.lstrip()[:1] == "1" else groups

    def _scan(self, text: str) -> Groups:
        groups: Groups = [[]]
        at, braced = 0, False
        while at < len(text):
            match = self._names.match(text, at) or self._piece.match(text, at)
            assert match is not None
            name, at = clean(match[match.lastindex or 0]), match.end()
            if name:
                groups[-1] += (
                    name.split(",") if braced and not match[1] and self.separator != "," else [name]
                )
            if text.startswith(self.separator, at):
                at += len(self.separator)
                groups += [] if braced else [[]]
            elif at < len(text) and text[at] in "{}" + self._ties:
                braced = {"{": True, "}": False}.get(text[at], braced)
                at += 1
        return [[clean(name) for name in group] for group in groups if group]


def join_groups(groups: Groups, separator: str) -> str:
    """Write groups of tied names as a cell that `Splitter` reads back."""
    if separator in ARROWS:
        return f" {separator} ".join(" = ".join(group) for group in groups)
    ties = [group[0] if len(group) == 1 else f"{{{separator.join(group)}}}" for group in groups]
    return separator.join(ties)


def _literal(text: str) -> Groups | None:
    """Read a list as Python or JSON writes it, with inner lists for ties."""
    text = text.strip()
    if not (text.startswith("[") and text.endswith("]")):
        return None
    try:
        with warnings.catch_warnings(action="ignore"):
            places = ast.literal_eval(re.sub(r"(?<=') (?=')", ", ", text))
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        bare = re.fullmatch(r"\[([^\[\]]*)\]", text)
        return [[clean(name)] for name in bare[1].split(",")] if bare else None
    groups = [place if isinstance(place, list | tuple | set) else [place] for place in places]
    return [[clean(to_text(name)) for name in group] for group in groups] or [[]]


def _unnumbered(groups: Groups) -> Groups:
    """Turn `1. A; 2. B` into `A; B`."""
    matches = [_NUMBERED.fullmatch(group[0]) if len(group) == 1 else None for group in groups]
    names = [[m[2]] for place, m in enumerate(matches, start=1) if m and int(m[1]) == place]
    return names if len(names) == len(groups) else groups


def find_separator(texts: Sequence[str], items: Sequence[str] | None = None) -> str | None:
    """Choose the separator that leaves the fewest distinct names for each one mentioned."""
    found = [mark for mark in _SEPARATORS if any(mark in text.strip() for text in texts)]
    if ">" in found and not any(">" in _NOT_AN_ARROW.sub("", text) for text in texts):
        found.remove(">")
    if not found and any("=" in text[1:] and not _NOT_AN_ARROW.search(text) for text in texts):
        return ">"
    lookup = Lookup(list(items or ()))

    def repetition(separator: str) -> tuple[float, float]:
        split = Splitter(separator, items)
        names = [name for text in texts for group in split(text) for name in group]
        names = [part for name in names for part in name.split(" = ")]
        known = sum(lookup.find(name) is not None for name in names)
        return known / max(1, len(names)), len(names) / max(1, len(set(map(key, names))))

    return max(found, key=repetition, default=None) if len(found) != 1 else found[0]


def refuse_broken_names(cells: Sequence[Groups], separator: str) -> None:
    """Refuse two pieces that always come together, as one name that holds the separator would."""
    uses: Counter[str] = Counter()
    places: dict[tuple[str, str], list[int]] = defaultdict(list)
    for groups in cells:
        names = [name for group in groups for name in group]
        uses.update(names)
        for place, pair in enumerate(pairwise(names)):
            places[pair].append(place)
    capitals = 2 * sum(name[:1].isupper() for name in uses) > len(uses)
    for (first, second), seen in places.items():
        if not uses[first] == uses[second] == len(seen) or second.isdecimal():
            continue
        lower = capitals and second[:1].islower() and separator == ","
        if lower or (len(set(seen)) >= 3 and len(seen) >= (4 if separator == "," else 12)):
            whole = f"{first}{separator} {second}"
            raise CellError(
                f"{quote(first)} is always followed by {quote(second)}: they may be two items, "
                f"or the one item {quote(whole)}. List every item in `items`, or use "
                f"{option('separator', separator)} if they are two."
            )
