"""Debian's tally sheets.

Lines such as ``Option 2--->: Birch`` name the options. A ballot such as ``V: 13-2 voter`` gives
each option's rank in turn, with ``-`` for unranked and letters for ranks above 9.
"""

import re

import numpy as np

from .._plan import Options
from .._result import Reading, Stored
from .._text._cells import Conventions, clean
from .._text._messages import Log, RankingFileError, quote
from .._text._names import distinct_names
from .._text._numbers import values_to_ranks
from ._source import HEAD_LENGTH, Source

_OPTION = re.compile(r"^[ \t|/]*Option \w{1,2} ?-*> *:?(.*)", re.M)
_BALLOT = re.compile(r"[ \t]*V:\s*(\S*)\s*(\S*)")

# A rank is one character: 1 to 9, then A to Z.
_RANK_BASE = 36


def is_tally_sheet(source: Source, options: Options) -> bool:
    start = source.text(options.encoding)[:HEAD_LENGTH]
    return "V:" in start and bool(_OPTION.search(start))


def read_tally_sheet(
    source: Source, options: Options, conventions: Conventions, log: Log
) -> Stored:
    """Read the ballots, with the voter or the hash as each one's id."""
    text, found = source.text(options.encoding), Log()
    names = distinct_names(dict(enumerate(map(clean, _OPTION.findall(text)), start=1)), found)
    matches = enumerate(map(_BALLOT.match, text.split("\n")), start=1)
    ballots = {line: match for line, match in matches if match}
    if not names or not ballots:
        raise RankingFileError(
            "A tally sheet has lines such as 'Option 1-->: Amber', then ballots such as 'V: 21-3'. "
            "Correct the file or, if it is a table, name its `layout`."
        )
    values = np.array(
        [_ranks(m[1], len(names), row, found) for row, m in enumerate(ballots.values())]
    )
    ranks = values_to_ranks(values, names, False, conventions, found)
    ids = np.array([match[2] for match in ballots.values()], dtype=object)
    return Stored(Reading(ranks, names, ids=ids), "debian", np.array(list(ballots)), found)


def _ranks(ballot: str, n_options: int, row: int, log: Log) -> list[float]:
    if re.fullmatch(rf"[-1-9A-Za-z]{{{n_options}}}", ballot):
        return [np.nan if mark == "-" else int(mark, _RANK_BASE) for mark in ballot]
    problem = f"{quote(ballot)} is not a rank or '-' for each of {n_options} options."
    log.fault(f"{problem} Correct the line.", row)
    return [np.nan] * n_options
