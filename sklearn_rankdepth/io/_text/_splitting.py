"""One cell that lists several items, such as `A;B;C;` or `A > B = C`."""

import ast
import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain, pairwise

from ._cells import Column, Conventions, Lookup, clean, key, to_text
from ._messages import RankingFileError, quote, refusal, remedy

Groups = list[list[str]]

ARROWS = ("->", "→", "≻", ">")
_SEPARATORS = (*ARROWS, ";", "|", "\n", "\t", ",", "、")
_NOT_AN_ARROW = re.compile(r"->|</?\w[^<>\x00]{0,80}>")
_NUMBERED = re.compile(r"(\d{1,4})[.):] +(.+)")

# The separator is chosen on about so many distinct cells, as each candidate splits them all.
_SAMPLE_CELLS = 500
# Two items seldom stay side by side at so many different places, so such pieces may be one name.
_PLACES_TOGETHER = 3
# They must also be seen so many times. Commas are common in names,
_USES_WITH_COMMA = 4
# and semicolons are rare, so they need more evidence.
_USES_WITH_SEMICOLON = 12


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
            groups = list(filter(None, map(_tied_names, text.split(self.separator))))
        else:
            groups = _literal(text) or self._scan(text.strip())
        return _unnumbered(groups) if text.lstrip()[:1] == "1" else groups

    def names(self, text: str) -> list[str]:
        """Give the names in a cell in order, without regard to ties."""
        return list(chain.from_iterable(self(text)))

    def _scan(self, text: str) -> Groups:
        groups: Groups = [[]]
        at, braced = 0, False
        while at < len(text):
            match = self._names.match(text, at) or self._piece.match(text, at)
            assert match is not None
            name, at = clean(match[match.lastindex or 0]), match.end()
            groups[-1] += self._members(name, braced and not match[1])
            if text.startswith(self.separator, at):
                at += len(self.separator)
                if not braced:
                    groups.append([])
            elif at < len(text) and text[at] in "{}" + self._ties:
                braced = {"{": True, "}": False}.get(text[at], braced)
                at += 1
        return list(filter(None, groups))

    def _members(self, name: str, in_braces: bool) -> list[str]:
        """Split at commas inside braces, whatever the separator."""
        if not name:
            return []
        return list(map(clean, name.split(","))) if in_braces and self.separator != "," else [name]


def _tied_names(place: str) -> list[str]:
    return list(filter(None, map(clean, place.split("="))))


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
    return [list(map(clean, map(to_text, group))) for group in groups] or [[]]


def _unnumbered(groups: Groups) -> Groups:
    """Turn `1. A; 2. B` into `A; B`."""
    matches = [_NUMBERED.fullmatch(group[0]) if len(group) == 1 else None for group in groups]
    names = [[m[2]] for place, m in enumerate(matches, start=1) if m and int(m[1]) == place]
    return names if len(names) == len(groups) else groups


def choose_separator(column: Column, conventions: Conventions) -> str:
    """Give the separator that the user named, or else the one that the cells use."""
    if conventions.separator is not None:
        return conventions.separator
    texts = column.texts[:: max(1, len(column.texts) // _SAMPLE_CELLS)]
    separator = find_separator(texts, conventions.items)
    if separator is None:
        raise _no_separator(texts)
    if conventions.items is None and separator in ",;":
        _refuse_broken_names(list(map(Splitter(separator), texts)), separator)
    return separator


def _no_separator(texts: list[str]) -> RankingFileError:
    example = max(texts, key=len)
    mark = next((mark for mark in "/+- " if mark in example.strip()), "/")
    return refusal(
        f"Cells such as {quote(example)} do not list items with >, ; or another usual separator. "
        "Set `separator` to what follows each better item.",
        remedy(f"If that is {mark!r}", separator=mark),
    )


def find_separator(texts: Sequence[str], items: Sequence[str] | None = None) -> str | None:
    """Choose the separator that leaves the fewest distinct names for each one mentioned."""
    joined = "\x00".join(map(str.strip, texts))
    found = [mark for mark in _SEPARATORS if mark in joined]
    if ">" in found and ">" not in _NOT_AN_ARROW.sub("", joined):
        found.remove(">")
    if len(found) > 1:
        return max(found, key=lambda separator: _repetition(texts, separator, items))
    return found[0] if found else _unusual_separator(texts)


def _unusual_separator(texts: Sequence[str]) -> str | None:
    if any("=" in text[1:] and not _NOT_AN_ARROW.search(text) for text in texts):
        return ">"
    return " " if are_spaced_names(texts) else None


def _repetition(
    texts: Sequence[str], separator: str, items: Sequence[str] | None
) -> tuple[float, float]:
    """Give the share of the names that are known items, and the mentions for each name."""
    split, lookup = Splitter(separator, items), Lookup(list(items or ()))
    names = [part for text in texts for name in split.names(text) for part in name.split(" = ")]
    known = sum(lookup.find(name) is not None for name in names)
    return known / max(1, len(names)), len(names) / max(1, len(set(map(key, names))))


def are_spaced_names(texts: Sequence[str]) -> bool:
    """Whether the texts put the words of the longest one in different orders."""
    rows = [text.casefold().split() for text in texts]
    words = set().union(*rows)
    whole = {tuple(row) for row in rows if len(row) == len(words)}
    if len(whole) < 2 or any(len(set(row)) < len(row) for row in rows):
        return False
    return all(re.fullmatch(r"\w[\w.'-]*", word) for word in words)


def _refuse_broken_names(cells: Sequence[Groups], separator: str) -> None:
    """Refuse two pieces that always come together, as one name that holds the separator would."""
    uses: Counter[str] = Counter()
    places: dict[tuple[str, str], list[int]] = defaultdict(list)
    for groups in cells:
        names = list(chain.from_iterable(groups))
        uses.update(names)
        for place, pair in enumerate(pairwise(names)):
            places[pair].append(place)
    capitals = 2 * sum(name[:1].isupper() for name in uses) > len(uses)
    for (first, second), seen in places.items():
        inseparable = uses[first] == uses[second] == len(seen)
        if inseparable and _continues_a_name(second, seen, separator, capitals):
            whole = f"{first}{separator} {second}"
            raise refusal(
                f"{quote(first)} is always followed by {quote(second)}: they may be two items, "
                f"or the one item {quote(whole)}. If they are one, list every item in `items`.",
                remedy("If they are two", separator=separator),
            )


def _continues_a_name(piece: str, places: list[int], separator: str, capitals: bool) -> bool:
    """Whether a piece alone lacks a capital, or follows its neighbour to many places."""
    if piece.isdecimal():
        return False
    if separator == "," and capitals and piece[:1].islower():
        return True
    return len(set(places)) >= _PLACES_TOGETHER and len(places) >= (
        _USES_WITH_COMMA if separator == "," else _USES_WITH_SEMICOLON
    )
