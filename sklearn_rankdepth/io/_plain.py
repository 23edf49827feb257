"""Tables typed by hand: too few rows for shares to settle the layout, or items down the side."""

import re
from dataclasses import replace

import numpy as np

from .._parsing.assemble import Floats
from .._parsing.cells import Column, key
from .._parsing.numbers import best_fit, one_based, rank_fit, rank_patterns
from ._header import Table
from ._headings import Heading
from ._profile import Profile
from ._words import ID, LIKE_ID, NUMBERED_PERSON, PERSON, says

FEW_ROWS = 20


def is_series(profile: Profile, columns: list[int]) -> bool:
    """Whether headings run `A, B, C` or `Wine 1, Wine 2`, and so name things of one kind."""
    pattern = re.compile(r"(?!question)(\D{2,}?)[ _]?(\d{1,4})|(.*[ _]|)([a-z])")
    found = [pattern.fullmatch(key(profile.headings[column].item)) for column in columns]
    starts = {
        match and (match[1] or match[3], (int(match[2]) if match[2] else ord(match[4])) - index)
        for index, match in enumerate(found)
    }
    return len(starts) == 1 and None not in starts


def all_rank(values: Floats) -> bool:
    """Whether every row is a ranking, with ties written in any of the usual ways."""
    ranks = one_based(values[~np.isnan(values).all(axis=1)])
    levels = len(np.unique(ranks[~np.isnan(ranks)]))
    # Any long row of ratings has every level, and a row of 0 and 1 is more likely ticked boxes.
    least = max(3 if (values == 0).any() else 2, 0.6 * values.shape[1])
    return levels >= least and bool(rank_patterns(ranks)[2].all())


def has_stricter_part(values: Floats) -> bool:
    """Whether some neighbouring columns are a ranking by themselves, and not by chance."""
    ranks = one_based(values)
    width, highest = ranks.shape[1], int(np.nanmax(ranks))
    if highest >= width:
        return False
    for start in range(width - highest + 1):
        fit = rank_fit(ranks[:, start : start + highest])
        if fit.strict >= 0.9 and fit.n_rows >= (2 if highest > 2 else 6):
            return True
    pairs = (rank_fit(ranks[:, start : start + 2]) for start in range(width - 1))
    return any(fit.strict == 1 and fit.n_rows >= 10 for fit in pairs)


def _has_ties(values: Floats) -> bool:
    return bool((np.diff(np.sort(values, axis=1), axis=1) == 0).any())


def turned(profile: Profile) -> Table | None:
    """Give each judge a row, if the table has items down the side and judges along the top."""
    table, judges = profile.table, list(range(1, len(profile.kinds)))
    items = table.columns[0]
    if not (table.has_header and judges[1:] and 3 <= len(items.texts) == len(profile.values)):
        return None
    if len(table.lines) > len(items.texts) or table.faults or not profile.counts[0].n_words:
        return None
    if not all(count.numeric and not count.n_words for count in profile.counts[1:]):
        return None
    values, corner = profile.values[:, 1:], table.headings[0].item
    if not rank_patterns(values.T)[1].all() or says(PERSON, corner) or says(ID, corner):
        return None
    named = all(says(NUMBERED_PERSON, label) for label in table.labels(judges))
    if not named and (best_fit(values).spaced == 1 or all_rank(values)):
        # The rows are rankings too, so the columns win only if they alone have no ties.
        stricter = _has_ties(values) and not _has_ties(values.T)
        if not stricter or says(LIKE_ID, corner) or is_series(profile, judges):
            return None
    cells = zip(*(table.columns[judge].stripped().tolist() for judge in judges), strict=True)
    return replace(
        table,
        headings=[Heading(name, name) for name in ["id", *items.stripped().tolist()]],
        columns=[Column.of(table.labels(judges)), *map(Column.of, cells)],
        lines=np.full(len(judges), table.lines[0]),
        blank_lines=[],
    )
