"""Whether a row is like the rows below it, or names their columns."""

import re
from typing import NamedTuple

import numpy as np

from .._headings import PLACEHOLDERS
from .._table import Grid
from .._text._cells import Column, Conventions, key, number, plain_number
from .._text._numbers import Census, census, distinct_numbers
from .._text._splitting import are_spaced_names
from .._text._words import names_rows, place_of

_RESULT_HEADINGS = ("winner", "loser", "result", "outcome")


class Evidence(NamedTuple):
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
        self.spaced = len(self.kinds) == 1 and are_spaced_names(
            [word for word in words if " " in word]
        )
        self.seen = self._pieces("\n".join(words))

    def _pieces(self, text: str) -> set[str]:
        """Give the names in a cell, at whatever may separate them."""
        text = text.replace(self.conventions.separator or (" " if self.spaced else ";"), ";")
        return set(map(key, set(re.split(r"->|[;,|>=~\n→≻\[\]{}]", text)))) - {""}

    def evidence(self, row: list[str]) -> Evidence:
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
        return Evidence(odd_numbers, numbers, odd_words, words)

    def _weight_as_heading(self, cell: str) -> int:
        """Weigh words that only a header holds. Battles' other headings recur as results."""
        if key(cell) in self.seen and not names_rows(cell):
            return 0
        if key(cell) in _RESULT_HEADINGS:
            return 3
        return 2 if names_rows(cell) or place_of(cell) else 0

    def _is_like_answers(self, cell: str, below: Census) -> bool:
        is_ballot = ">" in cell and all(">" in word for word in below.words)
        return is_ballot or number(cell) is not None or bool(self._pieces(cell) & self.seen)

    def is_header(self, row: list[str]) -> bool:
        odd_numbers, numbers, odd_words, words = self.evidence(row)
        if (odd_numbers >= 2 and not numbers) or self._is_numbered(row):
            return True
        return 2 * odd_numbers + odd_words >= 2 * numbers + words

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
        values = list(map(plain_number, row[labelled : extent(row)]))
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
    size = max(10, min(300, 50_000 // len(grid.columns)))
    rows = list(range(above + 1, min(len(grid.lines), above + size)))
    rows = [row for row in rows[:3] if not is_import_row(grid.row(row))] + rows[3:]
    head = grid.row(above)
    if has_numbers(head) or all(number(head[index]) is not None for index in filled(head)):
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
    return value in (99, 999) or value <= 10 * max(abs(number(text) or 0) for text in below) + 50


def filled(row: list[str]) -> list[int]:
    return [index for index, cell in enumerate(row) if cell.strip()]


def extent(row: list[str]) -> int:
    return max(filled(row), default=-1) + 1


def has_numbers(row: list[str]) -> bool:
    return any(plain_number(cell) is not None for cell in row)


def is_import_row(row: list[str]) -> bool:
    return any(cell.lstrip().startswith("{") and "ImportId" in cell for cell in row[:3])
