"""Parquet. Each column is loaded by itself, so one that is not needed costs and stops nothing."""

from collections import Counter
from collections.abc import Sequence
from io import BytesIO
from typing import Any

import numpy as np

from ..._utils import require
from .._plan import Options
from .._table import Grid, check_shape, unloaded_fields
from .._text._cells import Column, Conventions
from .._text._messages import Log, RankingFileError, quote
from .._text._words import names_numbers
from ._frame import cell_text
from ._records import LIST_NESTING, Fields, all_fields, keyed_grid, nested_fields
from ._source import MAX_BYTES, PARQUET_START, Source

# However well it is packed, a value in a list counts as so many bytes, as in a file of text.
_BYTES_PER_LISTED_VALUE = 20
_TOO_LARGE = f"with it, the columns hold more than the limit of {MAX_BYTES // 2**20} MiB"


def is_parquet(source: Source, options: Options) -> bool:
    return source.raw.startswith(PARQUET_START) or source.raw[:4] == source.raw[-4:] == b"PAR1"


def read_parquet(
    source: Source, options: Options, conventions: Conventions, log: Log
) -> list[Grid]:
    """Give the records. Nested fields are not even loaded."""
    return [source.once(_grid)]


def _grid(source: Source) -> Grid:
    arrow = require("pyarrow", "parquet", "Reading a Parquet file")
    parquet = require("pyarrow.parquet", "parquet", "Reading a Parquet file")
    stream = source.path or BytesIO(source.raw)
    try:
        schema = parquet.read_schema(stream)
        # Texts stay coded, since one that is stored once may fill every row.
        plain = [each.name for each in schema if not arrow.types.is_nested(each.type)]
        with parquet.ParquetFile(stream, read_dictionary=plain) as file:
            return _load(file, source.wanted, arrow)
    except MemoryError:
        raise
    except (arrow.ArrowException, OSError) as error:
        raise RankingFileError(
            f"The Parquet file is damaged: {quote(str(error))}. Copy it again."
        ) from None


def _load(file: Any, wanted: Sequence[str], arrow: Any) -> Grid:
    n_rows, schema = file.metadata.num_rows, file.schema_arrow
    if not n_rows:
        raise RankingFileError("The Parquet file has no rows.")
    flat = [each.name for each in schema if not _is_nested(each.type, each.name, arrow)]
    check_shape(n_rows, len(flat), n_rows * len(flat))
    paths = [name for name in wanted if "." in name and name not in schema.names]
    unloaded = dict.fromkeys(_over_the_limit(file.metadata, [*flat, *paths], wanted), _TOO_LARGE)
    if len(unloaded) == len(flat) > 0 or not set(unloaded).isdisjoint(wanted):
        raise RankingFileError(f"{unloaded_fields(unloaded)} Split the file.")
    fields: Fields = {}
    lists = {}
    for each in schema:
        # That is how pandas stores an index with no name.
        name = "index" if each.name == "__index_level_0__" else each.name
        if each.name not in flat:
            fields[name] = None
        elif each.name in unloaded:
            continue
        elif arrow.types.is_nested(each.type):
            lists[name] = _values(file.read([each.name]).column(0), arrow)
        else:
            fields[name] = _cells(file.read([each.name]).column(0), arrow)
    parts = file.read(paths)
    inside = nested_fields(
        {name: _values(parts[name], arrow) for name in parts.column_names}, paths
    )
    grid = keyed_grid(fields | all_fields(lists) | inside, np.arange(1, n_rows + 1))
    grid.unloaded = unloaded
    return grid


def _over_the_limit(about: Any, names: list[str], wanted: Sequence[str]) -> list[str]:
    """Give the columns that do not fit, if the wanted ones come first and then the smallest."""
    sizes: Counter[str] = Counter()
    for group in map(about.row_group, range(about.num_row_groups)):
        for chunk in map(group.column, range(group.num_columns)):
            n_listed = max(0, chunk.num_values - group.num_rows)
            size = chunk.total_uncompressed_size + _BYTES_PER_LISTED_VALUE * n_listed
            path = chunk.path_in_schema
            sizes[path if path in names else path.partition(".")[0]] += size
    names = sorted(names, key=lambda name: (name not in wanted, sizes[name]))
    totals = np.cumsum([sizes[name] for name in names])
    return [name for name, total in zip(names, totals, strict=True) if total > MAX_BYTES]


def _is_nested(kind: Any, name: str, arrow: Any) -> bool:
    if arrow.types.is_struct(kind) or arrow.types.is_map(kind):
        return not names_numbers(name)
    for _ in range(LIST_NESTING):
        kind = getattr(kind, "value_type", kind)
    return bool(arrow.types.is_nested(kind))


def _cells(cells: Any, arrow: Any) -> Column:
    if not arrow.types.is_dictionary(cells.type):
        return Column.of(map(cell_text, _values(cells, arrow)))
    coded = cells.unify_dictionaries().combine_chunks()
    texts = [*map(cell_text, _values(coded.dictionary, arrow)), ""]
    codes = coded.indices.cast("int32").fill_null(len(texts) - 1).to_numpy()
    return Column(codes, texts).take(slice(None))


def _values(cells: Any, arrow: Any) -> list[Any]:
    """Give the cells as Python values, or as Arrow's own text where Python has no such value."""
    try:
        values = cells.to_pylist()
    except (ValueError, OverflowError, KeyError):  # nanoseconds, far years or an unknown zone
        return _as_text(cells, arrow)
    return [dict(pairs or ()) for pairs in values] if arrow.types.is_map(cells.type) else values


def _as_text(cells: Any, arrow: Any) -> list[Any]:
    if arrow.types.is_timestamp(cells.type):
        cells = cells.cast(arrow.timestamp(cells.type.unit))  # in UTC, which needs no zone
    try:
        return cells.cast("string").to_pylist()
    except arrow.ArrowException:  # lists of such values, or bytes that are no text
        return [None] * len(cells)
