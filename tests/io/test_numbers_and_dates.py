"""One way to read a column of numbers or dates, for scores, covariates and features."""

from datetime import datetime

import numpy as np
import pytest

from sklearn_rankdepth.io._text import _dates, codes_among, read_dates, read_quantities

NUMBERS = [
    ("913|1,502|755", [913, 1502, 755]),
    ("|".join(["1.502", *map(str, range(900, 910))]), [1502, *range(900, 910)]),
    ("99.125|100|87.375", [99.125, 100, 87.375]),
    ("1.502|2.125", [1.502, 2.125]),
    ("1,502|2,5", [1.502, 2.5]),
    ("1,502|2.5", [1502, 2.5]),
    ("1.502|2,5", [1502, 2.5]),
    ("1,502|1,234,567", [1502, 1234567]),
    ("1.502|1.234.567,5", [1502, 1234567.5]),
    ("1 502|1'234", [1502, 1234]),
    ("1,000|2,000", [1, 2]),
    ("$1,502|$900|-$3|750", [1502, 900, -3, 750]),
    ("12,5 €|3 €", [12.5, 3]),
    ("12 ms|3.5 ms|0", [12, 3.5, 0]),
    ("1 year|2 years", [1, 2]),
    ("TRUE|no|1", [1, 0, 1]),
    ("30|41|52|65+|<18|18-24|70|25", [30, 41, 52, 65, 18, 21, 70, 25]),
    ("18-24|25-34|65+", [None, None, None]),
    ("1|2|3|2-1", [1, 2, 3, None]),
    ("1|2|3x", [1, 2, None]),
]


@pytest.mark.parametrize(("cells", "expected"), NUMBERS)
def test_a_column_of_numbers(cells, expected):
    found = read_quantities(cells.split("|"))
    assert (found.values, found.unclear) == (expected, {})


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ("1,502|2,125", "may mean 1502 or 1.502"),
        ("12,500|30", "may mean 12500 or 12.500"),
        ("12 ms|3 s", "differ in their units"),
        ("5k|7k|900", "differ in their units"),
        ("$5|€4", "differ in their units"),
    ],
)
def test_numbers_that_can_be_read_two_ways(cells, cause):
    assert cause in read_quantities(cells.split("|")).unclear[cells.split("|")[0]]


def test_a_point_that_may_be_either_gets_a_note():
    assert "as having decimals" in read_quantities(["45.500", "500"]).notes[0]


def test_one_timeout_does_not_turn_decimals_into_thousands(read, orders):
    with pytest.warns(UserWarning, match="'1.234' may mean 1234 or 1.234"):
        assert orders(read("A,B,C\n1.234,600,3.456", layout="scores")) == ["B>C>A"]


def test_days_with_points_have_the_day_first():
    assert read_dates("V", ["03.02.2024", "02.03.2024"])["03.02.2024"] == datetime(2024, 2, 3)


def test_the_items_of_a_row_share_one_reading_and_tasks_do_not(read, refusal, orders):
    wide = 'Ash,Elm\n"1,502",900\n"2,100",800\n'
    assert orders(read(wide, layout="scores")) == ["Ash>Elm"] * 2
    units = "model,speed,price\nAsh,12 ms,$3\nElm,30 ms,$2\n"
    options = {"layout": "scores", "columns": "2-3"}
    with pytest.warns(UserWarning, match="price"):
        assert orders(read(units, transpose=True, **options)) == ["Elm>Ash", "Ash>Elm"]
    assert "differ in their units" in refusal(units, **options)


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        ([18, 80, -99], {-99}),
        ([200, 5000, -99], {-99}),
        ([18, 80, 99, 999], {999}),
        ([1, 5, 99], {99}),
        ([-120, 40, -99], set()),
        ([-1, 0, 1], set()),
    ],
)
def test_codes_for_no_answer(values, codes):
    assert set(codes_among(np.array(values, dtype=float))) & set(values) == codes


FIRST, SECOND = datetime(2024, 2, 3), datetime(2024, 1, 25)


@pytest.mark.parametrize(
    "form", ["%Y-%m-%d", "%Y/%m/%d", "%m/%d/%Y", "%d/%m/%y", "%d.%m.%Y %H:%M", "%d-%m-%Y %I:%M %p"]
)
def test_dates_in_digits_need_no_extra(form, monkeypatch):
    monkeypatch.setattr(_dates, "_dateutil", lambda: None)
    expected = {day.strftime(form): day for day in (FIRST, SECOND)}
    assert read_dates("V", expected) == expected


@pytest.mark.parametrize(
    "form", ["%d %b %Y", "%B %d, %Y", "%a %b %d %Y", "%d-%b-%y", "%Y/%m/%d %I:%M:%S %p EST"]
)
def test_dates_that_dateutil_knows(form):
    pytest.importorskip("dateutil")
    expected = {day.strftime(form): day for day in (FIRST, SECOND)}
    assert read_dates("V", expected) == expected


def test_an_offset_after_gmt_is_east_of_greenwich():
    pytest.importorskip("dateutil")
    (found,) = read_dates("V", ["2024/02/03 1:00:00 AM GMT+1"]).values()
    assert found == FIRST


def test_a_year_of_two_digits():
    assert [day.year for day in read_dates("V", ["25/1/68", "25/1/69"]).values()] == [2068, 1969]


@pytest.mark.parametrize(
    "cells", ["May|June", "18-24|25-34", "10:30|11:45", "2020-21|2021-22", "24-01-31|1.2.10"]
)
def test_what_is_no_date(cells):
    assert read_dates("V", cells.split("|")) == {}


def test_a_day_that_may_be_the_month_is_refused():
    with pytest.raises(ValueError, match="day or the month first"):
        read_dates("V", ["01/02/2024 9:00 AM", "02/01/2024 9:00 AM"])
