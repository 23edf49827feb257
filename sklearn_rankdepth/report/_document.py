"""A report as headings, paragraphs, tables and drawings, which become text or a page.

Users' text in any of the strings has been through `isolate`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias


@dataclass
class Paragraph:
    """A "lead" is the answer. "typed" is to be copied, so the text does not break it."""

    text: str
    style: Literal["plain", "lead", "quiet", "warning", "typed"] = "plain"


@dataclass
class Places:
    """A cell that the page draws, on a line from the first place to the last."""

    text: str
    place: int
    interval: tuple[int, int] | None
    n_items: int
    shares: Sequence[float]  # of the rankings that put the item in each range of places


@dataclass
class Listing:
    """A narrow page leaves out the columns whose headings are in `minor`.

    A line is drawn below each number of rows in `dividers`.
    """

    head: list[str]
    rows: Sequence[Sequence[str | Places]]
    minor: Sequence[str] = ()
    dividers: Sequence[int] = ()


@dataclass
class Bullets:
    entries: list[str]


@dataclass
class OrdersSideBySide:
    """Orders side by side. `places` has a row for each item, and a column for each heading."""

    headings: list[str]
    items: list[str]
    places: list[list[int]]
    moved: list[bool]


@dataclass
class Figure:
    """One of the plots of `_pictures`, by name. The text leaves it out."""

    name: str
    caption: str


@dataclass
class Details:
    """What the page folds away. The text shows the blocks without the summary."""

    summary: str
    blocks: "list[Block]"


Block: TypeAlias = Paragraph | Listing | Bullets | OrdersSideBySide | Figure | Details


@dataclass
class Section:
    """The first has no heading. The page shows only the heading of one that is `folded`."""

    heading: str
    blocks: list[Block]
    folded: bool = False


@dataclass
class Document:
    title: str
    overview: str
    sections: list[Section]
    footer: str
