"""Choosing the ranking question of a table, and its layout."""

from .._parsing.guess import by_position, guess_layout
from .._parsing.messages import option, quote
from ._find_names import find_delimited, find_positions, repeat_share
from ._find_ranks import find_ranks, is_background, judge, left_out, question_columns
from ._headings import select
from ._long import find_long
from ._plain import is_series
from ._profile import Candidate, Profile
from ._records import NoRankingError, Note, Options, RankingFileError, note
from ._words import FREE_TEXT, ONE_IS_WORST, RANKING, SCORE, says

LONG_LAYOUTS = ("long", "long-scores")
_RANKS_OR_SCORES = (
    f"Use {option('layout', 'ranks')} if a lower number is better, or "
    f"{option('layout', 'scores')} if a higher one is."
)


def choose_question(
    profile: Profile, options: Options, respondent: int | None, notes: list[Note]
) -> tuple[str, list[int]]:
    """Give the layout and the columns of the one ranking that the options and the table mean."""
    layout = options.layout
    if options.columns is not None:
        columns = _given_columns(profile, options)
        if layout == "auto":
            layout = _layout_of_given(profile, columns, respondent)
        _check_width(layout, columns)
        return layout, columns
    found = _candidates(profile, layout, respondent)
    best = [candidate for candidate in found if candidate.sure] or found
    if len(best) > 1:
        listed = "; ".join(profile.describe(candidate.columns) for candidate in best[:8])
        raise RankingFileError(f"The file has {len(best)} possible rankings. Choose one: {listed}.")
    if not best:
        raise _nothing_found(profile)
    remarks = [best[0].remark] + [
        f"{profile.describe(other.columns)} may be a ranking too, but is less like one."
        for other in found
        if other is not best[0]
    ]
    if layout == "auto" and best[0].layout == "ranks" and not best[0].sure:
        remarks.append(f"The numbers are loose, but were read as ranks. {_RANKS_OR_SCORES}")
    notes += [note("assumed", None, remark) for remark in remarks if remark]
    if layout == "auto":
        layout = best[0].layout
        if layout in ("ranks", "orderings"):
            layout = _wide_layout(profile, best[0].columns, checked=layout == "ranks")
    return layout, best[0].columns


def _candidates(profile: Profile, layout: str, respondent: int | None) -> list[Candidate]:
    if layout in LONG_LAYOUTS:
        return find_long(profile, layout, respondent)
    if layout == "delimited":
        return find_delimited(profile, forced=True)
    if layout == "scores":
        return _numeric_blocks(profile)
    if layout == "ranks":
        return _within(profile, _numeric_blocks(profile))
    positions = find_positions(profile)
    if layout == "orderings":
        plain = [c for c in profile.of_kind("text", "number") if not is_background(profile, c)]
        rest = [Candidate(layout, plain, True, _all_of(profile, plain))] if len(plain) > 1 else []
        return positions or _within(profile, rest)
    ranks = find_ranks(profile)
    headed = {column for candidate in positions for column in candidate.columns}
    found = [candidate for candidate in ranks if headed.isdisjoint(candidate.columns)] + positions
    found += [c for c in find_delimited(profile, forced=False) if headed.isdisjoint(c.columns)]
    if not any(candidate.sure for candidate in found):
        # Among many columns of tied ranks, some three fit the long layout by chance.
        wide = any(len(c.columns) > 3 or is_series(profile, c.columns) for c in ranks)
        found += [c for c in find_long(profile, layout, respondent) if c.sure or not wide]
    return found


def _within(profile: Profile, blocks: list[Candidate]) -> list[Candidate]:
    """Prefer the clear ranks among columns of numbers to all those columns together."""
    try:
        return [candidate for candidate in find_ranks(profile) if candidate.sure] or blocks
    except RankingFileError:
        if profile.table.has_header:
            raise
        return blocks


def _all_of(profile: Profile, columns: list[int]) -> str:
    return left_out(profile, columns) or f"The ranking was taken to be {profile.describe(columns)}."


def _numeric_blocks(profile: Profile) -> list[Candidate]:
    """Give each question of numbers, and all the other numbers that may belong to items."""
    free = [
        column
        for column in profile.of_kind("number")
        if profile.headings[column].question is None and not is_background(profile, column)
    ]
    found = [Candidate("ranks", columns, True) for columns in question_columns(profile)]
    if len(free) > 1:
        found.append(Candidate("ranks", free, not found, _all_of(profile, free)))
    return found


def _given_columns(profile: Profile, options: Options) -> list[int]:
    columns, whole_question = select(profile.headings, options.columns)
    if not whole_question or len(columns) == 1:
        return columns
    columns = [
        c
        for c in columns
        if profile.kinds[c] == "number" or not says(FREE_TEXT, profile.headings[c].label)
    ] or columns
    items = [profile.headings[column].item for column in columns]
    return [columns[index] for index in by_position(items, len(columns))]


def _layout_of_given(profile: Profile, columns: list[int], respondent: int | None) -> str:
    if len(columns) == 1:
        return "delimited"
    kinds = [profile.kinds[column] for column in columns]
    if len(columns) == 3 and kinds[2] == "number" and judge(profile, columns) is None:
        for candidate in find_long(
            profile, "auto", columns[0] if respondent is None else respondent
        ):
            if candidate.columns[2] == columns[2]:
                return candidate.layout
        if kinds[1] == "text":
            raise RankingFileError(
                f"For a respondent, an item and a number, use {option('layout', 'long')} if a "
                f"lower number is better, or {option('layout', 'long-scores')} if a higher one is."
            )
    return _wide_layout(profile, columns, checked=False)


def _wide_layout(profile: Profile, columns: list[int], checked: bool) -> str:
    """Tell ranks from orderings, and refuse numbers that may as well be scores."""
    items = [profile.headings[column].item for column in columns]
    cells = [profile.table.columns[column] for column in columns]
    layout = guess_layout(cells, items if any(items) else None, profile.rules)
    shown = profile.describe(columns)
    if layout == "orderings":
        if repeat_share(profile, columns) > 0.5:
            raise RankingFileError(
                f"Most rows repeat an answer in {shown}, as in a grid of ratings. Recode ratings "
                f"as numbers or, if the cells name items, use {option('layout', 'orderings')}."
            )
        return layout
    if not checked and judge(profile, columns) is None and not _is_part(profile, columns):
        raise RankingFileError(f"The numbers in {shown} are not plainly ranks. {_RANKS_OR_SCORES}")
    labels = profile.table.labels(columns)
    rated = all(says(SCORE, label) and not says(RANKING, label) for label in labels)
    if rated or says(ONE_IS_WORST, labels[0]) or says(ONE_IS_WORST, profile.table.title):
        raise RankingFileError(
            f"The numbers look like ranks, but the wording of {quote(labels[0], 120)} or of the "
            f"title suggests that 1 is worst. {_RANKS_OR_SCORES}"
        )
    return layout


def _is_part(profile: Profile, columns: list[int]) -> bool:
    """Whether the columns are some of the items of a plain ranking."""
    return any(set(columns) <= set(candidate.columns) for candidate in find_ranks(profile))


def _check_width(layout: str, columns: list[int]) -> None:
    if layout == "delimited":
        fits, need = len(columns) == 1, "one column"
    elif layout in LONG_LAYOUTS:
        fits = len(columns) == 3 or (len(columns), layout) == (2, "long")
        need = "the respondent's, the item's and the rank's column, in that order"
    else:
        fits, need = len(columns) > 1 or layout == "orderings", "two columns or more"
    if not fits:
        raise RankingFileError(
            f"{option('layout', layout)} needs {need}, but `columns` names {len(columns)}."
        )


def _nothing_found(profile: Profile) -> RankingFileError:
    if blocks := _numeric_blocks(profile):
        return NoRankingError(
            f"No columns are plainly ranks. The numbers in {profile.describe(blocks[0].columns)} "
            f"may be loose ranks or scores. {_RANKS_OR_SCORES} If they are item ids, use "
            f"{option('layout', 'orderings')}; if one number means unranked, `unranked_codes`. "
            "Each row is read as one ranking, so transpose a table whose rows are the items."
        )
    if lists := find_delimited(profile, forced=True):
        return RankingFileError(
            f"The lists in {profile.describe(lists[0].columns)} may be rankings, or ticked "
            f"boxes in a fixed order. If they are rankings, use {option('layout', 'delimited')}."
        )
    everything = list(range(len(profile.headings)))
    return NoRankingError(
        f"No ranking was found in {profile.describe(everything)}. Name its `columns` and `layout` "
        "or, if the columns were misread, the `delimiter`, `separator` or `header_line`."
    )
