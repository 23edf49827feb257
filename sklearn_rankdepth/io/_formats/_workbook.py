"""What the formats of workbooks share: choosing sheets, and making grids of them."""

import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from io import BytesIO
from itertools import chain, dropwhile
from typing import Any

from .._grid import Grid, Record, Span, make_grid
from .._text._cells import key, to_text
from .._text._messages import RankingFileError, quote, quote_all
from ._source import check_bytes

MAX_SHEET_ROWS = 2**20


@contextmanager
def reporting_damage() -> Iterator[None]:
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


def zip_members(raw: bytes) -> list[str]:
    """List the files in a zip archive of bounded size, or none if `raw` is not one."""
    if not raw.startswith(b"PK\x03\x04"):
        return []
    with reporting_damage(), zipfile.ZipFile(BytesIO(raw)) as archive:
        check_bytes(sum(member.file_size for member in archive.infolist()))
        return archive.namelist()


def chosen_sheets(titles: list[str], shown: list[str], sheet: str | int | None) -> list[str]:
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


def sheet_grid(title: str, rows: Iterable[Iterable[Any]], merged: list[Span]) -> Grid | None:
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


def filled_grids(grids: Iterable[Grid | None]) -> list[Grid]:
    """Leave out the empty sheets, and refuse a workbook that has no others."""
    filled = [grid for grid in grids if grid is not None]
    if not filled:
        raise RankingFileError("The workbook, or the chosen `sheet`, has no cells: it is empty.")
    return filled
