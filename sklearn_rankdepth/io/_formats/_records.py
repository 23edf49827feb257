"""Records with named fields as a grid, for JSON and Parquet.

A field is a column if it holds plain values, or lists of them with inner lists for ties. An object
under a name such as ``ranks`` or ``scores`` has a column for each key, and such a list beside a
list of items has one for each slot. Any other field is passed over, unless the user names a part of
it, as in ``meta.tokens``.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, zip_longest
from typing import Any

import numpy as np

from .._table import Grid, check_shape
from .._text._cells import Column
from .._text._messages import RankingFileError, quote_all
from .._text._words import ITEM, RANK, names_numbers, says
from ._frame import cell_text, with_headings

# `ranking` is not among these, since it may as well list positions, the best first.
_FOR_EACH_ITEM = re.compile(r"\b(?:ranks?|scores?|ratings?|points)\b")
_SLOT_FIELD = re.compile(r"(.+) #\d+")
_CONTAINERS = {list, dict}
# A list in a cell may hold lists, which are ties, and those hold only names.
LIST_NESTING = 2

Fields = dict[str, Column | None]  # None for a field that is passed over.


def nested_levels(values: list[Any]) -> Iterator[list[Any]]:
    """Give the lists and objects among the values, then those inside them, and so on."""
    while values := [value for value in values if type(value) in _CONTAINERS]:
        yield values
        values = list(chain.from_iterable(v.values() if type(v) is dict else v for v in values))


def all_fields(values: dict[str, list[Any]]) -> Fields:
    """Give the columns that the fields make, from each field's value in every record."""
    columns: Fields = {}
    for name, cells in _in_slots(values).items():
        columns |= field_columns(name, cells)
    return columns


def nested_fields(values: dict[str, list[Any]], wanted: Sequence[str]) -> Fields:
    """Give a column for each wanted name that is a path into a field, as `meta.tokens` is."""
    found: Fields = {}
    for name in wanted:
        field, *path = name.split(".")
        cells = values.get(field, []) if name not in values else []
        for step in path:
            cells = [cell.get(step) if type(cell) is dict else None for cell in cells]
        if any(cell is not None for cell in cells):
            found |= field_columns(name, cells)
    return found


def by_key(records: list[dict[str, Any]]) -> Iterator[tuple[str, list[Any]]]:
    names = dict.fromkeys(chain.from_iterable(records))
    check_shape(len(records), len(names), sum(map(len, records)))
    return ((name, [record.get(name) for record in records]) for name in names)


def field_columns(name: str, values: list[Any]) -> Fields:
    """Give the columns that one field makes."""
    kinds = set(map(type, values))
    if kinds == {str}:
        return {name: Column.of(values)}
    levels = [set(map(type, level)) for level in nested_levels(values)]
    if len(levels) <= LIST_NESTING and not any(dict in level for level in levels):
        return {name: Column.of(map(cell_text, values))}
    if levels == [{dict}] and kinds <= {dict, type(None)} and names_numbers(name):
        by_item = by_key([value or {} for value in values])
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


def keyed_grid(fields: Fields, lines: Any) -> Grid:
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
