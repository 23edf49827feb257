"""Workbooks as their writers save them."""

import io
import re
import zipfile

import pytest

ROWS = [["Tea", "Milk", "Juice"], [1, 2, 3], [2, 3, 1]]
ORDERS = ["Tea>Milk>Juice", "Juice>Tea>Milk"]
TIED = [*ORDERS, "Milk=Tea>Juice"]


def xlsx(rows=ROWS, change=lambda book, sheet: None, before=lambda book: None):
    pytest.importorskip("openpyxl")
    stream = io.BytesIO()
    with pytest.importorskip("xlsxwriter").Workbook(stream) as book:
        before(book)
        sheet = book.add_worksheet("Data")
        for index, row in enumerate(rows):
            sheet.write_row(index, 0, row)
        change(book, sheet)
    return stream.getvalue()


def test_formulas_count_only_once_they_are_computed(read, refusal, orders):
    def with_values(*values):
        def write(book, sheet):
            for row, value in enumerate(values, start=2):
                sheet.write_formula(f"C{row}", f"=6-A{row}-B{row}", None, value)

        return xlsx(change=write)

    assert orders(read(with_values(3, 1))) == ORDERS
    assert refusal(with_values(0, 0)).startswith("Line 2: The formula in C2 has no saved value")
    assert orders(read(with_values(0, 0), exclude="Juice", layout="ranks")) == ["Tea>Milk"] * 2


def test_uncomputed_totals_do_no_harm(read, orders):
    rows = [
        ["who", *ROWS[0], "Total"],
        ["a", *ROWS[1], "=SUM(B2:D2)"],
        ["b", *ROWS[2], "=SUM(B3:D3)"],
    ]
    assert orders(read(xlsx([*rows, ["Average", "=B2", "=C2", "=D2"]]))) == ORDERS


def test_merged_cells_in_the_header_and_in_the_answers(read, orders):
    def merge(book, sheet):
        sheet.merge_range("A1:D1", "Our survey")
        sheet.merge_range("B2:D2", "Rank the drinks")
        sheet.merge_range("A4:A6", "North")
        sheet.merge_range("B6:C6", 1)

    rows = [[], ["Region"], *([None, *row] for row in ROWS), [None, None, None, 3]]
    result = read(xlsx(rows, merge))
    assert (orders(result), result.question) == (TIED, "Rank the drinks")
    assert list(result.other_columns["Region"]) == ["North"] * 3


def test_a_chart_has_a_position(read, refusal, orders):
    def chart_first(book):
        chart = book.add_chart({"type": "bar"})
        chart.add_series({"values": "=Data!A2:A3"})
        book.add_chartsheet().set_chart(chart)

    content = xlsx(before=chart_first)
    assert orders(read(content)) == orders(read(content, sheet=2)) == ORDERS
    assert "has no cells" in refusal(content, sheet=1)


def test_strict_open_xml(read, orders):
    stream, usual = io.BytesIO(), b"http://schemas.openxmlformats.org/%s/2006/"
    with zipfile.ZipFile(io.BytesIO(xlsx())) as source, zipfile.ZipFile(stream, "w") as strict:
        for name in source.namelist():
            part = source.read(name)
            for kind in (b"spreadsheetml", b"officeDocument"):
                part = part.replace(usual % kind, b"http://purl.oclc.org/ooxml/%s/" % kind)
            strict.writestr(name, part)
    assert orders(read(stream.getvalue())) == ORDERS


def test_xls(read, refusal, orders):
    pytest.importorskip("python_calamine")
    book, stream = pytest.importorskip("xlwt").Workbook(), io.BytesIO()
    book.add_sheet("Empty")
    sheet = book.add_sheet("Data")
    for line, row in enumerate(ROWS, start=2):
        for column, value in enumerate(row, start=1):
            sheet.write(line, column, value)
    sheet.write_merge(5, 5, 1, 2, 1)
    sheet.write(5, 3, 3)
    book.save(stream)
    result = read(stream.getvalue())
    assert (orders(result), list(result.lines)) == (TIED, [4, 5, 6])
    assert "damaged" in refusal(stream.getvalue()[:700])


def test_ods(read, orders):
    pytest.importorskip("python_calamine")
    book = pytest.importorskip("odf.opendocument").OpenDocumentSpreadsheet()
    from odf.table import CoveredTableCell, Table, TableCell, TableRow
    from odf.text import P

    def cell(value, **more):
        made = TableCell(valuetype="string", **more)
        made.addElement(P(text=str(value)))
        return made

    sheet, stream = Table(name="Data"), io.BytesIO()
    merged = [cell(1, numbercolumnsspanned=2), CoveredTableCell(), cell(3)]
    for cells in [*(map(cell, row) for row in ROWS), merged]:
        sheet.addElement(row := TableRow())
        for each in cells:
            row.addElement(each)
    book.spreadsheet.addElement(sheet)
    book.write(stream)
    assert orders(read(stream.getvalue())) == TIED


def test_a_zip_archive_is_no_workbook(refusal):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("a.csv", "A,B\n1,2\n")
    assert "Unpack" in refusal(stream.getvalue())


def rewritten(content, member, change):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(stream, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, change(source.read(name)) if member in name else source.read(name))
    return stream.getvalue()


def test_an_uncomputed_formula_in_markup_with_a_prefix(refusal):
    def prefixed(markup):
        return re.sub(rb"<(/?)(?=\w)", rb"<\1x:", markup).replace(b"xmlns=", b"xmlns:x=")

    content = rewritten(xlsx([*ROWS, [3, 1, "=1+1"]]), "sheet1.xml", prefixed)
    assert "The formula in C4 has no saved value" in refusal(content)


@pytest.mark.parametrize("n_more", [0, 3000])
def test_an_error_in_xls_is_not_a_blank(read, refusal, n_more):
    pytest.importorskip("python_calamine")
    book, stream = pytest.importorskip("xlwt").Workbook(), io.BytesIO()
    for title, error in ("Gaps", 42), ("Broken", 7):
        sheet = book.add_sheet(title)
        for line, row in enumerate([*ROWS, *ROWS[1:] * n_more, [1, 2]]):
            for column, value in enumerate(row):
                sheet.write(line, column, value)
        sheet.row(line).set_cell_error(2, error)
    book.save(stream)
    assert f"Line {line + 1}: '#DIV/0!' under 'Juice'" in refusal(stream.getvalue(), sheet=2)
    assert len(read(stream.getvalue(), sheet=1).data) == line


def test_an_error_in_ods_is_not_a_blank(refusal):
    pytest.importorskip("python_calamine")
    book, stream = pytest.importorskip("odf.opendocument").OpenDocumentSpreadsheet(), io.BytesIO()
    from odf.table import Table, TableCell, TableRow

    book.spreadsheet.addElement(sheet := Table(name="Data"))
    for values in [*ROWS, [1, 2, "?"]]:
        sheet.addElement(row := TableRow())
        for value in values:
            row.addElement(TableCell(valuetype="string", stringvalue=value))
    book.write(stream)
    error = (
        b'string-value="" c:value-type="error" xmlns:c="urn:org:documentfoundation:names:'
        b'experimental:calc:xmlns:calcext:1.0"'
    )
    content = rewritten(
        stream.getvalue(), "content.xml", lambda xml: xml.replace(b'string-value="?"', error)
    )
    assert refusal(content).startswith("Line 4: '#VALUE!' under 'Juice'")
