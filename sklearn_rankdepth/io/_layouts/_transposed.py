"""Items in rows: leaderboards, judges in columns, and one list in each column."""

import re
from collections import Counter

import numpy as np

from ..._typing import Floats
from .._headings import select, spell_columns
from .._number_columns import is_series, question_columns, spreads_among, without_summaries
from .._plan import Options, Plan
from .._profile import Candidate, Profile, is_background
from .._result import Reading
from .._table import Table, row_groups
from .._text._assemble import Ranks
from .._text._cells import clean, first_repeat
from .._text._guess import all_rank, best_fit, has_ties, one_based, rank_patterns
from .._text._messages import (
    Log,
    RankingFileError,
    Remedy,
    option,
    quote,
    quote_all,
    refusal,
    remedy,
)
from .._text._names import mentions_by_position, rank_mentions
from .._text._numbers import (
    POOLING,
    Census,
    census,
    distinct_numbers,
    pool_rows,
    read_numbers,
    rough_values,
)
from .._text._words import (
    ABOUT_ITEM,
    HIGHER_IS_BETTER,
    ID,
    ITEM,
    LIKE_ID,
    LOWER_IS_BETTER,
    NUMBERED_PERSON,
    NUMBERING,
    PERSON,
    RANK,
    SCORE,
    TASK,
    names_a_score,
    says,
)
from ._ranks import names_of_items, own_scores, rank_values

# Columns of two ranks are rankings too easily, unless the headings name judges.
_FEWEST_ITEMS = 3
# Under headings that name judges, this share of the columns must be rankings.
_VALID_JUDGES = 0.8
# So many whole numbers without a tie are not ratings,
_LONG_LIST = 10
# and are ranks if none is over so many times the number of items.
_MOST_STRETCH = 2
# The column of items is best one in which this share of the cells differ.
_DISTINCT_NAMES = 0.9
# With the items in rows, numbers are ranks if this share of the columns are rankings.
_VALID_COLUMNS = 0.9
# To be offered as items, this share of the names must differ. A model may have several runs.
_SOME_DISTINCT_NAMES = 0.4
# A list down a column is longer than this, and than the table is wide.
_SHORTEST_LIST = 3
# Lists of the same items share names between columns, at least so many times.
_FEWEST_SHARED = 3
# A name twice in one column speaks against lists. It takes so many more shared names to pass as a
# slip.
_SHARED_PER_REPEAT = 20


def read_wide_down(table: Table, plan: Plan, log: Log) -> Reading:
    """Rank the numbers in each column. A bad row takes its item out of every ranking."""
    # Each column is read by itself, as it may have a scale and a unit of its own.
    columns = zip(table.cells(plan.columns), table.labels(plan.columns), strict=True)
    numbers = [read_numbers(cells, label, plan.conventions, log) for cells, label in columns]
    values = plan.signs * np.column_stack(numbers)
    names = _row_names(table, plan)
    if not names[-1]:
        log.skipped("The last row names no item, and was passed over as a total.", len(names) - 1)
    for row, name in enumerate(names[:-1]):
        if not name:
            log.fault("The row names no item. Fill it in.", row)
    sound = [row for row, name in enumerate(names) if name and row not in log.faults]
    values, names = _one_row_each(values[sound], [names[row] for row in sound], sound, plan)
    found = Log()
    ranks = rank_values(values.T, names, plan, found)
    reading = _by_column(ranks, plan.conventions.items or names, found, table, plan, log)
    reading.scores = own_scores(values.T, names, plan)
    return reading


def _row_names(table: Table, plan: Plan) -> list[str]:
    if plan.id_column is None:
        return names_of_items(None, len(table.lines), plan.conventions.items)
    names = list(map(clean, table.columns[plan.id_column].stripped()))
    if plan.qualifier is None:
        return names
    pairs, uses = zip(names, table.columns[plan.qualifier].stripped(), strict=True), Counter(names)
    return [f"{name} ({detail})" if name and uses[name] > 1 else name for name, detail in pairs]


def _by_column(
    ranks: Ranks, names: list[str], found: Log, table: Table, plan: Plan, log: Log
) -> Reading:
    """Make the reading of a transposed table, given what was `found` in each of its columns."""
    labels = table.labels(plan.columns)
    for column, fault in found.faults.items():
        raise refusal(f"Under {quote(labels[column])}: {fault.message}", *fault.remedies)
    for note in found.notes:
        where = "" if note.row is None else f"Under {quote(labels[note.row])}: "
        log.add(note.kind, where + note.message)
    return Reading(
        ranks,
        names,
        rows=np.zeros(len(labels), dtype=np.intp),
        owners=np.full(len(table.lines), -1),
        ids=np.array(labels, dtype=object),
    )


def _one_row_each(
    values: Floats, names: list[str], rows: list[int], plan: Plan
) -> tuple[Floats, list[str]]:
    twice = first_repeat(names)
    if twice is None:
        return values, names
    if plan.repeats == "raise":
        again = rows[names.index(twice, names.index(twice) + 1)]
        raise refusal(f"The item {quote(twice)} has several rows.", POOLING, row=again)
    index = {name: item for item, name in enumerate(dict.fromkeys(names))}
    return pool_rows(np.array([index[name] for name in names]), values, plan.repeats), list(index)


def read_orderings_down(table: Table, plan: Plan, log: Log) -> Reading:
    """Read down each column, the best first."""
    mentions = mentions_by_position(table.cells(plan.columns), plan.conventions, log)
    found = Log()
    ranks, names = rank_mentions(mentions.transposed(len(plan.columns)), plan.conventions, found)
    return _by_column(ranks, names, found, table, plan, log)


# The finder.


def has_rankings_in_columns(profile: Profile) -> bool:
    """Whether the table has items down the side and a column of ranks for each judge."""
    judges = _judges(profile)
    n_items = len(profile.table.lines)
    if not judges or distinct_numbers(profile.table.cells(judges[:1])).min() > n_items:
        return False
    values = _numbers(profile, judges)
    if profile.all_say(NUMBERED_PERSON, judges):
        return len(values) >= 2 and _are_rankings(one_based(values.T), of_judges=True)
    if len(values) < _FEWEST_ITEMS or not _are_rankings(one_based(values.T), of_judges=False):
        return False
    rows_too = best_fit(values).competition == 1 or all_rank(values)
    return not rows_too or _columns_are_likelier(profile, judges, values)


def _columns_are_likelier(profile: Profile, judges: list[int], values: Floats) -> bool:
    """Where the rows are rankings too, the columns win only if they alone have no ties."""
    of_people = says(LIKE_ID, profile.headings[0].item) or is_series(profile, judges)
    return has_ties(values) and not has_ties(values.T) and not of_people


def _are_rankings(values: Floats, of_judges: bool) -> bool:
    """Ties that skip no rank look like ratings, unless the rankings are plainly judges'."""
    _, competition, valid, _ = rank_patterns(values)
    if competition.all() or (of_judges and valid.mean() >= _VALID_JUDGES):
        return True
    # Long lists need not count exactly: each judge may have ranked items that the table lacks.
    whole = not (values % 1 > 0).any() and (values == 1).any(axis=1).all()
    return bool(
        values.shape[1] >= _LONG_LIST
        and whole
        and not has_ties(values)
        and np.nanmax(values) <= _MOST_STRETCH * values.shape[1]
    )


def _judges(profile: Profile) -> list[int]:
    """Give the columns of numbers beside one column of distinct names, if that is all."""
    corner, names = profile.headings[0].item, _item_columns(profile)
    if not names or says(PERSON, corner) or says(ID, corner) or profile.table.log.faults:
        return []
    n_numbers, n_words = np.array([each[:2] for each in profile.counts]).T
    others = set(range(len(profile.headings))) - {names[0], *profile.excluded}
    judges = sorted(others.intersection(np.flatnonzero(n_numbers).tolist()))
    # Beside numbered judges, a column of remarks leaves no doubt.
    plain = judges if profile.all_say(NUMBERED_PERSON, judges) else sorted(others)
    return judges if len(judges) > 1 and not n_words[plain].any() else []


def _item_columns(profile: Profile, share: float = 1.0) -> list[int]:
    """Give the columns of words, of which at least `share` differ."""
    return [
        index
        for index, column in enumerate(profile.table.columns)
        if len(column.texts) >= share * len(profile.table.lines)
        and index not in profile.excluded
        and _holds_words(profile.counts[index])
    ]


def _holds_words(cells: Census) -> bool:
    return cells.n_words > 0 and not (cells.numeric and cells.n_numbers > cells.n_words)


def _numbers(profile: Profile, columns: list[int]) -> Floats:
    values = rough_values(profile.table.cells(columns), profile.conventions)
    return np.where(values < 0, np.nan, values)


def find_item_column(profile: Profile, options: Options) -> int | None:
    """Find the column that names the items of a table of ranks or scores."""
    if _holds_lists(profile, options):
        return None
    used = [] if options.columns is None else select(profile.headings, options.columns)[0]
    names = _item_columns(profile, _DISTINCT_NAMES) or _item_columns(profile, 0)
    names = [
        column
        for column in [*names, *profile.of_kind("aside")]
        if column not in {*used, *profile.excluded}
    ]
    headed_as_items = [column for column in names if says(ITEM, profile.headings[column].item)]
    first = [0] if 0 not in used and says(ITEM, profile.headings[0].item) else []
    return next(iter(headed_as_items + names + first), None)


def find_qualifier(table: Table, plan: Plan) -> int | None:
    """Find a column of words that tells apart the items with one name, such as a variant."""
    names = plan.id_column
    if (
        names is None
        or plan.repeats != "raise"
        or len(table.columns[names].texts) == len(table.lines)
    ):
        return None
    for column in sorted(set(range(len(table.columns))) - {names, *plan.columns}):
        numeric = census([table.columns[column]], plan.conventions).numeric
        words = not numeric and not is_background(table.headings[column].item)
        if words and len(row_groups(*table.cells([names, column]))[1]) == len(table.lines):
            return column
    return None


def _holds_lists(profile: Profile, options: Options) -> bool:
    if options.layout != "auto":
        return options.layout == "orderings"
    if options.columns is not None:
        return not set(select(profile.headings, options.columns)[0]) <= set(
            profile.of_kind("number")
        )
    return len(profile.of_kind("number")) < 2 <= len(profile.of_kind("text"))


def choose_transposed(
    profile: Profile, options: Options, items: int | None
) -> tuple[str, list[int]]:
    """Give the layout, and the columns that each hold a ranking."""
    lists = _holds_lists(profile, options)
    if options.columns is not None:
        named = select(profile.headings, options.columns)[0]
        columns = [column for column in named if column not in profile.excluded]
    else:
        found = _lists(profile) if lists else _scores(profile, items)
        columns = found.columns
        if found.remark:
            profile.table.log.assumed(found.remark)
    one_score = len(columns) == 1 and not lists and names_a_score(profile.headings[columns[0]].item)
    if len(columns) < 2 and not one_score:
        raise RankingFileError(
            "`transpose` needs two columns or more that each hold a ranking. Set `columns`."
        )
    if options.layout != "auto":
        return options.layout, columns
    if lists or options.lower_is_better is not None:
        return "orderings" if lists else "scores", columns
    return _ranks_or_scores(profile, columns), columns


def _lists(profile: Profile) -> Candidate:
    """Take the columns of names or, if they are ids, all but a column that counts the places."""
    columns = profile.of_kind("text")
    if len(columns) < 2:
        columns = profile.of_kind("text", "number")
        if (
            columns
            and (np.diff(profile.values[:, columns[0]]) > 0).all()
            and says(RANK, profile.headings[columns[0]].item)
        ):
            columns = columns[1:]
    if (
        not profile.table.has_header
        and 0 not in {*columns, *profile.aside}
        and profile.counts[0].n_words
    ):
        columns = [0, *columns]
    return Candidate("orderings", columns)


def _scores(profile: Profile, items: int | None) -> Candidate:
    """Take the columns of numbers, but for those that describe the items or sum up the rest."""
    numbers = [column for column in profile.of_kind("number") if column != items]
    about = [column for column in numbers if says(ABOUT_ITEM, profile.headings[column].item)]
    columns = [column for column in numbers if column not in about]
    if len(columns) < 2:
        return Candidate("scores", numbers)
    found = without_summaries(profile, Candidate("scores", columns))
    if len(lone := sorted(set(columns) - spreads_among(profile, columns))) == 1:
        found = Candidate("scores", lone, remark=f"Only {profile.describe(lone)} is a score.")
    if not about:
        return found
    left_out = f"{quote_all(profile.table.labels(about))} describes the items, and was left out."
    return found._replace(remark=f"{found.remark} {left_out}".strip())


def _ranks_or_scores(profile: Profile, columns: list[int]) -> str:
    if rank_patterns(one_based(_numbers(profile, columns).T)).valid.mean() >= _VALID_COLUMNS:
        return "ranks"
    labels = profile.table.labels(columns)
    if all(says(HIGHER_IS_BETTER, label) or says(LOWER_IS_BETTER, label) for label in labels):
        profile.table.log.assumed(
            "The headings name measures such as accuracy, so the numbers were read as scores. If "
            f"lower is better in all, use {option('layout', 'ranks')}."
        )
        return "scores"
    raise refusal(
        f"The numbers under {profile.describe(columns)} do not count 1, 2, 3 as ranks do.",
        remedy("If a higher number is better, unless a heading says not", layout="scores"),
        remedy("If a lower number is better in every column", layout="ranks"),
    )


def transposed_offers(profile: Profile) -> list[Remedy]:
    """Propose to read the columns, if the rows have distinct names or the columns list items."""
    if lists_in_columns(profile, profile.of_kind("text")):
        return [
            remedy("If each column lists the items, best first", transpose=True, layout="orderings")
        ]
    names = _item_columns(profile, _SOME_DISTINCT_NAMES)
    numbers = set(profile.of_kind("number")) - set(profile.headed(NUMBERING))
    if not names or len(numbers) < max(2, len(profile.of_kind("text"))):
        return []
    heading = profile.headings[names[0]].item
    if profile.holds_sentences(names[0]) and not says(ITEM, heading):
        return []
    if any(says(pattern, heading) for pattern in (PERSON, ID, TASK)) or re.search(
        "time|date|mail", heading, re.I
    ):
        return []
    # Beside one group of columns that is headed as the scores, other numbers are not tasks.
    groups = question_columns(profile)
    headed = len(groups) == 1 and says(SCORE, profile.headings[groups[0][0]].question)
    only = {"columns": spell_columns(profile.headings, groups[0])} if headed else {}
    start = "If the items are in the rows, and"
    return [
        remedy(f"{start} {end} is better", transpose=True, layout=layout, **only)
        for end, layout in (("higher", "scores"), ("lower", "ranks"))
    ]


def lists_in_columns(profile: Profile, columns: list[int]) -> bool:
    """Whether the columns share names, though hardly a name comes twice in any one of them."""
    if len(columns) < 2 or len(profile.table.lines) <= max(_SHORTEST_LIST, len(columns)):
        return False
    n_cells = n_distinct = 0
    names: set[str] = set()
    for column in profile.table.cells(columns):
        filled = [(text, uses) for text, uses in column.tally() if text.strip()]
        n_cells, n_distinct = n_cells + sum(uses for _, uses in filled), n_distinct + len(filled)
        names.update(text for text, _ in filled)
    n_shared, n_repeated = n_distinct - len(names), n_cells - n_distinct
    return n_shared >= _FEWEST_SHARED + _SHARED_PER_REPEAT * n_repeated
