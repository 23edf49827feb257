"""Best-worst, or MaxDiff: of a few items, one is the best and one the worst. The others tie.

Each task is a ranking. The columns take one of three forms, which their cells tell apart.

- Picks: the items shown, the best and the worst, for one task or for each in turn.
- A grid: a column of marks for each task and item, and perhaps the tasks' display orders; or
  a column of marks and one of items for each task and position.
- A long table: the respondent and the task, the item, and its mark or two flags.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, combinations, islice, product

import numpy as np

from ..._typing import Floats, Integers
from .._headings import is_display_order
from .._plan import Plan
from .._profile import Candidate, Profile
from .._result import Reading
from .._table import Table, row_groups
from .._text._assemble import Entries, rank_entries
from .._text._cells import Column, Conventions, clean, key
from .._text._messages import Log, RankingFileError
from .._text._names import identify
from .._text._words import BEST, ITEM, ROUND, WORST, names_numbers, names_rows, says
from ._slots import read_picks, show_items
from ._tasks import (
    FEWEST_SHOWN,
    Marks,
    are_sound,
    grid_tasks,
    marks_of,
    may_hold_marks,
    shown_in,
    split_by_heading,
)

_FLAGS = dict.fromkeys(["1", "true", "yes", "x"], 1) | dict.fromkeys(["0", "false", "no", ""], 0)
_FLAGS |= dict.fromkeys(["na", "n/a", "nan", "null"], 0)  # A task that was not answered.
# The search for a long table's respondent and task tries pairs of columns, so only among so many.
_MOST_KEYS = 12
# It is made for so many columns of marks. A table with more such columns is a survey, not long.
_MOST_MARKS = 20


def read_best_worst(table: Table, plan: Plan, log: Log) -> Reading:
    """Give a ranking for each task."""
    if long := _long_form(table, plan.columns, plan.conventions):
        return _read_long(table, plan, log, *long)
    tasks = grid_tasks(table, plan.columns, plan.conventions)
    if {c for task in tasks for c in (*task.columns, *task.order, *task.named)} == set(
        plan.columns
    ):
        marks = np.hstack([task.marks for task in tasks]) * plan.signs
        shown = np.hstack([shown_in(task, table, log) for task in tasks])
        if any(task.coded for task in tasks):
            _note_code(plan, log)
        task_of = np.repeat(np.arange(len(tasks)), [len(task.items) for task in tasks])
        rows, columns = np.nonzero(shown)
        if named := [column for task in tasks for column in task.named]:
            items = Column.interleaved(table.cells(named)).take(shown.ravel())
        else:
            items = Column.of(chain.from_iterable(task.items for task in tasks)).take(columns)
        rankings, n_rankings = rows * len(tasks) + task_of[columns], len(marks) * len(tasks)
        reading = _ranked(rankings, n_rankings, rows, items, marks[shown], plan, log)
        return _by_respondent(reading, len(tasks), table, plan)
    return _read_tasks_of_picks(table, plan, log)


def _note_code(plan: Plan, log: Log) -> None:
    log.assumed(f"{1 if plan.turned else 2} was read as the mark of the best.")


def _ranked(
    rankings: Integers,
    n_rankings: int,
    rows: Integers,
    cells: Column,
    marks: Floats,
    plan: Plan,
    log: Log,
) -> Reading:
    """Rank the items that were shown. Each comes with its ranking, its row and its mark."""
    cells, marks = cells.merged(clean), np.nan_to_num(marks)
    items, names = identify(rows, cells.codes, cells.texts, {"0"}, plan.conventions, log)
    counts = np.array([np.bincount(rankings, marks == mark, n_rankings) for mark in (1, -1)])
    for row in np.unique(rows[(counts.max(axis=0) > 1)[rankings] & (marks != 0)]).tolist():
        # A bad row would take all the respondent's other tasks with it.
        log.corrected("A task has two best items, or two worst, which share that place.", row)
    answered = (counts.max(axis=0) > 0)[rankings] & (items >= 0)
    entries, found = Entries(rankings, items, -marks).take(answered).in_order(), Log()
    ranks = rank_entries(entries, n_rankings, names, plan.conventions, found)
    row_of = np.zeros(n_rankings, dtype=np.intp)
    row_of[rankings] = rows
    log.include(found, row_of)
    return Reading(ranks, names, unranked="ignore")


def _by_respondent(reading: Reading, n_tasks: int, table: Table, plan: Plan) -> Reading:
    """Keep the tasks that each row answered. A row with none keeps one, to be dropped by name."""
    if n_tasks == 1:
        return reading
    answered = np.asarray((reading.ranks > 0).sum(axis=1) > 0).reshape(-1, n_tasks)
    answered[:, 0] |= ~answered.any(axis=1)
    rows, tasks = np.nonzero(answered)
    others = {"task": (tasks + 1).astype(str).astype(object)}
    if plan.id_column is None:
        others["respondent"] = table.lines[rows].astype(str).astype(object)
    kept = np.flatnonzero(answered)
    slots = None if reading.slots is None else reading.slots[kept]
    return replace(reading, ranks=reading.ranks[kept], rows=rows, slots=slots, others=others)


def _read_tasks_of_picks(table: Table, plan: Plan, log: Log) -> Reading:
    """Stack the tasks, each of which ends with a column headed as the worst."""
    n_tasks = sum(says(WORST, table.headings[column].item) for column in plan.columns)
    n_tasks = n_tasks if _end_with_picks(table, plan.columns, n_tasks) else 1
    width = len(plan.columns) // n_tasks
    marked = marks_of(table.cells(plan.columns[:-2]), plan.conventions)
    if width <= FEWEST_SHOWN or (marked is not None and not marked.coded):
        raise RankingFileError(
            "These are not the items shown, the best and the worst; nor marks of one best and one "
            "worst in each task, with a column or a row for each task and item. Check `columns`."
        )
    if plan.turned:
        raise RankingFileError("`lower_is_better` turns marks. For picks, swap the last `columns`.")
    stacked = replace(
        table,
        headings=[table.headings[column] for column in plan.columns[:width]],
        columns=[Column.interleaved(table.cells(plan.columns[at::width])) for at in range(width)],
        lines=table.lines.repeat(n_tasks),
    )
    found = Log()
    reading = read_picks(stacked, replace(plan, columns=list(range(width))), found)
    log.include(found, np.arange(len(stacked.lines)) // n_tasks)
    return _by_respondent(reading, n_tasks, table, plan)


def _end_with_picks(table: Table, columns: list[int], n_tasks: int) -> bool:
    """Whether the columns make so many tasks of one size, each ending with its best and worst."""
    if not n_tasks or len(columns) % n_tasks or len(columns) // n_tasks <= FEWEST_SHOWN:
        return False
    labels = np.reshape([table.headings[column].item for column in columns], (n_tasks, -1))
    return all(says(BEST, best) and says(WORST, worst) for *_, best, worst in labels.tolist())


def _long_marks(table: Table, columns: list[int], conventions: Conventions) -> Marks | None:
    """Read one column of marks, or two that flag the best and the worst."""
    marks = marks_of(table.cells(columns), conventions) if len(columns) == 1 else None
    if len(columns) == 2 and all(len(c.texts) <= len(_FLAGS) for c in table.cells(columns)):
        flags = [
            c.spread([_FLAGS.get(key(t)) for t in c.texts], float) for c in table.cells(columns)
        ]
        marks = None if np.isnan(flags).any() else Marks((flags[0] - flags[1])[:, None], False)
    if marks is None or (abs(marks.values) == 1).all():
        return None
    return marks._replace(values=marks.values[:, 0])


def _long_form(
    table: Table, columns: list[int], conventions: Conventions
) -> tuple[list[int], Marks] | None:
    """Give a long table's keys and item, and its marks. In a grid, the item would be a mark too."""
    for n_marks in (2, 1):
        named = columns[:-n_marks]
        marks = _long_marks(table, columns[-n_marks:], conventions) if len(named) > 1 else None
        if marks is not None and not may_hold_marks(table.columns[named[-1]], conventions):
            return named, marks
    return None


def task_keys(table: Table, plan: Plan) -> list[int]:
    """Give the columns that tell the tasks of a long table apart."""
    long = _long_form(table, plan.columns, plan.conventions)
    return long[0][:-1] if long else []


def _read_long(table: Table, plan: Plan, log: Log, named: list[int], found: Marks) -> Reading:
    marks = found.values
    if found.coded:
        _note_code(plan, log)
    owners, first_rows = row_groups(*table.cells(named[:-1]))
    # Beside marks of 0, a blank is an item that was not shown.
    rows = np.flatnonzero(~(np.isnan(marks) & (marks == 0).any()))
    items, marks = table.columns[named[-1]].take(rows), marks[rows] * plan.signs
    reading = _ranked(owners[rows], len(first_rows), rows, items, marks, plan, log)
    return replace(reading, rows=first_rows, owners=owners)


# The finder.


def find_best_worst(profile: Profile) -> list[Candidate]:
    """Find a grid, picks for several tasks, or a long table. `find_slots` finds those for one."""
    return _grid(profile) or _tasks_of_picks(profile) or _long(profile)


def _grid(profile: Profile) -> list[Candidate]:
    free = [column for column in range(len(profile.headings)) if column not in profile.aside]
    sample = replace(profile.table, columns=profile.columns)
    tasks = grid_tasks(sample, free, profile.conventions)
    coded = any(task.coded for task in tasks)
    if len(tasks) <= coded:  # One question with a 1 and a 2 is a ranking of the top two.
        return []
    marked = [column for task in tasks for column in task.columns]
    columns = marked + [column for task in tasks for column in (*task.order, *task.named)]
    found = Candidate("best-worst", columns, remark=f"Each row holds {len(tasks)} tasks.")
    if not coded:
        return [found if len(tasks) > 1 else found._replace(remark="")]
    announced = profile.all_say(BEST, marked) and profile.all_say(WORST, marked)
    return _either_code(profile, found._replace(sure=announced or columns != marked), marked)


def _either_code(profile: Profile, found: Candidate, marked: list[int]) -> list[Candidate]:
    found = found._replace(
        doubt=f"In {profile.describe(marked)}, 1 and 2 seem to mark a best and a worst item, and "
        "nothing says which is which."
    )
    return [
        found._replace(condition="If 2 marks the best"),
        found._replace(condition="If 1 marks the best", lower_is_better=tuple(marked)),
    ]


def _tasks_of_picks(profile: Profile) -> list[Candidate]:
    """Find headings such as `Task1_Item1` to `Task1_Worst`, for one task after another."""
    if len(profile.headed(WORST)) < 2:
        return []
    free = [column for column in range(len(profile.headings)) if column not in profile.aside]
    for runs in split_by_heading(profile.table, free):
        tasks = [run for run, _ in runs if _end_with_picks(profile.table, run, 1)]
        columns = list(chain.from_iterable(tasks))
        if len(tasks) > 1 and all(show_items(profile, task[:-2]) for task in tasks):
            return [Candidate("best-worst", columns, remark=f"Each row holds {len(tasks)} tasks.")]
    return []


def _long(profile: Profile) -> list[Candidate]:
    table, free = profile.table, profile.of_kind("number", "text")
    flags = product(profile.headed(BEST)[:_MOST_MARKS], profile.headed(WORST)[:_MOST_MARKS])
    choices = chain(map(list, flags), ([column] for column in free))
    sample = replace(table, columns=profile.columns)
    possible = (each for each in choices if _long_marks(sample, each, profile.conventions))
    for marked in islice(possible, _MOST_MARKS):
        marks = _long_marks(table, marked, profile.conventions)
        # Under such a heading, 1 and 2 are what it says.
        if marks is None or (marks.coded and names_numbers(table.headings[marked[0]].label)):
            continue
        for *keys, item in islice(_keys_and_item(profile, marked, marks.values), 1):
            shown = f"{profile.describe(keys)}, with its items under {profile.describe([item])}"
            found = Candidate(
                "best-worst", [*keys, item, *marked], remark=f"A task was read for each {shown}."
            )
            if not marks.coded:
                return [found]
            if len(keys) > 1 and (marks.values == 0).sum() > (marks.values == 1).sum():
                return _either_code(profile, found, marked)
    return []


def _keys_and_item(profile: Profile, marked: list[int], marks: Floats) -> Iterator[list[int]]:
    """Give the columns under which each task has one best and one worst, and no item twice."""
    table, labels = profile.table, [heading.item for heading in profile.headings]
    free = sorted(set(range(len(labels))) - {*marked, *profile.excluded})
    free = [column for column in free if not is_display_order(table.headings[column])]
    # The respondent comes first, then the task.
    free.sort(key=lambda c: (not names_rows(labels[c]), says(ROUND, labels[c])))
    free = [column for column in free if len(table.columns[column].texts) < len(marks)]
    free = free[:_MOST_KEYS]
    items = sorted(free, key=lambda c: (profile.kinds[c] != "text", not says(ITEM, labels[c])))
    for keys in chain(combinations(free, 1), combinations(free, 2)):
        tasks = row_groups(*table.cells(list(keys)))[0]
        sizes = np.bincount(tasks)
        counts = [np.bincount(tasks, marks == mark) for mark in (1, -1)]
        if np.median(sizes) < FEWEST_SHOWN or not are_sound(*counts):
            continue
        for item in items:
            cells = table.columns[item]
            # Numbers that are the same in every task are the items' positions.
            positions = profile.kinds[item] != "text" and len(cells.texts) <= sizes.max()
            if not positions and len(row_groups(*table.cells([*keys, item]))[1]) == len(marks):
                yield [*keys, item]
