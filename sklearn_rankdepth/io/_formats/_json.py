"""JSON and JSON Lines, with the orientations in which pandas writes a frame."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain
from math import comb
from typing import Any

from ..._utils import progress
from .._plan import Options
from .._table import Grid, make_grid
from .._text._cells import Conventions
from .._text._guess import FEW_ROWS
from .._text._messages import Log, RankingFileError, quote, quote_all, refusal, remedy
from .._text._splitting import find_separator
from ._frame import cell_text
from ._records import all_fields, by_key, field_columns, keyed_grid, nested_fields, nested_levels
from ._source import Source

# Real records nest a few levels, and Python's parser gives up at about a thousand.
MAX_NESTING = 100
# A parsed value takes about 130 bytes, so these take about 4 GB.
MAX_VALUES = 30_000_000
# A record takes as much memory as so many values, beside its own.
_VALUES_PER_RECORD = 3
# Values repeat more along one side of a table than along the other if so many times as often.
_MORE_REPEATS = 4
# With more bad lines the file is not JSON Lines, and the parser counts to each from the start.
_MOST_BROKEN = 100

# Between values there may also be comments, and the fence round JSON that was copied from a page.
_SPACE = re.compile(r"\s*+(?:(?://|```).*\s*)*+")
_JSON_START = re.compile(_SPACE.pattern + r'(?:\[\s*)?\{\s*"(?:[^"\\]|\\.)*"\s*:')
_LIST_START = re.compile(r'\s*\[\s*["\[]')
# pandas writes no space after a colon, as other programs mostly do.
_AS_PANDAS_WRITES = re.compile(r'\s*\{\s*"(?:[^"\\]|\\.)*":\{')


def is_json(source: Source, options: Options) -> bool:
    """Tell JSON from lines that each hold a list, which are ballots."""
    text = source.text(options.encoding)
    if _JSON_START.match(text):
        return True
    if not _LIST_START.match(text) or options.delimiter is not None:
        return False
    values, _, broken = source.once(_parse, options.encoding)
    if len(values) == 1 and not broken:
        return True
    return source.suffix == "json" and not any(map(_is_one_ranking, values))


def _is_one_ranking(values: Any) -> bool:
    """Whether a list holds names, and neither records nor texts that each list several."""
    if type(values) is not list or not values or type(values[0]) is not str:
        return False
    if set(map(type, values)) != {str}:
        return True
    separator = find_separator(values)
    return separator is None or 2 * sum(separator in text for text in values) <= len(values)


def read_json(source: Source, options: Options, conventions: Conventions, log: Log) -> list[Grid]:
    """Give the records, or each list of records in an object as a sheet."""
    values, _, broken = source.once(_parse, options.encoding)
    for line, problem in broken.items():
        cause = f"The JSON is not valid: {problem}."
        if options.bad_rows == "raise" or not values:
            drop = remedy(f"To leave out bad lines ({len(broken):,} here)", bad_rows="drop")
            raise refusal(f"{cause} Correct it.", drop, line=line)
        log.add("dropped", cause, line)
    if len(values) > 1 or broken:
        return [source.once(_grid_of_lines, options.encoding)]
    sheets = _sheets(values[0])
    if not sheets:
        by_pandas = bool(_AS_PANDAS_WRITES.match(source.text(options.encoding)))
        return [_grid(_rows_of(values[0], by_pandas, log), None, source.wanted)]
    if options.sheet is not None and options.sheet not in sheets:
        raise RankingFileError(
            f"There is no list {quote(str(options.sheet))}. Set `sheet` to one of "
            f"{quote_all(sheets, 20)}."
        )
    grids = {
        name: _grid(rows, None, source.wanted)
        for name, rows in sheets.items()
        if options.sheet in (None, name)
    }
    for name, grid in grids.items():
        grid.options = {"sheet": name}
    return list(grids.values())


def _parse(source: Source, encoding: str | None) -> tuple[list[Any], list[int], dict[int, str]]:
    """Give the values that follow each other, the line of each, and the faults by line."""
    text, decode = source.text(encoding), json.JSONDecoder().raw_decode
    _check_size(text)
    values, lines = [], []
    broken: dict[int, str] = {}
    at, line, counted = 0, 1, 0
    with progress(source.verbose, "Reading", len(text)) as advance:
        while (at := _after_space(text, at)) < len(text):
            advance(at - counted)
            line, counted = line + text.count("\n", counted, at), at
            try:
                value, at = decode(text, at)
            except RecursionError:
                raise _too_deep() from None
            except ValueError as error:
                problem = str(getattr(error, "msg", error)).removesuffix(" at")
                # Only a file with a record on each line can be read on from the next one.
                by_line = text[at] == "{" and text[at + 1 : text.find("\n", at)].strip()
                if not by_line or len(broken) == _MOST_BROKEN:
                    return [], [], broken or {getattr(error, "lineno", line): problem}
                broken[line], at = problem, text.find("\n", at) + 1 or len(text)
            else:
                values.append(value)
                lines.append(line)
    if _nesting(values) > MAX_NESTING:
        raise _too_deep()
    return values, lines, broken


def _check_size(text: str) -> None:
    """Refuse, before it is parsed, a text whose values would fill the memory."""
    n_records = text.count("{")
    if text.count(",") + _VALUES_PER_RECORD * n_records > MAX_VALUES:
        raise RankingFileError(
            f"The JSON has {n_records:,} records, and is over the limit of {MAX_VALUES:,} values. "
            "Convert it to Parquet or CSV, which take far less memory, or split it."
        )


def _after_space(text: str, at: int) -> int:
    space = _SPACE.match(text, at)
    return space.end() if space else at


def _too_deep() -> RankingFileError:
    return RankingFileError(
        f"The JSON is nested deeper than the limit of {MAX_NESTING} levels. Take out the nested "
        "fields."
    )


def _nesting(values: list[Any]) -> int:
    return sum(1 for _ in nested_levels(values))


def _grid_of_lines(source: Source, encoding: str | None) -> Grid:
    values, lines, _ = source.once(_parse, encoding)
    return _grid(values, lines, source.wanted)


def _is_table(value: Any) -> bool:
    return type(value) is list and set(map(type, value)) in ({dict}, {list})


def _sheets(document: Any) -> dict[str, list[Any]]:
    """Give the lists of records in an object. pandas writes their headings as `columns`."""
    if type(document) is not dict:
        return {}
    sheets = {name: value for name, value in document.items() if _is_table(value)}
    if "data" in sheets and type(document.get("columns")) is list:
        return {"data": _split_rows(document["columns"], sheets["data"], document.get("index"))}
    return sheets


def _split_rows(headings: list[Any], rows: list[Any], index: Any) -> list[Any]:
    """Join what pandas writes apart. An index that names the rows comes last, as in a frame."""
    names_rows = type(index) is list and set(map(type, index)) == {str} and len(index) == len(rows)
    if not names_rows or type(rows[0]) is not list:
        return [headings, *rows]
    return [[*headings, "index"], *([*row, name] for row, name in zip(rows, index, strict=True))]


def _rows_of(document: Any, by_pandas: bool, log: Log) -> list[Any]:
    """Give the records of a document. An object holds one under each key, or else a column."""
    if type(document) is list:
        if _is_one_ranking(document):
            return [{"ranking": document}]
        return [{"ranking": each} if type(each) is str else each for each in document]
    values, kinds = list(document.values()), set(map(type, document.values()))
    if kinds == {dict} and _holds_columns(document, by_pandas, log):
        rows = [{name: cells.get(row) for name, cells in document.items()} for row in values[0]]
        if _are_numbers(values[0]):
            return rows
        return [{"": name, **row} for name, row in zip(values[0], rows, strict=True)]
    if kinds == {dict}:
        return [{"": name, **record} for name, record in document.items()]
    if kinds != {list}:
        return [document]
    # A ranking lists an item once, and a column says things again.
    if len(set(map(len, values))) == 1 and any(len(set(map(repr, v))) < len(v) for v in values):
        return [dict(zip(document, row, strict=True)) for row in zip(*values, strict=True)]
    return [{"id": name, "list": items} for name, items in document.items()]


def _holds_columns(document: dict[str, dict[str, Any]], by_pandas: bool, log: Log) -> bool:
    """Whether each object is a column, as pandas writes a frame by default, and not a row."""
    objects = list(document.values())
    inner = list(objects[0])
    if _are_numbers(inner) and "0" in inner:
        return True
    if not (by_pandas and inner) or any(list(each) != inner for each in objects):
        return False
    if _are_numbers(document) and not _are_numbers(inner):
        return False
    are_columns = _look_like_columns([list(each.values()) for each in objects])
    what = "columns" if are_columns else "rows"
    log.assumed(f"The outer keys, {quote_all(document, 3)}, were read as the {what} of a table.")
    return are_columns


def _are_numbers(keys: Iterable[str]) -> bool:
    return all(key.removeprefix("-").isdecimal() for key in keys)


def _look_like_columns(lines: list[list[Any]]) -> bool:
    """A column holds one type, and repeats values as a ranking does not. Failing both signs, lines
    are columns if they are the longer side of a table that is long, or that holds measurements."""
    across = list(map(list, zip(*lines, strict=True)))
    if _mix_types(lines) != _mix_types(across):
        return _mix_types(across)
    repeats = _share_of_equal_pairs(lines), _share_of_equal_pairs(across)
    if max(repeats) > _MORE_REPEATS * min(repeats):
        return repeats[0] > repeats[1]
    measured = any(type(cell) is float and cell % 1 for cell in chain.from_iterable(lines))
    return len(across) > len(lines) and (measured or len(across) >= FEW_ROWS)


def _mix_types(lines: list[list[Any]]) -> bool:
    return any(len({type(cell) is str for cell in line if cell is not None}) > 1 for line in lines)


def _share_of_equal_pairs(lines: list[list[Any]]) -> float:
    uses = [Counter(repr(cell) for cell in line if cell is not None).values() for line in lines]
    n_equal = sum(comb(n, 2) for n in chain.from_iterable(uses))
    return n_equal / max(1, sum(comb(sum(each), 2) for each in uses))


def _grid(rows: list[Any], lines: list[int] | None, wanted: Sequence[str]) -> Grid:
    """Make a grid of objects or of lists. Without `lines`, they are counted from 1."""
    lines, kinds = lines or list(range(1, len(rows) + 1)), set(map(type, rows))
    if kinds == {list} and _nesting(rows) == 1:
        return make_grid(zip(lines, ([*map(cell_text, row)] for row in rows), strict=True))
    if kinds == {list}:
        return keyed_grid(field_columns("ranking", rows), lines)
    if kinds != {dict}:
        raise RankingFileError(
            "The records of a JSON file must all be objects, or all be lists. Correct this one.",
            next(line for line, row in zip(lines, rows, strict=True) if type(row) is not dict),
        )
    values = dict(by_key(rows))
    inside = nested_fields(values, wanted)
    fields = all_fields(values)
    return keyed_grid(fields | inside, lines)
