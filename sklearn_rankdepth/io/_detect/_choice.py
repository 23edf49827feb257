"""Choosing among what the finders propose: the sheet, the ranking question and its layout."""

from enum import IntEnum
from functools import partial

import numpy as np

from ..._typing import Floats
from .._advice import MOST_OFFERS
from .._headings import select, spell_columns
from .._layouts import LAYOUTS, has_roles, headed_finders
from .._layouts._delimited import find_delimited, refuse_listed_ranks
from .._layouts._long_finder import find_long, layout_of_triple
from .._layouts._long_grid import find_grid
from .._layouts._orderings import find_positions
from .._layouts._rank_doubts import surprise
from .._layouts._ranks import find_ranks
from .._layouts._slots import all_series
from .._layouts._transposed import (
    choose_transposed,
    find_item_column,
    has_rankings_in_columns,
    transposed_offers,
)
from .._number_columns import (
    are_of_one_kind,
    is_series,
    number_blocks,
    question_columns,
    without_summaries,
)
from .._plan import Options
from .._profile import Candidate, Profile, repeat_share
from .._table import Grid, cut_table
from .._text._cells import Conventions
from .._text._guess import NEARLY_ALL, could_be_ids, guess_layout
from .._text._messages import Log, RankingFileError, Remedy, option, quote, refusal
from .._text._words import FREE_TEXT, ITEM, ONE_IS_WORST, RANKING, SCORE, by_position, says
from ._header import find_header

# Beside an ordering, ranks are sure from this `surprise`: a chance of about 1 in 3,000.
_BEYOND_CHANCE = 8
# A long table has a respondent, an item and a rank, so more columns of ranks are not one.
_LONG_COLUMNS = 3
# Columns are one ranking if this share of the rows use its last rank. Others may be partial.
_REACHING_ROWS = 0.3


def choose_layout(profile: Profile, options: Options, ids: int | None) -> tuple[str, list[int]]:
    """Give the layout and the columns of the one ranking that the options and the table mean."""
    if options.columns is not None:
        columns = _given_columns(profile, options)
        if options.layout != "auto":
            return options.layout, columns
        return _layout_of_given(profile, columns)
    found = _ranks_with_excluded(profile, options) or candidates(profile, options.layout, ids)
    chosen = _only_one(profile, found, options.layout)
    if options.layout != "auto":
        return options.layout, chosen.columns
    if chosen.layout == "delimited":
        refuse_listed_ranks(profile, chosen.columns[0])
    if chosen.layout not in ("ranks", "orderings"):
        return chosen.layout, chosen.columns
    if chosen.layout == "ranks" and not chosen.sure:
        profile.table.log.assumed(
            "The numbers do not simply count 1, 2, 3 in each row, but were read as ranks. If a "
            f"higher number is better, use {option('layout', 'scores')}."
        )
    return _wide_layout(profile, chosen.columns, checked=chosen.layout == "ranks"), chosen.columns


def _ranks_with_excluded(profile: Profile, options: Options) -> list[Candidate]:
    """Find a ranking of which the user takes items out. Without them, its ranks have gaps."""
    if not profile.excluded or options.layout not in ("auto", "ranks"):
        return []
    aside = profile.aside - profile.excluded
    whole = Profile(profile.table, profile.conventions, aside, set(), has_roles)
    found = _sure(_undoubted(find_ranks(whole)))
    if len(found) != 1 or whole.fit(found[0].columns).strict < NEARLY_ALL:
        return []
    kept = [column for column in found[0].columns if column not in profile.excluded]
    return [Candidate("ranks", kept)] if 1 < len(kept) < len(found[0].columns) else []


def _given_columns(profile: Profile, options: Options) -> list[int]:
    """Give the columns that the user named. A question loses its boxes for free text."""
    columns, whole_question = select(profile.headings, options.columns)
    columns = [column for column in columns if column not in profile.excluded]
    if not whole_question or len(columns) < 2:
        return columns
    boxes = set(profile.headed(FREE_TEXT)) - set(profile.of_kind("number"))
    columns = sorted(set(columns) - boxes) or columns
    items = [profile.headings[column].item for column in columns]
    return [columns[index] for index in by_position(items, len(columns))]


def candidates(profile: Profile, layout: str, ids: int | None) -> list[Candidate]:
    """Give the sets of columns that may be in this layout, or in any if it is "auto"."""
    if layout == "auto":
        return _in_any_layout(profile, ids)
    if layout in ("long", "long-scores"):
        return find_long(profile, layout, ids)
    if layout == "delimited":
        return find_delimited(profile, forced=True)
    if layout == "scores":
        return [without_summaries(profile, block) for block in number_blocks(profile)]
    if layout == "ranks":
        return _clear_ranks(profile) or [
            without_summaries(profile, b) for b in number_blocks(profile)
        ]
    return _in_named_layout(profile, layout)


def _in_named_layout(profile: Profile, layout: str) -> list[Candidate]:
    """Give what the finders see in this layout, or else the likeliest columns of answers."""
    if layout == "orderings":
        found = find_positions(profile) or _clear_ranks(profile)
        found = [each._replace(doubt="") for each in found]
        return found or _taken_as(profile, layout, _numbered_alike(profile))
    every = [each for find in headed_finders() for each in find(profile)]
    # A doubt that a reading in another layout shares is answered by naming this one.
    answered = {each.doubt for each in every if each.layout != layout}
    found = [each for each in every if each.layout == layout]
    found = [each._replace(doubt="") if each.doubt in answered else each for each in found]
    return found or _taken_as(profile, layout, [])


def _taken_as(profile: Profile, layout: str, columns: list[int]) -> list[Candidate]:
    """Take these columns, or else all those of answers, if there are as many as it needs."""
    columns = columns or profile.answers("text", "number")
    if len(columns) < 2 or not LAYOUTS[layout].fits(len(columns)):
        return []
    remark = f"The ranking was taken from {profile.describe(columns)}."
    return [Candidate(layout, columns, remark=remark)]


def _numbered_alike(profile: Profile) -> list[int]:
    """Give the one set of headings that differ only in a number, if there is just one."""
    series = all_series(profile)
    return list(series[0].values()) if len(series) == 1 and "1" in series[0] else []


def _headed(profile: Profile) -> list[Candidate]:
    """Give the findings of the first finder that is sure, or else those of all."""
    found: list[Candidate] = []
    for find in headed_finders() if profile.table.has_header else ():
        own = find(profile)
        if _sure(own):
            return own
        found += own
    return found


def _in_any_layout(profile: Profile, ids: int | None) -> list[Candidate]:
    headed = _headed(profile)
    if _sure(headed) and not _cut_through_ranks(profile, headed[0]):
        return headed
    headed = [each for each in headed if not each.sure]
    # Names beside something that says how they did are no ranking, unless their headings say so.
    in_slots = {column for each in headed for column in each.columns if each.condition}
    positions = [e for e in find_positions(profile) if e.sure or in_slots.isdisjoint(e.columns)]
    ranks = find_ranks(profile)
    if positions:
        ranks = [_unless_by_chance(profile, each) for each in ranks]
    taken = {column for found in positions + headed for column in found.columns}
    others = ranks + find_delimited(profile, forced=False)
    found = [each for each in others if taken.isdisjoint(each.columns)] + positions + headed
    return found if _sure(found) else found + _long_beside(profile, ranks, ids)


def _cut_through_ranks(profile: Profile, found: Candidate) -> bool:
    """Whether columns such as `Winner` and `Loser` are just some of the items of plain ranks."""
    if found.layout != "battles" or not set(found.columns) <= set(profile.of_kind("number")):
        return False
    return any(
        set(found.columns) < set(ranks.columns) and profile.fit(ranks.columns).strict >= NEARLY_ALL
        for ranks in _sure(find_ranks(profile))
    )


def _unless_by_chance(profile: Profile, ranks: Candidate) -> Candidate:
    """In two or three rows, any grid of ratings may look as sure as the names beside it."""
    return ranks._replace(sure=ranks.sure and surprise(profile, ranks.columns) > _BEYOND_CHANCE)


def _undoubted(found: list[Candidate]) -> list[Candidate]:
    return [each for each in found if not each.doubt]


def _sure(found: list[Candidate]) -> list[Candidate]:
    return [each for each in found if each.sure]


def _long_beside(profile: Profile, ranks: list[Candidate], ids: int | None) -> list[Candidate]:
    """Among many columns of tied ranks, some three fit the long layout by chance."""
    wide = any(
        len(each.columns) > _LONG_COLUMNS or is_series(profile, each.columns) for each in ranks
    )
    return [each for each in find_long(profile, "auto", ids) if each.sure or not wide]


def _clear_ranks(profile: Profile) -> list[Candidate]:
    """Give the rankings among the columns of numbers, for a user who says that there is one.

    Give none if all the numbers together are the likelier ranking.
    """
    found = [each for each in find_ranks(profile) if each.layout == "ranks"]
    if plain := _sure(_undoubted(found)):
        return plain
    numbers = profile.answers("number")
    if not profile.table.has_header or (numbers and _fill_the_range(profile.values[:, numbers])):
        return []
    # With one candidate, the only doubt was whether it holds ranks at all.
    return [found[0]._replace(doubt="")] if len(found) == 1 else found


def _fill_the_range(values: Floats) -> bool:
    """Whether many rows reach the number of columns, as they would not without every column."""
    highest = np.fmax.reduce(values, axis=1)
    return bool(
        (highest == values.shape[1]).mean() >= _REACHING_ROWS
        and not (highest > values.shape[1]).any()
    )


def _only_one(profile: Profile, found: list[Candidate], layout: str) -> Candidate:
    """Choose the one candidate that has evidence, and note the others."""
    usable, doubtful = _undoubted(found), [each for each in found if each.doubt]
    best = _sure(usable) or usable
    if not best or _sure(doubtful):
        raise _nothing_found(profile, _sure(doubtful) or doubtful, best, layout)
    if len(best) > 1:
        raise refusal(
            f"The file has {len(best)} possible rankings.{_listed(profile, best[MOST_OFFERS:])}",
            *_offers(profile, best, layout),
        )
    _note_choice(profile, best[0], usable)
    return best[0]


def _note_choice(profile: Profile, chosen: Candidate, usable: list[Candidate]) -> None:
    log = profile.table.log
    if chosen.remark:
        log.assumed(chosen.remark)
    for other in usable:
        if other is not chosen:
            shown = profile.describe(other.columns)
            log.assumed(f"{shown} may be a ranking too, but is less like one.")


def _listed(profile: Profile, found: list[Candidate]) -> str:
    """Name the candidates for which there is no room among the offers."""
    named = "; ".join(profile.describe(each.columns) for each in found[:8])
    return (
        f" Choose one with `columns`, from those below or from {named}."
        if found
        else " Choose one."
    )


def _offers(profile: Profile, found: list[Candidate], layout: str) -> list[Remedy]:
    offers = []
    for each in found[:MOST_OFFERS]:
        if each.condition or not each.doubt:
            condition = each.condition or f"For {profile.describe(each.columns)}"
            offer = profile.offer(
                condition, each.layout if layout == "auto" else layout, each.columns
            )
            if each.lower_is_better:
                turned = list(each.lower_is_better)
                offer.options["lower_is_better"] = spell_columns(profile.headings, turned, True)
            offers.append(offer)
    return offers


def _nothing_found(
    profile: Profile, doubtful: list[Candidate], usable: list[Candidate], layout: str
) -> RankingFileError:
    # A question that asks for ranks is likelier than lists that look like ticked boxes.
    if layout == "auto" and {each.layout for each in doubtful + usable} == {"delimited"}:
        asked = list(filter(profile.speaks_of_ranking, question_columns(profile)))
        if asked:
            return _unclear_numbers(profile, asked)
    if layout == "auto" and not doubtful and (grid := find_grid(profile)):
        wide = "If each row is a ranking instead, give its `columns` and `layout`."
        return refusal(f"{grid[0].doubt} {wide}", *_offers(profile, grid, layout))
    if doubtful:
        # What is wrong with an outcome says more than that its contestants are in no order.
        doubtful = sorted(doubtful, key=lambda each: each.layout != "battles")
        offers = _offers(profile, doubtful + usable, layout)
        # Among many columns of numbers, some three fit the long layout by chance.
        first = doubtful[0]
        by_chance = first.layout == "long" and set(first.columns) <= set(profile.of_kind("number"))
        if layout == "auto" and (first.layout in ("ranks", "orderings") or by_chance):
            offers = transposed_offers(profile) + offers
        return refusal(doubtful[0].doubt, *offers)
    blocks = number_blocks(profile) if layout == "auto" else []
    if blocks:
        return _unclear_numbers(
            profile, [without_summaries(profile, block).columns for block in blocks]
        )
    everything = profile.describe(list(range(len(profile.headings))))
    wanted = "" if layout == "auto" else f" with {LAYOUTS[layout].needs}"
    return refusal(
        f"No ranking{wanted} was found in {everything}. If the columns were misread, name the "
        "`delimiter`, `separator` or `header_line`.",
        *(transposed_offers(profile) if layout == "auto" else ()),
    )


def _unclear_numbers(profile: Profile, blocks: list[list[int]]) -> RankingFileError:
    columns = blocks[0]
    down = transposed_offers(profile)
    # Where either may be meant, a direction alone would be a true reason for a wrong reading.
    offers = profile.offer_both(columns, "If each row is a ranking, and" if down else "If")
    offers = offers if profile.speaks_of_ranking(columns) else offers[::-1]
    offers = offers if are_of_one_kind(profile, columns) else []
    # Under a heading such as `Model`, the rows are surely the items.
    named = any(says(ITEM, profile.headings[c].item) for c in [0, *profile.of_kind("text")])
    offers = down + offers[:1] if down and named else offers + down
    values = profile.values[:, columns]
    if could_be_ids(values) and not profile.table.has_header:
        offers.append(
            profile.offer("If they are the ids of items, best first", "orderings", columns)
        )
    for other in filter(partial(are_of_one_kind, profile), blocks[1:MOST_OFFERS]):
        lower, higher = profile.offer_both(
            other, f"If each row ranks {profile.describe(other)}, and"
        )
        offers.append(lower if profile.speaks_of_ranking(other) else higher)
    return refusal(
        f"No ranking was found. The numbers in {profile.describe(columns)} do not count 1, 2, 3 as "
        "ranks do, but may be ratings or scores. If one number means unranked, list it in "
        "`unranked_codes`.",
        *offers,
    )


def _layout_of_given(profile: Profile, columns: list[int]) -> tuple[str, list[int]]:
    if len(columns) < 2:
        if columns:
            refuse_listed_ranks(profile, columns[0])
        return "delimited", columns
    others = set(range(len(profile.headings))) - set(columns)
    headed = _headed(Profile(profile.table, profile.conventions, others, others, has_roles))
    if headed := [each for each in headed if set(each.columns) == set(columns)]:
        chosen = _only_one(profile, headed, "auto")
        return chosen.layout, chosen.columns
    layout = layout_of_triple(profile, columns)
    return layout or _wide_layout(profile, columns, checked=False), columns


def _wide_layout(profile: Profile, columns: list[int], checked: bool) -> str:
    """Tell ranks from orderings, and refuse numbers that may as well be scores."""
    items = [profile.headings[column].item for column in columns]
    cells, shown = profile.table.cells(columns), profile.describe(columns)
    if guess_layout(cells, items if any(items) else None, profile.conventions) == "orderings":
        if repeat_share(profile, columns) > 0.5:
            raise refusal(
                f"Most rows repeat an answer in {shown}, as in a grid of ratings. Recode ratings "
                "as numbers.",
                profile.offer("If the cells name items", "orderings", columns),
            )
        return "orderings"
    if not checked and profile.holds_ranks(columns) is None and not _is_part(profile, columns):
        cause = f"The numbers in {shown} do not count 1, 2, 3 as ranks do."
        raise refusal(cause, *profile.offer_both(columns))
    if _says_higher_is_better(profile, columns):
        raise refusal(
            "The numbers look like ranks, but the wording of "
            f"{quote(profile.headings[columns[0]].label, 120)} or of the title suggests that 1 "
            "is worst.",
            *profile.offer_both(columns),
        )
    return "ranks"


def _says_higher_is_better(profile: Profile, columns: list[int]) -> bool:
    labels = profile.table.labels(columns)
    rated = all(says(SCORE, label) and not says(RANKING, label) for label in labels)
    return rated or says(ONE_IS_WORST, labels[0]) or says(ONE_IS_WORST, profile.table.title)


def _is_part(profile: Profile, columns: list[int]) -> bool:
    """Whether the columns are some of the items of a plain ranking."""
    return any(
        set(columns) <= set(found.columns) for found in find_ranks(profile) if not found.doubt
    )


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
        profile = Profile(table, conventions, set(), set(), has_roles)
        if options.columns is not None:
            select(table.headings, options.columns)
        if options.transpose:
            choose_transposed(profile, options, find_item_column(profile, options))
    except RankingFileError:
        return _Holds.NOTHING
    if options.transpose or options.columns is not None:
        return _Holds.PERHAPS_RANKINGS
    return _search_sheet(profile, options.layout)


def _search_sheet(profile: Profile, layout: str) -> _Holds:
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
