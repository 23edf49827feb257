"""Text with a ballot on each line, and a count or the voter's name beside it."""

import re
from collections.abc import Iterator
from itertools import filterfalse
from typing import NamedTuple

from .._text._cells import key

_ARROW = re.compile("[>→≻]")
_BETWEEN_NAMES = re.compile(r"->|[>→≻=~,;{}]")


class Style(NamedTuple):
    """How a line joins a `tag` to its `ballot`. `edge` is the name that touches the tag."""

    pattern: re.Pattern[str]
    heading: str
    edge: int = 0
    punctuated: bool = True

    @property
    def marks_a_count(self) -> bool:
        """Whether the tag is a count, which some lines may leave out."""
        return self.punctuated and self.heading == "count"


_COUNTED = Style(re.compile(r"(?P<tag>\d+) ?(?:[:*×]|x ) ?(?!\d\d[:,])(?P<ballot>.*)"), "count")
_STYLES = (
    _COUNTED,
    Style(re.compile(r"(?P<tag>\d+)[.)] +(?P<ballot>.*)"), "voter"),
    Style(re.compile(r"(?P<tag>[^:,;\t>\"]+): +(?P<ballot>.*)"), "voter"),
    Style(re.compile(r"(?P<ballot>.*?)(?:[:*×]| x) ?(?P<tag>\d+)"), "count", -1),
    Style(re.compile(r"(?P<tag>\d+) +(?P<ballot>.*)"), "count", 0, False),
    Style(re.compile(r"(?P<ballot>.*) \(?(?P<tag>\d+)\)?"), "count", -1, False),
)


def tagged_ballots(lines: list[str], sample: list[str]) -> Iterator[tuple[int, list[str]]] | None:
    """Read lines such as `12: A > B` or `v17: A, B` as a table, or give None for other text."""
    sample = [line.strip() for line in sample if not line.lstrip().startswith("#")]
    ballots = list(filter(_ARROW.search, sample)) or sample
    for style in _STYLES:
        matches = list(filter(None, map(style.pattern.fullmatch, ballots)))
        if matches and _fits(style, matches, ballots, sample):
            names = set(_names(">".join(match["ballot"] for match in matches)))
            if not style.punctuated and _count_the_lines(matches):
                style = style._replace(heading="voter")
            return _records(lines, style, names)
    return None


def _fits(
    style: Style, matches: list[re.Match[str]], ballots: list[str], sample: list[str]
) -> bool:
    """Whether enough of the ballots have a tag in this style."""
    most = 2 * len(matches) > len(ballots)
    if not _ARROW.search(ballots[0]):
        usual = style.punctuated and len(matches) == len(sample) and "," in "".join(sample)
    elif most and style is _COUNTED:
        return True
    else:
        usual = not _is_header(sample[0]) and (most or style.marks_a_count)
    return usual and _are_apart(matches, style, list(filterfalse(style.pattern.fullmatch, ballots)))


def _is_header(line: str) -> bool:
    return not _ARROW.search(line) and bool(re.search(r"\w[,;\t]\w", line))


def _count_the_lines(matches: list[re.Match[str]]) -> bool:
    return all(match["tag"] == str(number) for number, match in enumerate(matches, start=1))


def _names(text: str) -> list[str]:
    return [name for name in map(key, _BETWEEN_NAMES.split(text)) if name]


def _are_apart(matches: list[re.Match[str]], style: Style, untagged: list[str]) -> bool:
    """Whether the tags stand beside names, and are not part of them as in `7 Up`."""
    joined, bare, others = set(), set(), set(_names(">".join(untagged)))
    for match in matches:
        names = _names(match["ballot"])
        if not names or len(set(names)) < len(names):
            return False
        joined.add(_names(match[0])[style.edge])
        bare.add(names.pop(style.edge))
        others.update(names)
    if len(joined) < (1 if style.punctuated else 2) or not joined.isdisjoint(others):
        return False
    return bool(bare & others) or (style.punctuated and len(bare) == 1 < len(joined))


def _records(lines: list[str], style: Style, names: set[str]) -> Iterator[tuple[int, list[str]]]:
    """Give any titles, a header, and the tag and the ballot of each line."""
    started, untagged = False, "1" if style.heading == "count" else ""
    for number, line in enumerate(map(str.strip, lines), start=1):
        if not line or line.startswith("#"):
            continue
        match = style.pattern.fullmatch(line)
        if not started:
            if not (match or _ARROW.search(line)) and names.isdisjoint(_names(line)):
                yield number, [line]
                continue
            started = True
            yield 0, [style.heading, "ranking"]
        yield number, [match["tag"], match["ballot"]] if match else [untagged, line]
