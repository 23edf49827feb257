"""A report as headings, paragraphs and tables, which become either text or HTML.

Users' text in any of the strings has been through `_names.isolate`.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias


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
