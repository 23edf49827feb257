"""What python-calamine does not report: error cells, which it gives as blanks, and ods merges."""

import struct
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from io import BytesIO
from itertools import product
from xml.etree import ElementTree

from .._table import Span

# Excel's own limit.
MAX_SHEET_ROWS = 2**20
ODS_CELLS = "content.xml"

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"

# The types of record in an xls workbook that matter here, and its codes for errors.
_BEGIN, _END, _SHEET, _FORMULA, _FLAG_OR_ERROR = 0x809, 0x0A, 0x85, 0x06, 0x205
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 42: "#N/A"}
# The container of an xls workbook has sectors, and small ones for a stream below this size.
_SMALL_STREAM, _SMALL_SECTOR = 4096, 64
# A stream's entry in the container's directory: its name, its first sector and its size.
_ENTRY = struct.Struct("<64s52xiI4x")


@dataclass
class Extras:
    """A sheet's merged cells, and its errors by row and column, both from 0."""

    merged: list[Span] = field(default_factory=list)
    errors: dict[tuple[int, int], str] = field(default_factory=dict)


def ods_extras(raw: bytes) -> dict[str, Extras]:
    """Give the extras of each sheet, by its title."""
    with zipfile.ZipFile(BytesIO(raw)) as archive:
        markup = archive.read(ODS_CELLS)
    sheets: dict[str, Extras] = defaultdict(Extras)
    if b"covered-table-cell" not in markup and b'"error"' not in markup:
        return sheets
    for table in ElementTree.fromstring(markup).iter(f"{_TABLE}table"):
        top = 0
        for row in table.iter(f"{_TABLE}table-row"):
            bottom = top + _ods_count(row, "rows-repeated")
            rows = range(top, min(bottom, MAX_SHEET_ROWS))
            _add_ods_row(row, rows, sheets[table.get(f"{_TABLE}name", "")])
            top = bottom
    return sheets


def _add_ods_row(row: ElementTree.Element, rows: range, extras: Extras) -> None:
    left = 0
    for cell in row:
        height, width = _ods_count(cell, "rows-spanned"), _ods_count(cell, "columns-spanned")
        columns = range(left, left + _ods_count(cell, "columns-repeated"))
        if height * width > 1 and len(cell):
            extras.merged += [Span(top + 1, top + height, left, left + width - 1) for top in rows]
        if cell.get(_VALUE_TYPE) == "error":
            error = "".join(cell.itertext()).strip() or "#VALUE!"
            extras.errors |= dict.fromkeys(product(rows, columns), error)
        left = columns.stop


def _ods_count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def xls_extras(raw: bytes, titles: list[str]) -> dict[str, Extras]:
    """Give the errors of each sheet, typed in or computed."""
    stream = _workbook_stream(raw)
    starts = [data[:4] for kind, data in _xls_records(stream, 0) if kind == _SHEET]
    sheets: dict[str, Extras] = defaultdict(Extras)
    for title, start in zip(titles, starts, strict=False):
        for kind, data in _xls_records(stream, int.from_bytes(start, "little")):
            # A cell's row, column and style take six bytes, and its value follows.
            if kind == _FLAG_OR_ERROR and data[7]:
                code = data[6]
            elif kind == _FORMULA and data[6] == 2 and data[12:14] == b"\xff\xff":
                code = data[8]
            else:
                continue
            row, column = struct.unpack_from("<HH", data)
            sheets[title].errors[row, column] = _ERRORS.get(code, "#NUM!")
    return sheets


def _xls_records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Give the type and the data of each record in the part that begins here."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        depth += (kind == _BEGIN) - (kind == _END)  # A chart is a part within its sheet.
        if depth <= 0:
            return
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _workbook_stream(raw: bytes) -> bytes:
    """Take the workbook out of its container, a compound file as [MS-CFB] defines it."""
    shift, n_tables, directory, small_table, more = struct.unpack_from("<30xH12xii8xi4xi", raw)
    size = 1 << shift
    body, tables = raw[size:], _integers(raw[76:512])
    while more >= 0 and len(tables) < min(n_tables, len(body) // size):
        *further, more = _integers(body[more * size : (more + 1) * size])
        tables += further
    follows = _integers(b"".join(body[at * size : (at + 1) * size] for at in tables if at >= 0))
    entries = list(_ENTRY.iter_unpack(_chain(body, size, follows, directory)))
    for name, first, length in entries:
        if name.decode("utf-16-le", "replace").partition("\0")[0].lower() in ("workbook", "book"):
            if length >= _SMALL_STREAM:
                return _chain(body, size, follows, first)
            small = _chain(body, size, follows, entries[0][1])
            follows = _integers(_chain(body, size, follows, small_table))
            return _chain(small, _SMALL_SECTOR, follows, first)
    return b""


def _integers(data: bytes) -> list[int]:
    return list(struct.unpack_from(f"<{len(data) // 4}i", data))


def _chain(body: bytes, size: int, follows: Sequence[int], at: int) -> bytes:
    """Join the sectors of a stream. `follows` gives the one after each."""
    sectors: dict[int, bytes] = {}
    while 0 <= at < len(follows) and at not in sectors:
        sectors[at], at = body[at * size : (at + 1) * size], follows[at]
    return b"".join(sectors.values())
