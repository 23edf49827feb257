"""A sample of a table, on which the search for the ranking question works."""

import re
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from .._parsing.cells import Rules
from .._parsing.guess import census, rough_values
from .._parsing.messages import option, quote, quote_all
from .._parsing.numbers import HIGH_CODES, rank_fit, sample_rows
from ._header import Table
from ._headings import spell_columns
from ._words import RANKING, names_rows, says


class Candidate(NamedTuple):
    """Columns that look like a ranking. One that is not `sure` gives way to one that is."""

    layout: str
    columns: list[int]
    sure: bool
    remark: str = ""


class Profile:
    """Each column's kind ("number", "text", "blank" or "aside") and its sampled cells."""

    def __init__(self, table: Table, rules: Rules, aside: set[int]) -> None:
        self.table, self.rules, self.headings = table, rules, table.headings
        rows = sample_rows(len(table.lines), len(table.columns), most=1000)
        self.columns = [column.take(rows) for column in table.columns]
        # A column that the sample finds empty may still hold a few answers.
        self.counts = [
            found if found.n_numbers or found.n_words else census([whole], rules)
            for column, whole in zip(self.columns, table.columns, strict=True)
            for found in [census([column], rules)]
        ]
        values = rough_values(self.columns, rules)
        coded = np.isin(values, HIGH_CODES) & (values > len(self.columns))
        self.values = np.where((values < 0) | coded, np.nan, values)
        stray = set().union(*(count.words for count in self.counts if count.numeric))
        self.kinds = [
            "number" if count.numeric else "blank" if count.words <= stray else "text"
            for count in self.counts
        ]
        for index in range(len(self.columns)):
            if index in aside or (self._numbers_the_rows(index) and not self._fills_gaps(index)):
                self.kinds[index] = "aside"

    def _fills_gaps(self, index: int) -> bool:
        """Whether a column headed `No` or `Student` holds the ranks that its neighbours lack."""
        if self.kinds[index] != "number" or not self.headings[index].item:
            return False
        run = [index]
        for side in range(index - 1, -1, -1), range(index + 1, len(self.kinds)):
            run += takewhile(self._may_be_rank, side)
        if len(run) < 2 or not self._may_be_rank(index):
            return False
        return (
            rank_fit(self.values[:, run]).strict >= 0.9 > rank_fit(self.values[:, run[1:]]).strict
        )

    def _may_be_rank(self, index: int) -> bool:
        return self.kinds[index] == "number" and not (self.values[:, index] > len(self.kinds)).any()

    def _numbers_the_rows(self, index: int) -> bool:
        """Whether a column is an id or an index, however like ranks it looks."""
        heading, column = self.headings[index], self.table.columns[index]
        if heading.question is not None:
            return False
        unique = len(column.texts) == len(column.codes)
        if heading.item:
            lists = any(re.search("[>;]", text) for text in column.texts[:20])
            return names_rows(heading.item) and (unique or len(heading.item) > 2) and not lists
        if self.table.has_header:
            return unique and index == 0
        steps = np.diff(self.values[:, index])
        return unique and index == 0 and len(steps) >= 4 and bool((steps > 0).all())

    def of_kind(self, *kinds: str) -> list[int]:
        return [index for index, kind in enumerate(self.kinds) if kind in kinds]

    def speaks_of_ranking(self, columns: list[int]) -> bool:
        return all(says(RANKING, label) for label in self.table.labels(columns))

    def describe(self, columns: list[int]) -> str:
        """Name columns by their question or their headings, with the option that picks them."""
        questions = {self.headings[column].question for column in columns}
        question = questions.pop() if len(questions) == 1 else None
        shown = quote(question) if question else quote_all(self.table.labels(columns), 4)
        return f"{shown} ({option('columns', spell_columns(columns))})"
