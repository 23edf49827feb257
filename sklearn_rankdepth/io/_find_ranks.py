"""Finding the columns that each hold an item's rank, among other columns of numbers."""

import re
from collections import defaultdict
from itertools import combinations

import numpy as np

from .._parsing.messages import option, quote_all
from .._parsing.numbers import Fit, best_fit, one_based, rank_patterns
from ._plain import FEW_ROWS, all_rank, has_stricter_part, is_series
from ._profile import Candidate, Profile
from ._records import RankingFileError
from ._words import ALSO_ITEM, BACKGROUND, COUNT, FREE_TEXT, WEIGHT, says

# Dropping an item that few people rank barely changes the fit, so a wider run wins a near tie.
_NEAR_TIE = 0.4
_MOST_TRIES = 40
_FEW_COLUMNS = 50


def find_ranks(profile: Profile) -> list[Candidate]:
    """Try each question that the header marks out, then each run of the other columns."""
    found = []
    for columns in question_columns(profile):
        sure = judge(profile, columns)
        found += [] if sure is None else [Candidate("ranks", columns, sure)]
    free = [c for c in profile.of_kind("number") if profile.headings[c].question is None]
    room = len(free) + len(profile.of_kind("blank"))
    small = [c for c in free if 2 * (profile.values[:, c] > room).sum() <= _answers(profile, c)]
    return found + (_few_tied_rows(profile, free) or _search(profile, small))


def _few_tied_rows(profile: Profile, free: list[int]) -> list[Candidate]:
    """Take a short table's numbers together, if every row ranks them and some rows have ties."""
    if len(profile.values) >= FEW_ROWS or len(free) > _FEW_COLUMNS or not profile.table.has_header:
        return []
    plain = [column for column in free if not _is_aside(profile, column)]
    wider = [c for c in free if c in plain or says(ALSO_ITEM, profile.headings[c].item)]
    for columns in [plain] if is_series(profile, plain) else [wider, plain]:
        values = profile.values[:, columns]
        if len(columns) < 2 or not all_rank(values):
            continue
        if best_fit(values).strict == 1:
            break
        if not is_series(profile, columns) and has_stricter_part(values):
            continue
        if columns != plain and len(plain) > 1 and best_fit(profile.values[:, plain]).strict == 1:
            raise _unclear_edge(profile, columns, min({*columns} - {*plain}))
        whole = _with_unranked_items(profile, columns)
        return [Candidate("ranks", whole, bool(judge(profile, whole)), left_out(profile, whole))]
    return []


def question_columns(profile: Profile) -> list[list[int]]:
    """Give the columns of numbers under each question that has several."""
    groups: dict[str, list[int]] = defaultdict(list)
    for column in profile.of_kind("number", "blank"):
        heading = profile.headings[column]
        is_text = profile.kinds[column] == "blank" and says(FREE_TEXT, heading.item)
        if heading.question is not None and not is_text:
            groups[heading.question].append(column)
    numeric = set(profile.of_kind("number"))
    return [group for group in groups.values() if len(group) > 1 and numeric & set(group)]


def _answers(profile: Profile, column: int) -> int:
    return int(np.count_nonzero(~np.isnan(profile.values[:, column])))


def judge(profile: Profile, columns: list[int]) -> bool | None:
    """Give True if the columns hold ranks, False if they may, and None if nothing says so."""
    values = one_based(profile.values[:, columns])
    fit, levels = best_fit(values), len(np.unique(values[~np.isnan(values)]))
    worded = profile.speaks_of_ranking(columns)
    if levels < 2 and not worded:
        return False if fit.strict == 1 and fit.n_rows > 1 else None
    # Two yes-or-no answers coded 1 and 2 are often both 2, which a ranked pair is not.
    pair = len(columns) == 2 and (values == 2).all(axis=1).sum() <= 0.1 * fit.n_rows
    if fit.strict >= 0.8 and (levels > 2 or pair or (len(columns) > 2 and np.isnan(values).any())):
        return True
    # A long grid of ratings has every level in every row, as do ties that skip no rank.
    varied = levels > 2 and levels >= 0.6 * len(columns)
    if (fit.spaced >= 0.95 and levels > 2) or (worded and fit.valid >= 0.6 and fit.spaced >= 0.4):
        return True
    # In a few rows of ratings, most may count 1, 2, 3 by chance. One with no low number tells.
    if fit.n_rows < FEW_ROWS and ((values > 2).all(axis=1) & (np.ptp(values, axis=1) > 0)).any():
        return None
    if (fit.strict >= 0.6 and levels > 2) or (fit.valid >= 0.98 and (varied or worded)):
        return worded
    return None


def _score(fit: Fit) -> float:
    return fit.strict + fit.spaced + 2 * fit.valid


def _search(profile: Profile, pool: list[int]) -> list[Candidate]:
    """Take the run of `pool` that looks most like ranks, then search on each side of it."""
    scores = {}
    step = max(1, len(profile.values) // 200)
    for start, stop in combinations(_cuts(profile, pool), 2):
        values = profile.values[::step, pool[start:stop]]
        if stop - start > 1 and _worth_a_look(values):
            fit = best_fit(values)
            scores[start, stop] = _score(fit) if fit.valid >= 0.5 else -1
    best = max([0, *scores.values()])
    near = [run for run, score in scores.items() if score >= best - _NEAR_TIE]
    for start, stop in sorted(near, key=lambda run: (run[0] - run[1], -scores[run]))[:_MOST_TRIES]:
        if not _edges_belong(profile, pool[start:stop]):
            continue
        while start and _completes(profile, pool[start - 1 : stop], 0):
            start -= 1
        while stop < len(pool) and _completes(profile, pool[start : stop + 1], -1):
            stop += 1
        columns = pool[start:stop]
        whole = _with_unranked_items(profile, columns)
        sure = judge(profile, whole)
        if sure is not None:
            rest = _search(profile, pool[:start]) + _search(profile, pool[stop:])
            taken = {column for other in rest if other.sure or not sure for column in other.columns}
            beside = [c for c in pool[max(0, start - 1) : stop + 1] if c not in {*columns, *taken}]
            if len(profile.values) * (len(columns) - 1) < 8 and not is_series(profile, columns):
                _refuse_part_of_a_grid(profile, columns, taken)
            _refuse_unclear_edge(profile, columns, beside)
            for other in (other.columns for other in rest if other.sure and not sure):
                touching = {other[0] - 1, other[-1] + 1} & {*columns}
                _refuse_unclear_edge(profile, other, sorted(touching))
            return [Candidate("ranks", whole, sure, left_out(profile, whole)), *rest]
    return []


def _cuts(profile: Profile, pool: list[int]) -> list[int]:
    """Give the places where a question may begin or end: all, unless there are very many."""
    if len(pool) <= _FEW_COLUMNS:
        return list(range(len(pool) + 1))
    stems = [re.sub(r"[\W_]*[^\W_]*$", "", label) for label in profile.table.labels(pool)]
    seams = [
        index
        for index in range(1, len(pool))
        if pool[index] > pool[index - 1] + 1 or stems[index] != stems[index - 1]
    ]
    return sorted({*range(5), *seams[:20], *range(len(pool) - 4, len(pool) + 1)})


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
        fitting = strict if _is_aside(profile, columns[edge]) else valid
        if 2 * fitting[rows].sum() < rows.sum():
            return False
        # A sparse column that spoils the strict rows it is in answers some other question.
        if strict.sum() >= 0.8 * answers.sum() and rows.sum() >= 5 > 10 * strict[rows].sum():
            return False
    return True


def _completes(profile: Profile, columns: list[int], edge: int) -> bool:
    """Whether most rows that fill the column at `edge` are strict rankings with it."""
    values = one_based(profile.values[:, columns])
    strict, _, _, answers = rank_patterns(values)
    rows = answers & ~np.isnan(values[:, edge])
    return bool(rows.any() and strict[rows].mean() >= 0.6)


def is_background(profile: Profile, column: int) -> bool:
    """Whether a heading is one that usually describes the respondent."""
    label = profile.headings[column].item
    return any(says(pattern, label) for pattern in (BACKGROUND, COUNT, WEIGHT, FREE_TEXT))


def _is_aside(profile: Profile, column: int) -> bool:
    """Whether a column has such a heading, or is the only one to hold 0 and holds only 0 and 1."""
    if is_background(profile, column):
        return True
    flags = np.isin(profile.values[:, column], (0, 1)).all()
    return bool(flags) and np.flatnonzero((profile.values == 0).any(axis=0)).tolist() == [column]


def _refuse_part_of_a_grid(profile: Profile, columns: list[int], taken: set[int]) -> None:
    """Refuse a very few ranks whose neighbour may be on one scale of ratings with them."""
    for column in {columns[0] - 1, columns[-1] + 1} & set(profile.of_kind("number")) - taken:
        other = profile.headings[column].question is not None or _is_aside(profile, column)
        if not other and not (profile.values[:, column] > 10).any():
            raise _unclear_edge(profile, sorted([*columns, column]), column)


def _with_unranked_items(profile: Profile, columns: list[int]) -> list[int]:
    """Add the empty columns that stand for items which nobody ranked."""
    blank = {
        column
        for column in profile.of_kind("blank")
        if profile.headings[column].question is None
        and (profile.headings[column].item or columns[0] < column < columns[-1])
        and (profile.headings[column].item or not profile.table.has_header)
        and not is_background(profile, column)
    }
    alone = not profile.of_kind("text") and len(profile.of_kind("number")) == len(columns)
    whole = set(columns)
    for step, order in ((-1, sorted(blank)), (1, sorted(blank, reverse=True))):
        for column in order:
            coded = any(map(str.strip, profile.columns[column].texts))
            if column + step in whole and (alone or coded or columns[0] < column < columns[-1]):
                whole.add(column)
    return sorted(whole)


def _refuse_unclear_edge(profile: Profile, columns: list[int], beside: list[int]) -> None:
    """Refuse where a column may as well be an item tied with others as another answer."""
    fit = best_fit(profile.values[:, columns])
    if fit.n_rows >= 5 and fit.strict >= 0.95:
        return
    if fit.n_rows < FEW_ROWS:
        by_chance = fit.strict < 0.5 or fit.spaced < 0.95
    else:
        by_chance = fit.strict < 0.3 and fit.spaced < 0.95
    for column in beside:
        wider = sorted([*columns, column])
        possible = by_chance or best_fit(profile.values[:, wider]).valid >= 0.95
        if possible and not _is_aside(profile, column):
            raise _unclear_edge(profile, wider, column)
    if fit.spaced >= 0.6 or fit.n_rows < 8 or len(columns) < 3:
        return
    for column, rest in ((columns[0], columns[1:]), (columns[-1], columns[:-1])):
        if best_fit(profile.values[:, rest]).valid >= (0.95 if fit.n_rows >= 20 else 1):
            raise _unclear_edge(profile, columns, column)


def _unclear_edge(profile: Profile, columns: list[int], edge: int) -> RankingFileError:
    rest = [column for column in columns if column != edge]
    return RankingFileError(
        f"{quote_all(profile.table.labels([edge]))} may be an item, tied with others, or another "
        f"question. Choose {profile.describe(columns)} or {profile.describe(rest)}. For ratings, "
        f"add {option('layout', 'scores')}."
    )


def left_out(profile: Profile, columns: list[int]) -> str:
    """Name the neighbours that were not taken for items, if there are any."""
    beside = [
        column
        for column in profile.of_kind("number", "blank")
        if columns[0] - 1 <= column <= columns[-1] + 1
        and column not in columns
        and (profile.headings[column].item or profile.kinds[column] == "number")
    ]
    if not beside:
        return ""
    return (
        f"The items are {profile.describe(columns)}; {quote_all(profile.table.labels(beside))} "
        "beside them was not taken for one."
    )
