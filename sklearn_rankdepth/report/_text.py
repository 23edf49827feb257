"""A report as text for a terminal."""

import unicodedata
from textwrap import wrap

from ._document import Block, Document, Entries, Paragraph, Table
from ._names import for_terminal

_WIDTH = 96
# One long name does not push a whole column out of the window.
_WIDEST_COLUMN = 72


def render_text(document: Document) -> str:
    parts = [[for_terminal(document.title), *_wrap(document.overview)]]
    for section in document.sections:
        blocks = [lines for block in section.blocks if (lines := _lines(block))]
        parts += [[for_terminal(section.heading), *blocks[0]], *blocks[1:]]
    return "\n\n".join("\n".join(lines) for lines in parts)


def _lines(block: Block) -> list[str]:
    match block:
        case Paragraph(text, "warning"):
            return _wrap(f"Warning: {text}")
        case Paragraph(text):
            return _wrap(text)
        case Table():
            return _table(block)
        case Entries(entries):
            return [
                ("    " if number else "  ") + for_terminal(line)
                for entry in entries
                for number, line in enumerate(entry)
            ]
    return []


def _wrap(text: str) -> list[str]:
    return wrap(for_terminal(text), _WIDTH, break_long_words=False, break_on_hyphens=False)


def _table(table: Table) -> list[str]:
    rows = [[for_terminal(cell) for cell in row] for row in [table.head, *table.rows]]
    widths = [min(max(map(_width, column)), _WIDEST_COLUMN) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        cells = (cell + " " * (w - _width(cell)) for cell, w in zip(row, widths, strict=True))
        lines.append("  " + "  ".join(cells).rstrip())
    return lines


def _width(text: str) -> int:
    """The columns that text takes in a terminal."""
    visible = (c for c in text if unicodedata.category(c) not in ("Mn", "Me", "Cf"))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in visible)
