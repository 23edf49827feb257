"""From delimited text to a grid of cells."""

import csv
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import count, islice, zip_longest

import numpy as np

from .._parsing.assemble import MAX_CELLS, MAX_ITEMS, Ints
from .._parsing.cells import Column
from .._parsing.messages import quote
from ._ballots import tagged_ballots
from ._records import Options, RankingFileError

Record = tuple[int, list[str]]

_DELIMITERS = "\t,;|"
_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_DECLARED = re.compile(r'\s*"?sep=(.)"?[,;\t ]*\n', re.I)
_NO_DELIMITER = "\x00"
_SPACED_NUMBERS = re.compile(r"(?:^|\s)[\d.]+ +[\d.]+(?:\s|$)")
_CUT_QUOTE = re.compile(r'[\t,;|]"[^\t,;|]|[^\t,;|\d]"[\t,;|]')
_RULE = re.compile(r"[-=:+ ]*")


@dataclass
class Grid:
    """The rows that hold anything, by column. `widths` are their numbers of cells."""

    columns: list[Column]
    lines: Ints
    widths: Ints
    blank_lines: list[int]

    def row(self, index: int) -> list[str]:
        return [column.texts[column.codes[index]] for column in self.columns]


def split_text(text: str, options: Options) -> Grid:
    """Split text into cells, at the delimiter that is given, declared or found."""
    if re.match(r'\s*(<\?xml|<!doctype|<html|%PDF|\[?\s*\{\s*"[^"]*"\s*:)', text, re.I):
        raise RankingFileError("This is JSON, XML, HTML or PDF. Save the table as CSV or xlsx.", 1)
    delimiter = _NAMED.get(options.delimiter or "", options.delimiter)
    if declared := _DECLARED.match(text):
        delimiter = delimiter or declared[1]
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    lines = text.split("\n")
    if text.lstrip().startswith("```"):
        lines = ["" if line.lstrip().startswith("```") else line for line in lines]
    if delimiter is None:
        sample = list(islice(filter(str.strip, lines), 200))
        if ballots := tagged_ballots(lines, sample):
            return make_grid(ballots)
        delimiter = _sniff(sample)
    elif not isinstance(delimiter, str) or len(delimiter) != 1 or delimiter in '"\r\n':
        raise RankingFileError(
            f"`delimiter` must be one character, 'tab' or 'space'; got {quote(str(delimiter))}."
        )
    return make_grid(_records(lines, delimiter))


def _records(lines: list[str], delimiter: str) -> Iterator[Record]:
    """Give each record with the line on which it starts."""
    fed = (line.strip() + "\n" if delimiter == " " else line + "\n" for line in lines)
    reader = csv.reader(fed, delimiter=delimiter, skipinitialspace=True, strict=True)
    start = 1
    while True:
        try:
            for cells in reader:
                yield start, cells
                start = reader.line_num + 1
            return
        except csv.Error as error:
            # Text after a closing quote is harmless, unless the quote swallowed other lines.
            if "expected after" not in str(error) or reader.line_num != start:
                raise _quoting_error(error, start) from None
            yield start, _split_loosely(lines[start - 1], delimiter, start)
            start += 1


def _split_loosely(line: str, delimiter: str, number: int) -> list[str]:
    try:
        cells = next(csv.reader([line + "\n"], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise _quoting_error(error, number) from None
    if cells[-1].endswith("\n"):
        raise _quoting_error(csv.Error(), number)
    return cells


def _quoting_error(error: csv.Error, line: int) -> RankingFileError:
    problem = "A quotation mark opens a cell that is never properly closed"
    if "field limit" in str(error):
        problem = f"A cell is over {csv.field_size_limit():,} characters, or a quote is not closed"
    return RankingFileError(f'{problem}. Close it, and write "" for a quote inside a cell.', line)


def _sniff(lines: list[str]) -> str:
    """Choose the delimiter that splits the most rows, and most evenly."""
    if all(re.fullmatch(r"\s*\[[^\[\]]*,[^\[\]]*\]\s*", line) for line in lines):
        return _NO_DELIMITER
    sample = "\n".join(lines)
    scores = {mark: _evenness(sample, mark) for mark in _DELIMITERS}
    rivals = max(scores[mark][0] for mark in "\t;|")
    arrows = sum(">" in line for line in lines)
    # Commas that all precede a space or stand between digits belong to prose or to decimals.
    if not re.search(r"(?<!\d),(?! )|,(?![ \d])", sample):
        if 2 * rivals > len(lines):
            scores[","] = (scores[","][0] - 3, 0)
        elif arrows and _has_commas_in_names(lines):
            return _NO_DELIMITER
    best = max(scores, key=scores.__getitem__)
    if 2 * scores[best][0] >= len(lines):
        return best
    if 2 * sum(bool(_SPACED_NUMBERS.search(line)) for line in lines) >= len(lines):
        return " "
    if _are_spaced_names(lines):
        return " "
    return _NO_DELIMITER if arrows > scores[best][0] else best


def _are_spaced_names(lines: list[str]) -> bool:
    """Whether the lines put the words of the longest one in different orders."""
    rows = [line.casefold().split() for line in lines]
    words = {word for row in rows for word in row}
    if not all(re.fullmatch(r"\w[\w.'-]*", word) for word in words):
        return False
    whole = {tuple(row) for row in rows if len(row) == len(words)}
    return len(whole) > 1 and all(len(set(row)) == len(row) for row in rows)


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


def make_grid(records: Iterable[Record]) -> Grid:
    """Store records by column, a block of rows at a time."""
    blank_lines: list[int] = []
    lines: list[int] = []
    widths: list[int] = []
    indexes: list[dict[str, int]] = []
    codes: list[list[np.ndarray]] = []
    filled, n_cells = _filled(records, blank_lines), 0
    while block := list(islice(filled, 2000)):
        done, rows = len(lines), [cells for _, cells in block]
        lines += [line for line, _ in block]
        widths += map(len, rows)
        n_cells += sum(widths[done:])
        width = max(len(indexes), *widths[done:])
        if width > 2 * MAX_ITEMS or len(lines) * width > min(MAX_CELLS, 100 * n_cells + 10**6):
            raise _too_large(lines, widths)
        for _ in range(len(indexes), width):
            indexes.append(defaultdict(count(1).__next__, {"": 0}))
            codes.append([np.zeros(done, dtype=np.int32)])
        by_column = zip_longest(*rows, fillvalue="")
        for index, parts, cells in zip_longest(indexes, codes, by_column):
            found = map(index.__getitem__, cells or [""] * len(rows))
            parts.append(np.fromiter(found, np.int32, len(rows)))
    if not lines:
        raise RankingFileError("The file has no cell with anything in it.")
    columns = [Column(np.concatenate(p), list(i)) for p, i in zip(codes, indexes, strict=True)]
    return Grid(columns, np.array(lines), np.array(widths), blank_lines)


def _filled(records: Iterable[Record], blank_lines: list[int]) -> Iterator[Record]:
    """Pass over empty lines and ruled ones, and list those that hold only delimiters."""
    for record in records:
        content = "".join(record[1]).strip()
        if not content:
            blank_lines += [record[0]] if len(record[1]) > 1 else []
        elif not (content[0] in "-=:" and _RULE.fullmatch(content) and _is_ruled(record[1])):
            yield record


def _is_ruled(cells: list[str]) -> bool:
    return all(len(cell.strip()) >= 3 for cell in cells if cell.strip())


def _too_large(lines: list[int], widths: list[int]) -> RankingFileError:
    return RankingFileError(
        f"With this row of {max(widths):,} cells, the table is over the limit of "
        f"{2 * MAX_ITEMS:,} columns or {MAX_CELLS:,} cells, or is nearly all padding. Correct "
        "the row, or split the file.",
        lines[widths.index(max(widths))],
    )
