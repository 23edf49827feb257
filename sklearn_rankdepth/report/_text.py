"""A report as text that fits a terminal."""

import unicodedata
from collections.abc import Sequence
from itertools import zip_longest

from ._document import (
    Block,
    Bullets,
    Details,
    Document,
    Listing,
    OrdersSideBySide,
    Paragraph,
    Places,
)
from ._wording import END, START, for_terminal

_GAP = "  "
# No column of a table is squeezed below this width.
_NARROWEST = 4


def render_text(document: Document, width: int) -> str:
    parts = [_wrap(document.title, width) + _wrap(document.overview, width)]
    for section in document.sections:
        first, *rest = _paragraphs(section.blocks, width)
        heading = _wrap(section.heading, width)
        rule = ["-" * max(map(_width, heading))] if heading else []
        parts += [heading + rule + first, *rest]
    return "\n\n".join("\n".join(lines) for lines in parts)


def _paragraphs(blocks: list[Block], width: int) -> list[list[str]]:
    paragraphs = []
    for block in blocks:
        if isinstance(block, Details):
            paragraphs += _paragraphs(block.blocks, width)
        elif lines := _lines(block, width):
            paragraphs.append(lines)
    return paragraphs


def _lines(block: Block, width: int) -> list[str]:
    match block:
        case Paragraph(text, "typed"):
            return [_GAP + for_terminal(text)]
        case Paragraph(text, style):
            return _wrap(f"Warning: {text}" if style == "warning" else text, width)
        case Listing(head, rows, _, dividers):
            cells = [[c.text if isinstance(c, Places) else c for c in row] for row in rows]
            return _table([head, *cells], width, dividers)
        case OrdersSideBySide(headings, items, places):
            cells = [[item, *map(str, row)] for item, row in zip(items, places, strict=True)]
            return _table([["Place of", *headings], *cells], width)
        case Bullets(entries):
            return [
                ("  " if number else "- ") + line
                for entry in entries
                for number, line in enumerate(_wrap(entry, width - 2))
            ]
    return []


def _wrap(text: str, width: int) -> list[str]:
    """As `textwrap`, but by the columns that characters take. An isolate is closed at the end of
    a line, and opened again on the next."""
    lines: list[str] = []
    for word in for_terminal(text).split(" ") if text else ():
        if lines and _width(lines[-1]) + 1 + _width(word) <= width:
            lines[-1] += f" {word}"
            continue
        lines.append("")
        for character in word:
            if _width(lines[-1] + character) > width:
                lines.append("")
            lines[-1] += character
    for number in range(len(lines) - 1):
        if lines[number].count(START) > lines[number].count(END):
            lines[number : number + 2] = lines[number] + END, START + lines[number + 1]
    return lines


def _table(rows: list[list[str]], width: int, dividers: Sequence[int] = ()) -> list[str]:
    """Where it is too wide, the headings wrap first, and then the widest columns."""
    sizes = [[_width(for_terminal(cell)) for cell in column] for column in zip(*rows, strict=True)]
    widths, room = [max(column) for column in sizes], width - len(_GAP) * len(sizes)
    if sum(widths) > room:
        words = [max(map(_width, heading.split(" "))) for heading in rows[0]]
        widths = [max(word, *column[1:]) for word, column in zip(words, sizes, strict=True)]
    while sum(widths) > room and max(widths) > _NARROWEST:
        widths[widths.index(max(widths))] -= 1
    lines = []
    for number, row in enumerate(rows):
        for parts in zip_longest(*map(_wrap, row, widths), fillvalue=""):
            cells = (part + " " * (w - _width(part)) for part, w in zip(parts, widths, strict=True))
            lines.append(_GAP + _GAP.join(cells).rstrip())
        if number in dividers:
            lines.append(_GAP + "-" * (sum(widths) + len(_GAP) * (len(widths) - 1)))
    return lines


def _width(text: str) -> int:
    """The columns that text takes in a terminal."""
    if text.isascii():
        return len(text)
    visible = (c for c in text if unicodedata.category(c) not in ("Mn", "Me", "Cf"))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in visible)
