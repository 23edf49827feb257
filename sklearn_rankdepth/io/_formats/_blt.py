"""BLT files of ballots, and their CSV form.

The first line gives the numbers of candidates and seats. Negative numbers withdraw candidates, and
so does droop's option ``[withdrawn 2]``. Each ballot is a count, candidates in order, and 0, where
``2=3`` is a tie and ``-`` a skipped place. An id in parentheses comes before the count in OpenSTV,
and in place of it in droop. A lone 0 ends the ballots, and the names and the title follow.
The CSV form has commas and no zeros, and writes a name as ``"Candidate 1","Amber","Party"``.
"""

import re
from collections.abc import Iterable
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
_ID = re.compile(r"\((.*)\) *(.*)")
_BALLOT = re.compile(r"(\d{1,15}(?:\.\d*)?)((?: +(?:-|\d{1,9}(?:=\d{1,9})*))*)")
_OPTION = re.compile(r"\[ *(withdrawn|nick|tie|undeclared|droop)\b([^\]]*)\]")
_NAME_IN_COMMENT = re.compile(r"^# *ALTERNATIVE NAME (\d{1,6}) *:(.*)", re.M)
# A comment is not inside quotes, nor part of a bare name such as `Write-in #1`.
_COMMENT = re.compile(
    r'("[^"\n]*")|(?:^|(?<=[\d"\]/]))[ \t]*#.*|(?<!\S)(?:/\*[\s\S]*?(?:\*/|\Z))', re.M
)
_WITHDRAWN = re.compile(r"-\d{1,9}(?: +-\d{1,9})*")
_QUOTED = re.compile(r'"((?:[^"]|"")*)"')
_SPACES = str.maketrans(',;"\t\xa0', "     ")

# Quoted names may be followed by a title, a source and a comment.
_AFTER_NAMES = 3
# Ballots with ids have counts if, without, more than this share would be spoilt.
_SPOILT = 0.25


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

    def add(self, line: int, ballot_id: str, text: str) -> None:
        row, match = len(self.lines), _BALLOT.fullmatch(text)
        self.lines.append(line)
        self.ids.append(ballot_id)
        self.counts.append(float(match[1]) if match else 1.0)
        places = match[2].split() if match else []
        if match is None or (self.closed and places[-1:] != ["0"]):
            example = "7 2 1=4 3 0" if self.closed else "7,2,1=4,3"
            self.log.fault(
                f"{quote(text)} is not a count followed by candidates, such as {example!r}. "
                "Correct the line.",
                row,
            )
        else:
            self._add_places(row, places[:-1] if places[-1:] == ["0"] else places)

    def withdraw(self, numbers: Iterable[str]) -> None:
        self.withdrawn.update(int(n) - 1 if re.fullmatch(r"\d{1,9}", n) else -1 for n in numbers)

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
    written = source.text(options.encoding)
    text = _COMMENT.sub(lambda found: found[1] or "\n" * found[0].count("\n"), written)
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
    commented = {int(number): clean(name) for number, name in _NAME_IN_COMMENT.findall(written)}
    names, title = _names_and_title(lines[end:], ballots.n_candidates, commented)
    names = distinct_names(dict(enumerate(names, start=1)), ballots.log)
    entries, names = _without_withdrawn(ballots, names)
    ranks = rank_entries(entries, len(ballots.lines), names, conventions, ballots.log)
    ids, counts = np.array(ballots.ids, dtype=object), np.array(ballots.counts)
    reading = Reading(ranks, names, title, weights=counts, ids=ids)
    return Stored(reading, "blt", np.array(ballots.lines, dtype=np.intp), ballots.log)


def _read_ballots(lines: list[str], start: int, ballots: _Ballots) -> int:
    """Take in the lines from `start`, and give the index of the first line after the ballots."""
    found: list[tuple[int, str, str]] = []
    numbers: dict[str, str] = {}
    end = len(lines)
    for index in range(start, len(lines)):
        if _NUMBERED_NAME.match(lines[index]) or (ballots.closed and lines[index].startswith('"')):
            end = index
            break
        text = lines[index].partition("#")[0].translate(_SPACES).strip()
        for option, values in _OPTION.findall(text):
            if option == "nick":
                numbers = {nick: str(at) for at, nick in enumerate(values.split(), start=1)}
            elif option == "withdrawn":
                ballots.withdraw(numbers.get(value, value) for value in values.split())
        text = _OPTION.sub("", text).strip()
        ballot_id, text = match.groups() if (match := _ID.fullmatch(text)) else ("", text)
        if text == "0" and ballots.closed and not ballot_id:
            end = index + 1
            break
        if _WITHDRAWN.fullmatch(text):
            ballots.withdraw(text.replace("-", "").split())
        elif ballot_id or text not in ("", "0"):
            found.append((index + 1, ballot_id, _by_number(text, numbers)))
    counted = _have_counts([text.split() for _, ballot_id, text in found if ballot_id], ballots)
    for line, ballot_id, text in found:
        ballots.add(line, ballot_id, f"1 {text}" if ballot_id and not counted else text)
    return end


def _by_number(text: str, numbers: dict[str, str]) -> str:
    """Put the candidates' numbers in place of their nicknames."""
    return re.sub(r"[^ =]+", lambda word: numbers.get(word[0], word[0]), text) if numbers else text


def _have_counts(named: list[list[str]], ballots: _Ballots) -> bool:
    """Whether a count follows each id: it is always 1, or often cannot be a candidate."""
    if all(words[:1] == ["1"] for words in named):
        return True
    candidates = {"0", "-", *map(str, range(1, ballots.n_candidates + 1))}
    marks = ["=".join(words or ["0"]).split("=") for words in named]
    spoilt = sum(first not in candidates or first in rest for first, *rest in marks)
    if spoilt > _SPOILT * len(named):
        return True
    ballots.log.assumed("The number after a ballot's id was read as its first choice, not a count.")
    return False


def _names_and_title(
    lines: list[str], n_candidates: int, commented: dict[int, str]
) -> tuple[list[str], str | None]:
    lines = list(filter(None, map(str.strip, lines)))
    quoted = list(map(_QUOTED.findall, lines))
    if _has_a_name_on_each_line(lines, list(map(len, quoted)), n_candidates):
        names = list(map(_name, lines))
    else:
        names = [clean(name.replace('""', '"')) for line in quoted for name in line]
    if len(names) < n_candidates and set(commented) == set(range(1, n_candidates + 1)):
        names = [*(commented[number] for number in sorted(commented)), *map(_name, lines)]
    if len(names) < n_candidates:
        raise RankingFileError(
            f"The first line announces {n_candidates:,} candidates, but {len(names):,} names "
            "follow the ballots: the file seems cut short. Copy it again, or add the names."
        )
    return names[:n_candidates], next(iter(names[n_candidates:]), None)


def _has_a_name_on_each_line(lines: list[str], n_quoted: list[int], n_candidates: int) -> bool:
    """Whether the lines are not simply quoted names, but have bare ones, or parties beside them."""
    if len(lines) < n_candidates:
        return False
    bare = any(_QUOTED.sub("", line).strip() for line in lines[:n_candidates])
    alike = len(lines) > n_candidates and len(set(n_quoted[:n_candidates])) == 1
    return bare or alike or sum(n_quoted) > n_candidates + _AFTER_NAMES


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
            "that withdraws it."
        )
    standing = ~np.isin(np.arange(len(names)), list(ballots.withdrawn))
    if ballots.withdrawn:
        gone = quote_all(names[candidate] for candidate in sorted(ballots.withdrawn))
        ballots.log.skipped(f"Withdrawn candidates were left out: {gone}.")
    entries = entries.take(standing[entries.items])
    entries = entries._replace(items=(np.cumsum(standing) - 1)[entries.items])
    return entries, [name for name, stands in zip(names, standing, strict=True) if stands]
