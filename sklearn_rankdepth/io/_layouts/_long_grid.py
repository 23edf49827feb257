"""A long table under headings that say nothing: two of its columns make a grid."""

from itertools import permutations

import numpy as np

from ..._typing import Integers
from .._profile import Candidate, Profile, is_background
from .._table import row_groups, varies_within
from .._text._guess import FEW_ROWS
from .._text._messages import quote, quote_all
from .._text._words import COST, ITEM, OUTCOME, RANK, ROUND, names_numbers, says

# The search tries columns in pairs, so it looks at only so many.
_MOST_COLUMNS = 30
# The rows must fill this share of the grid. Two columns that are unrelated fill far less.
_FILLED = 0.7


def find_grid(profile: Profile) -> list[Candidate]:
    """Offer a key and an item that tell each row from the others, with the likeliest number."""
    table = profile.table
    repeating = [
        column
        for column, cells in enumerate(table.columns)
        if 1 < len(cells.texts) <= len(table.lines) / 2 and column not in profile.excluded
    ]
    groups = {column: row_groups(table.columns[column])[0] for column in repeating[:_MOST_COLUMNS]}
    grids = [pair for pair in permutations(groups, 2) if _make_grid(*map(groups.__getitem__, pair))]
    if not grids or len(table.lines) < FEW_ROWS:
        return []

    key, item = max(grids, key=lambda pair: _likeliness(profile, *pair))
    # If each key has a row for each round or run, the items are more likely the other columns.
    heading = table.headings[item].item
    if says(ROUND, heading) or is_background(heading):
        return []
    # What is fixed for a key, or for an item, says nothing of how an item did there.
    measures = [
        column
        for column in profile.free_numbers()
        if all(varies_within(table.columns[column], table.cells([each])) for each in (key, item))
    ]
    return _offers(profile, key, item, measures) if measures else []


def _likeliness(profile: Profile, key: int, item: int) -> tuple[bool, int, int]:
    """Prefer items that are so headed, then names to numbers, and then the fewer items."""
    n_named = sum(profile.kinds[column] == "text" for column in (key, item))
    n_items = len(profile.table.columns[item].texts)
    return says(ITEM, profile.headings[item].item), n_named, -n_items


def _make_grid(keys: Integers, items: Integers) -> bool:
    n_cells = (keys.max() + 1) * (items.max() + 1)
    if not _FILLED * n_cells <= len(keys) <= n_cells:
        return False
    return bool(np.bincount(keys * (items.max() + 1) + items).max() == 1)


def _offers(profile: Profile, key: int, item: int, measures: list[int]) -> list[Candidate]:
    """Offer both directions of a number that is headed as a result, or else of the last one."""
    labels = dict(zip(measures, profile.table.labels(measures), strict=True))
    results = [c for c, label in labels.items() if names_numbers(label) or says(COST, label)]
    outcomes = [column for column, label in labels.items() if says(OUTCOME, label)]
    chosen = [*outcomes, *results, measures[-1]][0]
    label = labels.pop(chosen)
    doubt = (
        f"The table has a row for each {profile.describe([key])} and {profile.describe([item])}, "
        f"but nothing says whether a lower or a higher {quote(label)} is better."
    )
    if labels:
        doubt += f" In `columns`, {quote_all(labels.values())} may take the last place."
    ends = [("long-scores", "higher"), ("long", "lower")]
    if says(COST, label) or says(RANK, label):
        ends.reverse()
    return [
        Candidate(layout, [key, item, chosen], False, "", doubt, f"If a {end} number is better")
        for layout, end in ends
    ]
