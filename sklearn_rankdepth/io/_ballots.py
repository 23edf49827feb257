"""Text with a ballot on each line, and a count or the voter's name beside it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from .._parsing.cells import key

_ARROW = re.compile("[>→≻]")
_BETWEEN_NAMES = re.compile(r"->|[>→≻=~,;{}]")


class Style(NamedTuple):
    """How a line joins a `tag` to its `ballot`. `edge` is the name that touches the tag."""

    pattern: re.Pattern[str]
    heading: str
    edge: int = 0
    punctuated: bool = True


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
    """Read lines such as `12: A > B` or `Ann: A, B` as a table, or give None for other text."""
    sample = [line.strip() for line in sample if not line.lstrip().startswith("#")]
    arrowed = [line for line in sample if _ARROW.search(line)]
    ballots = arrowed or sample
    headed = any(line not in ballots and re.search(r"\w[,;\t]\w", line) for line in sample[:1])
    for style in _STYLES:
        matches = [match for match in map(style.pattern.fullmatch, ballots) if match]
        rest = [line for line in ballots if not style.pattern.fullmatch(line)]
        most = 2 * len(matches) > len(ballots)
        if arrowed:
            usual = not headed and (most or (style.punctuated and style.heading == "count"))
        else:
            usual = style.punctuated and len(matches) == len(sample) and "," in "".join(sample)
        if (arrowed and most and style is _COUNTED) or (usual and _are_apart(matches, style, rest)):
            tags = [match["tag"] for match in matches]
            if not style.punctuated and tags == [str(n + 1) for n in range(len(tags))]:
                style = style._replace(heading="voter")
            return _records(lines, style, {name for m in matches for name in _names(m["ballot"])})
    return None


def _names(text: str) -> list[str]:
    return [name for name in map(key, _BETWEEN_NAMES.split(text)) if name]


def _are_apart(matches: list[re.Match[str]], style: Style, untagged: list[str]) -> bool:
    """Whether the tags stand beside names, and are not part of them as in `7 Up`."""
    joined, bare, others = set(), set(), {name for line in untagged for name in _names(line)}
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
