"""The long layout: a row for each respondent and item."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._parsing.assemble import Floats, Ints, check_size, report_duplicate
from .._parsing.cells import DOUBTFUL_NAMES, Column, Rules, clean, key
from .._parsing.guess import rough_values
from .._parsing.messages import CellError, Report, option, quote, quote_all
from .._parsing.names import identify
from .._parsing.numbers import numeric_codes, read_numbers, values_to_ranks, without
from ._header import Table
from ._profile import Candidate, Profile
from ._records import Note, RankingFileError, note
from ._words import ITEM, LIKE_ID, RANK, SCORE, names_rows, says

_MOST_COLUMNS = 60


def _groups(column: Column) -> Ints:
    """Number the distinct values of a column in order of appearance."""
    merged = Column.of(map(clean, column.texts)).codes[column.codes]
    first_rows, inverse = np.unique(merged, return_index=True, return_inverse=True)[1:]
    return np.argsort(np.argsort(first_rows))[inverse]


def _n_pairs(first: Ints, second: Ints) -> int:
    pairs = np.sort(first * (int(second.max()) + 1) + second)
    return 1 + int(np.count_nonzero(pairs[1:] != pairs[:-1]))


def _ranks_within(groups: Ints, values: Floats) -> bool:
    """Whether the values start at the top in most groups, and stay within the group's size."""
    lowest, highest = np.full((2, groups.max() + 1), np.nan)
    np.fmin.at(lowest, groups, values)
    np.fmax.at(highest, groups, values)
    answered = ~np.isnan(lowest)
    fitting = (lowest <= 1.5) & (highest <= np.bincount(groups))
    sizes = np.bincount(groups, values > 0)
    fitting &= (highest >= 0.3 * sizes) | (sizes == 0)
    return bool(fitting.sum() >= 0.8 * answered.sum() and (highest > lowest).any())


def _is_strict_within(groups: Ints, values: Floats) -> bool:
    """Whether there are several groups, and nearly all count 1, 2, 3 without ties or gaps."""
    sizes = np.bincount(groups, values > 0)
    squares = np.bincount(groups, np.nan_to_num(np.minimum(values, len(values))) ** 2)
    counting = squares == sizes * (sizes + 1) * (2 * sizes + 1) / 6
    return bool((sizes > 1).sum() > 1 and counting[sizes > 1].mean() >= 0.8)


def find_long(profile: Profile, layout: str, respondent: int | None) -> list[Candidate]:
    """Find the respondent, the item and the rank, by what they hold and then by their names."""
    table = profile.table
    groups = {
        index: _groups(column)
        for index, column in enumerate(table.columns[:_MOST_COLUMNS])
        if len(column.texts) < len(table.lines) or says(ITEM, table.headings[index].item)
    }
    found = []
    for rank in profile.of_kind("number")[:_MOST_COLUMNS]:
        label = table.headings[rank].item
        guess = "long-scores" if says(SCORE, label) and not says(RANK, label) else "long"
        for merit, triple in _triples(profile, groups, rank, respondent, forced=layout != "auto"):
            found.append((merit, guess if layout == "auto" else layout, triple))
    best = max((merit for merit, _, _ in found), default=(0,))
    tied = sorted((chosen, triple) for merit, chosen, triple in found if merit == best)
    return [
        Candidate(chosen, triple, best[0] >= 2, "" if best[0] == 3 else _roles(table, triple))
        for chosen, triple in _distinct(tied, groups)
    ]


def _triples(
    profile: Profile, groups: dict[int, Ints], rank: int, respondent: int | None, forced: bool
) -> Iterator[tuple[tuple[int, ...], list[int]]]:
    """Give each respondent and item column that fits `rank`, and how well the three fit."""
    headings = profile.headings
    said = says(SCORE, headings[rank].item) or says(RANK, headings[rank].item)
    values = rough_values([profile.table.columns[rank]], profile.rules)[:, 0]
    values[values < 0] = np.nan
    for who in sorted(set(groups if respondent is None else [respondent]) & set(groups) - {rank}):
        person = names_rows(headings[who].label) or says(LIKE_ID, headings[who].item)
        ranked = _ranks_within(groups[who], values)
        if ranked and not (said or person):
            ranked = _is_strict_within(groups[who], values)
        if not (ranked or (said and person) or (forced and len(headings) <= 5)):
            continue
        for item in sorted(set(groups) - {who, rank}):
            named = says(ITEM, headings[item].item)
            if _n_pairs(groups[who], groups[item]) >= (0.5 if named else 0.9) * len(values):
                merit = (said + person + named, ranked, profile.kinds[item] == "text")
                yield merit, [who, item, rank]


def _roles(table: Table, columns: list[int]) -> str:
    return f"{quote_all(table.labels(columns))} were read as the respondent, item and rank."


def _distinct(
    found: list[tuple[str, list[int]]], groups: dict[int, Ints]
) -> list[tuple[str, list[int]]]:
    """Keep one of the readings that differ only in name, as an item's id and its title do."""
    kept = {}
    for layout, (who, item, rank) in reversed(found):
        kept[groups[who].tobytes(), groups[item].tobytes(), rank] = (layout, [who, item, rank])
    return sorted(kept.values())


def read_long(
    table: Table, columns: list[int], scores: bool, rules: Rules, report: Report
) -> tuple[Floats, list[str], Ints]:
    """Give the ranks, the items, and the respondent of each row of the table.

    The report is in rows of the table. Without a third column, rows come best first.
    """
    who, item = table.columns[columns[0]], table.columns[columns[1]]
    people, rows = _groups(who), np.arange(len(table.lines))
    values: Floats = np.arange(1.0, len(rows) + 1)
    if len(columns) == 3:
        label = table.headings[columns[2]].label
        values = read_numbers(table.columns[columns[2]], label, rules, report)
    ranked = ~np.isnan(values)
    spellings = [clean(text) for text in item.texts]
    literal = {key(spellings[code]) for code in np.unique(item.codes[ranked])}
    literal &= DOUBTFUL_NAMES
    items, names = identify(rows, item.codes, spellings, literal, rules, report)
    for row in np.flatnonzero(ranked & ((who.stripped() == "") | (item.stripped() == ""))):
        report.fault("The row has a rank but no respondent or no item. Fill it in.", row)
    check_size(int(people.max()) + 1, len(names))
    first_rows = np.unique(people, return_index=True)[1]
    shape, known = (len(first_rows), len(names)), items >= 0
    found = Report()
    try:
        if len(columns) == 3 and names:
            matrix = _pivot(people[known], items[known], values[known], shape, scores)
            values = without(values, numeric_codes(matrix, scores, rules, found))
    except CellError as error:
        raise CellError(str(error), int(first_rows[error.row or 0])) from None
    known &= ~np.isnan(values)
    _report_repeats(rows[known], people[known], items[known], names, rules, report)
    matrix = _pivot(people[known], items[known], values[known], shape, scores)
    ranks = values_to_ranks(matrix, names, scores, replace(rules, items=None), found)
    report.include(found, first_rows)
    return ranks, names, people


def _pivot(
    people: Ints, items: Ints, values: Floats, shape: tuple[int, int], scores: bool
) -> Floats:
    matrix = np.full(shape, np.nan)
    (np.fmax if scores else np.fmin).at(matrix, (people, items), values)
    return matrix


def _report_repeats(
    rows: Ints, people: Ints, items: Ints, names: list[str], rules: Rules, report: Report
) -> None:
    again = np.ones(len(rows), dtype=bool)
    again[np.unique(people * len(names) + items, return_index=True)[1]] = False
    if again.sum() > max(2, len(rows) / 4):
        raise CellError(
            f"Respondents rank {quote(names[items[again][0]])} and other items again and again, so "
            "the file seems to hold several questions or rounds. Keep one in the file, or give "
            "`columns` a respondent column that tells them apart.",
            int(rows[again][0]),
        )
    for row, item in zip(rows[again].tolist(), items[again].tolist(), strict=True):
        report_duplicate(names[item], row, rules.duplicates, report)


def refuse_mixed_questions(table: Table, columns: list[int], rules: Rules) -> None:
    """Refuse ranks that start afresh for each value of another column, such as a contest."""
    values = rough_values([table.columns[columns[2]]], rules)[:, 0]
    firsts = values == 1
    people = _groups(table.columns[columns[0]])[firsts]
    if not firsts.any() or len(people) < 1.8 * len(np.unique(people)):
        return
    for index, column in enumerate(table.columns):
        few = index not in columns and len(column.texts) < len(table.columns[columns[1]].texts)
        if few and _n_pairs(people, _groups(column)[firsts]) >= 0.95 * len(people):
            raise RankingFileError(
                f"The ranks start afresh for each {quote(table.headings[index].label)}, so the "
                "file seems to hold several questions. Keep one in the file or, if these are "
                f"ties in one ranking, use {option('layout', 'long')}."
            )


def by_respondent(
    table: Table, people: Ints, used: list[int], notes: list[Note]
) -> tuple[Table, list[int]]:
    """Give a table of each respondent's first filled cells, and the columns that vary instead."""
    first_rows = np.unique(people, return_index=True)[1]
    columns, varying = [], []
    for index, column in enumerate(table.columns):
        cells, rows = column.spread(list(map(key, column.texts)), object), first_rows.copy()
        filled = np.flatnonzero(cells != "")
        rows[people[filled[::-1]]] = filled[::-1]
        if index not in used and (cells[filled] != cells[rows][people[filled]]).any():
            varying.append(index)
        columns.append(column.take(rows))
    if varying:
        message = (
            f"{quote_all(table.labels(varying))} varies within a respondent, and was left out."
        )
        notes.append(note("skipped", None, message))
    return replace(table, columns=columns, lines=table.lines[first_rows]), varying
