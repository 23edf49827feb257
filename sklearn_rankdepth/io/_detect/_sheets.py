"""Finding the sheets of a workbook that may hold the rankings."""

from enum import IntEnum

from .._headings import select
from .._plan import Options
from .._table import Grid, cut_table
from .._text._cells import Conventions
from .._text._messages import Log, RankingFileError
from ._header import find_header
from ._layout import candidates
from ._numbers import number_blocks
from ._profile import Profile
from ._transposed import choose_transposed, find_item_column, has_rankings_in_columns


class _Holds(IntEnum):
    NOTHING = 0
    NUMBERS = 1
    PERHAPS_RANKINGS = 2
    RANKINGS = 3


def likely_sheets(grids: list[Grid], options: Options, conventions: Conventions) -> list[Grid]:
    """Give the sheets with rankings. Unless one is plain, those with other numbers count too."""
    holds = [_holds(grid, options, conventions) for grid in grids]
    least = _Holds.PERHAPS_RANKINGS if _Holds.RANKINGS in holds else _Holds.NUMBERS
    return [grid for grid, content in zip(grids, holds, strict=True) if content >= least]


def _holds(grid: Grid, options: Options, conventions: Conventions) -> _Holds:
    try:
        table = cut_table(grid, find_header(grid, options, conventions, Log()), Log())
        profile = Profile(table, conventions, set(), set())
        if options.columns is not None:
            select(table.headings, options.columns)
        if options.transpose:
            choose_transposed(profile, options, find_item_column(profile, options))
    except RankingFileError:
        return _Holds.NOTHING
    if options.transpose or options.columns is not None:
        return _Holds.PERHAPS_RANKINGS
    return _search(profile, options.layout)


def _search(profile: Profile, layout: str) -> _Holds:
    if layout == "auto" and has_rankings_in_columns(profile):
        return _Holds.RANKINGS
    try:
        found = candidates(profile, layout, None)
    except RankingFileError:  # it can be read in two ways
        return _Holds.PERHAPS_RANKINGS
    if any(each.sure for each in found):
        return _Holds.RANKINGS
    if any(not each.doubt for each in found):
        return _Holds.PERHAPS_RANKINGS
    return _Holds.NUMBERS if found or number_blocks(profile) else _Holds.NOTHING
