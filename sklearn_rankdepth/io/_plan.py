"""The Plan: how to read one table, with nothing left to guess."""

from dataclasses import dataclass, field

from ._text._cells import Conventions


@dataclass(frozen=True)
class Header:
    """Which rows of a grid are not answers.

    `rows` name the columns, and the answers begin at `start`. If `grouped`, the upper row holds
    questions that each span several columns. If `shifted`, the first column has no heading, as
    in R's tables. `skipped` says of each title, comment and footer what it is.
    """

    rows: tuple[int, ...]
    start: int
    grouped: bool = False
    shifted: bool = False
    skipped: dict[int, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Plan:
    """The user's options, with what they left unset filled in by `_detect`.

    Columns are counted from 0, and `columns` are in the order that the layout asks for. With
    `transpose`, each of them is a ranking and `id_column` names the items, with the help of
    the column `qualifier` if some share a name. If `bounded`, the numbers were only guessed to be
    ranks, so one that cannot be a rank is a fault.
    """

    header: Header
    layout: str
    columns: list[int]
    conventions: Conventions
    transpose: bool = False
    id_column: int | None = None
    weight_column: int | None = None
    repeats: str = "raise"
    qualifier: int | None = None
    bounded: bool = False
