"""TREC runs: on each line a query, ``Q0``, a document, its rank, its score and the run's name.

trec_eval orders the documents by their scores and ignores the ranks, and so does this reader.
"""

import re
from collections.abc import Iterator

from .._plan import Options
from .._table import Grid, Record, make_grid
from .._text._cells import Conventions
from .._text._messages import Log, RankingFileError, quote
from ._source import HEAD_LENGTH, Source

_FIELDS = ["query", "iteration", "document", "rank", "score", "run"]
# Some programs write 0 for Q0. Then only the run's name tells the line from a row of numbers.
_LINE = re.compile(
    r"\s*[^\s,;]+\s+(?:Q0|0(?=.*[a-z]\S*\s*$))\s+\S+\s+[\d.]+\s+-?[\d.,e+-]+\s+\S+\s*", re.I
)
_NOT_DATA = ("#", "```")
# So many lines from the top tell a run from a table.
_SAMPLE_LINES = 20


def is_trec_run(source: Source, options: Options) -> bool:
    """Tell a run from a table. Only a table has a header or a delimiter to name."""
    if options.header_line is not None or options.delimiter is not None:
        return False
    lines = source.text(options.encoding)[:HEAD_LENGTH].split("\n")[:_SAMPLE_LINES]
    lines = [line for line in lines if line.strip() and not line.startswith(_NOT_DATA)]
    # Under a header, the same fields are a table.
    headed = bool(lines) and not re.search(r"\d\s", lines[0].replace("Q0", ""))
    return not headed and 2 * sum(bool(_LINE.fullmatch(line)) for line in lines) > len(lines)


def read_trec_run(
    source: Source, options: Options, conventions: Conventions, log: Log
) -> list[Grid]:
    """Give a long table of scores, with a ranking for each query of each run."""
    return [source.once(_grid, options.encoding)]


def _grid(source: Source, encoding: str | None) -> Grid:
    grid = make_grid(_records(source.text(encoding)))
    columns = dict(zip(_FIELDS, grid.columns, strict=True))
    keys = [
        name
        for name in ("run", "query")
        if (columns[name].codes[2:] != columns[name].codes[1]).any()
    ]
    grid.keyed = True
    grid.implied = {"layout": "long-scores", "columns": [*(keys or ["query"]), "document", "score"]}
    return grid


def _records(text: str) -> Iterator[Record]:
    yield 0, _FIELDS
    for line, cells in enumerate(map(str.split, text.split("\n")), start=1):
        if not cells or cells[0].startswith(_NOT_DATA):
            continue
        if len(cells) < len(_FIELDS) or not cells[_FIELDS.index("rank")][0].isdecimal():
            raise RankingFileError(
                f"{quote(' '.join(cells))} is not the six fields of a TREC run, as in "
                "'7 Q0 doc 1 8.5 run'. Correct the line.",
                line,
            )
        yield line, cells[: len(_FIELDS)]
