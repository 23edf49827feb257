"""xls and ods workbooks, read with python-calamine."""

import zipfile
from collections import defaultdict
from collections.abc import Iterator
from io import BytesIO
from typing import Any
from xml.etree import ElementTree

from ..._utils import require
from .._grid import Grid, Span
from .._options import Options
from .._text._assemble import MAX_CELLS
from .._text._cells import Conventions
from .._text._messages import Log, RankingFileError, quote
from ._source import Source
from ._workbook import chosen_sheets, filled_grids, reporting_damage, sheet_grid, zip_members

_XLS = b"\xd0\xcf\x11\xe0"
_ODS_CELLS = "content.xml"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def is_xls_or_ods(source: Source, options: Options) -> bool:
    return source.raw.startswith(_XLS) or _ODS_CELLS in zip_members(source.raw)


def read_xls_or_ods(
    source: Source, options: Options, conventions: Conventions, log: Log
) -> list[Grid]:
    """Give the sheet that is asked for, or else each visible sheet that holds anything."""
    return source.once(_read_sheets, options.sheet)


def _read_sheets(source: Source, sheet: str | int | None) -> list[Grid]:
    calamine = require("python_calamine", "excel", "Reading an xls or ods file")
    with reporting_damage():
        book = calamine.CalamineWorkbook.from_filelike(BytesIO(source.raw))
        visible = calamine.SheetVisibleEnum.Visible
        shown = [tab.name for tab in book.sheets_metadata if tab.visible == visible]
        merged = {} if source.raw.startswith(_XLS) else _merged_in_ods(source.raw)
        return filled_grids(
            _grid(book.get_sheet_by_name(title), merged.get(title, []))
            for title in chosen_sheets(book.sheet_names, shown, sheet)
        )


def _grid(page: Any, merged: list[Span]) -> Grid | None:
    last_row, last_column = page.end or (0, 0)
    if (last_row + 1) * (last_column + 1) > MAX_CELLS:
        raise RankingFileError(
            f"The sheet {quote(page.name)} is over the limit of {MAX_CELLS:,} cells. Delete the "
            "stray cells far from the table, or split it."
        )
    for (top, left), (bottom, right) in page.merged_cell_ranges or ():
        merged.append(Span(top + 1, bottom + 1, left, right))
    return sheet_grid(page.name, page.to_python(skip_empty_area=False), merged)


def _merged_in_ods(raw: bytes) -> dict[str, list[Span]]:
    """Find each sheet's merged cells, which calamine does not report for ods."""
    with zipfile.ZipFile(BytesIO(raw)) as archive:
        markup = archive.read(_ODS_CELLS)
    merged: dict[str, list[Span]] = defaultdict(list)
    if b"covered-table-cell" not in markup:
        return merged
    for table in ElementTree.fromstring(markup).iter(f"{_TABLE}table"):
        line = 1
        for row in table.iter(f"{_TABLE}table-row"):
            n_lines = _count(row, "rows-repeated")
            merged[table.get(f"{_TABLE}name", "")] += _spans(row, line, n_lines)
            line += n_lines
    return merged


def _spans(row: ElementTree.Element, line: int, n_lines: int) -> Iterator[Span]:
    column = 0
    for cell in row:
        height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
        if height * width > 1 and len(cell):
            for top in range(line, line + n_lines):
                yield Span(top, top + height - 1, column, column + width - 1)
        column += _count(cell, "columns-repeated")


def _count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))
