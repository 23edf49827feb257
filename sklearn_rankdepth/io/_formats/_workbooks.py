"""Workbooks: xlsx, read with openpyxl, and xls and ods, read with python-calamine."""

import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from io import BytesIO
from itertools import chain, dropwhile
from typing import Any

from ..._utils import require
from .._plan import Options
from .._table import Grid, Record, Span, make_grid
from .._text._assemble import MAX_CELLS
from .._text._cells import Conventions, key, to_text
from .._text._messages import Log, RankingFileError, quote, quote_all
from ._sheet_extras import MAX_SHEET_ROWS, ODS_CELLS, Extras, ods_extras, xls_extras
from ._source import Source, check_bytes

_WORKBOOK = "xl/workbook.xml"
# Strict Open XML differs from the usual kind in its namespaces, and openpyxl sees no cells in it.
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")
_USUAL = rb"http://schemas.openxmlformats.org/\1/2006/"
_MERGED = re.compile(rb"mergeCell ref=[\"']([A-Z]+\d+:[A-Z]+\d+)")
_PREFIX = rb"(?:[\w.-]+:)?"  # Any tag may have one, as in `<x:c>`.
_ANY_FORMULA = re.compile(rb"<%bf[\s/>]" % _PREFIX)
_FORMULA = re.compile(
    rb"<~c(?=[^>]*\sr=[\"']([A-Z]+\d+))(\s[^>]*)>\s*<~f\b[^>]*?(?:/>|>[^<]*</~f>)\s*"
    rb"(?:<~v(?:\s[^>/]*)?>([^<]*)</~v>|<~v ?/>)?\s*</~c>".replace(b"~", _PREFIX)
)
_RECALCULATE = re.compile(rb"fullCalcOnLoad=[\"'](?:1|true)")
_ESCAPED_CONTROL = re.compile(r"_x(00[01][0-9A-Fa-f])_")
_XLS = b"\xd0\xcf\x11\xe0"


def is_xlsx(source: Source, options: Options) -> bool:
    return _WORKBOOK in _zip_members(source.raw)


def read_xlsx(source: Source, options: Options, conventions: Conventions, log: Log) -> list[Grid]:
    """Give the sheet that is asked for, or else each visible sheet that holds anything."""
    return source.once(_read_xlsx_sheets, options.sheet)


def _read_xlsx_sheets(source: Source, sheet: str | int | None) -> list[Grid]:
    openpyxl = require("openpyxl", "excel", "Reading an xlsx file")
    with _reporting_damage(), warnings.catch_warnings(action="ignore"):
        content = _in_usual_namespaces(source.raw)
        book = openpyxl.load_workbook(BytesIO(content), read_only=True, data_only=True)
        with closing(book), zipfile.ZipFile(BytesIO(content)) as archive:
            pages = {page.title: page for page in book.worksheets}
            shown = [title for title, page in pages.items() if page.sheet_state == "visible"]
            titles = _chosen_sheets(book.sheetnames, shown, sheet)
            return _filled_grids(
                _xlsx_grid(pages[title], archive) for title in titles if title in pages
            )


def _in_usual_namespaces(raw: bytes) -> bytes:
    with zipfile.ZipFile(BytesIO(raw)) as archive:
        if not _STRICT.search(archive.read(_WORKBOOK)):
            return raw
        stream = BytesIO()
        with zipfile.ZipFile(stream, "w") as copy:
            for name in archive.namelist():
                copy.writestr(name, _STRICT.sub(_USUAL, archive.read(name)))
    return stream.getvalue()


def _xlsx_grid(page: Any, archive: zipfile.ZipFile) -> Grid | None:
    # openpyxl's streaming reader shows neither merged cells nor formulas beside their values.
    markup = archive.read(page._worksheet_path)
    page.reset_dimensions()  # some programs record the used range wrongly
    merged = [_xlsx_span(cells.decode()) for cells in _MERGED.findall(markup)]
    grid = _sheet_grid(page.title, page.iter_rows(values_only=True), merged)
    if grid is None:
        return None
    for index, column in enumerate(grid.columns):
        if "_x00" in "".join(column.texts):
            grid.columns[index] = column.merged(_unescaped)
    if _ANY_FORMULA.search(markup):
        placeholders = bool(_RECALCULATE.search(archive.read(_WORKBOOK)))
        for name in _uncomputed(markup, placeholders):
            cell = _xlsx_span(name)
            grid.uncomputed[cell.first_line, cell.first_column] = name
    return grid


def _xlsx_span(cells: str) -> Span:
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
    return [name.decode() for name, kind, value in formulas if not value and b"str" not in kind]


def is_xls_or_ods(source: Source, options: Options) -> bool:
    return source.raw.startswith(_XLS) or ODS_CELLS in _zip_members(source.raw)


def read_xls_or_ods(
    source: Source, options: Options, conventions: Conventions, log: Log
) -> list[Grid]:
    """Give the sheet that is asked for, or else each visible sheet that holds anything."""
    return source.once(_read_calamine_sheets, options.sheet)


def _read_calamine_sheets(source: Source, sheet: str | int | None) -> list[Grid]:
    calamine = require("python_calamine", "excel", "Reading an xls or ods file")
    with _reporting_damage():
        book = calamine.CalamineWorkbook.from_filelike(BytesIO(source.raw))
        visible = calamine.SheetVisibleEnum.Visible
        shown = [tab.name for tab in book.sheets_metadata if tab.visible == visible]
        is_xls = source.raw.startswith(_XLS)
        extras = xls_extras(source.raw, book.sheet_names) if is_xls else ods_extras(source.raw)
        return _filled_grids(
            _calamine_grid(book.get_sheet_by_name(title), extras[title])
            for title in _chosen_sheets(book.sheet_names, shown, sheet)
        )


def _calamine_grid(page: Any, extras: Extras) -> Grid | None:
    last_row, last_column = map(max, zip(page.end or (0, 0), *extras.errors, strict=True))
    if (last_row + 1) * (last_column + 1) > MAX_CELLS:
        raise RankingFileError(
            f"The sheet {quote(page.name)} is over the limit of {MAX_CELLS:,} cells. Delete the "
            "stray cells far from the table, or split it."
        )
    for (top, left), (bottom, right) in page.merged_cell_ranges or ():
        extras.merged.append(Span(top + 1, bottom + 1, left, right))
    rows = page.to_python(skip_empty_area=False)
    rows += [[] for _ in range(len(rows), last_row + 1)]
    for (row, column), error in extras.errors.items():
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = error
    return _sheet_grid(page.name, rows, extras.merged)


@contextmanager
def _reporting_damage() -> Iterator[None]:
    """Turn whatever the libraries' parsers raise into a refusal."""
    try:
        yield
    except (RankingFileError, MemoryError, ImportError):
        raise
    except Exception as error:
        raise RankingFileError(
            f"The workbook is damaged, has a password, or is too large: {quote(str(error))}. Save "
            "it again, or save the table as CSV."
        ) from None


def _zip_members(raw: bytes) -> list[str]:
    """List the files in a zip archive of bounded size, or none if `raw` is not one."""
    if not raw.startswith(b"PK\x03\x04"):
        return []
    with _reporting_damage(), zipfile.ZipFile(BytesIO(raw)) as archive:
        check_bytes(sum(member.file_size for member in archive.infolist()))
        return archive.namelist()


def _chosen_sheets(titles: list[str], shown: list[str], sheet: str | int | None) -> list[str]:
    """Give the sheet that is asked for, or else those `shown`. Every tab has a position."""
    if sheet is None:
        return shown
    named = [title for title in titles if isinstance(sheet, str) and key(title) == key(sheet)]
    numbered = [title for place, title in enumerate(titles, start=1) if str(place) == str(sheet)]
    if not (named or numbered):
        raise RankingFileError(
            f"There is no sheet {quote(str(sheet))}. Set `sheet` to a position counted from 1, "
            f"or to one of {quote_all(titles, 20)}."
        )
    return (named or numbered)[:1]


def _sheet_grid(title: str, rows: Iterable[Iterable[Any]], merged: list[Span]) -> Grid | None:
    """Make the grid of a sheet from its values, or give None if it is empty."""
    records = dropwhile(lambda record: not "".join(record[1]).strip(), _records(rows))
    first = next(records, None)
    if first is None:
        return None
    grid = make_grid(chain([first], records))
    grid.widths[:] = len(grid.columns)
    grid.options, grid.merged = {"sheet": title}, merged
    return grid


def _records(rows: Iterable[Iterable[Any]]) -> Iterator[Record]:
    for line, row in enumerate(rows, start=1):
        if line > MAX_SHEET_ROWS:
            raise ValueError("it has more rows than a sheet can")
        cells = list(map(to_text, row))
        while cells and not cells[-1]:
            cells.pop()
        yield line, cells


def _filled_grids(grids: Iterable[Grid | None]) -> list[Grid]:
    """Leave out the empty sheets, and refuse a workbook that has no others."""
    filled = [grid for grid in grids if grid is not None]
    if not filled:
        raise RankingFileError("The workbook, or the chosen `sheet`, has no cells: it is empty.")
    return filled
