"""Which rows of a grid are titles, the header, answers and footers."""

import re
from dataclasses import dataclass, field

import numpy as np

from .._parsing.assemble import Ints
from .._parsing.cells import Column, Rules, clean, key, number, plain_number
from .._parsing.guess import census, place_of
from .._parsing.messages import option, quote
from ._headings import PLACEHOLDERS, Heading, make_headings
from ._records import NoRankingError, Note, Options, RankingFileError, note
from ._table import Grid
from ._words import names_rows

_SEARCHED_ROWS = 50
_SUMMARY = re.compile(r"(?:grand )?(?:totals?|sum|average|avg|mean|median)(?: \w+)?:?")


@dataclass
class Table:
    """The rows of answers, by column. `faults` are the rows that have too many cells."""

    headings: list[Heading]
    columns: list[Column]
    lines: Ints
    has_header: bool
    title: str | None
    blank_lines: list[int]
    faults: dict[int, str] = field(default_factory=dict)

    def labels(self, columns: list[int]) -> list[str]:
        return [self.headings[column].label for column in columns]


def _pieces(text: str, rules: Rules) -> set[str]:
    text = text.replace(rules.separator or ";", ";")
    return {key(piece) for piece in re.split(r"->|[;,|>=~\n→≻\[\]{}]", text)} - {""}


def _filled(row: list[str]) -> list[int]:
    return [index for index, cell in enumerate(row) if cell.strip()]


def _extent(row: list[str]) -> int:
    return max(_filled(row), default=-1) + 1


class _Body:
    """The rows below a given one, against which that row is judged."""

    def __init__(self, grid: Grid, above: int, rules: Rules) -> None:
        size = max(10, min(300, 50_000 // len(grid.columns)))
        rows = [
            row
            for row in range(above + 1, min(len(grid.lines), above + size))
            if not _is_import_row(grid.row(row))
        ]
        head = grid.row(above)
        if any(number(cell) is None and cell.strip() for cell in head):
            rows = [row for row in rows if grid.row(row) != head or _has_numbers(head)] or rows
        self.rules, self.columns = rules, [column.take(rows) for column in grid.columns]
        self.kinds = [census([column], rules) for column in self.columns]
        words = {word for kind in self.kinds for word in kind.words}
        self.seen = set().union(*(_pieces(word, rules) for word in words))
        values = [number(text) for column in self.columns for text in column.texts]
        self.numbers = {value for value in values if value is not None}

    def evidence(self, row: list[str]) -> tuple[int, int, int, int]:
        """Count cells that are odd and usual in columns of numbers, then in the others."""
        odd_numbers = numbers = odd_words = words = 0
        for cell, column, kind in zip(row, self.columns, self.kinds, strict=True):
            if self.rules.is_unranked(cell):
                continue
            if kind.numeric and kind.n_numbers >= kind.n_words:
                usual = _fits_numbers(cell, column)
                odd_numbers, numbers = odd_numbers + (not usual), numbers + usual
            elif names_rows(cell) or (place_of(cell) and key(cell) not in self.seen):
                odd_words += 2
            elif self._is_like_answers(cell, kind.words):
                words += 1
            else:
                odd_words += 2 * len(kind.words) <= kind.n_words
        return odd_numbers, numbers, odd_words, words

    def _is_like_answers(self, cell: str, below: frozenset[str]) -> bool:
        is_ballot = ">" in cell and all(">" in word for word in below)
        return is_ballot or number(cell) is not None or bool(_pieces(cell, self.rules) & self.seen)

    def is_header(self, row: list[str]) -> bool:
        odd_numbers, numbers, odd_words, words = self.evidence(row)
        if (odd_numbers >= 2 and not numbers) or self._is_numbered(row):
            return True
        return 2 * odd_numbers + odd_words >= 2 * numbers + words and not (
            words and not odd_numbers and not odd_words
        )

    def is_second_header(self, row: list[str]) -> bool:
        """Judge more strictly, as a row of answers must never be taken for a heading."""
        odd_numbers, numbers, _, words = self.evidence(row)
        cells = [key(row[index]) for index in _filled(row)]
        if numbers or len(set(cells) - PLACEHOLDERS) * 2 <= sum(
            c not in PLACEHOLDERS for c in cells
        ):
            return False
        named = sum(bool(place_of(cell)) and cell not in self.seen for cell in cells) >= 2
        named |= any(names_rows(c) and not self.seen & {c} for c in cells[:1] if c != "no")
        return odd_numbers >= 2 or (named and not words)

    def _is_numbered(self, row: list[str]) -> bool:
        """Whether the row is `id, 1, 2, 3` or, as pandas writes it, `0, 1, 2`."""
        cells = row[: _extent(row)]
        labelled = bool(cells) and names_rows(cells[0]) and key(cells[0]) not in self.seen
        labelled &= all(map(str.strip, self.columns[0].texts))
        values = [plain_number(cell) for cell in cells[labelled:]]
        from_zero, from_one = (values == list(range(at, len(values) + at)) for at in (0, 1))
        if len(values) < 2 or not self.numbers:
            return False
        if labelled and not cells[0].strip():
            labelled = len(self.columns[0].texts) == len(self.columns[0].codes)
        return (from_zero or from_one) if labelled else from_zero and 0 not in self.numbers


def _has_numbers(row: list[str]) -> bool:
    return any(plain_number(cell) is not None for cell in row)


def _fits_numbers(cell: str, column: Column) -> bool:
    """Whether a cell is a number of the style and size of those below it."""
    value = number(cell)
    below = [text for text in column.texts if number(text) is not None]
    plain = all(plain_number(text) is not None for text in below)
    if value is None or (plain and plain_number(cell) is None):
        return False
    return value in (99, 999) or value <= 10 * max(number(text) or 0 for text in below) + 50


def _is_import_row(row: list[str]) -> bool:
    return any(cell.lstrip().startswith("{") and "ImportId" in cell for cell in row[:3])


def _is_comment(row: list[str]) -> bool:
    return bool(re.match(r"\s*(?:#|//)", row[0])) and len(_filled(row)) < len(row)


def _first_header_row(grid: Grid, rules: Rules) -> tuple[int, bool]:
    """Give the row of the header and True, or the first row of answers and False."""
    rows = [grid.row(index) for index in range(min(len(grid.lines), _SEARCHED_ROWS))]
    extents = sorted(map(_extent, rows))
    width = extents[-2 if len(rows) > 2 else -1]
    full = [_extent(row) >= width and len(_filled(row)) >= min(2, width) for row in rows]
    first = next((i for i, row in enumerate(rows) if full[i] and not _is_comment(row)), 0)
    if width > 1 and _Body(grid, first, rules).is_header(rows[first]):
        return first, True
    # No full row is a header: look at the short rows above, as far as the first answer.
    start = 0
    while start < (first if width > 1 else min(5, len(rows) - 1)) and (
        _is_comment(rows[start]) or _is_title(grid, start, rules)
    ):
        start += 1
    above = rows[start - 1] if start else []
    if above and (width == 1 or len(_filled(above)) >= max(2, width - 1)):
        return start - 1, True
    return start, False


def _is_title(grid: Grid, index: int, rules: Rules) -> bool:
    row, body = grid.row(index), _Body(grid, index, rules)
    return body.is_header(row) and not all(map(rules.is_unranked, row))


def _is_grouping(upper: list[str], lower: list[str]) -> bool:
    """Whether `upper` holds questions, each over the items that `lower` names."""
    over, under = set(_filled(upper)), set(_filled(lower))
    marked = any(key(cell) in PLACEHOLDERS for cell in lower)
    return bool(over and under - over) and (marked or bool(over - under) or 0 not in over)


def _header_rows(grid: Grid, options: Options, rules: Rules) -> tuple[list[int], int]:
    """Give the rows that name the columns, and the first row of answers."""
    given = options.header_line
    if given is False or given == "none":
        return [], 0
    first, found = _first_header_row(grid, rules) if given is None else (_row_on(grid, given), True)
    if not found:
        return [], first
    rows = [grid.row(index) for index in range(first, min(first + 3, len(grid.lines)))]
    for size in (1, 2):
        if len(rows) > size and _is_import_row(rows[size]):
            return list(range(first, first + size)), first + size + 1
    if len(rows) > 2:
        marked = any(key(cell) in PLACEHOLDERS for cell in rows[1]) and not rows[1][0].strip()
        coded = any(re.search(r"\d", cell) or names_rows(cell) for cell in rows[0] + rows[1][:1])
        coded |= _is_grouping(rows[0], rows[1])
        if marked or (coded and _Body(grid, first + 1, rules).is_second_header(rows[1])):
            return [first, first + 1], first + 2
    above = grid.row(first - 1) if given is None and first else [""]
    if _filled(above) != [0] and _is_grouping(above, rows[0]):
        return [first - 1, first], first + 1
    return [first], first + 1


def _row_on(grid: Grid, line: int | str) -> int:
    rows = np.flatnonzero(grid.lines == (int(line) if str(line).isdecimal() else 0))
    if not len(rows):
        raise RankingFileError(
            f"No row starts on line {quote(str(line))}. `header_line` counts from 1; for a file "
            f"without a header, use {option('header_line', 'none')}."
        )
    return int(rows[0])


def find_table(grid: Grid, options: Options, rules: Rules, notes: list[Note]) -> Table:
    """Set the header apart from the answers, and note every other row that is passed over."""
    header, start = _header_rows(grid, options, rules)
    if start >= len(grid.lines):
        raise NoRankingError(
            "The file has a header but no answers. If its only row is an answer, use "
            f"{option('header_line', 'none')}.",
            grid.lines[-1],
        )
    rows = [grid.row(index) for index in header]
    titles = range(header[0] if header else start)
    skipped = dict.fromkeys(titles, "above the table") | _not_answers(grid, header, start)
    for index, where in skipped.items():
        message = f"{quote(_joined(grid.row(index)))}, {where}, was passed over."
        notes.append(note("skipped", grid.lines[index], message))
    keep = np.setdiff1d(np.arange(start, len(grid.lines)), list(skipped))
    if not len(keep):
        raise RankingFileError("The file has a header but no answers.", grid.lines[start])
    columns = [column.take(keep) for column in grid.columns]
    if len(rows) == 1 and _lacks_index_heading(grid, header[0], keep, columns):
        rows = [["", *rows[0][:-1]]]
        grid.widths[header[0]] += 1
    grouped = len(rows) == 2 and _is_grouping(*rows)
    if len(rows) == 2 and not grouped and start == header[0] + 2:
        message = "This line and the one above were read as the header."
        notes.append(note("assumed", grid.lines[header[1]], message))
    if not rows and options.header_line is None:
        message = "The table was read as having no header. If it has one, set `header_line`."
        notes.append(note("assumed", grid.lines[start], message))
    title = _joined(grid.row(0)).lstrip("#/ ") if titles else None
    blank_lines = [line for line in grid.blank_lines if line > grid.lines[max(0, start - 1)]]
    headings = make_headings(rows, len(columns), grouped)
    table = Table(headings, columns, grid.lines[keep], bool(rows), title, blank_lines)
    if header:
        _check_widths(table, grid.widths[keep], int(grid.widths[header].max()), notes)
    return table


def _joined(row: list[str]) -> str:
    return ", ".join(clean(row[index]) for index in _filled(row))


def _not_answers(grid: Grid, header: list[int], start: int) -> dict[int, str]:
    """Find the header said again, comments, and the totals and remarks that end a table."""
    found: dict[int, str] = {}
    for index in range(header[0], start) if header else ():
        same = np.logical_and.reduce([c.codes == c.codes[index] for c in grid.columns])
        if not _has_numbers(grid.row(index)):
            rows = np.flatnonzero(same[start:]) + start
            found |= dict.fromkeys(rows.tolist(), "a repeat of the header")
    first = grid.columns[0]
    remarks = first.spread([text.startswith("# ") for text in first.texts])
    found |= {
        i: "a comment"
        for i in np.flatnonzero(remarks).tolist()
        if i >= start and _is_comment(grid.row(i))
    }
    uses = np.bincount(first.codes)
    for index in range(len(grid.lines) - 1, max(start, len(grid.lines) - 10), -1):
        row = grid.row(index)
        if uses[first.codes[index]] > 1 or not (
            _SUMMARY.fullmatch(key(row[0])) or _is_remark(grid, index, row)
        ):
            break
        found[index] = "below the table"
    return found


def _is_remark(grid: Grid, index: int, row: list[str]) -> bool:
    """Whether a last row is a lone phrase, which no answer above it holds."""
    if _filled(row) != [0] or len(grid.columns) < 2 or number(row[0]) is not None:
        return False
    if any(key(text) == key(row[0]) for c in grid.columns[1:] for text in c.texts[:1000]):
        return False
    apart = grid.lines[index] > grid.lines[index - 1] + 1
    return (apart and " " in row[0].strip()) or len(row[0].split()) >= 4


def _lacks_index_heading(grid: Grid, header: int, keep: Ints, columns: list[Column]) -> bool:
    """Whether every row starts with a name that has no heading, as R writes tables."""
    shorter = (grid.widths[keep] == grid.widths[header] + 1).all()
    unique = len(columns[0].texts) == len(keep)
    return bool(shorter and unique and any(map(str.strip, columns[-1].texts)))


def _check_widths(table: Table, widths: Ints, width: int, notes: list[Note]) -> None:
    """Fault the rows with cells beyond the header, and note those that stop early."""
    for column in table.columns[width:]:
        for row in np.flatnonzero(column.stripped() != "").tolist():
            table.faults[row] = (
                f"The row has {widths[row]} cells, but the header has {width}. Put quotes around "
                "text that holds the delimiter, or give each column a heading."
            )
    del table.columns[width:], table.headings[width:]
    named = max((i + 1 for i, heading in enumerate(table.headings) if heading.item), default=0)
    for row in np.flatnonzero(widths < named).tolist():
        message = f"The row has {widths[row]} of {named} cells; the rest were read as blank."
        notes.append(note("mended", table.lines[row], message))
