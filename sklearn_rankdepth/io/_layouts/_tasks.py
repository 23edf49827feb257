"""MaxDiff's marks, and the tasks of a grid that has a column of them for each task and item."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, groupby
from typing import NamedTuple

import numpy as np

from ..._typing import Floats
from .._headings import Heading, is_display_order
from .._table import Table
from .._text._cells import MISSING_CODES, Column, Conventions, first_repeat, key, plain_number
from .._text._messages import Log, quote
from .._text._words import BEST, WORST, says

# Between two items there is only a winner.
FEWEST_SHOWN = 3
# A column of marks has few distinct cells: best, worst, neither, not shown, and other spellings.
_MARK_SPELLINGS = 8
# This share of the answered tasks must have one best and one worst. The rest are incomplete.
_SOUND_TASKS = 0.8

_TASK_FIRST = re.compile(r"(?P<task>\D*\d++)[\W_]*+(?P<item>.+)")
_TASK_LAST = re.compile(r"(?P<item>.*[^\W\d_])[\W_]*(?P<task>\d+)")


class Marks(NamedTuple):
    """1 for the best, -1 for the worst, 0 or NaN for neither. If `coded`, 2 and 1 were written."""

    values: Floats
    coded: bool


class Task(NamedTuple):
    """The columns of a task with their items and marks, and those of its display `order`.

    If the marks are headed by positions, the columns `named` hold the item that was shown in each.
    """

    columns: list[int]
    items: list[str]
    marks: Floats
    coded: bool
    order: list[int]
    named: Sequence[int] = ()


def _mark(text: str, conventions: Conventions) -> float | None:
    if key(text) in MISSING_CODES:  # Qualtrics writes it for what was seen and not picked.
        return 0
    if conventions.is_unranked(text):
        return np.nan
    if (value := plain_number(text)) is not None:
        return value if value in (-1, 0, 1, 2) else None
    return says(BEST, text) - says(WORST, text) or None


def may_hold_marks(column: Column, conventions: Conventions) -> bool:
    """Whether every cell is a mark or a blank."""
    texts = column.texts
    return len(texts) <= _MARK_SPELLINGS and all(_mark(t, conventions) is not None for t in texts)


def marks_of(columns: list[Column], conventions: Conventions) -> Marks | None:
    """Read words such as Best and Least important, 1 and -1, or 2 and 1, if the cells hold them."""
    if not all(may_hold_marks(column, conventions) for column in columns):
        return None
    marks = [[_mark(text, conventions) for text in column.texts] for column in columns]
    used = {mark for column in marks for mark in column} & {-1, 1, 2}
    if used not in ({-1, 1}, {1, 2}):
        return None
    values = np.column_stack([c.spread(m, float) for c, m in zip(columns, marks, strict=True)])
    return Marks(np.where(values > 0, 2 * values - 3, values) if 2 in used else values, 2 in used)


def are_sound(n_best: np.ndarray, n_worst: np.ndarray) -> bool:
    """Whether the tasks that were answered have one best and one worst, as a rule."""
    answered = np.count_nonzero(n_best + n_worst)
    return bool(((n_best == 1) & (n_worst == 1)).sum() >= _SOUND_TASKS * answered > 0)


def _by_question(heading: Heading) -> tuple[str, str] | None:
    if heading.question is None:
        return None
    return heading.code.rpartition("_")[0] + key(heading.question), heading.item


def _by_pattern(pattern: re.Pattern[str]) -> Callable[[Heading], tuple[str, str] | None]:
    return lambda heading: (m := pattern.fullmatch(heading.item)) and (m["task"], m["item"])


def _as_one_task(heading: Heading) -> tuple[str, str] | None:
    return ("", heading.item) if heading.item and heading.question is None else None


def split_by_heading(
    table: Table, columns: list[int]
) -> Iterator[list[tuple[list[int], list[str]]]]:
    """Give the runs of columns that name one task, and their items, for each way to head them."""
    for split in _by_question, _by_pattern(_TASK_FIRST), _by_pattern(_TASK_LAST), _as_one_task:
        parts = [(column, *part) for column in columns if (part := split(table.headings[column]))]
        runs = [list(run) for _, run in groupby(parts, lambda part: part[1])]
        yield [([part[0] for part in run], [part[2] for part in run]) for run in runs]


def grid_tasks(table: Table, columns: list[int], conventions: Conventions) -> list[Task]:
    """Give the tasks among the columns, each with its display order if all have one."""
    orders = [column for column in columns if is_display_order(table.headings[column])]
    marked = [c for c in columns if may_hold_marks(table.columns[c], conventions)]
    for runs in split_by_heading(table, [column for column in marked if column not in orders]):
        tasks = [task for run in runs for task in _equal_tasks(table, *run, conventions)]
        # Beside plain marks, 1 and 2 answer another question.
        if tasks := [task for task in tasks if not task.coded] or tasks:
            others = sorted(set(columns) - {*marked, *orders})
            return _with_names(_with_orders(tasks, orders, table), others, table)
    return []


def _equal_tasks(
    table: Table, run: list[int], items: list[str], conventions: Conventions
) -> list[Task]:
    """Cut a question into tasks of the one size that leaves each a best and a worst."""
    marks = marks_of(table.cells(run), conventions)
    for size in range(FEWEST_SHOWN, len(run) + 1):
        if marks is None or len(run) % size:
            continue
        parts = [slice(start, start + size) for start in range(0, len(run), size)]
        blocks = marks.values.reshape(-1, size)
        sound = are_sound((blocks == 1).sum(axis=1), (blocks == -1).sum(axis=1))
        if sound and not any(first_repeat(items[part]) for part in parts):
            return [Task(run[p], items[p], marks.values[:, p], marks.coded, []) for p in parts]
    return []


def _with_orders(tasks: list[Task], orders: list[int], table: Table) -> list[Task]:
    """Give each task one column that lists what was shown, or one for each of its items."""
    stems = {_stem(table.headings[task.columns[0]]) for task in tasks}
    own = [column for column in orders if _stem(table.headings[column]) in stems]
    for found in own, orders:
        for sizes in [1] * len(tasks), [len(task.items) for task in tasks]:
            if sum(sizes) == len(found):
                parts = np.split(found, np.cumsum(sizes)[:-1])
                return [t._replace(order=p.tolist()) for t, p in zip(tasks, parts, strict=True)]
    return tasks


def _with_names(tasks: list[Task], others: list[int], table: Table) -> list[Task]:
    """Pair each mark with a column of the same task and position, as C2_3 with 2.3_MAXDIFF."""

    def task_and_position(column: int) -> tuple[str, ...]:
        heading = table.headings[column]
        return tuple(re.findall(r"\d+", heading.code or heading.label))

    naming = {task_and_position(column): column for column in others}
    wanted = [list(map(task_and_position, task.columns)) for task in tasks]
    every = list(chain.from_iterable(wanted))
    if len(set(every)) < len(every) or not all(len(each) == 2 and each in naming for each in every):
        return tasks
    pairs = zip(tasks, wanted, strict=True)
    return [task._replace(named=[naming[each] for each in own]) for task, own in pairs]


def _stem(heading: Heading) -> str:
    """Give the `Q3` of `Q3_1`, `Q3_DO` and `DO-Q-Q3`."""
    return (heading.code or heading.label).removeprefix("DO-Q-").partition("_")[0]


def shown_in(task: Task, table: Table, log: Log) -> np.ndarray:
    """Mark the items that each row was shown: by the display order, by a mark of 0, or else all."""
    if not task.order:
        return ~(np.isnan(task.marks) & (task.marks == 0).any())
    cells = table.cells(task.order)
    if len(cells) > 1:
        shown = np.column_stack([column.stripped() != "" for column in cells])
    else:
        # An item is listed by its name, or by the number that ends its column's code.
        codes = [table.headings[column].code.rpartition("_")[2] for column in task.columns]
        names = [{key(item), code} - {""} for item, code in zip(task.items, codes, strict=True)]
        lists = [set(map(key, text.split("|"))) for text in cells[0].texts]
        shown = cells[0].spread([[bool(name & listed) for name in names] for listed in lists])
    for row in np.flatnonzero((~shown & (abs(task.marks) == 1)).any(axis=1)).tolist():
        label = quote(table.headings[task.order[0]].label)
        log.fault(f"An item is marked that {label} does not show. Correct the row.", row)
    return shown
