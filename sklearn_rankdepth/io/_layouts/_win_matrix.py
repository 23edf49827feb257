"""A square table of wins: each cell counts those of its row's item over its column's."""

import numpy as np

from .._plan import Plan
from .._profile import Candidate, Profile
from .._result import MAX_COUNT, Reading
from .._table import Table
from .._text._assemble import Entries, rank_entries
from .._text._cells import Conventions, key
from .._text._guess import holds_ranks
from .._text._messages import Log, RankingFileError, quote
from .._text._names import identify
from .._text._numbers import read_matrix, rough_values
from .._text._words import LOSER, PERSON, says

# In a smaller table there is only one pair, whose total can't be compared with another's.
_FEWEST_ITEMS = 3
# A table of chances may give each item this chance against itself.
_LEVEL_WITH_ITSELF = 0.5
# Two chances that were rounded add up to 1 to within this.
_ROUNDING = 0.02


def read_win_matrix(table: Table, plan: Plan, log: Log) -> Reading:
    """Give a battle for each cell, with the cell's number as its weight."""
    naming, *columns = plan.columns
    rows = _rows_of_items(table, naming, columns)
    if rows is None:
        raise RankingFileError(
            "A table of wins needs a row and a column for each item, under the same name. List the "
            "column of names first in `columns`, and then the items' columns."
        )
    headings = [table.headings[column].item for column in columns]
    wins = read_matrix(table.cells(columns), headings, plan.conventions, log)
    wins[rows, np.arange(len(rows))] = 0
    for row in np.flatnonzero(((wins < 0) | (wins >= MAX_COUNT)).any(axis=1)).tolist():
        log.fault("A number of wins is negative, or has over 15 digits. Correct it.", row)
    winning_rows, losers = np.nonzero(wins > 0)
    pairs = np.column_stack([np.argsort(rows)[winning_rows], losers]).ravel()
    everyone = np.arange(len(headings))
    literal = set(map(key, headings))
    found, names = identify(np.array(rows), everyone, headings, literal, plan.conventions, log)
    n_battles = len(losers)
    entries = Entries(np.arange(n_battles).repeat(2), found[pairs], np.tile([1.0, 2.0], n_battles))
    entries = entries.take(entries.items >= 0)
    ranks = rank_entries(entries, n_battles, names, plan.conventions, Log())
    log.assumed("Each number was read as the wins of its row's item over its column's.")
    weights = wins[winning_rows, losers]
    return Reading(ranks, names, rows=winning_rows, weights=weights, unranked="ignore")


def _rows_of_items(table: Table, naming: int, columns: list[int]) -> list[int] | None:
    """Give the row that has each column's name, if the rows and the columns name the same items."""
    if len(columns) != len(table.lines):
        return None
    row_of = {key(name): row for row, name in enumerate(table.columns[naming].stripped())}
    headings = [key(table.headings[column].item) for column in columns]
    if sorted(headings) != sorted(row_of):
        return None
    return [row_of[heading] for heading in headings]


# The finder.


def find_win_matrix(profile: Profile) -> list[Candidate]:
    """Find a square of counts or chances. It is sure if all pairs that met did so equally often."""
    table = profile.table
    names = {key(name) for name in table.columns[0].texts[: len(table.columns)]}
    columns = [c for c, heading in enumerate(table.headings) if c and key(heading.item) in names]
    rows = _rows_of_items(table, 0, columns)
    if rows is None or len(columns) < _FEWEST_ITEMS:
        return []
    values = rough_values(table.cells(columns), Conventions())[rows]
    if np.nan_to_num(values.diagonal()).max() > _LEVEL_WITH_ITSELF:
        return []
    np.fill_diagonal(values, np.nan)
    wins = np.nan_to_num(values)
    if (wins < 0).any() or np.array_equal(wins, wins.T):
        return []
    meetings = wins + wins.T
    evenly = np.allclose(meetings[meetings > 0], meetings.max(), rtol=_ROUNDING)
    # People who rank or rate each other fill such a square too.
    corner = table.headings[0].item
    ranked = holds_ranks(values, announced=False) and not (values == 0).any()
    if says(PERSON, corner) or (not evenly and (ranked or (wins % 0.5).any())):
        return []
    found = Candidate("win-matrix", [0, *columns], condition="If a row has its item's wins")
    if says(LOSER, corner):
        doubt = f"The rows are headed {quote(corner)}. Turn the table, so that they hold the wins."
        return [found._replace(doubt=doubt, condition="")]
    if evenly and not ranked:
        return [found]
    doubt = "The rows and the columns name the same items, so the numbers may count wins."
    return [
        found._replace(doubt=doubt),
        Candidate("ranks", columns, doubt=doubt, condition="If each row ranks the others"),
        Candidate("scores", columns, doubt=doubt, condition="If each row rates the others"),
    ]
