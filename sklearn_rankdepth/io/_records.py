"""What the readers of each format are given, and what they give back."""

from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from .._parsing.assemble import Floats, Ints
from .._parsing.messages import Report, with_flags

Note = dict[str, Any]


class RankingFileError(ValueError):
    """A file cannot be read as rankings, or can be read in two ways.

    Parameters
    ----------
    message : str
        The cause and the remedy.
    line : int, optional
        The line of the file, or row of the sheet, counting from 1.

    Examples
    --------
    >>> from sklearn_rankdepth.io import RankingFileError
    >>> error = RankingFileError("Use `layout='ranks'`.", line=3)
    >>> print(error)
    Line 3: Use `layout='ranks'`.
    >>> print(error.render(flags=True))
    Line 3: Use `--layout ranks`.
    """

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message, line)
        self.message = message
        self.line = None if line is None else int(line)

    def render(self, *, flags: bool = False) -> str:
        """Give the message with its line.

        Parameters
        ----------
        flags : bool, default=False
            Spell options as the command's flags rather than as keyword arguments.

        Returns
        -------
        str
            The whole message.
        """
        message = with_flags(self.message) if flags else self.message
        return message if self.line is None else f"Line {self.line}: {message}"

    def __str__(self) -> str:
        return self.render()


class NoRankingError(RankingFileError):
    """A table holds nothing like a ranking, as the other sheets of a workbook often do."""


def note(kind: str, line: Any, message: str) -> Note:
    """Make one entry of `notes`."""
    return {"kind": kind, "line": None if line is None else int(line), "message": message}


@dataclass(frozen=True)
class Options:
    """The options of `read_rankings` that bear on how a file is understood."""

    columns: Any = None
    layout: str = "auto"
    items: Any = None
    unranked_codes: Any = None
    separator: str | None = None
    duplicates: str = "first"
    overvotes: str = "tie"
    bad_rows: str = "raise"
    weight_column: str | int | None = None
    id_column: str | int | None = None
    header_line: int | str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None


@dataclass
class Stored:
    """Every row of a file, before those that are empty or faulty are taken out."""

    ranks: Floats
    names: list[str]
    lines: Ints
    layout: str
    report: Report
    question: str | None = None
    weights: Floats | None = None
    ids: NDArray | None = None
    others: dict[str, NDArray] = field(default_factory=dict)
    blank_lines: list[int] = field(default_factory=list)
    fault_lines: dict[int, int] = field(default_factory=dict)

    def line_of_fault(self, row: int) -> int:
        """A ranking in the long layout has many lines, and the fault may be on any of them."""
        return self.fault_lines.get(row, int(self.lines[row]))
