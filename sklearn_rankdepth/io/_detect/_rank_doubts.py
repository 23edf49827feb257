"""Whether columns that look like ranks account for the table around them."""

from math import lgamma, log

import numpy as np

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
    """Whether two columns are headed like `Finished` and `Status`, or never vary."""
    if len(columns) > 2:
        return False
    if all(is_background(profile.headings[column].item) for column in columns):
        return True
    constant = all(len(profile.names(column)) <= 1 for column in columns)
    return constant and len(profile.values) >= 5 and not _stand_alone(profile, columns)


def _may_be_flags(profile: Profile, columns: list[int]) -> bool:
    """Whether columns among other answers hold only 0 and 1, or two levels in a long survey."""
    if _stand_alone(profile, columns):
        return False
    values = profile.values[:, columns]
    levels = np.unique(values[~np.isnan(values)])
    headed = profile.headings[columns[0]].question is not None
    long_survey = len(profile.answers("number", "text")) > len(columns) + 6
    return bool(levels.max(initial=0) < 2) or (len(levels) == 2 and long_survey and not headed)


def _stand_alone(profile: Profile, columns: list[int]) -> bool:
    return set(profile.answers("number", "text")) <= set(columns)


def _is_part_of_a_grid(profile: Profile, run: Candidate, rest: list[int]) -> bool:
    """Whether the other numbers continue the run, or chance could have made it of ratings."""
    fit, width = best_fit(profile.values[:, run.columns]), len(run.columns)
    # A row of ratings from 1 to k is a permutation with probability k! / k ** k.
    surprise = fit.spaced * fit.n_rows * (width * log(width) - lgamma(width + 1))
    wider = sorted(run.columns + rest)
    if is_series(profile, wider) and surprise < 30:
        return True
    if len(rest) < 2:
        return False
    return not run.sure or surprise < log(100 * len(rest)) or _ranks_as_well(profile, wider)


def _ranks_as_well(profile: Profile, wider: list[int]) -> bool:
    """Whether the wider set holds whole rankings, of which the run has only the top items."""
    return best_fit(profile.values[:, wider]).strict >= 0.5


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
    if says(ALSO_ITEM, profile.headings[edge].item) and fit.strict < 1:
        return best_fit(profile.values[:, narrower]).strict == 1
    if (
        fit.spaced >= 0.6
        or fit.n_rows < 8
        or (fit.n_rows < FEW_ROWS and all_rank(profile.values[:, columns]))
    ):
        return False
    return best_fit(profile.values[:, narrower]).valid >= (0.95 if fit.n_rows >= FEW_ROWS else 1)
