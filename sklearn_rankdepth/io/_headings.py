"""The question and the item that each heading names, and the columns that an option names."""

import re
from collections import Counter
from contextlib import suppress
from itertools import groupby
from numbers import Integral
from typing import Any, NamedTuple

from ._text._cells import as_list, clean, first_repeat, key
from ._text._messages import RankingFileError, quote, quote_all
from ._text._words import BRACKETED, DASH, DISPLAY_ORDER, RANKING, common_question, says

PLACEHOLDERS = frozenset(["response", "open-ended response"])

# A name is sought in up to so many pieces between commas, which keeps long lists quick.
_MOST_PIECES = 10
# From so many words, the start of a heading is a question and not part of a name.
_QUESTION_WORDS = 4
# More columns than this are easier to check as a range than by their names.
_MOST_NAMED = 10


class Heading(NamedTuple):
    """`label` is unique in its table; `item` is "" if the column has no heading.

    `question` is set only where several columns share it, and `code` is the short name that
    some tools write above the text.
    """

    label: str
    item: str
    question: str | None = None
    code: str = ""


def make_headings(rows: list[list[str]], width: int, grouped: bool) -> list[Heading]:
    """Read the rows of a header. If `grouped`, the top one spans those below it.

    Of several rows below the top one, each column takes the first that is not blank.
    """
    rows = [list(map(clean, row)) for row in rows] or [[""] * width]
    if len(rows) == 1:
        return _made_unique(_coded([""] * width, rows[0]))
    lower = [next(filter(None, cells), "") for cells in zip(*rows[1:], strict=True)]
    return _made_unique(_spanning(rows[0], lower) if grouped else _coded(rows[0], lower))


def _coded(codes: list[str], texts: list[str]) -> list[Heading]:
    labels = [text or code for text, code in zip(texts, codes, strict=True)]
    parts = _split_labels(labels, coded=any(codes))
    return [Heading(a, *b, c) for a, b, c in zip(labels, parts, codes, strict=True)]


def _made_unique(headings: list[Heading]) -> list[Heading]:
    taken: set[str] = set()
    for index, heading in enumerate(headings):
        label = heading.label or f"column {index + 1}"
        while label in taken:
            label = f"{label} (column {index + 1})"
        taken.add(label)
        headings[index] = heading._replace(label=label)
    return headings


def _spanning(upper: list[str], lower: list[str]) -> list[Heading]:
    headings, question = [], ""
    for index, (over, under) in enumerate(zip(upper, lower, strict=True)):
        question = over or question
        alone = bool(over) and (index + 1 == len(upper) or bool(upper[index + 1]))
        if not under or key(under) in PLACEHOLDERS:
            headings.append(Heading(over, over))
        elif not question or alone:
            headings.append(Heading(under, under, code=over))
        else:
            headings.append(Heading(f"{question} [{under}]", under, question))
    return headings


def _split_labels(labels: list[str], coded: bool) -> list[tuple[str, str | None]]:
    """Give the item and the question in `Question [item]` and `Question - item`."""
    parts = _split_at_brackets(labels)
    free = [index for index, part in enumerate(parts) if part[1] is None]
    for stem, group in groupby(free, lambda index: key(DASH.split(labels[index])[0])):
        members = list(group)
        if len(members) > 1 and (coded or _is_question(stem)):
            question, items = common_question([labels[index] for index in members])
            for index, item in zip(members, items, strict=True):
                parts[index] = (item, question or None)
    return parts


def _split_at_brackets(labels: list[str]) -> list[tuple[str, str | None]]:
    parts: list[tuple[str, str | None]] = [(label, None) for label in labels]
    matches = [BRACKETED.fullmatch(label) for label in labels]
    stems = Counter(key(match[1]) for match in matches if match)
    spelled: dict[str, str] = {}
    for index, match in enumerate(matches):
        if match and stems[key(match[1])] > 1:
            parts[index] = (clean(match[2]), spelled.setdefault(key(match[1]), match[1]))
    return parts


def _is_question(text: str) -> bool:
    return (
        len(text.split()) >= _QUESTION_WORDS
        or says(RANKING, text)
        or bool(re.search(r"\?|^q\d", text))
    )


def is_display_order(heading: Heading) -> bool:
    """Whether a column tells in what order things were shown. Qualtrics' code for that is DO."""
    coded = re.search(r"^DO-[A-Z]+-|\d_DO(?:_|$)", heading.code or heading.label)
    return bool(coded) or says(DISPLAY_ORDER, heading.label)


def question_and_items(headings: list[Heading]) -> tuple[str | None, list[str]]:
    """Give the question that the columns share, if any, and the item that each one names."""
    questions = {heading.question for heading in headings}
    if None in questions:
        question, items = common_question([heading.item for heading in headings])
    elif len(questions) > 1:
        question, items = None, [heading.label for heading in headings]
    else:
        question, items = questions.pop(), [heading.item for heading in headings]
    named = zip(items, headings, strict=True)
    return question or None, [item or heading.label for item, heading in named]


def select(headings: list[Heading], wanted: Any, name: str = "columns") -> tuple[list[int], bool]:
    """Give the columns that `wanted` names, and whether it names them as a whole question."""
    parts = as_list(wanted)
    text = len(parts) == 1 and isinstance(parts[0], str) and not _named(headings, parts[0])
    if text and (columns := _of_question(headings, parts[0])):
        return columns, True
    columns = [column for part in parts for column in _select_part(headings, part, name)]
    _check_selection([headings[column].label for column in columns], name)
    return columns, False


def _check_selection(labels: list[str], name: str) -> None:
    if not labels:
        raise RankingFileError(f"`{name}` names nothing.")
    if (twice := first_repeat(labels)) is not None:
        raise RankingFileError(f"`{name}` names {quote(twice)} twice.")


def select_one(headings: list[Heading], wanted: Any, name: str) -> int:
    """Give the one column that the option `name` names."""
    columns = _single(headings, wanted)
    if len(columns) != 1:
        raise _unknown(headings, wanted, name)
    return columns[0]


def _select_part(headings: list[Heading], part: Any, name: str) -> list[int]:
    if columns := _single(headings, part):
        return columns
    if not isinstance(part, str):
        raise _unknown(headings, part, name)
    for dash in re.finditer(r"\.\.|[-:–]", part):
        first, last = _single(headings, part[: dash.start()]), _single(headings, part[dash.end() :])
        if first and last:
            step = 1 if first <= last else -1
            return list(range(first[0], last[0] + step, step))
    if columns := _of_question(headings, part):
        return columns
    if "," not in part:
        raise _unknown(headings, part, name)
    return _select_list(headings, part.split(","), name)


def _select_list(headings: list[Heading], pieces: list[str], name: str) -> list[int]:
    """Read a list with commas, in which a name may hold commas too."""
    columns: list[int] = []
    while pieces:
        sizes = range(min(len(pieces), _MOST_PIECES), 1, -1)
        size = next((size for size in sizes if _named(headings, ",".join(pieces[:size]))), 1)
        columns += _select_part(headings, ",".join(pieces[:size]), name)
        pieces = pieces[size:]
    return columns


def _single(headings: list[Heading], part: Any) -> list[int]:
    """Find one column by name or else by position. An integer is always a position."""
    columns = _named(headings, part) if isinstance(part, str) else []
    if len(columns) > 1:
        raise RankingFileError(
            f"Several columns are called {quote(part)}. Name the question, or give positions: "
            f"they are columns {', '.join(str(column + 1) for column in columns[:10])}."
        )
    position = str(part).strip() if isinstance(part, str | Integral) else ""
    if not columns and re.fullmatch(r"[0-9]{1,9}", position) and 0 < int(position) <= len(headings):
        return [int(position) - 1]
    return columns


def _named(headings: list[Heading], name: str) -> list[int]:
    exact = [index for index, heading in enumerate(headings) if heading.label == name]
    word = key(name)
    if exact or not word:
        return exact
    return [i for i, h in enumerate(headings) if word in (key(h.label), key(h.item), key(h.code))]


def _of_question(headings: list[Heading], text: str) -> list[int]:
    """Find columns by their question's text or code, or by a part that only one question has."""
    word = key(text)
    if not re.search(r"[^\W\d]", word):
        return []
    if whole := [i for i, heading in enumerate(headings) if key(heading.question or "") == word]:
        return whole
    stem = re.compile(re.escape(word.rstrip("_*")) + r"[_.\[]")
    coded = [i for i, h in enumerate(headings) if stem.match(key(h.code or h.label))]
    return coded if len(coded) > 1 else _containing(headings, text)


def _containing(headings: list[Heading], text: str) -> list[int]:
    word = key(text)
    found = [i for i, heading in enumerate(headings) if word in key(heading.question or "")]
    questions = dict.fromkeys(headings[index].question or "" for index in found)
    if len(questions) > 1:
        raise RankingFileError(
            f"{quote(text)} is part of several questions: {quote_all(questions)}. Give more of "
            "the text in `columns`."
        )
    return found or [i for i, heading in enumerate(headings) if word in key(heading.label)]


def _unknown(headings: list[Heading], wanted: Any, name: str) -> RankingFileError:
    for_items = " To take out an item that the cells name, list it in `unranked_codes`."
    return RankingFileError(
        f"There is no column {quote(str(wanted))}. Give `{name}` a position from 1 to "
        f"{len(headings)} or a name: {quote_all((heading.label for heading in headings), 12)}."
        + (for_items if name == "exclude" else "")
    )


def spell_columns(
    headings: list[Heading], columns: list[int], by_name: bool = False
) -> str | list[str]:
    """Write columns as `select` reads them back: by position, unless headings are numbers."""
    by_name = by_name and len(columns) <= _MOST_NAMED
    runs = [
        [column + 1 for _, column in run]
        for _, run in groupby(enumerate(columns), lambda pair: pair[1] - pair[0])
    ]
    positions = ",".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    with suppress(RankingFileError):
        if not by_name and select(headings, positions)[0] == columns:
            return positions
    return [headings[column].label for column in columns]
