"""The search for a long table's respondent, item, and rank or score."""

from collections.abc import Iterator
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..._typing import Floats, Integers
from .._number_columns import correlation
from .._plan import Plan
from .._profile import Candidate, Profile
from .._table import Table, row_groups
from .._text._cells import key
from .._text._guess import FEW_ROWS
from .._text._messages import Remedy, quote, quote_all, refusal
from .._text._numbers import POOLING, rough_values
from .._text._words import (
    ID,
    ITEM,
    LIKE_ID,
    QUESTION,
    RANK,
    ROUND,
    TASK,
    names_a_score,
    names_numbers,
    names_rows,
    says,
)

# The search tries columns in threes, so it looks at only so many.
_MOST_COLUMNS = 60
# Items seldom repeat for a respondent. Under a heading such as `item`, this share of rows must
# differ,
_HEADED_DISTINCT = 0.5
# and under any other heading this share.
_DISTINCT = 0.9
# With no heading to tell, a ranking must average more items than this.
_ITEMS_PER_RANKING = 1.5
# Respondents who give rank 1 so many times each, about twice, may have ranked in rounds.
_FIRSTS_PER_PERSON = 1.8
# Within rounds, this share of the rows must be distinct items,
_DISTINCT_IN_ROUND = 0.98
# and a round must average so many rows: a pair, less a few that are missing.
_ROWS_PER_ROUND = 1.9
# If the user names the layout, any three of so few columns are tried, whatever they hold.
_FORCED_COLUMNS = 5
# A table this narrow has little room for anything but a respondent, an item and a rank.
_NARROW_COLUMNS = 4
# A column that restarts the ranks and has more values than this holds rounds, not questions.
_MOST_QUESTIONS = 5
# Ranks are whole or, in ties, halves. With more than this share of other values, they are scores.
_FRACTIONS = 0.1
# The mean rank of two items that tie for first place.
_TIED_FIRST = 1.5
# The last rank reaches this share of a ranking's rows, as a short scale of ratings does not.
_LEVELS_PER_ROW = 0.3
# This share of the respondents must fit a pattern. The others may have made mistakes.
_FITTING_GROUPS = 0.8
# A scale of ratings has at least so many levels,
_FEWEST_LEVELS = 3
# and ends no higher than this.
_TOP_RATING = 10
# Ratings of what was ranked have at least this rank correlation with the ranks.
_RELATED = 0.5


class _Merit(NamedTuple):
    """How well three columns fit. Merits are compared field by field, in this order."""

    n_named: int  # How many of the three have a heading that names their role.
    holds_ranks: bool
    items_are_text: bool
    holds_no_ties: bool


class _Search:
    """The groups of rows that each column makes, which the search for the three columns shares."""

    def __init__(self, profile: Profile, respondent: int | None, forced: bool) -> None:
        self.profile, self.respondent, self.forced = profile, respondent, forced
        self.headings = [heading.item for heading in profile.headings]

    @cached_property
    def groups(self) -> dict[int, Integers]:
        table = self.profile.table
        return {
            index: row_groups(column)[0]
            for index, column in enumerate(table.columns[:_MOST_COLUMNS])
            if index not in self.profile.excluded
            and (len(column.texts) < len(table.lines) or says(ITEM, self.headings[index]))
        }

    def values(self, rank: int) -> Floats:
        values = rough_values([self.profile.table.columns[rank]], self.profile.conventions)[:, 0]
        return np.where(values < 0, np.nan, values)

    def triples(self, rank: int) -> Iterator[tuple[_Merit, list[int]]]:
        """Give each respondent and item column that fits `rank`."""
        values = self.values(rank)
        for who in self.groups:
            if who != rank and self.respondent in (None, who):
                yield from self._with_respondent(who, rank, values)

    def _with_respondent(
        self, who: int, rank: int, values: Floats
    ) -> Iterator[tuple[_Merit, list[int]]]:
        said = names_numbers(self.headings[rank])
        person, groups = self.names_rankings(who), self.groups[who]
        # 1 and 0 under any other heading say what was chosen, and are no ranks.
        are_flags = not (values > 1).any() and 0 in values and not says(RANK, self.headings[rank])
        within = _ranks_within(groups, values) and not are_flags
        strict = within and _is_strict_within(groups, values)
        ranked = within if said or person else strict
        # A column that puts all rows together, or hardly any, tells no rankings apart.
        sizes = np.bincount(groups)
        groups_all = len(sizes) == 1 and len(self.headings) > _NARROW_COLUMNS and not person
        groups_nothing = np.median(sizes) < 2 and not within
        if (groups_all or groups_nothing) and not self.forced:
            return
        expected = said and person
        if ranked or expected or self.forced:
            for item, named in self._items(who, rank, expected):
                text = self.profile.kinds[item] == "text"
                yield _Merit(said + person + named, ranked, text, strict), [who, item, rank]

    def names_rankings(self, column: int) -> bool:
        heading = self.headings[column]
        if says(ITEM, heading):
            return False
        return (
            names_rows(self.profile.headings[column].label)
            or says(LIKE_ID, heading)
            or says(TASK, heading)
        )

    def _items(self, who: int, rank: int, expected: bool) -> Iterator[tuple[int, bool]]:
        """Give the columns that seldom repeat for a respondent, and whether they are so headed."""
        n_rankings = self.groups[who].max() + 1
        for item in sorted(set(self.groups) - {who, rank}):
            is_flag = self.profile.names(item) == {"0", "1"}
            named = says(ITEM, self.headings[item]) and not is_flag
            needed = (0 if expected else _HEADED_DISTINCT) if named else _DISTINCT
            fewest = n_rankings if expected or named else _ITEMS_PER_RANKING * n_rankings
            n_pairs = _n_pairs(self.groups[who], self.groups[item])
            if n_pairs >= needed * len(self.groups[who]) and n_pairs > fewest:
                yield item, named

    def distinct(self, found: list[list[int]]) -> list[list[int]]:
        """Keep one of the readings that differ only in name, as an item's id and its title do."""
        kept = {}
        for who, item, rank in sorted(found, reverse=True):
            kept[self.groups[who].tobytes(), self.groups[item].tobytes(), rank] = [who, item, rank]
        return sorted(kept.values())

    def round_of(self, triple: list[int], scores: bool) -> int | None:
        """Find the column for each value of which a respondent starts a ranking afresh."""
        who, item, rank = triple
        people, items, values = self.groups[who], self.groups[item], self.values(rank)
        repeated = _n_pairs(people, items) < _DISTINCT * len(people)
        firsts = people[values == 1]
        if not repeated and (
            scores or len(firsts) < _FIRSTS_PER_PERSON * max(1, len(np.unique(firsts)))
        ):
            return None
        rounds = [
            c
            for c in self.groups
            if c not in triple and self._splits(who, c, items, None if scores else values)
        ]
        return min(rounds, key=lambda column: not says(ROUND, self.headings[column]), default=None)

    def _splits(self, who: int, column: int, items: Integers, values: Floats | None) -> bool:
        rankings = row_groups(*self.profile.table.cells([who, column]))[0]
        n_rankings = rankings.max() + 1
        if _n_pairs(rankings, items) < _DISTINCT_IN_ROUND * len(
            items
        ) or _ROWS_PER_ROUND * n_rankings > len(items):
            return False
        return n_rankings > self.groups[who].max() + 1 and (
            values is None or _ranks_within(rankings, values)
        )


def find_long(profile: Profile, layout: str, respondent: int | None) -> list[Candidate]:
    """Find the three columns by what they hold and then by their names, and any round."""
    search = _Search(
        profile, respondent, forced=layout != "auto" and len(profile.headings) <= _FORCED_COLUMNS
    )
    numbers = [c for c in profile.of_kind("number") if not says(ID, search.headings[c])]
    numbers = numbers[:_MOST_COLUMNS]
    found = [each for rank in numbers for each in search.triples(rank)]
    if layout == "auto":
        scores = {column for column in numbers if _holds_fractions(profile, column)}
        found = [(merit, triple) for merit, triple in found if triple[1] not in scores]
    # Where no three columns will do, several may together name each ranking.
    ranks = [rank for rank in numbers if layout == "auto" and says(RANK, search.headings[rank])]
    regrouped = (each for rank in ranks[:1] for each in _regrouped(search, rank, "long"))
    if not found:
        return list(regrouped)
    best = max(merit for merit, _ in found)
    triples = search.distinct([triple for merit, triple in found if merit == best])
    readings = [_candidates(search, triple, best, layout) for triple in triples]
    if not readings[0][0].doubt:
        return list(chain.from_iterable(readings))
    several = [] if triples[0][2] in ranks and best.holds_ranks else list(regrouped)
    return several or _one_doubt(profile, readings[0], triples)


def _holds_fractions(profile: Profile, column: int) -> bool:
    """Whether a column has so many fractions that they are scores, and name no items."""
    values = np.unique(profile.values[:, column])
    return 2 * int(np.count_nonzero(values % 1 > 0)) > len(values) >= FEW_ROWS


def _regrouped(search: _Search, value: int, layout: str) -> list[Candidate]:
    """For the likeliest columns of items, find the others that together list each item once."""
    profile, groups = search.profile, search.groups
    names = [c for c in groups if profile.kinds[c] == "text" or search.names_rankings(c)]
    names = sorted(set(names) - {value}, key=lambda column: -groups[column].max())

    def all_differ(columns: list[int]) -> bool:
        return len(row_groups(*profile.table.cells(columns))[1]) == len(profile.table.lines)

    found = []
    labels = search.headings
    for item in [c for c in names if not (names_rows(labels[c]) or says(TASK, labels[c]))][:2]:
        keys = [column for column in names if column != item]
        for column in list(keys) if len(keys) > 1 and all_differ(names) else ():
            if all_differ([each for each in [*keys, item] if each != column]):
                keys.remove(column)
        if len(keys) < 2 or not all_differ([*keys, item]):
            continue
        rankings = row_groups(*profile.table.cells(keys))[0]
        if len(rankings) > _ITEMS_PER_RANKING * (rankings.max() + 1) and (
            layout == "long-scores" or _ranks_within(rankings, search.values(value))
        ):
            keys.sort()
            each = f"{profile.describe(keys)} together"
            doubt = f"No one column tells the rankings apart, but {each} may."
            condition = (
                f"If the items are under {profile.describe([item])}, and {each} name a ranking"
            )
            found.append(Candidate(layout, [*keys, item, value], False, "", doubt, condition))
    return found


def _one_doubt(
    profile: Profile, first: list[Candidate], triples: list[list[int]]
) -> list[Candidate]:
    """Keep the first doubt, and add the other measures to it."""
    others = profile.table.labels(sorted({triple[2] for triple in triples} - {triples[0][2]}))
    more = f" In `columns`, {quote_all(others)} may take the last place." if others else ""
    return [each._replace(doubt=each.doubt + more) for each in first]


def _candidates(search: _Search, triple: list[int], merit: _Merit, layout: str) -> list[Candidate]:
    profile = search.profile
    roles = f"{quote_all(profile.table.labels(triple))} were read as the respondent, item and rank."
    chosen = _layout_under(search.headings[triple[2]]) if layout == "auto" else layout
    found = Candidate(chosen, triple, merit.n_named >= 2, "" if merit.n_named == 3 else roles)
    column = search.round_of(triple, chosen == "long-scores")
    if column is not None:
        return _with_rounds(search, found, column, forced=layout != "auto")
    if layout == "auto" and not _has_evidence(search, found, merit):
        doubt = (
            f"No ranking was found, unless {profile.describe(triple)} are a respondent, "
            "an item and its rank or score."
        )
        return [
            found._replace(
                layout=each, doubt=doubt, condition=f"If they are, and a {end} number is better"
            )
            for each, end in (("long", "lower"), ("long-scores", "higher"))
        ]
    if layout == "auto" and chosen == "long" and (rating := _rating_beside(search, triple)):
        order, rated = profile.describe(triple[2:]), profile.describe(rating)
        found = found._replace(
            doubt=f"{order} may be the order in which items were shown, as the ratings under "
            f"{rated} do not follow it."
        )
        return [
            found._replace(
                layout="long-scores",
                columns=triple[:2] + rating,
                condition=f"If a higher {rated} is better",
            ),
            found._replace(condition=f"If {order} puts the best first"),
        ]
    return [found]


def _rating_beside(search: _Search, triple: list[int]) -> list[int]:
    """Find ratings that are unrelated to numbers whose heading claims no more than an order."""
    profile, heading = search.profile, search.headings[triple[2]]
    if says(RANK, heading) and key(heading) != "order":
        return []
    ranks = search.values(triple[2])
    for column in sorted(set(profile.answers("number")) & set(search.groups) - set(triple)):
        values = search.values(column)
        both = ~np.isnan(values + ranks)
        levels = np.unique(values[both])
        if len(levels) < _FEWEST_LEVELS or levels[-1] > _TOP_RATING or (levels % 0.5).any():
            continue
        # What is fixed for a respondent, or for an item, rates nothing.
        varies = all(
            _n_pairs(search.groups[c], search.groups[column]) > search.groups[c].max() + 1
            for c in triple[:2]
        )
        if varies and abs(correlation(values[both], ranks[both])) < _RELATED:
            return [column]
    return []


def _has_evidence(search: _Search, found: Candidate, merit: _Merit) -> bool:
    """Ask for ranks of named things, unless the headings explain the columns."""
    heading = search.headings[found.columns[2]]
    narrow = len(search.headings) <= _NARROW_COLUMNS
    if found.layout == "long-scores":
        return merit.n_named + (merit.items_are_text or narrow) >= 3
    if says(RANK, heading):
        return merit.n_named >= 2 or merit.holds_ranks
    # Numbers that count each respondent's trials look like ranks.
    return (
        merit.holds_ranks
        and not says(ROUND, heading)
        and (merit.items_are_text or narrow or merit.n_named >= 2)
    )


def _with_rounds(search: _Search, found: Candidate, column: int, forced: bool) -> list[Candidate]:
    """Make a ranking of each round if they plainly are rounds, and not questions or runs."""
    who, item, rank = found.columns
    heading, groups = search.headings[column], search.groups
    each = f"each {quote(search.headings[who])} and {quote(heading)}"
    rounds = found._replace(
        columns=[who, column, item, rank], remark=f"A ranking was read for {each}."
    )
    shared = _n_pairs(groups[column], groups[item]) > groups[item].max() + 1
    many = (
        found.layout == "long"
        and groups[column].max() >= _MOST_QUESTIONS
        and not says(QUESTION, heading)
    )
    if shared and (says(ROUND, heading) or many):
        return [rounds]
    if forced:
        return [found]
    doubt = (
        f"The ranks or scores start afresh for each {quote(heading)}, so the file may hold several "
        "questions or runs."
    )
    return [
        rounds._replace(doubt=doubt, condition=f"For a ranking for {each}"),
        found._replace(doubt=doubt, condition=f"For one for each {quote(search.headings[who])}"),
    ]


def layout_of_triple(profile: Profile, columns: list[int]) -> str | None:
    """Give the long layout that the user's columns are in, if they are in one."""
    *keys, item, rank = columns
    if (
        len(keys) not in (1, 2)
        or profile.kinds[rank] != "number"
        or profile.holds_ranks(columns) is not None
    ):
        return None
    heading = profile.headings[rank].item
    rankings, search = row_groups(*profile.table.cells(keys))[0], _Search(profile, keys[0], False)
    if any(triple[2] == rank for _, triple in search.triples(rank)):
        return _layout_under(heading)
    if profile.kinds[item] != "text":
        return None
    if says(RANK, heading) and _ranks_within(rankings, search.values(rank)):
        return "long"
    raise refusal(
        f"{profile.describe(columns)} may be a respondent, an item and a number.",
        profile.offer("If a lower number is better", "long", columns),
        profile.offer("If a higher number is better", "long-scores", columns),
    )


def _layout_under(heading: str) -> str:
    return "long-scores" if names_a_score(heading) and not says(RANK, heading) else "long"


def _n_pairs(first: Integers, second: Integers) -> int:
    pairs = np.sort(first * (int(second.max()) + 1) + second)
    return 1 + int(np.count_nonzero(pairs[1:] != pairs[:-1]))


def _ranks_within(groups: Integers, values: Floats) -> bool:
    """Whether the values start at the top in most groups, and stay within the group's size."""
    lowest, highest = np.full((2, groups.max() + 1), np.nan)
    np.fmin.at(lowest, groups, values)
    np.fmax.at(highest, groups, values)
    answered = ~np.isnan(lowest)
    if (values % 0.5 > 0).mean() > _FRACTIONS:
        return False
    fitting = (lowest <= _TIED_FIRST) & (highest <= np.bincount(groups))
    sizes = np.bincount(groups, values > 0)
    fitting &= (highest >= _LEVELS_PER_ROW * sizes) | (sizes == 0)
    return bool(fitting.sum() >= _FITTING_GROUPS * answered.sum() and (highest > lowest).any())


def _is_strict_within(groups: Integers, values: Floats) -> bool:
    """Whether there are several groups, and nearly all count 1, 2, 3 without ties or gaps."""
    sizes = np.bincount(groups, values > 0)
    squares = np.bincount(groups, np.nan_to_num(np.minimum(values, len(values))) ** 2)
    # Ranks 1 to n are known by the sum of their squares.
    counting = squares == sizes * (sizes + 1) * (2 * sizes + 1) / 6
    return bool((sizes > 1).sum() > 1 and counting[sizes > 1].mean() >= _FITTING_GROUPS)


def remedies_for_repeats(table: Table, plan: Plan) -> list[Remedy]:
    """Offer to pool repeats. If other names tell them apart, the items may be elsewhere."""
    if len(plan.columns) == 2:
        return [POOLING]
    profile = Profile(table, plan.conventions, set(), set(), lambda layout: True)
    found = _regrouped(_Search(profile, None, False), plan.columns[-1], plan.layout)
    if not found:
        return [POOLING]
    items = profile.describe(plan.columns[-2:-1])
    pooling = POOLING._replace(condition=f"If the items are under {items}, to average the repeats")
    return [*(profile.offer(each.condition, each.layout, each.columns) for each in found), pooling]
