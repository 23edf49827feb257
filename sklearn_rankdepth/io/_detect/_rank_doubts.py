"""Whether columns that look like ranks account for the table around them."""

from math import lgamma, log

from ..._parsing.likeness import Fit, best_fit
from .._words import ALSO_ITEM, says
from ._numbers import all_rank, is_aside, is_series
from ._profile import FEW_ROWS, Candidate, Profile, is_background


def weigh(
    profile: Profile, run: Candidate, small: list[int], runs: list[Candidate]
) -> list[Candidate]:
    """Give a run as it is, or with its doubt and its rivals, or not at all.

    `small` are the columns of numbers that are low enough to be ranks, and `runs` all those found.
    """
    columns = run.columns
    if not profile.speaks_of_ranking(columns):
        if _are_status_codes(profile, columns):
            return []
        if _may_be_flags(profile, columns):
            doubt = (
                f"No ranking was found. {profile.describe(columns)} may be codes or ticked boxes."
            )
            return [run._replace(sure=False, doubt=doubt, condition="If they are ranks")]
    if profile.headings[columns[0]].question is not None:
        return [run]
    taken = {c for each in runs if each.sure or each is run or not run.sure for c in each.columns}
    rest = [column for column in small if column not in taken and not is_aside(profile, column)]
    if len(small) > len(columns) and is_series(profile, small) and surprise(profile, columns) < 30:
        return _either(profile, small, columns, sure=False)
    return _rivals(profile, run, rest, taken) or [run]


def _rivals(profile: Profile, run: Candidate, rest: list[int], taken: set[int]) -> list[Candidate]:
    """Give the wider or narrower readings that are as likely as the run, if there are any."""
    columns = run.columns
    if rest and not profile.speaks_of_ranking(columns) and _is_part_of_a_grid(profile, run, rest):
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


def _are_status_codes(profile: Profile, columns: list[int]) -> bool:
    """Whether columns are dummies, or two lie far apart, are headed like `Status` or never vary."""
    n_flags = sum(_is_flag(profile, column) for column in columns)
    if n_flags >= max(2, len(columns) - 1) and len(profile.of_kind("number", "text")) > len(
        columns
    ):
        return True
    if len(columns) > 2:
        return False
    if columns[1] - columns[0] > 3 or all(
        is_background(profile.headings[column].item) for column in columns
    ):
        return True
    constant = all(len(profile.names(column)) <= 1 for column in columns)
    return constant and len(profile.values) >= 5 and not _stand_alone(profile, columns)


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
    by_chance = not run.sure or surprise(profile, run.columns) < log(100 * len(rest))
    return by_chance or best_fit(profile.values[:, sorted(run.columns + rest)]).strict >= 0.5


def surprise(profile: Profile, columns: list[int]) -> float:
    """Give minus the log of the chance that ratings would hold so many rankings."""
    fit, width = best_fit(profile.values[:, columns]), len(columns)
    # A row of ratings from 1 to k is a permutation with probability k! / k ** k.
    return fit.spaced * fit.n_rows * (width * log(width) - lgamma(width + 1))


def _neighbours(profile: Profile, columns: list[int], taken: set[int]) -> list[int]:
    numbers = [c for c in profile.of_kind("number") if profile.headings[c].question is None]
    beside = [c for c in numbers if c < columns[0]][-1:] + [c for c in numbers if c > columns[-1]][
        :1
    ]
    return [column for column in beside if column not in taken and not is_aside(profile, column)]


def _may_belong(profile: Profile, columns: list[int], column: int, is_small: bool) -> bool:
    """Whether a neighbour may as well be an item, tied with others, as another answer."""
    touching = column in (columns[0] - 1, columns[-1] + 1)
    very_few = len(profile.values) * (len(columns) - 1) < 8 and not is_series(profile, columns)
    if very_few and touching and not (profile.values[:, column] > 10).any():
        return True
    fit = best_fit(profile.values[:, columns])
    if not is_small or (fit.n_rows >= 5 and fit.strict >= 0.95):
        return False
    return (
        _fits_poorly(fit) or best_fit(profile.values[:, sorted([*columns, column])]).valid >= 0.95
    )


def _fits_poorly(fit: Fit) -> bool:
    if fit.n_rows < FEW_ROWS:
        return fit.strict < 0.5 or fit.spaced < 0.95
    return fit.strict < 0.3 and fit.spaced < 0.95


def _fits_without_edge(profile: Profile, columns: list[int], narrower: list[int]) -> bool:
    """Whether a run with many ties is a ranking without its first or last column too."""
    if len(narrower) < 2:
        return False
    fit, (edge,) = best_fit(profile.values[:, columns]), set(columns) - set(narrower)
    # A count or a flag beside the items would make their ranks seem to start at 0.
    only_zeros = (profile.values[:, columns] == 0).any(axis=0).sum() == 1 and 0 in profile.values[
        :, edge
    ]
    if (
        only_zeros
        and (fit.strict < 1 or fit.n_rows >= FEW_ROWS)
        and not is_series(profile, columns)
    ):
        return best_fit(profile.values[:, narrower]).valid == 1
    if says(ALSO_ITEM, profile.headings[edge].item) and fit.strict < 1:
        return best_fit(profile.values[:, narrower]).strict == 1
    if (
        fit.spaced >= 0.6
        or fit.n_rows < 8
        or (fit.n_rows < FEW_ROWS and all_rank(profile.values[:, columns]))
    ):
        return False
    return best_fit(profile.values[:, narrower]).valid >= (0.95 if fit.n_rows >= FEW_ROWS else 1)
