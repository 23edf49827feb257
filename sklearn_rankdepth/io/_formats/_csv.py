"""Text as a grid of cells: CSV and its kin, or lines such as ``12: A > B``."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import accumulate, filterfalse, islice, repeat
from operator import add
from typing import Any, NamedTuple

import numpy as np

from ..._utils import progress
from .._plan import Options
from .._table import BLOCK_ROWS, Block, Grid, grid_of_blocks, make_grid
from .._text._cells import Conventions, key
from .._text._messages import Log, RankingFileError, quote
from .._text._splitting import are_spaced_names
from ._source import MAX_BYTES, Source

_DELIMITERS = "\t,;|"
_NO_DELIMITER = "\x00"
_NAMES = {"\t": "tab", " ": "space", _NO_DELIMITER: "none"}
_NAMED = {name: mark for mark, name in _NAMES.items()} | {
    "\\t": "\t",
    "comma": ",",
    "semicolon": ";",
}
_DECLARED = re.compile(r'\s*"?sep=(.)"?[,;\t ]*\n', re.I)
_SPACED_NUMBERS = re.compile(r"(?:^|\s)[\d.]+ +[\d.]+(?:\s|$)")
_BRACKETED_LIST = re.compile(r"\s*\[[^\[\]]*,[^\[\]]*\]\s*")
_CUT_QUOTE = re.compile(r'[\t,;|]"[^\t,;|]|[^\t,;|\d]"[\t,;|]')
_MARKUP = re.compile(r"\s*(<\?xml|<!doctype|<html|%PDF)", re.I)
# For lines that each hold a ballot.
_ARROW = re.compile("[>→≻]")
_BETWEEN_NAMES = re.compile(r"->|[>→≻=~,;{}]")

# The delimiter is chosen on so many lines from the top,
_SAMPLE_LINES = 200
# or up to so many if a quoted cell is still open. A quote that stays open longer is a stray one.
_LONGEST_SAMPLE = 20_000
# Commas that may be prose or decimals must split over so many more lines than another delimiter.
_COMMA_HANDICAP = 3


def is_text(source: Source, options: Options) -> bool:
    """Take whatever no other format has recognised."""
    return True


def read_text(source: Source, options: Options, conventions: Conventions, log: Log) -> list[Grid]:
    """Split text into cells, at the delimiter that is given, declared or found."""
    return [source.once(_split, options.encoding, _checked(options.delimiter))]


def _checked(given: str | None) -> str | None:
    delimiter = _NAMED.get(str(given), given)
    if delimiter is None or (isinstance(delimiter, str) and re.fullmatch('[^"\r\n]', delimiter)):
        return delimiter
    raise RankingFileError(
        f"`delimiter` must be one character, 'tab', 'space' or 'none'; got {quote(str(given))}."
    )


def _split(source: Source, encoding: str | None, delimiter: str | None) -> Grid:
    text = source.text(encoding)
    if _MARKUP.match(text):
        raise RankingFileError(
            "This is XML, HTML or PDF. Save the table as CSV or xlsx, or load it with pandas "
            "and pass the data frame.",
            1,
        )
    if declared := _DECLARED.match(text):
        delimiter = delimiter or declared[1]
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    lines = text.split("\n")
    if text.lstrip().startswith("```"):
        lines = ["" if line.lstrip().startswith("```") else line for line in lines]
    if delimiter is None:
        sample = _sample(lines)
        if ballots := _tagged_ballots(lines, sample):
            return replace(make_grid(ballots), made_up=True)
        delimiter = _sniff(sample)
    with _long_cells(), progress(source.verbose, "Reading", len(lines)) as advance:
        grid = grid_of_blocks(_blocks(lines, delimiter, advance))
    if '="' in text:
        grid.columns = [column.merged(_unwrapped) for column in grid.columns]
    grid.options = {"delimiter": _NAMES.get(delimiter, delimiter)}
    return grid


@contextmanager
def _long_cells() -> Iterator[None]:
    """Lift the csv module's limit on a cell, which is one setting for the whole process."""
    before = csv.field_size_limit(MAX_BYTES)
    try:
        yield
    finally:
        csv.field_size_limit(before)


def _blocks(lines: list[str], delimiter: str, advance: Callable[[int], Any]) -> Iterator[Block]:
    """Give the records a block at a time, with the line on which each starts."""
    if delimiter == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    fed = map(add, lines, repeat("\n"))
    reader = csv.reader(fed, delimiter=delimiter, skipinitialspace=True, strict=True)
    while (done := reader.line_num) < len(lines):
        rows: list[list[str]] = []
        try:
            rows.extend(islice(reader, BLOCK_ROWS))
        except csv.Error:
            start = done + sum(map(_n_lines, rows))
            rows.append(_loosely_quoted(lines[start : reader.line_num], delimiter, start + 1))
        if reader.line_num - done == len(rows):
            yield np.arange(done, reader.line_num) + 1, rows
        else:
            yield np.cumsum([done + 1, *map(_n_lines, rows[:-1])]), rows
        advance(reader.line_num - done)


def _n_lines(cells: list[str]) -> int:
    return 1 + "".join(cells).count("\n")


def _loosely_quoted(lines: list[str], delimiter: str, line: int) -> list[str]:
    """Split a record with text after a closing quote, unless the quote swallowed other lines."""
    cells = next(csv.reader([lines[0] + "\n"], delimiter=delimiter, skipinitialspace=True))
    if len(lines) > 1 or cells[-1].endswith("\n"):
        raise RankingFileError(
            "A quotation mark opens a cell that is never properly closed. Close it, and "
            'write "" for a quote inside a cell.',
            line,
        )
    return cells


def _unwrapped(cell: str) -> str:
    """Read `="007"`, which is written so that a spreadsheet keeps the text as it is."""
    return cell[2:-1] if cell.startswith('="') and cell[2:].endswith('"') else cell


def _sample(lines: list[str]) -> list[str]:
    """Give the first lines, and as many more as end the quoted cell in which they stop."""
    sample = list(islice(filter(str.strip, lines), _LONGEST_SAMPLE))
    quotes = accumulate(line.count('"') for line in sample)
    ends = (end for end, n in enumerate(quotes, start=1) if end >= _SAMPLE_LINES and n % 2 == 0)
    return sample[: next(ends, _SAMPLE_LINES)]


def _sniff(lines: list[str]) -> str:
    """Choose the delimiter that splits the most rows, and most evenly."""
    if all(map(_BRACKETED_LIST.fullmatch, lines)):
        return _NO_DELIMITER
    sample = "\n".join(lines)
    scores = {mark: _evenness(sample, mark) for mark in _DELIMITERS}
    # Commas that all precede a space or stand between digits belong to prose or to decimals.
    if not re.search(r"(?<!\d),(?! )|,(?![ \d])", sample):
        if 2 * max(scores[mark][0] for mark in "\t;|") > len(lines):
            scores[","] = (scores[","][0] - _COMMA_HANDICAP, 0)
        elif _has_commas_in_names(lines):
            return _NO_DELIMITER
    best = max(scores, key=scores.__getitem__)
    if 2 * scores[best][0] >= len(lines):
        return " " if best == "\t" and _mixes_tabs_and_spaces(lines) else best
    return _rare_delimiter(lines, best, scores[best][0])


def _rare_delimiter(lines: list[str], best: str, n_split: int) -> str:
    """Choose where even the `best` delimiter splits only a few lines."""
    numbers = 2 * sum(bool(_SPACED_NUMBERS.search(line)) for line in lines) >= len(lines)
    if numbers or are_spaced_names(lines):
        return " "
    if sum(">" in line for line in lines) > n_split:
        return _NO_DELIMITER
    return " " if _mixes_tabs_and_spaces(lines) else best


def _mixes_tabs_and_spaces(lines: list[str]) -> bool:
    """Whether the lines have equally many words, but not equally many tabs."""
    n_words = {len(line.split()) for line in lines}
    return len(n_words) == 1 and len({line.strip().count("\t") for line in lines}) > 1


def _has_commas_in_names(lines: list[str]) -> bool:
    """Whether no header divides the lines, and a comma follows an arrow as in `A > B, b`."""
    no_header = all(">" in line or "," not in line for line in lines[:2])
    return no_header and any("," in line.partition(">")[2] for line in lines)


def _evenness(sample: str, delimiter: str) -> tuple[int, int]:
    """Count the lines that split without cutting into quotes, and those of the commonest width."""
    mark = re.escape(delimiter)
    quoted = re.compile(rf'(?:^|(?<={mark})) *"(?:[^"]|"")*+" *(?={mark}|$)', re.M)
    # A line break inside quotes becomes a zero, so that its record counts for all its lines.
    bare = quoted.sub(lambda cell: "\x00" * cell[0].count("\n"), sample)
    widths: Counter[int] = Counter()
    for record in bare.split("\n"):
        if delimiter in record and not _CUT_QUOTE.search(record):
            widths[record.count(delimiter)] += 1 + record.count("\x00")
    return widths.total(), max(widths.values(), default=0)


class _Style(NamedTuple):
    """How a line joins a `tag` to its `ballot`. `edge` is the name that touches the tag."""

    pattern: re.Pattern[str]
    heading: str
    edge: int = 0
    punctuated: bool = True

    @property
    def marks_a_count(self) -> bool:
        """Whether the tag is a count, which some lines may leave out."""
        return self.punctuated and self.heading == "count"


_COUNTED = _Style(re.compile(r"(?P<tag>\d+) ?(?:[:*×]|x ) ?(?!\d\d[:,])(?P<ballot>.*)"), "count")
_STYLES = (
    _COUNTED,
    _Style(re.compile(r"(?P<tag>\d+)[.)] +(?P<ballot>.*)"), "voter"),
    _Style(re.compile(r"(?P<tag>[^:,;\t>\"]+): +(?P<ballot>.*)"), "voter"),
    _Style(re.compile(r"(?P<ballot>.*?)(?:[:*×]| x) ?(?P<tag>\d+)"), "count", -1),
    _Style(re.compile(r"(?P<tag>\d+) +(?P<ballot>.*)"), "count", 0, False),
    _Style(re.compile(r"(?P<ballot>.*) \(?(?P<tag>\d+)\)?"), "count", -1, False),
)


def _tagged_ballots(lines: list[str], sample: list[str]) -> Iterator[tuple[int, list[str]]] | None:
    """Read lines such as `12: A > B` or `v17: A, B` as a table, or give None for other text."""
    sample = [line.strip() for line in sample if not line.lstrip().startswith("#")]
    ballots = list(filter(_ARROW.search, sample)) or sample
    for style in _STYLES:
        matches = list(filter(None, map(style.pattern.fullmatch, ballots)))
        if matches and _fits_style(style, matches, ballots, sample):
            names = set(_ballot_names(">".join(match["ballot"] for match in matches)))
            if not style.punctuated and _count_the_lines(matches):
                style = style._replace(heading="voter")
            return _tagged_records(lines, style, names)
    return None


def _fits_style(
    style: _Style, matches: list[re.Match[str]], ballots: list[str], sample: list[str]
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


def _ballot_names(text: str) -> list[str]:
    return [name for name in map(key, _BETWEEN_NAMES.split(text)) if name]


def _are_apart(matches: list[re.Match[str]], style: _Style, untagged: list[str]) -> bool:
    """Whether the tags stand beside names, and are not part of them as in `7 Up`."""
    joined, bare, others = set(), set(), set(_ballot_names(">".join(untagged)))
    for match in matches:
        names = _ballot_names(match["ballot"])
        if not names or len(set(names)) < len(names):
            return False
        joined.add(_ballot_names(match[0])[style.edge])
        bare.add(names.pop(style.edge))
        others.update(names)
    if len(joined) < (1 if style.punctuated else 2) or not joined.isdisjoint(others):
        return False
    return bool(bare & others) or (style.punctuated and len(bare) == 1 < len(joined))


def _tagged_records(
    lines: list[str], style: _Style, names: set[str]
) -> Iterator[tuple[int, list[str]]]:
    """Give any titles, a header, and the tag and the ballot of each line."""
    started, untagged = False, "1" if style.heading == "count" else ""
    for number, line in enumerate(map(str.strip, lines), start=1):
        if not line or line.startswith("#"):
            continue
        match = style.pattern.fullmatch(line)
        if not started:
            if not (match or _ARROW.search(line)) and names.isdisjoint(_ballot_names(line)):
                yield number, [line]
                continue
            started = True
            yield 0, [style.heading, "ranking"]
        yield number, [match["tag"], match["ballot"]] if match else [untagged, line]
