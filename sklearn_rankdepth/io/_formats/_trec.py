"""TREC runs: on each line a query, ``Q0``, a document, its rank, its score and the run's name.

trec_eval orders the documents by their scores and ignores the ranks, and so does this reader,
unless the scores contradict the ranks. As in trec_eval, further fields are ignored, and ids that
differ in case are different documents.
"""

import re
from collections.abc import Iterator

import numpy as np

from .._plan import Options
from .._table import Grid, Record, make_grid
from .._text._cells import Column, Conventions
from .._text._messages import Log, RankingFileError, quote
from .._text._numbers import rough_values
from ._source import HEAD_LENGTH, Source

_FIELDS = ["query", "iteration", "document", "rank", "score", "run"]
# Some programs write 0 for Q0. Then only the run's name tells the line from a row of numbers.
_ITERATION = r"Q0|0(?=(?:\s+\S+){3}\s+\S*[a-z]\S*\s*$)"
_LINE = re.compile(rf"\s*[^\s,;]+\s+(?:{_ITERATION})\s+\S+\s+[\d.]+\s+-?[\d.,e+-]+\s+\S.*", re.I)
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
    grid = source.once(_grid, options.encoding)
    if grid.implied["layout"] == "long" and options.columns is None:
        log.assumed(
            "The scores do not fall as the ranks rise, so the documents were ordered by rank. "
            "trec_eval would order them by score."
        )
    return [grid]


def _grid(source: Source, encoding: str | None) -> Grid:
    grid = make_grid(_records(source.text(encoding)))
    columns = dict(zip(_FIELDS, grid.columns, strict=True))
    keys = [
        name
        for name in ("run", "query")
        if (columns[name].codes[2:] != columns[name].codes[1]).any()
    ]
    by_rank = _scores_contradict_ranks(columns)
    layout, number = ("long", "rank") if by_rank else ("long-scores", "score")
    grid.keyed = grid.exact_names = True
    grid.implied = {"layout": layout, "columns": [*(keys or ["query"]), "document", number]}
    return grid


def _scores_contradict_ranks(columns: dict[str, Column]) -> bool:
    """Whether, in most of some run's steps to the next rank, the score does not fall."""
    runs, queries = columns["run"].codes, columns["query"].codes
    ranks, scores = rough_values([columns["rank"], columns["score"]], Conventions()).T
    order = np.lexsort((ranks, queries, runs))
    runs, queries, ranks, scores = runs[order], queries[order], ranks[order], scores[order]
    in_one_query = (np.diff(runs) == 0) & (np.diff(queries) == 0)
    contradicts = in_one_query & (np.diff(ranks) > 0) & (np.diff(scores) >= 0)
    n_steps = np.bincount(runs[1:], in_one_query)
    needs_ranks = (2 * np.bincount(runs[1:], contradicts) > n_steps).any()
    lacks_ranks = (2 * np.bincount(runs[1:], in_one_query & (np.diff(ranks) == 0)) > n_steps).any()
    if needs_ranks and lacks_ranks:
        raise RankingFileError(
            "One run's scores contradict its ranks, and another run has no ranks to go by. Number "
            "that run's documents, or give the first run scores that fall."
        )
    return bool(needs_ranks)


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
