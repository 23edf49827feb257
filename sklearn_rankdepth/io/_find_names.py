"""Finding the columns that name items in order, among other columns of text."""

import re
from collections import Counter, defaultdict
from itertools import groupby, pairwise

from .._parsing.cells import OVERVOTE_MARKS, key
from .._parsing.guess import place_of
from .._parsing.messages import option, quote
from .._parsing.splitting import ARROWS, Splitter, find_separator
from ._profile import Candidate, Profile
from ._records import RankingFileError
from ._words import CHECKBOXES, WORST, says


def find_positions(profile: Profile) -> list[Candidate]:
    """Find a column for each position, by the headings or else by the names that they share."""
    headed = [c for c in _headed_groups(profile) if repeat_share(profile, c) < 0.5]
    found = []
    for columns in _sharing_runs(profile):
        inside = [group for group in headed if set(group) & set(columns)]
        if not inside:
            found.append(_unheaded(profile, columns))
        elif len(inside) == 1 and set(inside[0]) < set(columns) and inside[0] == sorted(inside[0]):
            headed[headed.index(inside[0])] = columns
    return [Candidate("orderings", columns, True) for columns in headed] + found


def _headed_groups(profile: Profile) -> list[list[int]]:
    groups: dict[tuple[str | None, str], list[tuple[int, int]]] = defaultdict(list)
    for column in profile.of_kind("text", "number", "blank"):
        heading = profile.headings[column]
        if place := place_of(heading.item):
            groups[heading.question, place.template].append((place.position, column))
    found = []
    for group in groups.values():
        # A position that comes again begins another question with the same headings.
        rounds: dict[int, list[tuple[int, int]]] = defaultdict(list)
        seen: Counter[int] = Counter()
        for position, column in group:
            rounds[seen[position]].append((position, column))
            seen[position] += 1
        found += [[column for _, column in sorted(part)] for part in rounds.values()]
    blank = set(profile.of_kind("blank"))
    return [c for c in found if len(c) > 1 and set(c) - blank and not _is_prose(profile, c)]


def _is_prose(profile: Profile, columns: list[int]) -> bool:
    """Whether the cells hardly ever repeat, as in `Why was this your 1st choice?`."""
    names = [name for row in _rows(profile, columns) for name in row]
    wordy = sum(len(name.split()) for name in names) > 3 * len(names)
    return wordy and len(names) >= 8 and len(set(names)) > 0.9 * len(names)


def _rows(profile: Profile, columns: list[int]) -> list[list[str]]:
    """Give the names in each sampled row."""
    cells = [
        column.spread(
            ["" if profile.rules.is_unranked(text) else key(text) for text in column.texts], object
        )
        for column in (profile.columns[index] for index in columns)
    ]
    gaps = {"", "0", *OVERVOTE_MARKS}
    return [[name for name in row if name not in gaps] for row in zip(*cells, strict=True)]


def repeat_share(profile: Profile, columns: list[int]) -> float:
    """Give the share of the rows with several names in which a name comes twice."""
    rows = [row for row in _rows(profile, columns) if len(row) > 1]
    return sum(len(set(row)) < len(row) for row in rows) / max(2.5, len(rows))


def _sharing_runs(profile: Profile) -> list[list[int]]:
    """Cut each run of text columns wherever its two sides have no value in common."""
    runs = []
    for (is_text, _), members in groupby(
        range(len(profile.kinds)),
        lambda column: (profile.kinds[column] == "text", profile.headings[column].question),
    ):
        columns = list(members) if is_text else []
        last = {word: column for column in columns for word in profile.counts[column].words}
        run: list[int] = []
        reach = 0
        for column in columns:
            run.append(column)
            reach = max(reach, *(last[word] for word in profile.counts[column].words))
            if reach <= column:
                runs.append(run)
                run = []
    return [run for run in runs if _shares_names(profile, run)]


def _shares_names(profile: Profile, columns: list[int]) -> bool:
    homes = Counter(word for column in columns for word in profile.counts[column].words)
    if 3 * sum(count > 1 for count in homes.values()) < len(homes):
        return False
    headed = profile.table.has_header and not profile.speaks_of_ranking(columns)
    return repeat_share(profile, columns) <= (0.1 if headed else 0.4)


def _unheaded(profile: Profile, columns: list[int]) -> Candidate:
    columns = _with_unanimous(profile, columns)
    labels = profile.table.labels(columns)
    numbers = [re.fullmatch(r"(.*?)(\d{1,6})\D*", label) for label in labels]
    if len({match and match[1] for match in numbers}) == 1 and numbers[0]:
        order = {c: int(match[2]) for c, match in zip(columns, numbers, strict=True) if match}
        columns = sorted(columns, key=order.__getitem__)
    if says(WORST, labels[0]) and not says(WORST, labels[-1]):
        raise RankingFileError(
            f"The columns may run from best to worst, {profile.describe(columns)}, or from worst "
            f"to best, {profile.describe(columns[::-1])}. Choose one."
        )
    remark = f"{profile.describe(columns)} were read as positions, the best first."
    return Candidate("orderings", columns, profile.speaks_of_ranking(columns), remark)


def _with_unanimous(profile: Profile, columns: list[int]) -> list[int]:
    """Deal with a neighbour that shares no name, as when everyone puts the same item first."""

    def stem(column: int) -> str:
        heading = profile.headings[column]
        return heading.question or re.sub(r"\d+", "#", heading.item)

    text = set(profile.of_kind("text"))
    for step in (-1, 1):
        while (beside := (columns[0] if step < 0 else columns[-1]) + step) in text:
            wider = sorted([*columns, beside])
            if profile.table.has_header and {stem(c) for c in wider} == {stem(beside)}:
                columns = wider
            elif profile.table.has_header or len(profile.counts[beside].words) > 1:
                break
            else:
                word = min(profile.counts[beside].words)
                raise RankingFileError(
                    f"{quote(word)} in column {beside + 1} may be an item that always has that "
                    f"position, or another answer. Choose {profile.describe(wider)} or "
                    f"{profile.describe(columns)}."
                )
    return columns


def find_delimited(profile: Profile, forced: bool) -> list[Candidate]:
    """Find cells that list the same items in different orders. `forced` accepts any lists."""
    found = []
    alone = len(profile.of_kind("text", "number")) == 1
    for column in profile.of_kind("text", "number"):
        texts = [t for t in profile.columns[column].texts if not profile.rules.is_unranked(t)][:300]
        separator = profile.rules.separator or find_separator(texts, profile.rules.items)
        if separator is None or (profile.kinds[column] == "number" and not forced):
            continue
        split = Splitter(separator, profile.rules.items)
        lists = [[key(name) for group in split(text) for name in group] for text in texts]
        label = profile.headings[column].label
        said = profile.speaks_of_ranking([column]) or (separator in ARROWS and alone)
        if not _lists_items(lists, said or alone) or (says(CHECKBOXES, label) and not forced):
            continue
        varies = _order_varies(lists)
        if varies or said or forced:
            same_items = len({frozenset(names) for names in lists}) == 1
            sure = said or (varies and (same_items or separator in ARROWS))
            remark = "" if sure else f"The lists in {quote(label)} were read as best first."
            found.append(Candidate("delimited", [column], sure, remark))
    return found


def _lists_items(lists: list[list[str]], expected: bool) -> bool:
    """Whether the cells draw on one set of names, each at most once, as prose does not."""
    long = [names for names in lists if len(names) > 1]
    names = [name for cell in lists for name in cell]
    if not long or 2 * sum(len(set(cell)) < len(cell) for cell in long) > len(long) + 1:
        return False
    if expected and len(lists) < 5:
        return True
    return len(set(names)) <= (0.9 if expected else 0.6) * len(names)


def _order_varies(lists: list[list[str]]) -> bool:
    """Whether two cells disagree on an order, as ticked boxes do not."""
    neighbours: dict[str, set[str]] = defaultdict(set)
    for names in lists:
        for first, second in pairwise(names):
            neighbours[first].add(second)
    for names in lists:
        before: set[str] = set()
        for name in names:
            if not neighbours[name].isdisjoint(before):
                return True
            before.add(name)
    return False


def refuse_listed_ranks(profile: Profile, column: int, separator: str) -> None:
    """Refuse cells such as `2;3;1`, which may give ids in order or each item's rank."""
    split = Splitter(separator)
    lists = [
        [name for group in split(text) for name in group] for text in profile.columns[column].texts
    ]
    sets = {frozenset(names) for names in lists if names}
    if separator in ARROWS or len(sets) != 1:
        return
    (names,) = sets
    if any(names == {str(at + first) for at in range(len(names))} for first in (0, 1)):
        raise RankingFileError(
            f"The numbers in {quote(profile.headings[column].label)} may be item ids, best first, "
            f"or the rank of each item in turn. Use {option('layout', 'delimited')} for ids; for "
            f"ranks, give each item a column and use {option('layout', 'ranks')}."
        )
