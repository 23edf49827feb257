"""Which rows of a grid are titles, the header, answers and footers.

A row is taken for a header if it is unlike the rows below it, which `Body` measures.
"""

import re
from typing import NamedTuple

import numpy as np

from .._headings import PLACEHOLDERS
from .._plan import Header, Options, means_none
from .._table import Grid
from .._text._cells import Column, Conventions, key, number, plain_number
from .._text._messages import Log, RankingFileError, quote, refusal, remedy
from .._text._numbers import Census, census, distinct_numbers
from .._text._splitting import are_spaced_names
from .._text._words import names_rows, place_of

# The header is sought among so many rows at the top.
_SEARCHED_ROWS = 50
_QUALTRICS_FIRST = ("responseid", "response id", "start date")
_SUMMARY = re.compile(r"(?:grand )?(?:totals?|sum|average|avg|mean|median)(?: \w+)?:?")
_RESULT_HEADINGS = ("winner", "loser", "result", "outcome")

# Dominion's row of candidates is among so many at the top,
_BALLOT_HEADER_ROWS = 4
# and has at least two candidates at two ranks.
_FEWEST_OVALS = 4
# In a file of one column, where titles look like answers, so many rows may be titles.
_MOST_TITLES = 5
# Totals and remarks are sought among so many rows at the end.
_FOOTER_ROWS = 10
# A last row is compared with so many distinct answers of each column.
_ANSWERS_SEARCHED = 1000
# From so many words, a lone cell in the last row is a remark and not a name.
_REMARK_WORDS = 4
# `Winner` counts as three odd words, to outweigh the two headings beside it that recur as results.
_RESULT_WEIGHT = 3
# A word such as `id` or `1st choice` counts as two, since answers hardly ever hold it.
_HEADING_WEIGHT = 2
# A cell above numbers counts as two words: a new word may just be a rare answer.
_NUMBER_WEIGHT = 2
# A row is compared with at least so many rows,
_FEWEST_BELOW = 10
# at most so many,
_MOST_BELOW = 300
# and between those with so many cells.
_CELLS_BELOW = 50_000
# A number is a heading, such as a year, if it is over so many times the largest below it,
_SIZE_FACTOR = 10
# plus this, which leaves room for a high rank above a few low ones.
_SIZE_MARGIN = 50
# These mean no answer, and are answers however small the numbers below them are.
_USUAL_CODES = (99, 999)


def find_header(grid: Grid, options: Options, conventions: Conventions, log: Log) -> Header:
    """Find the header, or take the one that the user or a data frame gives."""
    if grid.keyed and options.header_line is None:
        return Header((0,), 1)
    given = grid.header_line if options.header_line is None else options.header_line
    if given is None:
        first, stop = _searched(grid, conventions)
    else:
        first, stop = _given(grid, given, conventions, exact=options.header_line is not None)
    if stop >= len(grid.lines):
        raise refusal(
            "The file has a header but no answers.",
            remedy("If its only row is an answer", header_line="none"),
            line=grid.lines[-1],
        )
    rows = tuple(index for index in range(first, stop) if not _is_import_row(grid.row(index)))
    grouped = len(rows) > 1 and _is_grouping(grid.row(rows[0]), grid.row(rows[1]))
    if options.header_line is None:
        _note_header(grid, rows, stop, grouped, log)
    skipped = dict.fromkeys(range(first), "above the table")
    skipped |= _repeats_and_comments(grid, first, stop) | _footers(grid, stop)
    shifted = len(rows) == 1 and _lacks_index_heading(grid, first, [*range(stop), *skipped])
    return Header(rows, stop, grouped, shifted, skipped)


def _note_header(grid: Grid, rows: tuple[int, ...], stop: int, grouped: bool, log: Log) -> None:
    if not rows and grid.header_line is None:
        message = "The table was read as having no header. If it has one, set `header_line`."
        log.assumed(message, grid.lines[stop])
    elif len(rows) == 2 and not grouped and stop == rows[1] + 1:
        log.assumed("This line and the one above were read as the header.", grid.lines[rows[1]])


def _given(grid: Grid, lines: int | str, conventions: Conventions, exact: bool) -> tuple[int, int]:
    """Give the header's first row and the first row after it.

    To one line that the user gives, only rows that mark themselves as headings are added.
    """
    if means_none(lines):
        return 0, 0
    first, _, last = str(lines).partition("-")
    start = _row_on(grid, first)
    if last:
        return start, max(start, _row_on(grid, last)) + 1
    if not exact:
        return start, _end_of_header(grid, start, conventions)
    return start, _marked_end(grid, start) or start + 1 + _spans_second_row(
        grid, start, conventions
    )


def _row_on(grid: Grid, line: str) -> int:
    rows = np.flatnonzero(grid.lines == (int(line) if re.fullmatch("[0-9]{1,12}", line) else -1))
    if not len(rows) or not int(line):
        raise RankingFileError(
            f"No row starts on line {quote(line)}. `header_line` counts from 1, and is 'none' for "
            "a file without a header."
        )
    return int(rows[0])


def _searched(grid: Grid, conventions: Conventions) -> tuple[int, int]:
    """Give the header's first row and the first row after it, which are equal if it has none."""
    if ballot := _ballot_header(grid):
        return ballot
    first, found = _first_header_row(grid, conventions)
    if not found:
        return first, first
    stop = _end_of_header(grid, first, conventions)
    above = grid.row(first - 1) if first and stop == first + 1 else [""]
    if filled(above) != [0] and _is_grouping(above, grid.row(first)):
        return first - 1, stop
    return first, stop


def _ballot_header(grid: Grid) -> tuple[int, int] | None:
    """Find Dominion's three rows: the contests, `Amber(1)` and the like, and the parties."""
    for index in range(1, min(_BALLOT_HEADER_ROWS, len(grid.lines) - 2)):
        row = grid.row(index)
        if (
            not row[0].strip()
            and sum(bool(re.search(r"\S\(\d+\)$", cell)) for cell in row) >= _FEWEST_OVALS
        ):
            return (index - 1, index + 2) if names_rows(grid.row(index + 1)[0]) else None
    return None


def _end_of_header(grid: Grid, first: int, conventions: Conventions) -> int:
    if marked := _marked_end(grid, first):
        return marked
    if first + 2 >= len(grid.lines):
        return first + 1
    upper, lower = grid.row(first), grid.row(first + 1)
    if _completes(upper, lower) and grid.row(first + 2)[0].strip():
        return first + 2
    coded = any(re.search(r"\d", cell) or names_rows(cell) for cell in upper + lower[:1])
    # Under a full row of headings, numbers are answers, however unlike the others they are.
    possible = _is_grouping(upper, lower) or (coded and not _has_numbers(lower))
    if possible and Body(grid, first + 1, conventions).is_second_header(lower):
        return first + 2
    return first + 1


def _completes(upper: list[str], lower: list[str]) -> bool:
    """Whether a row has no first cell, but words wherever the row above it has a gap."""
    gaps = set(range(_extent(upper))) - set(filled(upper))
    named = (
        len(gaps) > 1
        and gaps <= set(filled(lower))
        and not _has_numbers([lower[gap] for gap in gaps])
    )
    return named and bool(upper[0].strip()) and not lower[0].strip()


def _marked_end(grid: Grid, first: int) -> int | None:
    """Find the end of a header by the marks of Qualtrics and SurveyMonkey."""
    below = [grid.row(index) for index in range(first + 1, min(first + 3, len(grid.lines)))]
    for offset, row in enumerate(below):
        if _is_import_row(row):
            return first + offset + 2
    if len(below) < 2:
        return None
    cells = list(map(key, below[0]))
    # With its columns of ids deleted, the export starts with a question.
    bare = cells[0] in PLACEHOLDERS and key(below[1][0]) != cells[0]
    placeholders = not PLACEHOLDERS.isdisjoint(cells) and (
        not cells[0] or (bare and _is_grouping(grid.row(first), below[0]))
    )
    return first + 2 if placeholders or cells[0] in _QUALTRICS_FIRST else None


def _spans_second_row(grid: Grid, first: int, conventions: Conventions) -> bool:
    """Whether a row leaves columns unnamed that the next row names."""
    if first + 2 >= len(grid.lines) or not _is_grouping(grid.row(first), grid.row(first + 1)):
        return False
    return Body(grid, first + 1, conventions).is_second_header(grid.row(first + 1))


def _first_header_row(grid: Grid, conventions: Conventions) -> tuple[int, bool]:
    """Give the row of the header and True, or the first row of answers and False."""
    rows = [grid.row(index) for index in range(min(len(grid.lines), _SEARCHED_ROWS))]
    width = sorted(map(_extent, rows))[-2 if len(rows) > 2 else -1]
    first = int(np.argmax([_is_full(row, width) for row in rows]))
    if width > 1 and Body(grid, first, conventions).is_header(rows[first]):
        return first, True
    # No full row is a header: look at the short rows above, as far as the first answer.
    start = _count_titles(
        grid, first if width > 1 else min(_MOST_TITLES, len(rows) - 1), conventions
    )
    if start and (width == 1 or len(filled(rows[start - 1])) >= max(2, width - 1)):
        return start - 1, True
    return start, False


def _is_full(row: list[str], width: int) -> bool:
    return _extent(row) >= width and len(filled(row)) >= min(2, width) and not _is_comment(row)


def _count_titles(grid: Grid, most: int, conventions: Conventions) -> int:
    for index in range(most):
        if not (_is_comment(grid.row(index)) or _is_title(grid, index, conventions)):
            return index
    return most


def _is_comment(row: list[str]) -> bool:
    return bool(re.match(r"\s*(?:#|//)", row[0])) and len(filled(row)) < len(row)


def _is_title(grid: Grid, index: int, conventions: Conventions) -> bool:
    row, body = grid.row(index), Body(grid, index, conventions)
    return body.is_header(row) and not all(map(conventions.is_unranked, row))


def _is_grouping(upper: list[str], lower: list[str]) -> bool:
    """Whether `upper` holds questions, each over the items that `lower` names."""
    over, under = set(filled(upper)), set(filled(lower))
    marked = any(key(cell) in PLACEHOLDERS for cell in lower)
    return bool(over and under - over) and (marked or bool(over - under) or 0 not in over)


def _repeats_and_comments(grid: Grid, first: int, start: int) -> dict[int, str]:
    """Find the header said again, and comments, among the answers."""
    found: dict[int, str] = {}
    for index in range(first, start):
        if not _has_numbers(grid.row(index)):
            same = np.logical_and.reduce([c.codes[start:] == c.codes[index] for c in grid.columns])
            found |= dict.fromkeys(
                (np.flatnonzero(same) + start).tolist(), "a repeat of the header"
            )
    column = grid.columns[0]
    if "# " in "".join(column.texts):
        marked = column.spread([text.startswith("# ") for text in column.texts])
        for index in np.flatnonzero(marked).tolist():
            if index >= start and _is_comment(grid.row(index)):
                found[index] = "a comment"
    return found


def _footers(grid: Grid, start: int) -> dict[int, str]:
    """Find the totals and remarks that end a table."""
    found, codes = {}, grid.columns[0].codes
    uses = np.bincount(codes)
    for index in range(len(grid.lines) - 1, max(start, len(grid.lines) - _FOOTER_ROWS), -1):
        row = grid.row(index)
        if uses[codes[index]] > 1 or not (
            _SUMMARY.fullmatch(key(row[0])) or _is_remark(grid, index, row)
        ):
            break
        found[index] = "below the table"
    return found


def _is_remark(grid: Grid, index: int, row: list[str]) -> bool:
    """Whether a last row is a lone phrase, which no answer above it holds."""
    if filled(row) != [0] or len(grid.columns) < 2 or number(row[0]) is not None:
        return False
    if any(
        key(text) == key(row[0]) for c in grid.columns[1:] for text in c.texts[:_ANSWERS_SEARCHED]
    ):
        return False
    apart = grid.lines[index] > grid.lines[index - 1] + 1
    return (apart and " " in row[0].strip()) or len(row[0].split()) >= _REMARK_WORDS


def _lacks_index_heading(grid: Grid, header: int, not_answers: list[int]) -> bool:
    """Whether every row starts with a name that has no heading, as R writes tables."""
    answers = np.delete(np.arange(len(grid.lines)), not_answers)
    if not len(answers) or (grid.widths[answers] != grid.widths[header] + 1).any():
        return False
    unique = len(grid.columns[0].take(answers).texts) == len(answers)
    return unique and any(map(str.strip, grid.columns[-1].take(answers).texts))


class OddCells(NamedTuple):
    """How many cells of a row are odd, and how many usual, above numbers and above words."""

    odd_numbers: int
    numbers: int
    odd_words: int
    words: int


class Body:
    """The rows below a given one, against which that row is judged."""

    def __init__(self, grid: Grid, above: int, conventions: Conventions) -> None:
        rows = _answers_below(grid, above)
        self.conventions, self.columns = conventions, [column.take(rows) for column in grid.columns]
        self.kinds = [census([column], conventions) for column in self.columns]
        words = set().union(*(kind.words for kind in self.kinds))
        self.space_separated = len(self.kinds) == 1 and are_spaced_names(
            [word for word in words if " " in word]
        )
        self.seen = self._pieces("\n".join(words))

    def _pieces(self, text: str) -> set[str]:
        """Give the names in a cell, at whatever may separate them."""
        text = text.replace(
            self.conventions.separator or (" " if self.space_separated else ";"), ";"
        )
        return set(map(key, set(re.split(r"->|[;,|>=~\n→≻\[\]{}]", text)))) - {""}

    def evidence(self, row: list[str]) -> OddCells:
        odd_numbers = numbers = odd_words = words = 0
        for cell, column, kind in zip(row, self.columns, self.kinds, strict=True):
            if self.conventions.is_unranked(cell):
                continue
            if kind.numeric and kind.n_numbers >= kind.n_words:
                usual = _fits_numbers(cell, column)
                odd_numbers, numbers = odd_numbers + (not usual), numbers + usual
            elif weight := self._weight_as_heading(cell):
                odd_words += weight
            elif self._is_like_answers(cell, kind):
                words += 1
            else:
                odd_words += 2 * len(kind.words) <= kind.n_words
        return OddCells(odd_numbers, numbers, odd_words, words)

    def _weight_as_heading(self, cell: str) -> int:
        """Weigh words that only a header holds. Battles' other headings recur as results."""
        if key(cell) in self.seen and not names_rows(cell):
            return 0
        if key(cell) in _RESULT_HEADINGS:
            return _RESULT_WEIGHT
        return _HEADING_WEIGHT if names_rows(cell) or place_of(cell) else 0

    def _is_like_answers(self, cell: str, below: Census) -> bool:
        is_ballot = ">" in cell and all(">" in word for word in below.words)
        return is_ballot or number(cell) is not None or bool(self._pieces(cell) & self.seen)

    def is_header(self, row: list[str]) -> bool:
        odd_numbers, numbers, odd_words, words = self.evidence(row)
        if (odd_numbers >= 2 and not numbers) or self._is_numbered(row):
            return True
        # A row is like the rest if as many of its cells recur in their own columns as are new.
        recurring = sum(key(cell) in kind.words for cell, kind in zip(row, self.kinds, strict=True))
        if not odd_numbers and recurring >= max(1, odd_words):
            return False
        return _NUMBER_WEIGHT * odd_numbers + odd_words >= _NUMBER_WEIGHT * numbers + words

    def is_second_header(self, row: list[str]) -> bool:
        """Judge more strictly, as a row of answers must never be taken for a heading."""
        odd_numbers, numbers, _, words = self.evidence(row)
        cells = [key(row[index]) for index in filled(row)]
        names = [cell for cell in cells if cell not in PLACEHOLDERS]
        n_places = len(list(filter(place_of, set(names) - self.seen)))
        if n_places >= 2 + numbers and self._are_above_words(row):
            return True
        if numbers or 2 * len(set(names)) <= len(names):
            return False
        return odd_numbers >= 2 or (not words and self._names_ids(cells[0]))

    def _names_ids(self, cell: str) -> bool:
        return names_rows(cell) and cell != "no" and cell not in self.seen

    def _are_above_words(self, row: list[str]) -> bool:
        """Whether cells such as `Rank 1` stand above names, and so are no ranks in words."""
        return any(
            place_of(cell) and not kind.numeric for cell, kind in zip(row, self.kinds, strict=True)
        )

    def _is_numbered(self, row: list[str]) -> bool:
        """Whether the row is `id, 1, 2, 3` or, as pandas writes it, `0, 1, 2`."""
        labelled = self._labels_first_column(row[0])
        values = list(map(plain_number, row[labelled : _extent(row)]))
        counts_up = [at for at in (0, 1) if values == list(range(at, len(values) + at))]
        if len(values) < 2 or not counts_up:
            return False
        below, first = distinct_numbers(self.columns), self.columns[0]
        if labelled and (row[0].strip() or len(first.texts) == len(first.codes)):
            return below.size > 0
        return counts_up == [0] and _lacks_zero(below)

    def _labels_first_column(self, cell: str) -> bool:
        return (
            names_rows(cell)
            and key(cell) not in self.seen
            and all(map(str.strip, self.columns[0].texts))
        )


def _lacks_zero(numbers: np.ndarray) -> bool:
    return numbers.size > 0 and 0 not in numbers


def _answers_below(grid: Grid, above: int) -> list[int]:
    """Give some of the rows below, but for Qualtrics' row of ids and repeats of a header."""
    size = max(_FEWEST_BELOW, min(_MOST_BELOW, _CELLS_BELOW // len(grid.columns)))
    rows = list(range(above + 1, min(len(grid.lines), above + size)))
    rows = [row for row in rows[:3] if not _is_import_row(grid.row(row))] + rows[3:]
    head = grid.row(above)
    if _has_numbers(head) or all(number(head[index]) is not None for index in filled(head)):
        return rows
    same = np.logical_and.reduce(
        [column.codes[rows] == column.codes[above] for column in grid.columns]
    )
    return np.array(rows, dtype=np.intp)[~same].tolist() or rows


def _fits_numbers(cell: str, column: Column) -> bool:
    """Whether a cell is a number of the style and size of those below it."""
    value = number(cell)
    if value is None:
        return False
    below = [text for text in column.texts if number(text) is not None]
    if plain_number(cell) is None and None not in map(plain_number, below):
        return False
    return (
        value in _USUAL_CODES
        or value <= _SIZE_FACTOR * max(abs(number(text) or 0) for text in below) + _SIZE_MARGIN
    )


def filled(row: list[str]) -> list[int]:
    return [index for index, cell in enumerate(row) if cell.strip()]


def _extent(row: list[str]) -> int:
    return max(filled(row), default=-1) + 1


def _has_numbers(row: list[str]) -> bool:
    return any(plain_number(cell) is not None for cell in row)


def _is_import_row(row: list[str]) -> bool:
    return any(cell.lstrip().startswith("{") and "ImportId" in cell for cell in row[:3])
