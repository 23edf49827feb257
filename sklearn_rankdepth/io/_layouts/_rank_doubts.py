"""Second thoughts of the finder of ranks: whether its columns account for the table around them."""

from itertools import pairwise
from math import lgamma, log

from .._number_columns import is_aside, is_series
from .._profile import Candidate, Profile, is_background
from .._text._guess import FEW_ROWS, MOSTLY_STRICT, NEARLY_ALL, RankFit, all_rank
from .._text._words import ALSO_ITEM, says

# From this `surprise`, a chance of about 1e-13, a run may cut through a series of headings.
_BEYOND_DOUBT = 30
# Fewer rows than this may be constant, or all count 1, 2, 3, by chance.
_ROWS_TO_TELL = 5
# Two columns that are farther apart than this belong to different questions.
_FARTHEST_PAIR = 3
# A run is chance unless the odds against are so many to one, for each place where it might have
# been.
_ODDS_AGAINST_CHANCE = 100
# Columns may be one ranking if this share of the rows count 1, 2, 3.
_HALF_STRICT = 0.5
# With fewer free choices than this (all ranks but each row's last), the numbers prove nothing,
_FEW_CHOICES = 8
# and any neighbour with no number above this may be an item too.
_HIGHEST_RATING = 10
# In a table of many rows, a lower share that count 1, 2, 3 is a poor fit.
_SELDOM_STRICT = 0.3
# A run keeps its first and last column if this share of the rows skip ranks after ties,
_OFTEN_COMPETITION = 0.6
# or if it has fewer rows than this to judge by.
_ROWS_FOR_EDGE = 8


def weigh(
    profile: Profile, run: Candidate, small: list[int], runs: list[Candidate]
) -> list[Candidate]:
    """Give a run as it is, or with its doubt and its rivals, or not at all.

    `small` are the columns of numbers that are low enough to be ranks, and `runs` all those found.
    """
    columns, announced = run.columns, profile.speaks_of_ranking(run.columns)
    if not announced and (_are_dummies(profile, columns) or _are_status_codes(profile, columns)):
        return []
    if not announced and _may_be_flags(profile, columns):
        doubt = f"No ranking was found. {profile.describe(columns)} may be codes or ticked boxes."
        return [run._replace(sure=False, doubt=doubt, condition="If they are ranks")]
    if profile.headings[columns[0]].question is not None:
        return [run]
    rivals = _by_series(profile, columns, small) or _rivals(profile, run, small, _taken(run, runs))
    return rivals or [run]


def _taken(run: Candidate, runs: list[Candidate]) -> set[int]:
    """Give the columns of a run, and of the others that are at least as sure."""
    return {column for each in [run, *runs] if each.sure >= run.sure for column in each.columns}


def _by_series(profile: Profile, columns: list[int], small: list[int]) -> list[Candidate]:
    """Doubt a run that cuts through headings such as `Wine 1, Wine 2`, or adds to their ranking."""
    n_answered = len(set(columns).intersection(small))
    for series in _series(profile, small):
        inside = set(series).intersection(columns)
        if inside and len(inside) < len(series) and surprise(profile, columns) < _BEYOND_DOUBT:
            return _either(profile, sorted({*series, *columns}), columns, sure=False)
        if len(series) == len(inside) < n_answered and _stands_by_itself(profile, series, columns):
            return _either(profile, columns, series, sure=False)
    return []


def _series(profile: Profile, columns: list[int]) -> list[list[int]]:
    runs = [columns[:1]]
    for before, column in pairwise(columns):
        if not is_series(profile, [before, column]):
            runs.append([])
        runs[-1].append(column)
    return [run for run in runs if len(run) > 1]


def _stands_by_itself(profile: Profile, series: list[int], columns: list[int]) -> bool:
    return profile.fit(columns).strict < MOSTLY_STRICT and profile.fit(series).valid == 1


def _rivals(profile: Profile, run: Candidate, small: list[int], taken: set[int]) -> list[Candidate]:
    """Give the wider or narrower readings that are as likely as the run, if there are any."""
    columns = run.columns
    rest = [column for column in sorted(set(small) - taken) if not is_aside(profile, column)]
    if not profile.speaks_of_ranking(columns) and _is_part_of_a_grid(profile, run, rest):
        return _either(profile, sorted(columns + rest), columns, sure=False)
    for column in _neighbours(profile, columns, taken):
        if _may_belong(profile, columns, column, column in rest):
            return _either(profile, sorted([*columns, column]), columns, sure=run.sure)
    for narrower in columns[1:], columns[:-1]:
        if _fits_without_edge(profile, columns, narrower):
            return _either(profile, columns, narrower, sure=run.sure)
    return []


def _either(profile: Profile, wider: list[int], narrower: list[int], sure: bool) -> list[Candidate]:
    extra = sorted(set(wider) - set(narrower))
    if len(extra) == 1:
        doubt = f"{profile.describe(extra)} may be an item, tied with others, or another question."
    else:
        doubt = f"{profile.describe(narrower)} look like ranks, but may be part of a larger grid."
    return [
        Candidate("ranks", wider, sure, "", doubt, "If all are items, and lower is better"),
        Candidate("scores", wider, sure, "", doubt, "If all are items, and higher is better"),
        Candidate("ranks", narrower, sure, "", doubt, f"To leave out {profile.describe(extra)}"),
    ]


def _are_dummies(profile: Profile, columns: list[int]) -> bool:
    """Whether all the columns, or all but one, hold 0 and 1, in a table with other answers."""
    n_flags = sum(_is_flag(profile, column) for column in columns)
    has_others = len(profile.of_kind("number", "text")) > len(columns)
    return has_others and n_flags >= max(2, len(columns) - 1)


def _are_status_codes(profile: Profile, columns: list[int]) -> bool:
    """Whether two columns lie far apart, are headed like `Status`, or never vary."""
    if len(columns) > 2:
        return False
    headed = all(is_background(profile.headings[column].item) for column in columns)
    constant = (
        len(profile.values) >= _ROWS_TO_TELL and max(len(profile.names(c)) for c in columns) == 1
    )
    far_apart = columns[1] - columns[0] > _FARTHEST_PAIR
    return headed or far_apart or (constant and not _stand_alone(profile, columns))


def _is_flag(profile: Profile, column: int) -> bool:
    return profile.names(column) in ({"0"}, {"0", "1"})


def _may_be_flags(profile: Profile, columns: list[int]) -> bool:
    """Whether columns hold only 0 and 1, or only 1 and are among other answers."""
    values = profile.values[:, columns]
    if (values > 1).any():
        return False
    return not _stand_alone(profile, columns) or all(
        _is_flag(profile, column) for column in columns
    )


def _stand_alone(profile: Profile, columns: list[int]) -> bool:
    return len(set(profile.answers("number", "text")) - set(columns)) <= 1


def _is_part_of_a_grid(profile: Profile, run: Candidate, rest: list[int]) -> bool:
    """Whether chance could have made the run of ratings, or it holds only a ranking's top items."""
    if len(rest) < 2:
        return False
    by_chance = not run.sure or surprise(profile, run.columns) < log(
        _ODDS_AGAINST_CHANCE * len(rest)
    )
    return by_chance or profile.fit(sorted(run.columns + rest)).strict >= _HALF_STRICT


def surprise(profile: Profile, columns: list[int]) -> float:
    """Give minus the log of the chance that ratings would hold so many rankings."""
    fit, width = profile.fit(columns), len(columns)
    # A row of ratings from 1 to k is a permutation with probability k! / k ** k.
    return fit.competition * fit.n_rows * (width * log(width) - lgamma(width + 1))


def _neighbours(profile: Profile, columns: list[int], taken: set[int]) -> list[int]:
    numbers = profile.free_numbers()
    before, after = [c for c in numbers if c < columns[0]], [c for c in numbers if c > columns[-1]]
    beside = before[-1:] + after[:1]
    return [column for column in beside if column not in taken and not is_aside(profile, column)]


def _may_belong(profile: Profile, columns: list[int], column: int, is_small: bool) -> bool:
    """Whether a neighbour may as well be an item, tied with others, as another answer."""
    touching = column in (columns[0] - 1, columns[-1] + 1)
    very_few = len(profile.values) * (len(columns) - 1) < _FEW_CHOICES and not is_series(
        profile, columns
    )
    if very_few and touching and not (profile.values[:, column] > _HIGHEST_RATING).any():
        return True
    fit = profile.fit(columns)
    if not is_small or (fit.n_rows >= _ROWS_TO_TELL and fit.strict >= NEARLY_ALL):
        return False
    return _fits_poorly(fit) or profile.fit(sorted([*columns, column])).valid >= NEARLY_ALL


def _fits_poorly(fit: RankFit) -> bool:
    if fit.n_rows < FEW_ROWS:
        return fit.strict < _HALF_STRICT or fit.competition < NEARLY_ALL
    return fit.strict < _SELDOM_STRICT and fit.competition < NEARLY_ALL


def _fits_without_edge(profile: Profile, columns: list[int], narrower: list[int]) -> bool:
    """Whether a run with many ties is a ranking without its first or last column too."""
    if len(narrower) < 2:
        return False
    fit, (edge,) = profile.fit(columns), set(columns) - set(narrower)
    if _makes_ranks_start_at_zero(profile, columns, edge):
        return profile.fit(narrower).valid == 1
    if fit.strict < 1 and says(ALSO_ITEM, profile.headings[edge].item):
        return profile.fit(narrower).strict == 1
    if fit.competition >= _OFTEN_COMPETITION or fit.n_rows < _ROWS_FOR_EDGE:
        return False
    if fit.n_rows >= FEW_ROWS:
        return profile.fit(narrower).valid >= NEARLY_ALL
    return not all_rank(profile.values[:, columns]) and profile.fit(narrower).valid == 1


def _makes_ranks_start_at_zero(profile: Profile, columns: list[int], edge: int) -> bool:
    """Whether only one column holds 0, as a count or a flag beside the items would."""
    zeros = [column for column in columns if 0 in profile.values[:, column]]
    if zeros != [edge] or is_series(profile, columns):
        return False
    return profile.fit(columns).strict < 1 or profile.fit(columns).n_rows >= FEW_ROWS
