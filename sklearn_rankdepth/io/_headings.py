"""The question and the item that each heading names."""

import re
from collections import Counter
from itertools import groupby
from typing import NamedTuple

from ._text._cells import clean, key
from ._text._guess import BRACKETED, DASH, common_question
from ._words import RANKING, says

PLACEHOLDERS = frozenset(["response", "open-ended response"])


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
    return len(text.split()) >= 4 or says(RANKING, text) or bool(re.search(r"\?|^q\d", text))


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
