"""Errors and notes that name a row, and an option in Python's or the command's spelling."""

import ast
import re
import shlex
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, SupportsInt

_OPTION = re.compile(r"`([a-z_]+)(?:=([^`]*))?`")


class CellError(ValueError):
    """Cells that cannot be read as rankings. `row` counts from 0, or is None."""

    def __init__(self, message: str, row: int | None = None) -> None:
        super().__init__(message)
        self.row = row


@dataclass
class Report:
    """What was mended or assumed while reading, and the rows that cannot be read."""

    notes: list[tuple[str, int | None, str]] = field(default_factory=list)
    faults: dict[int, str] = field(default_factory=dict)

    def assumed(self, message: str, row: int | None = None) -> None:
        self.notes.append(("assumed", row, message))

    def mended(self, message: str, row: int | None = None) -> None:
        self.notes.append(("mended", row, message))

    def fault(self, message: str, row: SupportsInt) -> None:
        self.faults.setdefault(int(row), message)

    def include(self, other: "Report", rows: Any) -> None:
        """Take in a report whose row `i` is row `rows[i]` of this one."""
        for row, message in other.faults.items():
            self.fault(message, rows[row])
        for kind, at, message in other.notes:
            self.notes.append((kind, None if at is None else int(rows[at]), message))


def option(name: str, value: Any) -> str:
    """Spell an option for a message, in the form that `with_flags` recognises."""
    spelled = repr(value).replace("`", r"\x60")
    return f"`{name}={spelled}`"


def with_flags(message: str) -> str:
    """Respell each option in `message` as a flag: `layout='long'` as `--layout long`."""
    return _OPTION.sub(_flag, message)


def _flag(match: re.Match[str]) -> str:
    flag = "--" + match[1].replace("_", "-")
    if match[2] is None:
        return f"`{flag}`"
    try:
        value = ast.literal_eval(match[2])
    except (ValueError, SyntaxError):
        return match[0]
    words = [str(word) for word in (value if isinstance(value, list) else [value])]
    typed = [shlex.quote(word) if word.isprintable() else repr(word) for word in words]
    # A value that starts with a dash would be taken for a flag, unless it is a number.
    joint = "=" if len(words) == 1 and re.match(r"-(?!\d+$).", words[0]) else " "
    return f"`{flag}{joint}{' '.join(typed)}`"


def quote(text: str, width: int = 60) -> str:
    """Show a user's text in a message: shortened, with control characters escaped."""
    return repr(text if len(text) <= width else text[: width - 3] + "...")


def quote_all(texts: Iterable[str], most: int = 6) -> str:
    """Show the first few of `texts`."""
    every = list(texts)
    shown = ", ".join(quote(text, 40) for text in every[:most])
    return shown if len(every) <= most else f"{shown} and {len(every) - most:,} more"


def check_choice(name: str, value: Any, choices: tuple[str, ...]) -> None:
    """Refuse a value that an option does not take."""
    if not isinstance(value, str) or value not in choices:
        raise CellError(f"`{name}` must be one of {quote_all(choices, 10)}; got {value!r}.")
