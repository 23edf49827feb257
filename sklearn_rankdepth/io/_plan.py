"""What the user asked for (`Options`), and how to read a table (`Plan`)."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ._text._cells import Conventions


@dataclass(frozen=True)
class Options:
    """The options that bear on how a file is understood. Each is also a flag of the command."""

    columns: Any = None
    layout: str = "auto"
    transpose: bool | None = None
    exclude: Any = None
    lower_is_better: Any = None
    items: Any = None
    unranked_codes: Any = None
    separator: str | None = None
    duplicates: str = "first"
    overvotes: str = "tie"
    repeats: str = "raise"
    bad_rows: str = "raise"
    weight_column: str | int | None = None
    id_column: str | int | None = None
    header_line: int | str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None

    def given(self) -> dict[str, Any]:
        """Give the options that differ from their defaults."""
        return {
            name: value
            for name, value in vars(self).items()
            if value is not None
            and not (isinstance(value, str) and value == getattr(Options, name))
        }


def means_none(value: Any) -> bool:
    """Whether an option says that there is no such column or line."""
    return value is False or (isinstance(value, str) and value == "none")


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
    the column `qualifier` if some share a name. If the numbers were only guessed to be ranks,
    it is a fault if one is no rank up to `highest_rank`. Scores are multiplied by `signs`, which
    is -1 for the columns or rows that `turned` names, as lower is better in them.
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
    highest_rank: int | None = None
    signs: Any = 1
    turned: Any = None

    @property
    def common_sign(self) -> int | None:
        """Give 1 if higher is better throughout, -1 if lower is, and None if that varies."""
        signs = np.unique(self.signs)
        return int(signs[0]) if len(signs) == 1 else None
