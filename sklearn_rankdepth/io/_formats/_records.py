"""Records with named fields as a grid: JSON, JSON Lines and Parquet.

A field is a column if it holds plain values, or lists of them with inner lists for ties. An object
under a name such as ``ranks`` or ``scores`` has a column for each key, and such a list beside a
list of items has one for each slot. Any other field is passed over.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from io import BytesIO
from itertools import chain, zip_longest
from typing import Any

import numpy as np

from ..._utils import progress, require
from .._plan import Options
from .._table import Grid, check_shape, make_grid
from .._text._cells import Column, Conventions
from .._text._messages import Log, RankingFileError, quote, quote_all, refusal, remedy
from .._text._words import ITEM, RANK, names_numbers, says
from ._frame import cell_text, with_headings
from ._source import Source, check_bytes

# Real records nest a few levels, and Python's parser gives up at about a thousand.
MAX_NESTING = 100
# With more bad lines the file is not JSON Lines, and the parser counts to each from the start.
_MOST_BROKEN = 100

# Between values there may also be comments, and the fence round JSON that was copied from a page.
_SPACE = re.compile(r"\s*+(?:(?://|```).*\s*)*+")
_JSON_START = re.compile(_SPACE.pattern + r'(?:\[\s*)?\{\s*"(?:[^"\\]|\\.)*"\s*:')
_LISTS_START = re.compile(r"\s*\[\s*\[")
# `ranking` is not among these, since it may as well list positions, the best first.
_FOR_EACH_ITEM = re.compile(r"\b(?:ranks?|scores?|ratings?|points)\b")
_SLOT_FIELD = re.compile(r"(.+) #\d+")
_CONTAINERS = {list, dict}
# A list in a cell may hold lists, which are ties, and those hold only names.
_LIST_NESTING = 2

Fields = dict[str, Column | None]  # None for a field that is passed over.


def is_json(source: Source, options: Options) -> bool:
    """Tell JSON from lines that each hold a list, which are ballots."""
    text = source.text(options.encoding)
    if _JSON_START.match(text):
        return True
    if not _LISTS_START.match(text) or options.delimiter is not None:
        return False
    values, _, broken = source.once(_parse, options.encoding)
    return (len(values) == 1 and not broken) or source.suffix == "json"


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
        return [_grid(_rows_of(values[0]), None)]
    if options.sheet is not None and options.sheet not in sheets:
        raise RankingFileError(
            f"There is no list {quote(str(options.sheet))}. Set `sheet` to one of "
            f"{quote_all(sheets, 20)}."
        )
    grids = {
        name: _grid(rows, None) for name, rows in sheets.items() if options.sheet in (None, name)
    }
    for name, grid in grids.items():
        grid.options = {"sheet": name}
    return list(grids.values())


def _parse(source: Source, encoding: str | None) -> tuple[list[Any], list[int], dict[int, str]]:
    """Give the values that follow each other, the line of each, and the faults by line."""
    text, decode = source.text(encoding), json.JSONDecoder().raw_decode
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


def _after_space(text: str, at: int) -> int:
    space = _SPACE.match(text, at)
    return space.end() if space else at


def _too_deep() -> RankingFileError:
    return RankingFileError(
        f"The JSON is nested deeper than the limit of {MAX_NESTING} levels. Take out the nested "
        "fields."
    )


def _levels(values: list[Any]) -> Iterator[list[Any]]:
    """Give the lists and objects among the values, then those inside them, and so on."""
    while values := [value for value in values if type(value) in _CONTAINERS]:
        yield values
        values = list(chain.from_iterable(v.values() if type(v) is dict else v for v in values))


def _nesting(values: list[Any]) -> int:
    return sum(1 for _ in _levels(values))


def _grid_of_lines(source: Source, encoding: str | None) -> Grid:
    values, lines, _ = source.once(_parse, encoding)
    return _grid(values, lines)


def _is_table(value: Any) -> bool:
    return type(value) is list and set(map(type, value)) in ({dict}, {list})


def _sheets(document: Any) -> dict[str, list[Any]]:
    """Give the lists of records in an object. pandas writes their headings as `columns`."""
    if type(document) is not dict:
        return {}
    sheets = {name: value for name, value in document.items() if _is_table(value)}
    if "data" in sheets and type(document.get("columns")) is list:
        return {"data": [document["columns"], *sheets["data"]]}
    return sheets


def _rows_of(document: Any) -> list[Any]:
    """Give the records of a document. An object holds one under each key, or else a column."""
    if type(document) is list:
        return document
    values, kinds = list(document.values()), set(map(type, document.values()))
    if kinds == {dict} and all(map(str.isdecimal, values[0])) and "0" in values[0]:
        return [{name: cells.get(row) for name, cells in document.items()} for row in values[0]]
    if kinds == {dict}:
        return [{"": name, **record} for name, record in document.items()]
    if kinds != {list}:
        return [document]
    # A ranking lists an item once, and a column says things again.
    if len(set(map(len, values))) == 1 and any(len(set(map(repr, v))) < len(v) for v in values):
        return [dict(zip(document, row, strict=True)) for row in zip(*values, strict=True)]
    return [{"id": name, "list": items} for name, items in document.items()]


def _grid(rows: list[Any], lines: list[int] | None) -> Grid:
    """Make a grid of objects or of lists. Without `lines`, they are counted from 1."""
    lines, kinds = lines or list(range(1, len(rows) + 1)), set(map(type, rows))
    if kinds == {list} and _nesting(rows) == 1:
        return make_grid(zip(lines, ([*map(cell_text, row)] for row in rows), strict=True))
    if kinds == {list}:
        return _keyed_grid(_fields("ranking", rows), lines)
    if kinds != {dict}:
        raise RankingFileError(
            "The records of a JSON file must all be objects, or all be lists. Correct this one.",
            next(line for line, row in zip(lines, rows, strict=True) if type(row) is not dict),
        )
    return _keyed_grid(_all_fields(dict(_by_key(rows))), lines)


def _all_fields(values: dict[str, list[Any]]) -> Fields:
    return dict(chain.from_iterable(_fields(*each).items() for each in _in_slots(values).items()))


def _by_key(records: list[dict[str, Any]]) -> Iterator[tuple[str, list[Any]]]:
    names = dict.fromkeys(chain.from_iterable(records))
    check_shape(len(records), len(names), sum(map(len, records)))
    return ((name, [record.get(name) for record in records]) for name in names)


def _fields(name: str, values: list[Any]) -> Fields:
    """Give the columns that one field makes."""
    kinds = set(map(type, values))
    if kinds == {str}:
        return {name: Column.of(values)}
    levels = [set(map(type, level)) for level in _levels(values)]
    if len(levels) <= _LIST_NESTING and not any(dict in level for level in levels):
        return {name: Column.of(map(cell_text, values))}
    if levels == [{dict}] and kinds <= {dict, type(None)} and names_numbers(name):
        by_item = _by_key([value or {} for value in values])
        return {f"{name} [{item}]": Column.of(map(cell_text, cells)) for item, cells in by_item}
    return {name: None}


def _in_slots(values: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """Give a list of items and a list of their ranks or scores a field for each slot."""
    sizes = {
        name: [len(cell or ()) for cell in cells]
        for name, cells in values.items()
        if list in (kinds := set(map(type, cells))) and kinds <= {list, type(None)}
    }
    numbers = [size for name, size in sizes.items() if says(_FOR_EACH_ITEM, name)]
    paired = [name for name, size in sizes.items() if size in numbers]
    for name in paired if len(paired) > len(numbers) else ():
        check_shape(len(sizes[name]), max(sizes[name]), sum(sizes[name]))
        slots = zip_longest(*(cell or () for cell in values.pop(name)))
        values |= {f"{name} #{slot}": list(cells) for slot, cells in enumerate(slots, start=1)}
    return values


def _keyed_grid(fields: Fields, lines: Any) -> Grid:
    columns = [with_headings([name], cells) for name, cells in fields.items() if cells is not None]
    nested = [name for name, cells in fields.items() if cells is None]
    if not columns:
        raise RankingFileError(
            f"The records have no plain fields{', only ' + quote_all(nested) if nested else ''}. "
            "Flatten them, as pandas.json_normalize does, and pass the data frame."
        )
    check_shape(len(lines), len(columns), len(lines) * len(columns))
    widths = np.full(len(lines) + 1, len(columns))
    implied = _implied([name for name, cells in fields.items() if cells is not None])
    return Grid(
        columns, np.append(0, lines), widths, [], keyed=True, nested=nested, implied=implied
    )


def _implied(names: list[str]) -> dict[str, Any]:
    """Give the layout of one list of items beside one of ranks or scores, however long they are."""
    slots = defaultdict(list)
    for name in names:
        if slot := _SLOT_FIELD.fullmatch(name):
            slots[slot[1]].append(name)
    numbers = [field for field in slots if says(_FOR_EACH_ITEM, field)]
    items = [field for field in slots if says(ITEM, field) and field not in numbers]
    if len(numbers) != 1 or len(items) != 1:
        return {}
    layout = "slots" if says(RANK, numbers[0]) else "slot-scores"
    return {"layout": layout, "columns": slots[items[0]] + slots[numbers[0]]}


def is_parquet(source: Source, options: Options) -> bool:
    return source.raw.startswith(b"PAR1\x15") or source.raw[:4] == source.raw[-4:] == b"PAR1"


def read_parquet(
    source: Source, options: Options, conventions: Conventions, log: Log
) -> list[Grid]:
    """Give the records. Nested fields are not even loaded."""
    return [source.once(_parquet_grid)]


def _parquet_grid(source: Source) -> Grid:
    arrow = require("pyarrow", "parquet", "Reading a Parquet file")
    parquet = require("pyarrow.parquet", "parquet", "Reading a Parquet file")
    try:
        file = parquet.ParquetFile(BytesIO(source.raw))
        about, schema = file.metadata, file.schema_arrow
        check_shape(about.num_rows, len(schema), about.num_rows * len(schema))
        groups = [about.row_group(index) for index in range(about.num_row_groups)]
        check_bytes(sum(group.total_byte_size for group in groups))
        # Texts stay coded, since one that is stored once may fill every row.
        plain = [each.name for each in schema if not arrow.types.is_nested(each.type)]
        file = parquet.ParquetFile(BytesIO(source.raw), read_dictionary=plain)
        fields: Fields = {}
        lists = {}
        for each in schema:
            # That is how pandas stores an index with no name.
            name = "index" if each.name == "__index_level_0__" else each.name
            if _is_nested(each.type, name, arrow):
                fields[name] = None
            elif each.name in plain:
                fields[name] = _arrow_cells(file.read([each.name]).column(0), arrow)
            else:
                lists[name] = file.read([each.name]).column(0).to_pylist()
                if arrow.types.is_map(each.type):
                    lists[name] = [dict(pairs or ()) for pairs in lists[name]]
    except (arrow.ArrowException, OSError) as error:
        raise RankingFileError(
            f"The Parquet file is damaged: {quote(str(error))}. Copy it again."
        ) from None
    if not about.num_rows:
        raise RankingFileError("The Parquet file has no rows.")
    return _keyed_grid(fields | _all_fields(lists), np.arange(1, about.num_rows + 1))


def _is_nested(kind: Any, name: str, arrow: Any) -> bool:
    if arrow.types.is_struct(kind) or arrow.types.is_map(kind):
        return not names_numbers(name)
    for _ in range(_LIST_NESTING):
        kind = getattr(kind, "value_type", kind)
    return bool(arrow.types.is_nested(kind))


def _arrow_cells(cells: Any, arrow: Any) -> Column:
    if not arrow.types.is_dictionary(cells.type):
        return Column.of(map(cell_text, cells.to_pylist()))
    coded = cells.unify_dictionaries().combine_chunks()
    texts = [*map(cell_text, coded.dictionary.to_pylist()), ""]
    codes = coded.indices.cast("int32").fill_null(len(texts) - 1).to_numpy()
    return Column(codes, texts).take(slice(None))
