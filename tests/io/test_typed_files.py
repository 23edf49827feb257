"""The small files that people type by hand."""

import pytest


def table(text):
    return text.replace(" / ", "\n") + "\n"


TIED = ["A=B>C", "A>B>C", "B=C>A"]
THREE = ["A>B>C", "B>A>C", "C>A>B"]
COUNTED = ["A>B>C", "A>B>C", "B>A>C"]

# fmt: off
READINGS = [
    ("A,B,C / 1,1,2 / 1,2,3 / 2,1,1", TIED),
    ("A,B,C / =1,=1,3 / 1,2,3 / 3,1=,1=", TIED),
    ("name,age,A,B,C / Ann,31,1,1,2 / Bo,44,1,2,3 / Cy,19,2,1,1", TIED),
    ("A,B,C / 1,1,3 / 3,1,1", ["A=B>C", "B=C>A"]),
    ("A,B,C / 1,1,2", ["A=B>C"]),
    ("A,B / 1,2 / 2,1 / 1,1", ["A>B", "B>A", "A=B"]),
    ("A,B,C,D / 1,2,3,1 / 2,1,3,2", ["A=D>B>C", "B>A=D>C"]),
    ("group,A,B,C / 1,1,1,2 / 1,1,2,3 / 2,2,1,1 / 2,3,2,1", [*TIED, "C>B>A"]),
    ("Cost,Fit,Time / 1,1,2 / 2,1,3", ["Cost=Fit>Time", "Fit>Cost>Time"]),
    ("trial,A,B,C / 1,1,2,3 / 2,2,1,3 / 3,2,3,1", THREE),
    ("A,B,C,treated / 1,2,3,0 / 2,1,3,0 / 2,3,1,1", THREE),
    ("A,B,C,D / 1,2,3,0 / 2,1,3,0 / 2,3,4,1", ["A>B>C", "B>A>C", "D>A>B>C"]),
    ("Yes,No,Maybe / 1,2,3 / 2,1,3", ["Yes>No>Maybe", "No>Yes>Maybe"]),
    # Items down the side.
    ("Drink,Ann,Bo,Cy / A,1,2,2 / B,2,1,3 / C,3,3,1", THREE),
    ("Wine,Judge 1,Judge 2,Judge 3 / A,1,2,3 / B,2,3,1 / C,3,1,2", ["A>B>C", "C>A>B", "B>C>A"]),
    (",Ann,Bo / A,1.5,3 / B,1.5,2 / C,3,1", ["A=B>C", "C>B>A"]),
    ("name,x,z,y / Ann,1,2,3 / Bo,2,3,1 / Cy,2,1,1", ["x>z>y", "y>x>z", "y=z>x"]),
    # A ballot on each line.
    ("A B C / B A C / C A B", THREE),
    ("[A, B, C] / [B, A, C] / [C, A, B]", THREE),
    ("A ≻ B ~ C / B ≻ A ≻ C / C ≻ A", ["A>B=C", "B>A>C", "C>A"]),
    ("Ann: A > B > C / Bo: B > A > C / Cy: C > A > B", THREE),
    ("Ann: A, B, C / Bo: A, C, B", ["A>B>C", "A>C>B"]),
    ("1. A > B > C / 2. B > A > C / 3. C > A > B", THREE),
    ("1 A>B>C / 2 B>A>C / 3 C>A>B", THREE),
    ("2 A>B>C / 1 B>A>C", COUNTED),
    ("Order,Time / A>B,9:30 / B>A,9:45", ["A>B", "B>A"]),
    ("2x A>B>C / 1x B>A>C", COUNTED),
    ("2: A,B,C / 1: B,A,C", COUNTED),
    ("Club election / 2: A>B>C / B>A>C / 1: C", [*COUNTED, "C"]),
    ("A>B>C * 2 / B>A>C / C>B * 1", [*COUNTED, "C>B"]),
    ("A>B>C (2) / C>A>B (1)", ["A>B>C", "A>B>C", "C>A>B"]),
    ("7 Up > Tea > 5 Alive / 5 Alive > 7 Up", ["7 Up>Tea>5 Alive", "5 Alive>7 Up"]),
    ("Jaws > Jaws 2 / Jaws > Jaws 3", ["Jaws>Jaws 2", "Jaws>Jaws 3"]),
    ("Saga: I > Saga: II / Saga: II > Saga: I", ["Saga: I>Saga: II", "Saga: II>Saga: I"]),
]

REFUSALS = [
    ("Taste,Price,Staff,Look / 1,2,4,5 / 2,1,5,5 / 1,2,3,3", "`layout='scores'`"),
    ("Taste,Price,Staff,Look / 1,2,3,5 / 2,1,3,4 / 3,1,2,2", "`layout='scores'`"),
    ("Taste,Price,Staff,Look,Pace / 5,4,3,2,1 / 3,2,1,5,5 / 4,5,3,4,4", "`layout='scores'`"),
    ("Tea,Milk,Soda,Cola,Beer,Wine / 1,1,2,1,2,2 / 3,3,3,2,1,2 / 3,1,2,3,1,1 / 3,2,1,1,2,2 / "
     "2,2,1,2,2,2 / 2,3,1,2,1,3", "`layout='scores'`"),
    ("Cost,Fit,Time / 1,2,2 / 2,1,1 / 1,2,1", "'Time' may be an item"),
    ("Tea,Milk,Cola,kids / 1,2,3,1 / 2,1,3,2 / 3,2,1,1", "'kids' may be an item"),
    ("kids,Q4_1,Q4_2,Q4_3,pets / 0,2,1,3,4 / 3,3,1,2,0 / 3,1,3,2,1", "may be"),
    ("Price,Noise,Look,Wine 1,Wine 2 / 1,3,3,1,2 / 3,1,1,1,2", "part of a larger grid"),
    ("[1, 2, 3] / [2, 3, 1]", "may be item ids"),
]
# fmt: on


@pytest.mark.parametrize(("text", "expected"), READINGS)
def test_reads_with_no_options(read, orders, text, expected):
    assert orders(read(table(text))) == expected


@pytest.mark.parametrize(("text", "message"), REFUSALS)
def test_refuses_to_guess(refusal, text, message):
    assert message in refusal(table(text))


def test_turned_table_names_its_judges_and_can_be_read_by_rows(read):
    text = table("Drink,Ann,Bo / Tea,1,2 / Milk,2,1 / Cola,3,3")
    result = read(text)
    assert list(result.ids) == ["Ann", "Bo"]
    assert "`layout='ranks'`" in result.notes[0]["message"]
    assert read(text, layout="ranks").feature_names == ["Ann", "Bo"]
