"""What a format of ballots, or a layout of a table, gives back."""

from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from .._typing import Floats, Integers
from ._text._assemble import Ranks
from ._text._messages import Log


@dataclass
class Reading:
    """The rankings in the rows of a source, before those that are empty or faulty are taken out.

    Ranking `i` starts in row `rows[i]`, or in row `i` if `rows` is None. Where several rows make
    one ranking, `owners` gives the ranking of each row, or -1 if it has a part in all of them.
    `ids` is set where something other than a column names the rankings.
    """

    ranks: Ranks
    names: list[str]
    question: str | None = None
    rows: Integers | None = None
    owners: Integers | None = None
    weights: Floats | None = None
    ids: NDArray | None = None
    unranked: str | None = None
    slots: Integers | None = None
    slot_names: list[str] | None = None


@dataclass
class Stored:
    """A reading, with its place in the file. `lines` and `log` go by the source's rows.

    `others` are the columns outside the ranking, and `options` those that repeat the reading.
    """

    reading: Reading
    layout: str
    lines: Integers
    log: Log
    others: dict[str, NDArray] = field(default_factory=dict)
    blank_lines: list[int] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict)
