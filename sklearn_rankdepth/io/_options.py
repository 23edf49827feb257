"""The options of `read_rankings`, as the user gave them."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Options:
    """The options that bear on how a file is understood. Each is also a flag of the command."""

    columns: Any = None
    layout: str = "auto"
    transpose: bool | None = None
    exclude: Any = None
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
