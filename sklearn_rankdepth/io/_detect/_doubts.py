"""Whether a reading accounts for its table, however that reading came about.

One that fails is refused if it was guessed, is not offered as advice, and is obeyed with a warning
if the user forced it. Each function below looks for one sign, and gives it in words, or None.
"""

import re
from collections import defaultdict
from itertools import chain

import numpy as np
from scipy.sparse import block_array
from scipy.sparse.csgraph import connected_components

from .._headings import is_display_order
from .._layouts import has_roles
from .._layouts._slots import all_series, picks_a_slot, show_items
from .._layouts._tasks import grid_tasks, marks_of, may_hold_marks, shown_in, split_by_heading
from .._profile import Profile
from .._table import Table, varies_within
from .._text._assemble import to_sparse
from .._text._cells import Conventions, key, plain_number
from .._text._guess import FEW_ROWS, NEARLY_ALL
from .._text._messages import Log, option, quote, quote_all
from .._text._words import (
    BEST,
    CHANCE,
    LOWER_IS_BETTER,
    NUMBERED_PERSON,
    OUTCOME,
    ROUND,
    SLOT,
    WORST,
    claims_an_order,
    is_sentence,
    names_numbers,
    says,
    words_besides,
    words_of,
)
from ._objections import Case, Effect, Objection

_LISTED_NUMBERS = re.compile(r"\W*\d[\d.e-]*+(?:\W++\d[\d.e-]*+)+\W*")
_LISTED_NAMES = re.compile(r"\[\W*[^\W\d]")
_CUT_MARK = re.compile(r"[<()\[\]{}]|: *\d+$")
_PICKS = dict.fromkeys(["best", "most", "b"], "best") | dict.fromkeys(
    ["worst", "least", "w"], "worst"
)

# A column that picks has few values: the best, the worst and the rest.
_PICK_VALUES = 3
# Numeric ids are the rule if there are so many of them for each word.
_IDS_PER_WORD = 3
# A side or a slot is called by a name this short, such as `A` or `12`.
_SLOT_NAME = 2


def unaccounted_for(case: Case) -> Objection | None:
    """Object with the first sign that a reading does not account for its table."""
    cause = next(filter(None, (sign(case) for sign in _SIGNS)), None)
    return Objection(cause, Effect.REFUSES_A_GUESS) if cause else None


def _texts_as_items(case: Case) -> str | None:
    """Sentences are items only if the rankings link most of them, as they do statements."""
    texts = list(filter(is_sentence, case.learnt))
    if 2 * len(texts) <= len(case.learnt) or len(texts) < FEW_ROWS:
        return None
    ranks = to_sparse(case.reading.ranks)
    groups = connected_components(block_array([[None, ranks.T], [ranks, None]]))[1]
    if 2 * np.bincount(groups[: len(case.learnt)]).max() > len(case.learnt):
        return None
    return (
        f"The items would be texts such as {quote(texts[0])}, which do not recur as the names of "
        "what is ranked do."
    )


def _values_as_items(case: Case) -> str | None:
    """Items are not scores, marks of best and worst, or the pieces of a list that was cut badly."""
    names = case.learnt
    fractions = [name for name in names if (plain_number(name) or 0) % 1]
    if 2 * len(fractions) > len(names) >= FEW_ROWS:
        return f"The items would be {quote_all(fractions, 3)}, which look like scores."
    if len(names) == 2 and any(
        says(BEST, best)
        and says(WORST, worst)
        and words_besides(BEST, best) == words_besides(WORST, worst)
        for best, worst in (names, names[::-1])
    ):
        return f"The items would be {quote_all(names)}, which mark items and do not name them."
    known = set(names)
    for name in filter(_CUT_MARK.search, names):
        parts = set(filter(None, map(str.strip, _CUT_MARK.split(name))))
        unpaired = sum(map(name.count, "([{")) != sum(map(name.count, ")]}"))
        if (unpaired or "<" in name) and parts and parts <= known:
            return f"The items would include {quote(name)}, which is a piece of a list."
    return None


def _headings_as_items(case: Case) -> str | None:
    """Unless they plainly hold ranks, the columns of ids, rounds and raters are no items."""
    if not (case.items_in_headings and case.table.has_header):
        return None
    items = [case.table.headings[column].item for column in case.plan.columns]
    odd = [
        item
        for column, item in zip(case.plan.columns, items, strict=True)
        if item and (case.profile.headed_as_id(column) or ROUND.fullmatch(key(item)))
    ]
    if all(says(NUMBERED_PERSON, item) for item in items):
        odd = items
    if not odd or case.plainly_ranks:
        return None
    return f"The items would include {quote_all(odd, 3)}, which say who answered, or when."


def _gap_in_unnamed_columns(case: Case) -> str | None:
    """With no header, a ranking's columns are neighbours. One set apart is an id or a count."""
    columns = case.plan.columns
    if case.table.has_header or case.layout.has_roles or case.plan.transpose:
        return None
    between = [column for column in case.unused if min(columns) < column < max(columns)]
    if not any(case.profile.kinds[column] == "text" for column in between) or case.plainly_ranks:
        return None
    return f"{case.profile.describe(between)} divides {case.shown}, so they seem to differ in kind."


def _display_order(case: Case) -> str | None:
    orders = [c for c in case.plan.columns if is_display_order(case.table.headings[c])]
    if not orders or case.plan.layout == "best-worst":
        return None
    return f"{case.profile.describe(orders)} is the order in which items were shown, not a ranking."


def _names_left_unused(case: Case) -> str | None:
    """Beside columns of contestants, digits and letters say how those did, and are no items."""
    if case.layout.has_roles or case.plan.transpose:
        return None
    short = all(len(name) <= _SLOT_NAME for name in case.learnt)
    if not (case.items_in_headings or (case.learnt and short)):
        return None
    profile, series = case.profile, all_series(case.profile)
    for column in case.unused if case.plan.layout == "delimited" else ():
        if all(map(_LISTED_NAMES.match, profile.names(column) or [""])) and _as_long(case, column):
            return f"{profile.describe([column])} names the items, which {case.shown} does not."
    slots = [set(each) for each in series if set(each.values()) == set(case.plan.columns)]
    for each in series:
        columns = list(each.values())
        if (
            set(columns) <= set(case.unused)
            and profile.all_say(SLOT, columns)
            and profile.kinds[columns[0]] == "text"
            and show_items(profile, columns)
            and profile.names(columns[0]) & profile.names(columns[1])
            and profile.names(columns[0]).isdisjoint(map(key, case.reading.names))
            and (set(each) in slots or not case.plainly_ranks)
        ):
            return f"{profile.describe(columns)} name the items, which {case.shown} do not."
    return None


def _as_long(case: Case, column: int) -> bool:
    """Whether each list in a column is as long as the one that was read."""
    cells = [case.profile.columns[each] for each in (column, case.plan.columns[0])]
    first, second = (c.spread([text.count(",") for text in c.texts]) for c in cells)
    return np.array_equal(first, second)


def _outcome_left_unused(case: Case) -> str | None:
    """Columns whose headings claim no order give none, beside one that gives a result."""
    winner_first = case.plan.layout == "battles" and len(case.labels) == 2
    if not (case.layout.in_order or winner_first) or case.plan.transpose:
        return None
    if claims_an_order(case.labels[0]):
        return None
    results = [name for name in case.table.nested if says(OUTCOME, name) or names_numbers(name)]
    for column in case.unused:
        label = case.table.headings[column].label
        if _gives_result(case, column, label) and len(case.profile.names(column)) > 1:
            results.append(label)
    if not results:
        return None
    return (
        f"{quote(results[0])} seems to say how the items in {case.shown} did, but was not "
        "understood. Their order alone is no ranking."
    )


def _gives_result(case: Case, column: int, label: str) -> bool:
    """Whether a column so headed stands beside slots, picks an item, or has a number for each."""
    profile, columns = case.profile, case.plan.columns
    outcome = says(OUTCOME, label)
    if not (outcome or names_numbers(label) or says(CHANCE, label)):
        return False
    if len(columns) > 1:
        offered = len(case.reading.names) > len(columns)
        picks = (
            outcome
            and picks_a_slot(profile, column, columns)
            and not _picks_the_first(case, column)
        )
        return picks or (offered and profile.all_say(SLOT, columns))
    answers = profile.names(column)
    if answers <= set(map(key, case.reading.names)):
        return outcome and not _picks_the_first(case, column)
    return all(_LISTED_NUMBERS.fullmatch(answer) for answer in answers)


def _picks_the_first(case: Case, column: int) -> bool:
    """Whether a column only says again which item the reading puts first."""
    items = {key(name): item for item, name in enumerate(case.reading.names)}
    cells = case.table.columns[column]
    picked = cells.spread([items.get(key(text), -1) for text in cells.texts])
    rows = np.flatnonzero(picked >= 0)
    return len(rows) > 0 and np.mean(case.reading.ranks[rows, picked[rows]] == 1) >= NEARLY_ALL


def _picks_left_unused(case: Case) -> str | None:
    """In a long table, positions are no ranks beside a column that picks one row of each task."""
    owners, table, columns = case.reading.owners, case.table, case.plan.columns
    if case.plan.layout != "long" or owners is None or "rank" in key(case.labels[-1]):
        return None
    for column in case.unused:
        cells = table.columns[column]
        if len(cells.texts) > _PICK_VALUES:
            continue
        once = [
            np.mean(np.bincount(owners, cells.codes == at) == 1) for at in range(len(cells.texts))
        ]
        # What follows from the item, or from its rank, picks nothing.
        if max(once) >= NEARLY_ALL and all(
            varies_within(cells, [other]) for other in table.cells(columns[-2:])
        ):
            return (
                f"{case.profile.describe([column])} seems to pick an item of each task, but was "
                f"not understood. {quote(case.labels[-1])} may only say where each was shown."
            )
    return None


def _picks_without_items(case: Case) -> str | None:
    """The best and the worst of several tasks are neither items nor the places of one ranking."""
    if case.layout.has_roles or case.plan.transpose or len(case.labels) < 2:
        return None
    tasks: dict[tuple, dict[str, int]] = defaultdict(dict)
    for column, heading in enumerate(case.table.headings):
        words = words_of(heading.label)
        for at, word in enumerate(words):
            if word in _PICKS:
                tasks[words[:at], words[at + 1 :]][_PICKS[word]] = column
    picks = [column for task in tasks.values() if len(task) == 2 for column in task.values()]
    unpaired = set(case.plan.columns).difference(picks)
    if len(picks) <= 2 or len(unpaired) > (len(case.labels) // 2 if case.layout.by_item else 0):
        return None
    return (
        f"{case.profile.describe(picks)} seem to be the best and the worst of several tasks. Add "
        "the items that each task showed, in columns before its best and worst."
    )


def _unknown_sets(case: Case) -> str | None:
    """MaxDiff's tasks differ in their items, so a grid in which none do lacks the design."""
    if case.plan.layout != "best-worst":
        return None
    tasks = grid_tasks(case.table, case.plan.columns, case.plan.conventions)
    told = any(
        not shown_in(task, case.table, Log())[(task.marks == 1).any(axis=1)].all() for task in tasks
    )
    if len(tasks) < 2 or told or tasks[0].named:
        return None
    if len({frozenset(task.items) for task in tasks}) > 1:
        return None
    return (
        f"Every task lists {quote_all(tasks[0].items, 4)}, and nothing says which were shown. "
        "Export the display order too, or head each column with its item. If all were shown, use "
        f"{option('layout', 'best-worst')}."
    )


def _marks_left_unused(case: Case) -> str | None:
    """A grid's reading leaves no task out, as it would one that has a stray cell."""
    if case.plan.layout != "best-worst" or case.reading.slots is not None:
        return None
    table, conventions, items = case.table, case.plan.conventions, set(case.reading.names)
    free = [column for column in case.unused if not is_display_order(table.headings[column])]
    for columns, named in chain.from_iterable(split_by_heading(table, free)):
        marked = [c for c in columns if may_hold_marks(table.columns[c], conventions)]
        most = 2 * len(marked) > len(columns) and not items.isdisjoint(named)
        if most and len(columns) > 1 and marks_of(table.cells(marked), conventions):
            odd = [column for column in columns if column not in marked] or columns
            return (
                f"{case.profile.describe(columns)} would be left out, though it holds marks too. "
                f"Check {quote_all(table.labels(odd), 2)} for a stray cell, or a best or worst "
                "that is missing. Or name those columns in `exclude`."
            )
    return None


def _arrows_ignored(case: Case) -> str | None:
    """Ranks all point one way, so they do not account for headings of which some point down."""
    down = [label for label in case.labels if says(LOWER_IS_BETTER, label)]
    if case.plan.layout != "ranks" or not case.plan.transpose or len(down) in (0, len(case.labels)):
        return None
    return f"Only {quote_all(down, 3)} says that lower is better, but all the columns are read so."


_SIGNS = (
    _display_order,
    _texts_as_items,
    _values_as_items,
    _headings_as_items,
    _gap_in_unnamed_columns,
    _names_left_unused,
    _outcome_left_unused,
    _picks_left_unused,
    _picks_without_items,
    _unknown_sets,
    _marks_left_unused,
    _arrows_ignored,
)


def words_among_ids(case: Case) -> Objection | None:
    """Point out words among numeric ids. They may be codes, or write-ins, so they stop nothing."""
    conventions, names = case.plan.conventions, case.reading.names
    if not case.layout.in_order or conventions.items or conventions.codes is not None:
        return None
    words = [name for name in names if not any(map(str.isdecimal, name))]
    if not 0 < _IDS_PER_WORD * len(words) <= sum(map(str.isdecimal, names)):
        return None
    return Objection(
        f"{quote_all(words)} was read as an item, though the others are numbers. If it means "
        f"unranked, use {option('unranked_codes', words)}; if not, "
        f"{option('unranked_codes', [''])}.",
        Effect.WARNS,
    )


def what_columns_hold(table: Table, conventions: Conventions) -> str:
    """Describe a table for which no reading can be offered, and say how to name one."""
    profile = Profile(table, conventions, set(), set(), has_roles)
    words = {
        "number": "numbers",
        "text": "names",
        "aside": "ids or display orders",
        "blank": "nothing",
    }
    found = defaultdict(list)
    for column, kind in enumerate(profile.kinds):
        prose = kind == "text" and profile.holds_sentences(column)
        found["texts" if prose else words[kind]].append(table.headings[column].label)
    held = "; ".join(f"{what} in {quote_all(labels, 4)}" for what, labels in found.items())
    return (
        f"The table seems to hold {held}. To name the columns' roles, give `layout` and `columns`: "
        "for battles, the two contestants and then the outcome; for a long table, the respondent, "
        "the item and its rank. Or reshape the table with pandas, and pass the data frame."
    )
