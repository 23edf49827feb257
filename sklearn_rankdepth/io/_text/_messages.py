"""Notes, errors and remedies, with options in Python's or the command's spelling."""

import ast
import re
import shlex
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple, SupportsInt

_OPTION = re.compile(r"`([a-z_]+)(?:=([^`]*))?`")


class Remedy(NamedTuple):
    """Options that may answer a refusal, when to use them, and what they gave when tried."""

    condition: str
    options: dict[str, Any]
    outcome: str = ""
    steps: int = 1  # How many remedies were joined to make it.

    def sentence(self) -> str:
        spelled = " ".join(option(name, value) for name, value in self.options.items())
        outcome = f", which gives {self.outcome}" if self.outcome else ""
        return f"{self.condition}, use {spelled}{outcome}."


def remedy(condition: str, **options: Any) -> Remedy:
    """Propose options, under a condition such as "If a higher number is better"."""
    return Remedy(condition, options)


class RankingFileError(ValueError):
    """A file cannot be read as rankings, or can be read in two ways.

    Parameters
    ----------
    message : str
        The cause and the remedy.
    line : int, default=None
        The line of the file, or row of the sheet, counting from 1.

    Attributes
    ----------
    suggestions : list of dict
        The options that the message offers. Each was tried: added to the options of the call
        that failed, it reads the file.

    Examples
    --------
    >>> from sklearn_rankdepth.io import RankingFileError
    >>> print(RankingFileError("Use `layout='ranks'`.", line=3))
    Line 3: Use `layout='ranks'`.
    """

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message, line)
        self.message = message
        self.line = None if line is None else int(line)
        self.suggestions: list[dict[str, Any]] = []
        # The parts from which `refusal` made the message.
        self._note = Note("fault", None, message)
        # What to add if none of the remedies works.
        self._otherwise = ""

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


class Note(NamedTuple):
    """Something that was not read as written. `row` is None if it concerns no one row."""

    kind: str
    row: int | None
    message: str
    remedies: tuple[Remedy, ...] = ()


def refusal(
    cause: str, *remedies: Remedy, row: SupportsInt | None = None, line: Any = None
) -> RankingFileError:
    """Make an error. Code that sees only cells gives the `row`, and its caller finds the line."""
    # Remedies that tell what they gave are long, so each has a line of its own.
    joint = "\n" if remedies and remedies[0].outcome else " "
    error = RankingFileError(joint.join([cause, *(each.sentence() for each in remedies)]), line)
    error._note = Note("fault", None if row is None else int(row), cause, remedies)
    error.suggestions = [each.options for each in remedies]
    return error


def parts_of(error: RankingFileError) -> Note:
    """Give the row, the cause and the remedies of an error."""
    return error._note


@dataclass
class Log:
    """What was corrected or assumed while reading, and the rows that cannot be read.

    In the log of a whole file, the rows are its lines.
    """

    notes: list[Note] = field(default_factory=list)
    faults: dict[int, Note] = field(default_factory=dict)

    def add(self, kind: str, message: str, row: SupportsInt | None = None) -> None:
        self.notes.append(Note(kind, None if row is None else int(row), message))

    def assumed(self, message: str, row: SupportsInt | None = None) -> None:
        self.add("assumed", message, row)

    def doubtful(self, message: str) -> None:
        self.add("doubtful", message)

    def corrected(self, message: str, row: SupportsInt | None = None) -> None:
        self.add("mended", message, row)

    def skipped(self, message: str, row: SupportsInt | None = None) -> None:
        self.add("skipped", message, row)

    def fault(self, message: str, row: SupportsInt, *remedies: Remedy) -> None:
        self.faults.setdefault(int(row), Note("fault", int(row), message, remedies))

    def include(self, other: "Log", rows: Any) -> None:
        """Take in a log whose row `i` is row `rows[i]` of this one."""
        for row, fault in other.faults.items():
            self.fault(fault.message, rows[row], *fault.remedies)
        for note in other.notes:
            self.add(note.kind, note.message, None if note.row is None else rows[note.row])


def option(name: str, value: Any) -> str:
    """Spell an option for a message, in the form that `with_flags` recognises."""
    spelled = repr(value).replace("`", r"\x60")
    return f"`{name}={spelled}`"


def with_flags(message: str) -> str:
    """Respell each option in `message` as a flag: `layout='long'` as `--layout long`."""
    return _OPTION.sub(_respell, message).replace("` `--", " --")


def as_flags(options: Mapping[str, Any]) -> str:
    """Spell options as they are typed after the command."""
    return " ".join(_flag(name, value) for name, value in options.items() if value is not False)


def _respell(match: re.Match[str]) -> str:
    try:
        value = True if match[2] is None else ast.literal_eval(match[2])
    except (ValueError, SyntaxError):
        return match[0]
    return f"`{_flag(match[1], value)}`"


def _flag(name: str, value: Any) -> str:
    flag = "--" + name.replace("_", "-")
    if value is True:
        return flag
    words = [str(word) for word in (value if isinstance(value, list) else [value])]
    # A value that starts with a dash would be taken for a flag, unless it is a number. One value
    # can follow an equals sign. Among several, it gets a space in front, which names may have.
    dashed = [bool(re.match(r"-(?!\d+$).", word)) for word in words]
    joint = "=" if dashed == [True] else " "
    if len(words) > 1:
        words = [f" {word}" if dash else word for word, dash in zip(words, dashed, strict=True)]
    typed = [shlex.quote(word) if word.isprintable() else repr(word) for word in words]
    return f"{flag}{joint}{' '.join(typed)}"


def quote(text: str, width: int = 60) -> str:
    """Show a user's text in a message: shortened, with control characters escaped."""
    return repr(text if len(text) <= width else text[: width - 3] + "...")


def quote_all(texts: Iterable[str], most: int = 6) -> str:
    """Show the first few of `texts`."""
    every = list(texts)
    shown = ", ".join(quote(text, 40) for text in every[:most])
    return shown if len(every) <= most else f"{shown} and {len(every) - most:,} more"


@contextmanager
def in_rows(rows: Any, log: Log) -> Iterator[Log]:
    """Give a log for a sample whose row `i` is `rows[i]`, and restate its notes and refusals."""
    found = Log()
    try:
        yield found
    except RankingFileError as error:
        _, row, cause, remedies = parts_of(error)
        raise refusal(cause, *remedies, row=None if row is None else rows[row]) from None
    log.include(found, rows)
