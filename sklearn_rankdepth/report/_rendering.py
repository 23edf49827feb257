"""A report as headings, paragraphs and tables, which become text or one self-contained page.

Users' text in any of the strings has been through `isolate`.
"""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from importlib.resources import files
from textwrap import wrap
from typing import Literal, TypeAlias

from ._wording import END, START, for_terminal

_WIDTH = 96
# One long name does not push a whole column out of the window.
_WIDEST_COLUMN = 72
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


@dataclass
class Paragraph:
    text: str
    style: Literal["plain", "quiet", "warning"] = "plain"


@dataclass
class Table:
    head: list[str]
    rows: list[list[str]]


@dataclass
class Entries:
    """A list, in which each entry has a first line and any further lines below it."""

    entries: list[list[str]]


@dataclass
class Figure:
    """One of the plots of `_pictures`, by name. The text leaves it out."""

    name: str
    caption: str


Block: TypeAlias = Paragraph | Table | Entries | Figure


@dataclass
class Section:
    """A section with no blocks is left out."""

    heading: str
    blocks: list[Block]


@dataclass
class Document:
    title: str
    overview: str
    tiles: list[tuple[str, str]]  # a figure and what it counts, for the top of the page
    sections: list[Section]
    footer: str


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


def render_html(document: Document, pictures: Mapping[str, str]) -> str:
    """The page. `pictures` has a data address for each figure that is to be shown."""
    tiles = "".join(
        f'<div class="tile">{_tag("b", figure)}{_inline(label)}</div>\n'
        for figure, label in document.tiles
    )
    body = [
        _tag("h1", document.title),
        _tag("p", document.overview, "quiet"),
        f'<div class="tiles">\n{tiles}</div>\n',
    ]
    for section in document.sections:
        body.append(_tag("h2", section.heading))
        body += [_block(block, pictures) for block in section.blocks]
    body.append(_tag("footer", document.footer))
    style = files(__package__).joinpath("report.css").read_text(encoding="utf-8")
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        f"<title>{escape(for_terminal(document.title))}</title>\n"
        f"<style>\n{style}</style>\n</head>\n<body>\n{''.join(body)}</body>\n</html>\n"
    )


def in_frame(page: str) -> str:
    """The page in a frame, so that its style and a notebook's leave each other alone."""
    return (
        f'<iframe srcdoc="{escape(page)}" sandbox="" title="Ranking report" '
        'style="width: 100%; height: 42rem; border: 1px solid #d9dfe5; resize: vertical">'
        "</iframe>"
    )


def _block(block: Block, pictures: Mapping[str, str]) -> str:
    match block:
        case Paragraph(text, style):
            return _tag("p", text, style)
        case Table(head, rows):
            body = "".join(_row("td", row) for row in rows)
            return f'<div class="scroll"><table>\n{_row("th", head)}{body}</table></div>\n'
        case Entries(entries):
            return f"<ul>\n{''.join(map(_entry, entries))}</ul>\n"
        case Figure(name, caption) if name in pictures:
            image = f'<img src="{pictures[name]}" alt="{escape(caption)}">'
            return f"<figure>{image}{_tag('figcaption', caption)}</figure>\n"
    return ""


def _row(tag: str, cells: list[str]) -> str:
    return f"<tr>{''.join(_tag(tag, cell) for cell in cells)}</tr>\n"


def _entry(lines: list[str]) -> str:
    details = "".join(_tag("div", line, "quiet") for line in lines[1:])
    return f"<li>{_inline(lines[0])}{details}</li>\n"


def _tag(name: str, text: str, css: str = "plain") -> str:
    attribute = "" if css == "plain" else f' class="{css}"'
    return f"<{name}{attribute}>{_inline(text)}</{name}>\n"


def _inline(text: str) -> str:
    """Escape text. All that the page says goes through here."""
    return escape(text).replace(START, "<bdi>").replace(END, "</bdi>")
