"""Ranks and scores: a column for each item. The finder seeks them among other numbers."""

import re
from itertools import combinations, pairwise

import numpy as np

from ..._typing import Floats
from .._headings import question_and_items
from .._number_columns import is_aside, is_series, left_out, question_columns, with_unranked_items
from .._plan import Plan
from .._profile import Candidate, Profile, is_background
from .._result import Reading
from .._table import Table, row_groups
from .._text._assemble import Ranks
from .._text._cells import Conventions, first_repeat, number
from .._text._guess import (
    FEW_ROWS,
    MOSTLY_STRICT,
    OFTEN_STRICT,
    SELDOM_VALID,
    RankFit,
    all_rank,
    best_fit,
    one_based,
    rank_fit,
    rank_patterns,
)
from .._text._messages import Log, RankingFileError, quote, remedy
from .._text._numbers import as_items, distinct_numbers, pool_rows, read_matrix, values_to_ranks
from .._text._words import ALSO_ITEM, SUMMARY, says
from ._rank_doubts import weigh

# Dropping an item that few people rank barely changes the fit, so a wider run wins a near tie.
_NEAR_TIE = 0.4
# Only so many of the likeliest runs are judged in full.
_MOST_TRIES = 40
# Up to so many columns, every run of them is tried.
_FEW_COLUMNS = 50

# A column of ranks may have so many distinct negative numbers, as codes for no answer.
_NEGATIVE_CODES = 2
# Every run of columns is tried, so each is scored on only about so many rows.
_SEARCH_ROWS = 200
# Among many columns, a question is sought at so many places from each end,
_EDGE_CUTS = 5
# and at so many places where the headings change.
_MOST_SEAMS = 20
# The rows in which part of a table must count 1, 2, 3 to rule out chance: if it has every level,
_ROWS_ALL_LEVELS = 2
# if it is such a pair, which does so more easily,
_ROWS_PAIR_ALL_LEVELS = 6
# if it lacks the higher levels,
_ROWS_PART = 5
# and if it is a pair that lacks them.
_ROWS_PAIR = 10
# A part is the top of a longer ranking if, in more than this share of rows, the rest rank below it.
_TOP_OF_RANKING = 0.2
# Otherwise it is a ranking of its own if this share of its rows count 1, 2, 3.
_OWN_RANKING = 0.9
# A column must spoil so many rows before that is taken for more than slips.
_SPOILT_ROWS = 5


def read_wide(table: Table, plan: Plan, log: Log) -> Reading:
    """Rank the numbers in each row, or in each group of rows with one id if they are pooled."""
    question, names = question_and_items([table.headings[column] for column in plan.columns])
    names = names_of_items(names if table.has_header else None, len(names), plan.conventions.items)
    cells = table.cells(plan.columns)
    values = read_matrix(cells, names, plan.conventions, log)
    if plan.highest_rank and _are_impossible(distinct_numbers(cells), plan.highest_rank).any():
        _fault_impossible_ranks(values, names, plan.highest_rank, plan.conventions, log)
    if plan.turned:
        values *= plan.signs
    items = plan.conventions.items or names
    if plan.repeats == "raise":
        return Reading(
            rank_values(values, names, plan, log),
            items,
            question,
            scores=own_scores(values, names, plan),
        )
    if plan.id_column is None:
        raise RankingFileError("`repeats` pools the rows that have one id. Set `id_column`.")
    owners, rows = row_groups(table.columns[plan.id_column])
    found = Log()
    values = pool_rows(owners, values, plan.repeats)
    ranks = rank_values(values, names, plan, found)
    log.include(found, rows)
    return Reading(ranks, items, question, rows, owners, scores=own_scores(values, names, plan))


def _are_impossible(values: Floats, n_items: int) -> np.ndarray:
    """Mark the numbers that are out of range, or neither whole nor, as in ties, halves."""
    return (np.rint(2 * values.clip(0, n_items)) / 2 != values) & ~np.isnan(values)


def _fault_impossible_ranks(
    values: Floats, names: list[str], n_items: int, conventions: Conventions, log: Log
) -> None:
    for row, item in zip(*np.nonzero(_are_impossible(values, n_items)), strict=True):
        shown = f"{values[row, item]:g}"
        log.fault(
            f"{shown} under {quote(names[item])} is not a rank among {n_items} items. Correct it.",
            row,
            conventions.if_unranked(shown),
            remedy("To go by the order of the numbers", layout="ranks"),
        )


def rank_values(values: Floats, names: list[str], plan: Plan, log: Log) -> Ranks:
    return values_to_ranks(values, names, plan.layout == "scores", plan.conventions, log)


def own_scores(values: Floats, names: list[str], plan: Plan) -> Floats | None:
    """Give the scores as the file has them, from `values` in which higher is better."""
    if plan.layout != "scores" or plan.common_sign is None:
        return None
    return plan.common_sign * as_items(values, names, plan.conventions)


def names_of_items(headed: list[str] | None, n_items: int, items: list[str] | None) -> list[str]:
    if headed is None:
        if items is not None and len(items) != n_items:
            raise RankingFileError(
                f"The table has {n_items} unnamed items, but `items` has {len(items)}."
            )
        return items or [str(place) for place in range(1, n_items + 1)]
    if (twice := first_repeat(headed)) is not None:
        raise RankingFileError(
            f"Two columns are called {quote(twice)}. Rename one, or choose `columns`."
        )
    return headed


# The finder.


def find_ranks(profile: Profile) -> list[Candidate]:
    """Try each question that the header marks out, then each run of the other columns."""
    verdicts = ((columns, profile.holds_ranks(columns)) for columns in question_columns(profile))
    found = [Candidate("ranks", columns, sure) for columns, sure in verdicts if sure is not None]
    free = profile.free_numbers()
    room = len(free) + len(profile.of_kind("blank"))
    small = [column for column in free if _is_small(profile, column, room)]
    runs = _few_tied_rows(profile, free) or _search(profile, small)
    return [each for run in found + runs for each in weigh(profile, run, small, runs)]


def _few_tied_rows(profile: Profile, free: list[int]) -> list[Candidate]:
    """Take a short table's numbers together, if every row ranks them and some rows have ties."""
    if len(profile.values) >= FEW_ROWS or len(free) > _FEW_COLUMNS or not profile.table.has_header:
        return []
    for columns in _likely_items(profile, free):
        values = profile.values[:, columns]
        if not all_rank(values):
            continue
        if best_fit(values).strict == 1:
            break
        if is_series(profile, columns) or not _has_stricter_part(values):
            return [_run(profile, columns, bool(profile.holds_ranks(columns)))]
    return []


def _likely_items(profile: Profile, free: list[int]) -> list[list[int]]:
    """Give the columns with, and then without, headings such as `Time` that may be items."""
    plain = [column for column in free if not is_aside(profile, column)]
    wider = [c for c in free if c in plain or says(ALSO_ITEM, profile.headings[c].item)]
    choices = [plain] if is_series(profile, plain) else [wider, plain]
    return [columns for columns in choices if len(columns) > 1]


def _run(profile: Profile, columns: list[int], sure: bool) -> Candidate:
    whole = with_unranked_items(profile, columns)
    return Candidate("ranks", whole, sure, left_out(profile, whole))


def _is_small(profile: Profile, column: int, room: int) -> bool:
    """Whether most numbers could be ranks among `room` items. A few negative ones are codes."""
    values = profile.values[:, column]
    heading = profile.headings[column].item
    # A flag that is never set would pass for the best item, in ranks that start at 0.
    if not np.nan_to_num(values).any() and (is_background(heading) or says(SUMMARY, heading)):
        return False
    negative = [
        text for text in profile.columns[column].texts if "-" in text and (number(text) or 0) < 0
    ]
    return len(negative) <= _NEGATIVE_CODES and bool(
        2 * (values > room).sum() <= (~np.isnan(values)).sum()
    )


def _score(fit: RankFit) -> float:
    """Score a run from 0 to 4: half for being rankings at all, and half for having few ties."""
    return fit.strict + fit.competition + 2 * fit.valid


def _search(profile: Profile, pool: list[int]) -> list[Candidate]:
    """Take the run of `pool` that looks most like ranks, then search on each side of it."""
    for start, stop in _likeliest_runs(profile, pool):
        if not _edges_belong(profile, pool[start:stop]):
            continue
        while start and _completes(profile, pool[start - 1 : stop], 0):
            start -= 1
        while stop < len(pool) and _completes(profile, pool[start : stop + 1], -1):
            stop += 1
        sure = profile.holds_ranks(with_unranked_items(profile, pool[start:stop]))
        if sure is not None:
            rest = _search(profile, pool[:start]) + _search(profile, pool[stop:])
            return [_run(profile, pool[start:stop], sure), *rest]
    return []


def _likeliest_runs(profile: Profile, pool: list[int]) -> list[tuple[int, int]]:
    """Give the runs that fit nearly as well as the best one, the widest first."""
    scores = {}
    sample = profile.values[:: max(1, len(profile.values) // _SEARCH_ROWS), pool]
    for start, stop in _runs_to_try(profile, pool, sample):
        if stop - start > 1 and _worth_a_look(sample[:, start:stop]):
            fit = best_fit(sample[:, start:stop])
            scores[start, stop] = _score(fit) if fit.valid >= SELDOM_VALID else -1
    best = max([0, *scores.values()])
    near = [run for run, score in scores.items() if score >= best - _NEAR_TIE]
    return sorted(near, key=lambda run: (run[0] - run[1], -scores[run]))[:_MOST_TRIES]


def _runs_to_try(profile: Profile, pool: list[int], sample: Floats) -> list[tuple[int, int]]:
    """Give all runs or, of very many, those between changes of heading and those that count up."""
    if len(pool) <= _FEW_COLUMNS:
        return list(combinations(range(len(pool) + 1), 2))
    stems = [re.sub(r"[\W_]*[^\W_]*$", "", label) for label in profile.table.labels(pool)]
    seams = [
        index
        for index in range(1, len(pool))
        if pool[index] > pool[index - 1] + 1 or stems[index] != stems[index - 1]
    ]
    cuts = {*range(_EDGE_CUTS), *seams[:_MOST_SEAMS], *range(len(pool) + 1)[-_EDGE_CUTS:]}
    questions = pairwise([0, *seams, len(pool)])
    return sorted({*combinations(sorted(cuts), 2), *questions, *_counting_runs(sample)})


def _counting_runs(values: Floats) -> list[tuple[int, int]]:
    """Give the widest runs in which most rows have the sum and the squares of 1, 2, 3."""
    values = values.clip(max=_FEW_COLUMNS + 1)
    terms = np.array([~np.isnan(values), values, values**2])
    totals = np.pad(np.nancumsum(terms, axis=2), [(0, 0), (0, 0), (1, 0)])
    runs: list[tuple[int, int]] = []
    for width in range(_FEW_COLUMNS, 2, -1):
        n, sums, squares = totals[..., width:] - totals[..., :-width]
        counting = (n > 1) & (2 * sums == n * (n + 1)) & (3 * squares == sums * (2 * n + 1))
        often = counting.sum(axis=0) > OFTEN_STRICT * (n > 0).sum(axis=0)
        runs += [(start, start + width) for start in np.flatnonzero(often).tolist()]
    return runs[:_MOST_TRIES]


def _worth_a_look(values: np.ndarray) -> bool:
    """Rule out quickly the runs in which many rows lack a first rank or pass the last."""
    lowest, highest = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
    plausible = (lowest < values.shape[1]) & (highest <= values.shape[1]) & (lowest <= 2)
    return bool(2 * plausible.sum() >= np.count_nonzero(~np.isnan(lowest)))


def _edges_belong(profile: Profile, columns: list[int]) -> bool:
    """Whether the rows that fill the first and the last column are rankings with them."""
    values = one_based(profile.values[:, columns])
    strict, _, valid, answers = rank_patterns(values)
    for edge in (0, -1):
        rows = answers & ~np.isnan(values[:, edge])
        fitting = strict if is_aside(profile, columns[edge]) else valid
        if 2 * fitting[rows].sum() < rows.sum():
            return False
        # If most rows count 1, 2, 3, but none that fills this column, it is another question.
        spoils = rows.sum() >= _SPOILT_ROWS and not strict[rows].any()
        if spoils and strict.sum() >= MOSTLY_STRICT * answers.sum():
            return False
    return True


def _completes(profile: Profile, columns: list[int], edge: int) -> bool:
    """Whether most rows that fill the column at `edge` are strict rankings with it."""
    values = one_based(profile.values[:, columns])
    strict, _, _, answers = rank_patterns(values)
    rows = answers & ~np.isnan(values[:, edge])
    return bool(rows.any() and strict[rows].mean() >= OFTEN_STRICT)


def _has_stricter_part(values: Floats) -> bool:
    """Whether some neighbouring columns are a ranking by themselves, and not by chance."""
    ranks = one_based(values)
    width, highest = ranks.shape[1], int(np.nanmax(ranks))
    if highest >= width:
        return False
    for size in range(2, highest + 1):
        needed = _rows_needed(size, highest)
        for start in range(width - size + 1 if len(ranks) >= needed else 0):
            if _is_own_ranking(ranks, slice(start, start + size), needed):
                return True
    return False


def _rows_needed(size: int, highest: int) -> int:
    """Give the rows that rule out chance. Fewer do, if the part holds every level."""
    if size == highest:
        return _ROWS_ALL_LEVELS if size > 2 else _ROWS_PAIR_ALL_LEVELS
    return _ROWS_PART if size > 2 else _ROWS_PAIR


def _is_own_ranking(ranks: Floats, part: slice, n_rows: int) -> bool:
    """Whether a part counts 1, 2, 3 and is not just the top of a longer ranking."""
    others = np.delete(ranks, part, axis=1)
    if (others > part.stop - part.start).all(axis=1).mean() > _TOP_OF_RANKING:
        return False
    fit = rank_fit(ranks[:, part])
    return fit.strict >= _OWN_RANKING and fit.n_rows >= n_rows
