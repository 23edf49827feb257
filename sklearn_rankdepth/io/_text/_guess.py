"""The layout of columns that are known to hold a ranking."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from ..._typing import Floats
from ._cells import (
    ORDINAL_SUFFIX,
    ORDINALS,
    PLACE_WORD,
    PLAIN_MARKS,
    Column,
    Conventions,
    key,
    number,
    plain_number,
)
from ._likeness import best_fit, sample_rows
from ._messages import refusal, remedy
from ._numbers import without

_ORDINAL = rf"(?:\d{{1,5}}{ORDINAL_SUFFIX}|{'|'.join(ORDINALS)}|top(?= (?:choice|pick)))"
_PLACE = re.compile(
    rf"^(?P<alone>{_ORDINAL})$|\b(?P<ordinal>{_ORDINAL}) ?(?:{PLACE_WORD}|best|favou?rite|most)\b"
    rf"|\b(?:place|pos|position) ?#?(?P<position>\d{{1,5}})\b"
    rf"|(?:{PLACE_WORD}|\btop|\br|^#) ?#?(?P<vague>\d{{1,5}})\b"
    rf"|\b(?P<before>\d{{1,5}}) {PLACE_WORD}"
)
BRACKETED = re.compile(r"([^\[]*?) ?\[(.+)\]")
DASH = re.compile(r" [-–] |(?<=[?.:])[-–]|(?<=[?]) ")
_GENERIC = re.compile(r"(?:v|x|col|column|field|var|unnamed:)?[ _]?(\d{1,6})")


class Place(NamedTuple):
    """A heading that names a position. `Rank 1` is not `certain`: it may be item 1's rank."""

    template: str
    position: int
    certain: bool


@lru_cache(maxsize=2**12)
def place_of(label: str) -> Place | None:
    """Read headings such as `1st choice`, `Position 2` and `rank_3`."""
    text = re.sub(r"[_.]", " ", key(label)).strip()
    match = _PLACE.search(text)
    if match is None or match.lastgroup is None:
        return None
    word = match[match.lastgroup]
    position = ORDINALS.get(word) or int(re.sub(r"\D", "", word) or 1)
    template = text[: match.start(match.lastgroup)] + "#"
    template += re.sub(r"\d+", "#", text[match.end(match.lastgroup) :])
    return Place(template, position, match.lastgroup not in ("vague", "before"))


def by_position(labels: Sequence[str] | None, width: int) -> list[int]:
    """Order columns by the positions that their headings name, if all of them name one."""
    places = [place for place in map(place_of, labels or ()) if place]
    if len({place.position for place in places}) < width:
        return list(range(width))
    return sorted(range(width), key=lambda index: places[index].position)


def common_question(labels: list[str]) -> tuple[str | None, list[str]]:
    """Split headings such as `Question [item]` or `Question - item` that share the question."""
    matches = [match for match in map(BRACKETED.fullmatch, labels) if match]
    if len(matches) == len(labels) > 1 and len({key(match[1]) for match in matches}) == 1:
        return matches[0][1], [match[2].strip() for match in matches]
    return _split_at_dash(labels)


def _split_at_dash(labels: list[str]) -> tuple[str | None, list[str]]:
    alike = [label.lower().replace("–", "-").translate(PLAIN_MARKS) for label in labels]
    shared = takewhile(lambda letters: len(set(letters)) == 1, zip(*alike, strict=False))
    dashes = list(DASH.finditer(labels[0][: len(list(shared))]))
    if len(labels) < 2 or not dashes or any(len(label) <= dashes[-1].end() for label in labels):
        return None, labels
    return labels[0][: dashes[-1].start()], [label[dashes[-1].end() :].strip() for label in labels]


class Census(NamedTuple):
    """What the cells of a column hold, leaving out those that mean unranked."""

    n_numbers: int
    n_words: int
    words: frozenset[str]

    @property
    def numeric(self) -> bool:
        """Whether the column is one of numbers, even if some cells are mistyped or coded."""
        few_words = len(self.words) <= 2 or self.n_numbers >= 4 * self.n_words
        return self.n_numbers > 0 and few_words


def census(columns: Sequence[Column], conventions: Conventions) -> Census:
    """Count the numbers and the other cells."""
    n_numbers, n_words, words = 0, 0, set()
    for column in columns:
        for cell, uses in column.tally():
            if isinstance(cell, str) and conventions.is_unranked(cell):
                continue
            if isinstance(cell, str) and number(cell) is not None:
                n_numbers += uses
            else:
                n_words += uses
                words.add(key(str(cell)))
    return Census(n_numbers, n_words, frozenset(words))


def rough_values(columns: Sequence[Column], conventions: Conventions) -> Floats:
    """Give the numbers in the columns, with NaN for anything else."""
    parsed = [
        column.spread(
            [None if conventions.is_unranked(t) else number(t) for t in column.texts], float
        )
        for column in columns
    ]
    return np.column_stack(parsed)


def guess_layout(
    columns: Sequence[Column], labels: Sequence[str] | None, conventions: Conventions
) -> str:
    """Tell "delimited", "orderings" and "ranks" apart, or say why that cannot be done."""
    if any(isinstance(cell, tuple) for column in columns for cell in column.texts):
        return "orderings"
    if len(columns) == 1:
        return "delimited"
    rows = sample_rows(len(columns[0].codes), len(columns))
    columns = [column.take(rows) for column in columns]
    places = _places(labels)
    if _name_items(census(columns, conventions), positional=bool(places)):
        return "orderings"
    if _has_worded_ranks(columns):
        return "orderings" if _are_certain(places) else "ranks"
    return numeric_layout(rough_values(columns, conventions), labels)


def _places(labels: Sequence[str] | None) -> list[Place]:
    """Give the position that each heading names, or nothing unless all of them name one."""
    places = list(takewhile(bool, map(place_of, labels or ())))
    return list(filter(None, places)) if len(places) == len(labels or ()) else []


def _are_certain(places: list[Place]) -> bool:
    return bool(places) and all(place.certain for place in places)


def _name_items(cells: Census, positional: bool) -> bool:
    mostly_numbers = cells.numeric or cells.n_numbers > cells.n_words
    return not mostly_numbers or (positional and cells.n_words > 0)


def _has_worded_ranks(columns: Sequence[Column]) -> bool:
    return any(number(text) != plain_number(text) for column in columns for text in column.texts)


def numeric_layout(values: Floats, labels: Sequence[str] | None) -> str:
    """Tell ranks from orderings of numeric ids, by the headings or else by the numbers."""
    places = _places(labels)
    if _are_certain(places):
        return "orderings"
    if labels and not places and not _are_default_names(labels):
        return "ranks"
    values = values[sample_rows(*values.shape)]
    values = np.where(values < 0, np.nan, values)
    if not (could_be_ids(values) or could_be_ids(without(values, [0]))):
        return "ranks"
    if places and best_fit(values).valid < 0.5:
        return "orderings"
    raise refusal(
        "The numbers may be ranks (a column for each item, holding its rank) or orderings (a "
        "column for each position, holding the id of the item there), and no heading tells which.",
        remedy("For ranks", layout="ranks"),
        remedy("For orderings", layout="orderings"),
        remedy("For scores, where higher is better", layout="scores"),
    )


def _are_default_names(labels: Sequence[str]) -> bool:
    """Whether the headings only number the columns, as `V1, V2` and `0, 1` do."""
    matches = [_GENERIC.fullmatch(key(label)) for label in labels]
    return all(match and int(match[1]) <= len(labels) + 20 for match in matches)


def could_be_ids(values: Floats) -> bool:
    """Whether nearly all rows hold distinct whole numbers, with gaps only at the end."""
    values = values[~np.isnan(values).all(axis=1)]
    blank = np.isnan(values)
    if not len(values) or values.shape[1] < 2 or (values != np.round(values))[~blank].any():
        return False
    repeats = (np.diff(np.sort(values, axis=1), axis=1) == 0).any(axis=1)
    gaps = (blank[:, :-1] & ~blank[:, 1:]).any(axis=1)
    return bool((repeats | gaps).mean() <= 0.1)
