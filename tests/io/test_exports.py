"""The sample exports, as tools write them and as people save them again."""

import csv
import gzip
import io
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from sklearn_rankdepth.io import read_rankings

EXPORTS = Path(__file__).parent / "exports"
SURVEYS = Path(__file__).parents[3] / "shared" / "data" / "surveys"
ITEMS = ["Price", "Speed", "Design, look", "Café"]
RANKS = [[1, 2, 3, 4], [2, 1, 3, 4], [1, 3, 2, 4], [4, 3, 2, 1], [2, 1, np.nan, np.nan]]
LAYOUTS = {
    "google-forms-items": "ranks",
    "google-forms-positions": "orderings",
    "limesurvey": "orderings",
    "long": "long",
    "microsoft-forms": "delimited",
    "plain": "ranks",
    "qualtrics": "ranks",
    "surveymonkey": "ranks",
}
needs_surveys = pytest.mark.skipif(not SURVEYS.is_dir(), reason="the real surveys are absent")


def rows_of(name):
    text = (EXPORTS / f"{name}.csv").read_text("cp1252" if name == "surveymonkey" else "utf-8-sig")
    return list(csv.reader(io.StringIO(text), delimiter=";" if name == "limesurvey" else ","))


def saved(rows, **dialect):
    stream = io.StringIO()
    csv.writer(stream, **dialect).writerows(rows)
    return stream.getvalue()


def each_cell(rows, change):
    return [[change(cell) for cell in row] for row in rows]


def padded(rows, *titles):
    return [[title] + [""] * (len(rows[0]) - 1) for title in titles] + rows


def check(result, name):
    assert (result.layout, result.feature_names) == (LAYOUTS[name], ITEMS)
    assert_array_equal(result.data, RANKS)
    if name != "plain":
        assert list(result.other_columns["Region"]) == ["North", "North", "South", "South", "North"]


WAYS = {
    "bom": lambda rows: saved(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: saved(rows, delimiter="\t").encode("utf-16"),
    "utf-16 unmarked": lambda rows: saved(rows).encode("utf-16-be"),
    "windows": lambda rows: saved(rows).encode("cp1252"),
    "gzip": lambda rows: gzip.compress(saved(rows).encode()),
    "semicolons": lambda rows: saved(rows, delimiter=";"),
    "bars": lambda rows: saved(rows, delimiter="|"),
    "declared": lambda rows: "sep=;\n" + saved(rows, delimiter=";"),
    "quoted": lambda rows: saved(rows, quoting=csv.QUOTE_ALL),
    "old mac": lambda rows: saved(rows, lineterminator="\r"),
    "doubled returns": lambda rows: saved(rows, lineterminator="\r\r\n"),
    "decimal points": lambda rows: saved(each_cell(rows, lambda c: c + ".0" * c.isdigit())),
    "decimal commas": lambda rows: saved(
        each_cell(rows, lambda c: c + ",0" * c.isdigit()), delimiter=";"
    ),
    "spaces": lambda rows: saved(each_cell(rows, lambda c: f" {c}\xa0")),
    "title": lambda rows: "Customer survey, March\n\n" + saved(rows),
    "title and semicolons": lambda rows: "Survey, March\n" + saved(rows, delimiter=";"),
    "padded titles": lambda rows: saved(padded(rows, "Survey", "", "Exported on 1 March")),
    "comments": lambda rows: "# made, by hand\n" + saved(rows) + "# the end\n",
    "footer": lambda rows: saved(rows) + "\nExported on 1 March\n",
    "blank rows": lambda rows: saved([*rows[:4], [], [""] * len(rows[0]), *rows[4:], []]),
    "trailing delimiter": lambda rows: saved([[*row, ""] for row in rows]),
    "empty first column": lambda rows: saved([["", *row] for row in rows]),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_export_reads_with_no_options(name):
    result = read_rankings(EXPORTS / f"{name}.csv")
    check(result, name)
    assert result.question == (None if name in ("plain", "long") else "Rank what matters most")
    assert_array_equal(result.sample_weight, np.ones(5))
    assert result.n_dropped == 0
    assert [note["kind"] for note in result.notes] == ["assumed"] * (name == "surveymonkey")


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", LAYOUTS)
def test_export_saved_another_way(read, name, way):
    check(read(WAYS[way](rows_of(name))), name)


@pytest.mark.parametrize("start", [0, 1])
@pytest.mark.parametrize("heading", ["", "Unnamed: 0", "#"])
@pytest.mark.parametrize("name", sorted(set(LAYOUTS) - {"qualtrics", "surveymonkey"}))
def test_index_column_is_no_item(read, name, heading, start):
    header, *rows = rows_of(name)
    indexed = [[heading, *header]] + [[index, *row] for index, row in enumerate(rows, start)]
    check(read(saved(indexed)), name)


@pytest.mark.parametrize(
    "name", ["google-forms-positions", "limesurvey", "long", "microsoft-forms"]
)
def test_no_header(read, name):
    result = read(saved(rows_of(name)[1:]))
    assert result.feature_names == ITEMS
    assert_array_equal(result.data, RANKS)


@pytest.mark.parametrize("name", LAYOUTS)
def test_workbook(read, name):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in each_cell(rows_of(name), lambda c: int(c) if c.isdigit() else c or None):
        book.active.append(row)
    stream = io.BytesIO()
    book.save(stream)
    check(read(stream.getvalue(), "file.xlsx"), name)


def test_sheets(read, refusal, orders):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["Read me first"])

    def with_sheet(title, *rows):
        sheet, stream = book.create_sheet(title), io.BytesIO()
        for row in rows:
            sheet.append(row)
        book.save(stream)
        return stream.getvalue()

    assert orders(read(with_sheet("May", ["A", "B"], [2, 1]))) == ["B>A"]
    both = with_sheet("June", ["C", "D"], [1, 2])
    assert "use `sheet='June'`, which gives 1 ranking of 'C', 'D'" in refusal(both)
    assert orders(read(both, sheet="june")) == orders(read(both, sheet=3)) == ["C>D"]
    assert "no sheet 'July'" in refusal(both, sheet="July")
    assert "damaged" in refusal(both[:-40])
    unsolved = with_sheet("July", ["A", "B", "C"], [1, 2, "=1+2"], [1, 2, 3])
    assert refusal(unsolved, sheet="July").startswith("Line 2: The formula in C2 has no saved")


def test_ids_lines_and_frame():
    result = read_rankings(EXPORTS / "qualtrics.csv")
    assert list(result.ids) == ["R_0", "R_1", "R_2", "R_3", "R_4"]
    assert list(result.lines) == [4, 5, 6, 7, 8]
    assert list(read_rankings(EXPORTS / "plain.csv").ids) == ["2", "3", "4", "5", "6"]
    assert list(read_rankings(EXPORTS / "long.csv").lines) == [2, 6, 10, 14, 18]
    pytest.importorskip("pandas")
    assert list(read_rankings(EXPORTS / "plain.csv", as_frame=True).data.columns) == ITEMS


@pytest.mark.parametrize(
    "columns",
    [
        "Rank what matters most",
        "matters",
        "Q2",
        "4-7",
        "4,5,6-7",
        "Price:Café",
        "Q2_1..Q2_4",
        "price,speed,Design, look,café",
        ITEMS,
        ["4-5", 6, "Q2_4"],
        range(4, 8),
    ],
)
def test_ways_to_name_columns(columns):
    check(read_rankings(EXPORTS / "qualtrics.csv", columns=columns), "qualtrics")


def test_some_of_the_items(orders):
    result = read_rankings(EXPORTS / "plain.csv", columns=["Café", "Price"])
    assert orders(result) == ["Price>Café"] * 3 + ["Café>Price", "Price"]


@needs_surveys
def test_star_wars():
    result = read_rankings(SURVEYS / "StarWars.csv")
    assert (result.data.shape, result.n_dropped) == ((836, 6), 350)
    assert np.isnan(result.data).any(axis=1).sum() == 2
    assert result.data[0].tolist() == [3, 2, 1, 4, 5, 6]
    assert result.feature_names[4] == "Star Wars: Episode V The Empire Strikes Back"
    assert set(result.other_columns["Gender"]) == {"", "Female", "Male"}


@needs_surveys
def test_students_and_election():
    students = read_rankings(SURVEYS / "students.csv")
    assert students.feature_names == ["i0", "i1", "i2", "i3"]
    assert students.data[0].tolist() == [4, 3, 1, 2]
    assert (students.other_columns["When"] == "Before class").sum() == 169
    election = read_rankings(SURVEYS / "kubernetes-2024.csv")
    assert election.data.shape == (233, 7)
    assert election.data[4].tolist() == [3, 2, 1, 3, 3, 3, 3]
