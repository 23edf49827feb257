"""From an xlsx workbook to grids of cells."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from io import BytesIO
from typing import Any

from .._optional import require
from .._parsing.cells import key, to_text
from .._parsing.messages import quote, quote_all
from ._records import RankingFileError
from ._table import Grid, Record, make_grid
from ._text import check_bytes

_MAX_SHEET_ROWS = 2**20
_UNSOLVED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")


def is_workbook(raw: bytes) -> bool:
    """Tell a spreadsheet program's file from text."""
    return raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheets(raw: bytes, sheet: str | int | None) -> dict[str, Grid]:
    """Give the sheet that is asked for, or else each visible sheet that holds anything."""
    _check_archive(raw)
    openpyxl = require("openpyxl", "excel", "Reading an xlsx file")
    try:
        unsolved = _may_have_unsolved_formulas(raw)
        with (
            warnings.catch_warnings(action="ignore"),
            closing(openpyxl.load_workbook(BytesIO(raw), read_only=True, data_only=True)) as book,
        ):
            grids = {page.title: _grid(page) for page in _chosen(book.worksheets, sheet)}
            if unsolved:
                with closing(openpyxl.load_workbook(BytesIO(raw), read_only=True)) as formulas:
                    for title in grids:
                        _refuse_unsolved(book[title], formulas[title])
    except (RankingFileError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise _damaged(error) from None
    filled = {title: grid for title, grid in grids.items() if grid is not None}
    if not filled:
        raise RankingFileError("The workbook, or the chosen `sheet`, is empty.")
    return filled


def _check_archive(raw: bytes) -> None:
    names = []
    if raw.startswith(b"PK"):
        try:
            with zipfile.ZipFile(BytesIO(raw)) as archive:
                size = sum(member.file_size for member in archive.infolist())
                names = archive.namelist()
        except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
            raise _damaged(error) from None
        check_bytes(size)
    if "xl/workbook.xml" not in names:
        raise RankingFileError(
            "This is an xls, ods, zip or password-protected file. Save the table as CSV or xlsx."
        )


def _may_have_unsolved_formulas(raw: bytes) -> bool:
    with zipfile.ZipFile(BytesIO(raw)) as archive:
        pages = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
        return any(_UNSOLVED.search(archive.read(name)) for name in pages)


def _refuse_unsolved(values: Any, formulas: Any) -> None:
    """Refuse a formula that no spreadsheet program has computed, as it would read as blank."""
    formulas.reset_dimensions()
    for solved, written in zip(values.iter_rows(), formulas.iter_rows(), strict=False):
        for result, cell in zip(solved, written, strict=False):
            if cell.data_type == "f" and result.value is None and result.data_type == "n":
                raise RankingFileError(
                    f"The formula in {cell.coordinate} has no saved value, on the sheet "
                    f"{quote(values.title)}. Open it in a spreadsheet program, and save it.",
                    cell.row,
                )


def _damaged(error: Exception) -> RankingFileError:
    return RankingFileError(f"The workbook is damaged: {quote(str(error))}. Save it again.")


def _chosen(pages: list[Any], sheet: str | int | None) -> list[Any]:
    if sheet is None:
        return [page for page in pages if page.sheet_state == "visible"]
    named = [page for page in pages if key(page.title) == key(str(sheet))]
    numbered = [page for place, page in enumerate(pages, start=1) if str(place) == str(sheet)]
    found = (named or numbered) if isinstance(sheet, str) else numbered
    if not found:
        raise RankingFileError(
            f"There is no sheet {quote(str(sheet))}. Set `sheet` to a position counted from 1, "
            f"or to one of {quote_all((page.title for page in pages), 20)}."
        )
    return found[:1]


def _grid(page: Any) -> Grid | None:
    page.reset_dimensions()  # some programs record the used range wrongly
    if not any(any(map(str.strip, cells)) for _, cells in _records(page)):
        return None
    grid = make_grid(_records(page))
    grid.widths[:] = len(grid.columns)
    return grid


def _records(page: Any) -> Iterator[Record]:
    for line, row in enumerate(page.iter_rows(values_only=True), start=1):
        if line > _MAX_SHEET_ROWS:
            raise ValueError("it has more rows than a sheet can")
        cells = list(map(to_text, row))
        while cells and not cells[-1]:
            cells.pop()
        yield line, cells
