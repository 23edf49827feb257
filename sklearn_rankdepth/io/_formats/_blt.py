"""BLT files of ballots, and their CSV form.

The first line gives the numbers of candidates and seats. Negative numbers withdraw candidates.
Each ballot is an optional id in parentheses, a count, candidates in order, and 0, where ``2=3``
is a tie and ``-`` a skipped place. A lone 0 ends the ballots, and the names and the title follow.
The CSV form has commas and no zeros, and writes a name as ``"Candidate 1","Amber","Party"``.
"""

import re
from dataclasses import dataclass, field

import numpy as np

from .._plan import Options
from .._result import Reading, Stored
from .._text._assemble import Entries, rank_entries
from .._text._cells import Conventions, clean
from .._text._messages import Log, RankingFileError, quote, quote_all
from .._text._names import distinct_names
from ._source import Source

_START = re.compile(r"(?:\s*#.*\n)*[\s\"]*(\d{1,6})[ \t\xa0,;\"]+\d{1,6}[ \t\xa0,;\"]*(?:#.*)?\n")
_TWO_BALLOTS = re.compile(
    r"(?:\s*-\d.*\n)*(?:\s*(?:\(.*\) *)?[\d.]+[ \t]+[-=\d \t]+[ \t]0[ \t]*\n){2}"
)
_END_MARK = re.compile(r"^[ \t]*0[ \t,;]*(?:#.*)?\n\s*[^\d\s]", re.M)
_NUMBERED_NAME = re.compile(r'^[ \xa0"]*Candidate\s+\d+[ \xa0"]*([,;\t])', re.M)
_BALLOT = re.compile(r"(?:\((.*)\) *)?(\d{1,15}(?:\.\d*)?)((?: +(?:-|\d{1,9}(?:=\d{1,9})*))*)")
_WITHDRAWN = re.compile(r"-\d{1,9}(?: +-\d{1,9})*")
_QUOTED = re.compile(r'"((?:[^"]|"")*)"')
_SPACES = str.maketrans(',;"\t\xa0', "     ")


@dataclass
class _Ballots:
    """The ballots so far. `entries` holds a row, a candidate and a place for each mention."""

    n_candidates: int
    closed: bool
    lines: list[int] = field(default_factory=list)
    ids: list[str] = field(default_factory=list)
    counts: list[float] = field(default_factory=list)
    entries: list[int] = field(default_factory=list)
    withdrawn: set[int] = field(default_factory=set)
    log: Log = field(default_factory=Log)

    def add(self, line: int, text: str) -> None:
        row, match = len(self.lines), _BALLOT.fullmatch(text)
        self.lines.append(line)
        self.ids.append((match and match[1]) or "")
        self.counts.append(float(match[2]) if match else 1.0)
        places = match[3].split() if match else []
        if match is None or (self.closed and places[-1:] != ["0"]):
            example = "7 2 1=4 3 0" if self.closed else "7,2,1=4,3"
            self.log.fault(
                f"{quote(text)} is not a count followed by candidates, such as {example!r}. "
                "Correct the line.",
                row,
            )
        else:
            self._add_places(row, places[:-1] if places[-1:] == ["0"] else places)

    def _add_places(self, row: int, places: list[str]) -> None:
        for place, tied in enumerate(places):
            for candidate in map(int, tied.split("=") if tied != "-" else ()):
                if 1 <= candidate <= self.n_candidates:
                    self.entries += row, candidate - 1, place
                else:
                    problem = f"There is no candidate {candidate} among {self.n_candidates}."
                    self.log.fault(f"{problem} Correct the line.", row)


def is_blt(source: Source, options: Options) -> bool:
    """Tell a BLT file from a table of numbers."""
    if source.suffix == "blt" and options.layout == "auto":
        return True
    text = source.text(options.encoding)
    start = _START.match(text)
    return start is not None and bool(
        _TWO_BALLOTS.match(text, start.end())
        or _END_MARK.search(text)
        or _NUMBERED_NAME.search(text)
    )


def read_blt(source: Source, options: Options, conventions: Conventions, log: Log) -> Stored:
    """Read the ballots with their counts."""
    text = source.text(options.encoding)
    start = _START.match(text)
    if start is None:
        raise RankingFileError(
            "A BLT file starts with the numbers of candidates and seats, such as '4 2'. Correct "
            "the file or, if it is a table, name its `layout`.",
            1,
        )
    lines = text.split("\n")
    ballots = _Ballots(int(start[1]), closed=not _NUMBERED_NAME.search(text))
    end = _read_ballots(lines, start[0].count("\n"), ballots)
    names, title = _names_and_title(lines[end:], ballots.n_candidates)
    names = distinct_names(dict(enumerate(names, start=1)), ballots.log)
    entries, names = _without_withdrawn(ballots, names)
    ranks = rank_entries(entries, len(ballots.lines), names, conventions, ballots.log)
    ids, counts = np.array(ballots.ids, dtype=object), np.array(ballots.counts)
    reading = Reading(ranks, names, title, weights=counts, ids=ids)
    return Stored(reading, "blt", np.array(ballots.lines, dtype=np.intp), ballots.log)


def _read_ballots(lines: list[str], start: int, ballots: _Ballots) -> int:
    """Take in the lines from `start`, and give the index of the first line after the ballots."""
    for index in range(start, len(lines)):
        text = lines[index].partition("#")[0].translate(_SPACES).strip()
        if text == "0" and ballots.closed:
            return index + 1
        if _NUMBERED_NAME.match(lines[index]) or (ballots.closed and lines[index].startswith('"')):
            return index
        if _WITHDRAWN.fullmatch(text):
            ballots.withdrawn.update(-int(number) - 1 for number in text.split())
        elif text not in ("", "0"):
            ballots.add(index + 1, text)
    return len(lines)


def _names_and_title(lines: list[str], n_candidates: int) -> tuple[list[str], str | None]:
    lines = [line for line in map(str.strip, lines) if line and not line.startswith("#")]
    if len(lines) >= n_candidates:
        names = list(map(_name, lines))
    else:
        names = [name for line in lines for name in _QUOTED.findall(line)]
    if len(names) < n_candidates:
        raise RankingFileError(
            f"The first line announces {n_candidates:,} candidates, but {len(names):,} names "
            "follow the ballots: the file seems cut short. Copy it again, or add the names."
        )
    return names[:n_candidates], next(iter(names[n_candidates:]), None)


def _name(line: str) -> str:
    """Give the name on a line, without the party that may follow it."""
    if numbered := _NUMBERED_NAME.match(line):
        rest = line[numbered.end() :].strip()
        name = _QUOTED.match(rest)
        return clean(name[1].replace('""', '"') if name else rest.split(numbered[1])[0])
    quoted = re.fullmatch(r'"(.*?)"(?:[\s,;]+".*|[\s,;]*|\s+[^"]*)', line)
    return clean(quoted[1].replace('""', '"') if quoted else line.rstrip(",;"))


def _without_withdrawn(ballots: _Ballots, names: list[str]) -> tuple[Entries, list[str]]:
    entries = Entries(*np.array(ballots.entries, dtype=np.intp).reshape(-1, 3).T)
    if not ballots.withdrawn <= set(range(len(names))):
        raise RankingFileError(
            f"A withdrawn candidate is not among the {len(names):,} of the file. Correct the line "
            "of negative numbers."
        )
    standing = ~np.isin(np.arange(len(names)), list(ballots.withdrawn))
    if ballots.withdrawn:
        gone = quote_all(names[candidate] for candidate in sorted(ballots.withdrawn))
        ballots.log.skipped(f"Withdrawn candidates were left out: {gone}.")
    entries = entries.take(standing[entries.items])
    entries = entries._replace(items=(np.cumsum(standing) - 1)[entries.items])
    return entries, [name for name, stands in zip(names, standing, strict=True) if stands]
