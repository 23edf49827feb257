"""From a grid of cells to rankings, with their ids, weights and other columns."""

from dataclasses import replace

import numpy as np

from .._parsing.assemble import Floats
from .._parsing.cells import Column, Rules, first_repeat
from .._parsing.guess import common_question
from .._parsing.messages import CellError, Report, option, quote
from .._parsing.names import choose_separator, read_delimited, read_positions
from .._parsing.numbers import numeric_codes, read_matrix, read_numbers, values_to_ranks, without
from ._find_names import refuse_listed_ranks
from ._header import Table, find_table
from ._headings import select_one
from ._long import by_respondent, read_long, refuse_mixed_questions
from ._plain import turned
from ._profile import Profile
from ._question import LONG_LAYOUTS, choose_question
from ._records import Note, Options, RankingFileError, Stored, note
from ._table import Grid
from ._words import COUNT, ID, LIKE_ID, PERSON, WEIGHT, says

MAX_COUNT = 1e15


def read_survey(grid: Grid, options: Options, notes: list[Note]) -> Stored:
    """Find the ranking question of a table and read it."""
    rules = Rules.of(options)
    table = find_table(grid, options, rules, notes)
    who, weight = _named(table, options, "id_column"), _named(table, options, "weight_column")
    profile = Profile(table, rules, {column for column in (who, weight) if column is not None})
    chosen = (
        options.layout != "auto" or options.columns is not None or (who, weight) != (None, None)
    )
    if not chosen and (by_judge := turned(profile)):
        message = (
            "Each column was read as one ranking of the items in the first column. If each row is "
            f"a ranking, use {option('layout', 'ranks')}."
        )
        notes.append(note("assumed", None, message))
        table, profile = by_judge, Profile(by_judge, rules, {0})
        options = replace(options, layout="ranks", columns=f"2-{len(table.columns)}")
    report = Report(faults=dict(table.faults))
    try:
        layout, used = choose_question(profile, options, who, notes)
        if layout in LONG_LAYOUTS:
            stored, table, varying = _read_long(table, layout, used, options, report, notes)
            who, used = used[0] if who is None else who, used + varying
        else:
            stored = _read_wide(profile, layout, used, options, report)
    except CellError as error:
        line = None if error.row is None else table.lines[error.row]
        raise RankingFileError(str(error), line) from None
    free = [column for column in range(len(table.columns)) if column not in used]
    if options.id_column is None and who is None:
        who = _find_ids(table, free)
    if options.weight_column is None:
        weight = _find_counts(table, free, notes)
    if weight is not None:
        stored.weights = _read_weights(table, weight, stored.report)
    stored.ids = None if who is None else table.columns[who].stripped()
    stored.others = {
        table.headings[column].label: table.columns[column].stripped()
        for column in sorted({*free, *([] if who is None else [who])})
        if table.headings[column].item or any(map(str.strip, table.columns[column].texts))
    }
    stored.question, stored.blank_lines = stored.question or table.title, table.blank_lines
    return stored


def _named(table: Table, options: Options, name: str) -> int | None:
    wanted = getattr(options, name)
    if wanted is None or wanted is False or wanted == "none":
        return None
    return select_one(table.headings, wanted, name)


def _read_wide(
    profile: Profile, layout: str, used: list[int], options: Options, report: Report
) -> Stored:
    table, rules = profile.table, profile.rules
    columns = [table.columns[column] for column in used]
    headings = [table.headings[column] for column in used]
    questions = {heading.question for heading in headings}
    question, names = common_question([heading.item for heading in headings])
    if None not in questions:
        mixed = len(questions) > 1
        question = None if mixed else questions.pop()
        names = [heading.label if mixed else heading.item for heading in headings]
    if layout == "delimited":
        separator = choose_separator(columns[0], rules)
        if options.layout == "auto":
            refuse_listed_ranks(profile, used[0], separator)
        ranks, names = read_delimited(columns[0], separator, rules, report)
        question = headings[0].item
    elif layout == "orderings":
        ranks, names = read_positions(columns, rules, report)
    else:
        names = _item_names(names, table, used, rules)
        values = read_matrix(columns, names, rules, report)
        values = without(values, numeric_codes(values, layout == "scores", rules, report))
        if options.layout == "auto" and options.columns is None:
            _check_range(values, names, report)
        ranks = values_to_ranks(values, names, layout == "scores", rules, report)
    return Stored(ranks, rules.items or names, table.lines, layout, report, question or None)


def _item_names(names: list[str], table: Table, used: list[int], rules: Rules) -> list[str]:
    if not table.has_header:
        if rules.items is not None and len(rules.items) != len(names):
            raise CellError(
                f"There are {len(names)} columns of ranks, but {len(rules.items)} `items`."
            )
        return rules.items or [str(place) for place in range(1, len(names) + 1)]
    names = [name or label for name, label in zip(names, table.labels(used), strict=True)]
    if (twice := first_repeat(names)) is not None:
        raise CellError(f"Two columns are called {quote(twice)}. Rename one, or choose `columns`.")
    return names


def _check_range(values: Floats, names: list[str], report: Report) -> None:
    """Fault the numbers that cannot be ranks, where the layout rests on their being ranks."""
    wrong = (values > len(names)) | (values < 0) | (values % 0.5 > 0)
    for row, item in zip(*np.nonzero(wrong), strict=True):
        shown = f"{values[row, item]:g}"
        report.fault(
            f"{shown} under {quote(names[item])} is not a rank among {len(names)} items. Correct "
            f"it, or use {option('unranked_codes', [shown])} if it means unranked, or "
            f"{option('layout', 'ranks')} to go by the order of the numbers.",
            row,
        )


def _read_long(
    table: Table, layout: str, used: list[int], options: Options, report: Report, notes: list[Note]
) -> tuple[Stored, Table, list[int]]:
    """Give the rankings, the table with a row for each respondent, and what that leaves out."""
    rules = Rules.of(options)
    if options.layout == "auto" and layout == "long":
        refuse_mixed_questions(table, used, rules)
    ranks, names, people = read_long(table, used, layout == "long-scores", rules, report)
    notes += [
        note(kind, None if row is None else table.lines[row], message)
        for kind, row, message in report.notes
    ]
    folded, varying = by_respondent(table, people, used, notes)
    stored = Stored(ranks, names, folded.lines, layout, Report())
    if options.weight_column is not None and _named(table, options, "weight_column") in varying:
        raise RankingFileError(
            "The `weight_column` must be the same on all of a respondent's rows."
        )
    for row, fault in sorted(report.faults.items()):
        stored.report.fault(fault, people[row])
        stored.fault_lines.setdefault(int(people[row]), int(table.lines[row]))
    return stored, replace(folded, faults={}), varying


def _find_ids(table: Table, free: list[int]) -> int | None:
    for pattern in (ID, PERSON, LIKE_ID):
        for column in free:
            unique = len(table.columns[column].texts) == len(table.lines)
            if says(pattern, table.headings[column].item) and (unique or pattern is ID):
                return column
    return None


def _find_counts(table: Table, free: list[int], notes: list[Note]) -> int | None:
    """Find the column that says how many voters each row stands for."""
    found = []
    for column in free:
        heading, cells = table.headings[column], table.columns[column]
        counts, weights = says(COUNT, heading.item), says(WEIGHT, heading.item)
        weights |= not table.has_header and _may_count(cells)
        if heading.question is not None or not (counts or weights):
            continue
        values = read_numbers(cells, heading.label, Rules(), Report())
        if np.isnan(values).mean() > 0.5:
            continue
        is_index = len(heading.item) == 1 and len(values) > 1 and (np.diff(values) == 1).all()
        if counts and not is_index:
            found.append(column)
        else:
            use = option("weight_column", heading.label)
            notes.append(
                note(
                    "assumed",
                    None,
                    f"Rows are not weighted by {quote(heading.label)}. To do so, use {use}.",
                )
            )
    if len(found) > 1:
        first, second = map(quote, table.labels(found[:2]))
        raise RankingFileError(
            f"Either {first} or {second} may count the voters. Set `weight_column` to one, or use "
            f"{option('weight_column', 'none')}."
        )
    for label in table.labels(found):
        message = f"{quote(label)} was read as the number of voters that each row stands for."
        notes.append(
            note("assumed", None, f"{message} If not, use {option('weight_column', 'none')}.")
        )
    return found[0] if found else None


def _may_count(cells: Column) -> bool:
    """Whether a column holds whole numbers that do not simply rise, as ids would."""
    if not all(text.strip().isdecimal() and len(text) < 16 for text in cells.texts):
        return False
    return bool((np.diff(cells.spread(list(map(int, cells.texts)))) <= 0).any())


def _read_weights(table: Table, index: int, report: Report) -> Floats:
    column, label, found = table.columns[index], table.headings[index].label, Report()
    weights = read_numbers(column, label, Rules(), found)
    wrong = ~((weights >= 0) & (weights < MAX_COUNT))
    for row in np.flatnonzero(wrong).tolist():
        report.fault(
            f"{quote(column.texts[column.codes[row]])} under {quote(label)} is not a count or "
            f"weight from 0 to {MAX_COUNT:.0e}. Correct it, or use "
            f"{option('weight_column', 'none')}.",
            row,
        )
    report.include(found, np.arange(len(weights)))
    return np.where(wrong, 1.0, weights)
