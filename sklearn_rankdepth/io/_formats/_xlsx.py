"""xlsx workbooks, read with openpyxl."""

import re
import warnings
import zipfile
from contextlib import closing
from io import BytesIO
from typing import Any

from ..._utils import require
from .._grid import Grid, Span
from .._options import Options
from .._text._cells import Conventions
from .._text._messages import Log
from ._source import Source
from ._workbook import chosen_sheets, filled_grids, reporting_damage, sheet_grid, zip_members

_WORKBOOK = "xl/workbook.xml"
# Strict Open XML differs from the usual kind in its namespaces, and openpyxl sees no cells in it.
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")
_USUAL = rb"http://schemas.openxmlformats.org/\1/2006/"
_MERGED = re.compile(rb"mergeCell ref=[\"']([A-Z]+\d+:[A-Z]+\d+)")
_FORMULA = re.compile(
    rb"<c r=\"([A-Z]+\d+)\"([^>]*)><f\b[^>]*?(?:/>|>[^<]*</f>)(?:<v>([^<]*)</v>|<v ?/>)?</c>"
)
_RECALCULATE = re.compile(rb"fullCalcOnLoad=[\"'](?:1|true)")
_ESCAPED_CONTROL = re.compile(r"_x(00[01][0-9A-Fa-f])_")


def is_xlsx(source: Source, options: Options) -> bool:
    return _WORKBOOK in zip_members(source.raw)


def read_xlsx(source: Source, options: Options, conventions: Conventions, log: Log) -> list[Grid]:
    """Give the sheet that is asked for, or else each visible sheet that holds anything."""
    return source.once(_read_sheets, options.sheet)


def _read_sheets(source: Source, sheet: str | int | None) -> list[Grid]:
    openpyxl = require("openpyxl", "excel", "Reading an xlsx file")
    with reporting_damage(), warnings.catch_warnings(action="ignore"):
        content = _in_usual_namespaces(source.raw)
        book = openpyxl.load_workbook(BytesIO(content), read_only=True, data_only=True)
        with closing(book), zipfile.ZipFile(BytesIO(content)) as archive:
            pages = {page.title: page for page in book.worksheets}
            shown = [title for title, page in pages.items() if page.sheet_state == "visible"]
            titles = chosen_sheets(book.sheetnames, shown, sheet)
            return filled_grids(_grid(pages[title], archive) for title in titles if title in pages)


def _in_usual_namespaces(raw: bytes) -> bytes:
    with zipfile.ZipFile(BytesIO(raw)) as archive:
        if not _STRICT.search(archive.read(_WORKBOOK)):
            return raw
        stream = BytesIO()
        with zipfile.ZipFile(stream, "w") as copy:
            for name in archive.namelist():
                copy.writestr(name, _STRICT.sub(_USUAL, archive.read(name)))
    return stream.getvalue()


def _grid(page: Any, archive: zipfile.ZipFile) -> Grid | None:
    # openpyxl's streaming reader shows neither merged cells nor formulas beside their values.
    markup = archive.read(page._worksheet_path)
    page.reset_dimensions()  # some programs record the used range wrongly
    merged = [_span(cells.decode()) for cells in _MERGED.findall(markup)]
    grid = sheet_grid(page.title, page.iter_rows(values_only=True), merged)
    if grid is None:
        return None
    for index, column in enumerate(grid.columns):
        if "_x00" in "".join(column.texts):
            grid.columns[index] = column.merged(_unescaped)
    if b"<f" in markup:
        placeholders = bool(_RECALCULATE.search(archive.read(_WORKBOOK)))
        for name in _uncomputed(markup, placeholders):
            cell = _span(name)
            grid.uncomputed[cell.first_line, cell.first_column] = name
    return grid


def _span(cells: str) -> Span:
    utils = require("openpyxl.utils", "excel", "Reading an xlsx file")
    left, top, right, bottom = utils.range_boundaries(cells)
    return Span(top, bottom, left - 1, right - 1)


def _unescaped(text: str) -> str:
    return _ESCAPED_CONTROL.sub(lambda code: chr(int(code[1], 16)), text)


def _uncomputed(markup: bytes, placeholders: bool) -> list[str]:
    """List the formulas with no value, or with the 0 that XlsxWriter stores in place of one."""
    formulas = _FORMULA.findall(markup)
    if placeholders and all(value in (b"", b"0") for _, _, value in formulas):
        formulas = [(name, kind, b"") for name, kind, _ in formulas]
    # A formula may give the empty string, and is then marked as text.
    return [name.decode() for name, kind, value in formulas if not value and b't="str"' not in kind]
