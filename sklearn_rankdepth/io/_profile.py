"""A sample of a table, on which the finders work, and the candidates that they propose."""

import re
from collections.abc import Callable
from functools import cached_property, lru_cache
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np

from .._typing import Floats
from ._headings import is_display_order, spell_columns
from ._table import Table
from ._text._cells import OVERVOTE_MARKS, Column, Conventions, key
from ._text._codes import HIGH_CODES
from ._text._guess import RankFit, best_fit, holds_ranks, rank_fit, sample_rows
from ._text._messages import Remedy, quote, quote_all, remedy
from ._text._numbers import Census, census, rough_values
from ._text._words import (
    BACKGROUND,
    COUNT,
    FREE_TEXT,
    ID,
    NUMBERING,
    RANKING,
    WEIGHT,
    is_sentence,
    names_rows,
    says,
)

# The finders look at no more rows than this, so their cost does not grow with the file.
SAMPLE_ROWS = 1000
# A column headed like an id is an item if this share of the rows count 1, 2, 3 only with it.
_FILLED_GAPS = 0.9
# A heading as short as `No` may be an item or an answer, and is an id only if its cells all differ.
_SHORT_HEADING = 2
# So many cells show whether a column headed `Ballot` holds ids or the ballots themselves.
_CELLS_FOR_LISTS = 20
# A column with no heading numbers the rows if it always rises, and at least so many times.
_RISING_STEPS = 4
# A share of repeats is taken of at least so many rows, so that one slip never makes a half.
_FEWEST_ROWS_COUNTED = 2.5


class Candidate(NamedTuple):
    """Columns that look like a ranking. One that is not `sure` gives way to one that is.

    `remark` becomes a note if it is chosen. One with a `doubt` is never chosen, only offered:
    the doubt says what else it may be, and `condition` when, if ever, it is right. If it is also
    `sure`, a ranking is there, and no other candidate may be chosen in its place.
    """

    layout: str
    columns: list[int]
    sure: bool = True
    remark: str = ""
    doubt: str = ""
    condition: str = ""
    lower_is_better: tuple[int, ...] = ()  # It is offered with these columns in that option.


class Profile:
    """Each column's kind ("number", "text", "blank" or "aside") and its sampled cells.

    Nothing is computed until a finder asks, so a table that the options describe costs nothing.
    `has_roles` says of a layout whether advice should call its columns by name.
    """

    def __init__(
        self,
        table: Table,
        conventions: Conventions,
        aside: set[Any],
        excluded: set[int],
        has_roles: Callable[[str], bool],
    ) -> None:
        self.table, self.conventions, self.headings = table, conventions, table.headings
        self.aside, self.excluded, self._has_roles = aside, excluded, has_roles
        self._fits: dict[tuple[int, ...], RankFit] = {}

    @cached_property
    def columns(self) -> list[Column]:
        table = self.table
        rows = sample_rows(len(table.lines), len(table.columns), most=SAMPLE_ROWS)
        if len(rows) == len(table.lines):
            return table.columns
        return [column.take(rows) for column in table.columns]

    @cached_property
    def counts(self) -> list[Census]:
        counts = [census([column], self.conventions) for column in self.columns]
        # A column that the sample finds empty may still hold a few answers.
        return [
            found if found.n_numbers or found.n_words else census([whole], self.conventions)
            for found, whole in zip(counts, self.table.columns, strict=True)
        ]

    @cached_property
    def values(self) -> Floats:
        """The sampled numbers that may be ranks."""
        values = rough_values(self.columns, self.conventions)
        coded = np.isin(values, HIGH_CODES) & (values > len(self.columns))
        return np.where((values < 0) | coded, np.nan, values)

    @cached_property
    def kinds(self) -> list[str]:
        stray = set().union(*(count.words for count in self.counts if count.numeric))
        kinds = [_kind(count, stray) for count in self.counts]
        for index in range(len(kinds)):
            numbers_rows = self._numbers_the_rows(index) and not self._fills_gaps(index, kinds)
            if index in self.aside or numbers_rows or is_display_order(self.headings[index]):
                kinds[index] = "aside"
        return kinds

    def _fills_gaps(self, index: int, kinds: list[str]) -> bool:
        """Whether a column headed `No` or `Student` holds the ranks that its neighbours lack."""

        def may_be_rank(column: int) -> bool:
            return kinds[column] == "number" and not (self.values[:, column] > len(kinds)).any()

        heading = self.headings[index].item
        if not heading or says(ID, heading) or not may_be_rank(index):
            return False
        run = [index]
        for side in range(index - 1, -1, -1), range(index + 1, len(kinds)):
            run += takewhile(may_be_rank, side)
        if len(run) < 2:
            return False
        return (
            rank_fit(self.values[:, run]).strict
            >= _FILLED_GAPS
            > rank_fit(self.values[:, run[1:]]).strict
        )

    def _numbers_the_rows(self, index: int) -> bool:
        """Whether a column is an id or an index, however like ranks it looks."""
        heading, column = self.headings[index], self.table.columns[index]
        if heading.question is not None:
            return False
        unique = len(column.texts) == len(column.codes)
        if heading.item:
            named = self.headed_as_id(index) and (unique or len(heading.item) > _SHORT_HEADING)
            return named and not re.search("[>;]", "".join(column.texts[:_CELLS_FOR_LISTS]))
        return unique and index == 0 and (self.table.has_header or self._rises(index))

    def headed_as_id(self, index: int) -> bool:
        """Whether a column is headed as an id. Above fractions, `No` is an item or a task."""
        item = self.headings[index].item
        if not names_rows(item) or len(item) > _SHORT_HEADING or not item.isalpha():
            return names_rows(item)
        return says(ID, item) or not (self.values[:, index] % 1 > 0).any()

    def _rises(self, index: int) -> bool:
        steps = np.diff(self.values[:, index])
        return len(steps) >= _RISING_STEPS and bool((steps > 0).all())

    def of_kind(self, *kinds: str) -> list[int]:
        return [index for index, kind in enumerate(self.kinds) if kind in kinds]

    def answers(self, *kinds: str) -> list[int]:
        """Give the columns of these kinds that do not simply describe the respondent."""
        return [c for c in self.of_kind(*kinds) if not is_background(self.headings[c].item)]

    def names(self, column: int) -> set[str]:
        """Give the distinct answers in a column's sample."""
        texts = self.columns[column].texts
        return {key(text) for text in texts if not self.conventions.is_unranked(text)}

    def holds_sentences(self, column: int) -> bool:
        names = self.names(column)
        return 2 * sum(map(is_sentence, names)) > len(names)

    def headed(self, pattern: re.Pattern[str]) -> list[int]:
        """Give the columns whose headings have `pattern`, but for those that were set aside."""
        labels = enumerate(heading.label for heading in self.headings)
        return [c for c, label in labels if c not in self.aside and says(pattern, label)]

    def free_numbers(self) -> list[int]:
        """Give the columns of numbers that are under no shared question."""
        return [c for c in self.of_kind("number") if self.headings[c].question is None]

    def fit(self, columns: list[int]) -> RankFit:
        """Measure how much these columns look like ranks."""
        if tuple(columns) not in self._fits:
            self._fits[tuple(columns)] = best_fit(self.values[:, columns])
        return self._fits[tuple(columns)]

    def holds_ranks(self, columns: list[int]) -> bool | None:
        """Give True if the columns hold ranks, False if they may, and None if nothing says so."""
        return holds_ranks(self.values[:, columns], self.speaks_of_ranking(columns))

    def all_say(self, pattern: re.Pattern[str], columns: list[int]) -> bool:
        return all(says(pattern, label) for label in self.table.labels(columns))

    def speaks_of_ranking(self, columns: list[int]) -> bool:
        return self.all_say(RANKING, columns)

    def describe(self, columns: list[int]) -> str:
        """Name columns by their question, or else by their headings."""
        questions = {self.headings[column].question for column in columns}
        question = questions.pop() if len(questions) == 1 else None
        return quote(question) if question else quote_all(self.table.labels(columns), 4)

    def offer(self, condition: str, layout: str, columns: list[int], **more: Any) -> Remedy:
        """Propose to read these columns in this layout."""
        by_name = self._has_roles(layout) and self.table.has_header
        spelled = spell_columns(self.headings, columns, by_name)
        return remedy(condition, **more, layout=layout, columns=spelled)

    def offer_both(self, columns: list[int], prefix: str = "If", **more: Any) -> list[Remedy]:
        """Propose to read numbers as ranks and as scores."""
        return [
            self.offer(f"{prefix} a lower number is better", "ranks", columns, **more),
            self.offer(f"{prefix} a higher number is better", "scores", columns, **more),
        ]


def _kind(cells: Census, stray: set[str]) -> str:
    if cells.numeric:
        return "number"
    return "blank" if cells.words <= stray else "text"


@lru_cache(maxsize=2**12)
def is_background(heading: str) -> bool:
    """Whether a heading is one that usually describes the respondent."""
    return any(
        says(pattern, heading) for pattern in (BACKGROUND, COUNT, WEIGHT, FREE_TEXT, NUMBERING)
    )


def names_by_row(profile: Profile, columns: list[int]) -> list[list[str]]:
    """Give the names in each sampled row."""
    cells = [
        column.spread(
            ["" if profile.conventions.is_unranked(text) else key(text) for text in column.texts],
            object,
        )
        for column in (profile.columns[index] for index in columns)
    ]
    gaps = {"", "0", *OVERVOTE_MARKS}
    return [[name for name in row if name not in gaps] for row in zip(*cells, strict=True)]


def repeat_share(profile: Profile, columns: list[int]) -> float:
    """Give the share of the rows with several names in which a name comes twice."""
    rows = [row for row in names_by_row(profile, columns) if len(row) > 1]
    return sum(len(set(row)) < len(row) for row in rows) / max(_FEWEST_ROWS_COUNTED, len(rows))
