"""Finding the ranking in a table, and refusing to guess."""

import pickle

import numpy as np
import pytest

from sklearn_rankdepth.io import RankingFileError, read_rankings
from sklearn_rankdepth.io._read import read_stored

THREE = ["A>B>C", "C>A>B", "B>C>A"]


def table(text):
    return text.replace(" / ", "\n") + "\n"


# fmt: off
READINGS = {
    "zero-based": ("A,B,C / 0,1,2 / 1,2,0 / 2,0,1", THREE),
    "zero for unranked": ("A,B,C / 1,2,3 / 0,1,0 / 2,0,1 / 3,1,2", ["A>B>C", "B", "C>A", "B>C>A"]),
    "codes": ("A,B,C / 1,NA,2 / -1,1,No opinion / 99,2,1 / 1,2,3", ["A>C", "B", "C>B", "A>B>C"]),
    "ties": ("A,B,C / 1,1,3 / 2,1,2 / 1,2,3", ["A=B>C", "B>A=C", "A>B>C"]),
    "mid-ranks": ("A;B;C / 1,5;1,5;3 / 3;2;1", ["A=B>C", "C>B>A"]),
    "words": ("A,B,C / First,2nd choice,#3 / 2.,3 - worst,Rank 1 / 3e,1er,2º", THREE),
    "nobody ranks C": ("A,B,C / 1,2, / 2,1,", ["A>B", "B>A"]),
    "first choices only": ("A,B,C / 1,, / ,,1 / ,1,", ["A", "C", "B"]),
    "age and id": ("id,age,A,B,C,kids / 1,34,1,2,3,0 / 2,51,2,3,1,2 / 3,19,3,1,2,7", THREE),
    "group of 1 and 2": ("A,B,C,group / 1,2,3,1 / 2,3,1,2 / 3,1,2,1", THREE),
    "item called Weight": ("A,B,Weight / 1,2,3 / 2,3,1", ["A>B>Weight", "Weight>A>B"]),
    "item called Count": ("A,B,Count / 1,2,3 / 2,3,1", ["A>B>Count", "Count>A>B"]),
    "item called NA": ("NA,None,EU / 1,2,3 / 2,3,1", ["NA>None>EU", "EU>NA>None"]),
    "columns between": ("A,why,B,why,C / 1,a,2,b,3 / 2,c,3,,1 / 3,,1,d,2", THREE),
    "years as items": ("2019,2020 / 1,2 / 2,1", ["2019>2020", "2020>2019"]),
    "row names of R": ('"A" "B" "C" / "1" 1 2 3 / "2" 2 3 1 / "3" 3 1 2', THREE),
    "totals": ("who,A,B,C / x,1,2,3 / y,2,3,1 / z,3,1,2 / Average,2,2,2", THREE),
    "header again": ("A,B,C / 1,2,3 / A,B,C / 2,3,1 / 3,1,2", THREE),
    "markdown": ("| A | B | C | / |---|---|---| / | 1 | 2 | 3 | / | 2 | 3 | 1 | / |3|1|2|", THREE),
    "preamble": ("Survey,Drinks / Responses,3 / id,A,B,C / 7,1,2,3 / 8,2,3,1 / 9,3,1,2", THREE),
    "positions out of order": ("2nd,1st,3rd / B,A,C / A,C,B / C,B,A", THREE),
    "ids by position": ("1st choice,2nd choice,3rd choice / 2,3,1 / 1,2,3", ["2>3>1", "1>2>3"]),
    "top two of many ids": ("Rank 1,Rank 2 / 17,4 / 4,9", ["17>4", "4>9"]),
    "odd positions": ("Best,Then,Last / A,B,C / C,A,B / B,C,A", THREE),
    "unanimous first": ("Q_1,Q_2,Q_3 / A,B,C / A,C,B", ["A>B>C", "A>C>B"]),
    "ragged without header": ("A,B,C / C,A / B / B,A,C", ["A>B>C", "C>A", "B", "B>A>C"]),
    "case and spaces": ("1st,2nd / Tea,Milk / milk , TEA / Tea,Milk",
                        ["Tea>Milk", "Milk>Tea", "Tea>Milk"]),
    "NA as padding": ("1st,2nd,3rd / A,B,C / B,NA,NA / C,A,NA", ["A>B>C", "B", "C>A"]),
    "NA as an item": ("1st,2nd,3rd / NA,EU,Asia / EU,Asia,NA", ["NA>EU>Asia", "EU>Asia>NA"]),
    "None in a list": ("Ranking / None;Tea;Milk / Tea;Milk", ["None>Tea>Milk", "Tea>Milk"]),
    "arrows": ("Ballot / A > B = C / C > A / A=B", ["A>B=C", "C>A", "A=B"]),
    "counted ballots": ("2: A > B / B = A / 1*B>A", ["A>B", "A>B", "A=B", "B>A"]),
    "lone items first": ("Ballot / X > Y / A > B / B > A", ["X>Y", "A>B", "B>A"]),
    "arrows alone": ("A>B>C / C>A>B / B>C>A", THREE),
    "commas in arrows": ("Ballot / A, a > B / B > A, a", ["A, a>B", "B>A, a"]),
    "arrow in a name": ("id,Order / 1,x > 5;y / 2,y;x > 5;z", ["x > 5>y", "y>x > 5>z"]),
    "braces": ('id,Order / 1,"A,{B,C}" / 2,"C,B,A"', ["A>B=C", "C>B>A"]),
    "parentheses": ('id,Order / 1,"A (x, y), B" / 2,"B, A (x, y)"', ["A (x, y)>B", "B>A (x, y)"]),
    "python lists": ("id,Order / 1,\"['A', ['B', 'C']]\" / 2,\"['C', 'A']\"", ["A>B=C", "C>A"]),
    "numbered": ("id,Order / 1,1. A; 2. B / 2,1. B; 2. A", ["A>B", "B>A"]),
    "ticked boxes beside": ("Own,Rank them / x;y,A;B;C / x;z,C;A;B / x;y;z,B;C;A", THREE),
    "long by item": ("item,judge,place / A,1,1 / A,2,2 / B,1,2 / B,2,1", ["A>B", "B>A"]),
    "long scores": ("user,film,rating / u,A,4.5 / u,B,5 / v,A,3 / v,B,3", ["B>A", "A=B"]),
    "long of one": ("id,item,rank / u,A,2 / u,B,1", ["B>A"]),
}

AMBIGUITIES = {
    "ranks": ("2,3,1 / 1,2,3", {"layout": "ranks"}, ["3>1>2", "1>2>3"]),
    "ids": ("2,3,1 / 1,2,3", {"layout": "orderings"}, ["2>3>1", "1>2>3"]),
    "vague positions": ("Rank 1,Rank 2,Rank 3 / 2,3,1", {"layout": "orderings"}, ["2>3>1"]),
    "default names": ("V1,V2,V3 / 2,3,1", {"layout": "ranks"}, ["V3>V1>V2"]),
    "pandas names": (",0,1,2 / 0,2,3,1 / 1,1,2,3", {"layout": "ranks"}, ["2>0>1", "0>1>2"]),
    "listed numbers": ("id,Order / a,2;3;1 / b,1;2;3", {"layout": "delimited"}, ["2>3>1", "1>2>3"]),
    "zero unranked": ("A,B,C,D / 1,2,0,0 / 0,0,1,2", {"unranked_codes": [0]}, ["A>B", "C>D"]),
    "zero best": ("A,B,C,D / 1,2,0,0", {"unranked_codes": [""]}, ["C=D>A>B"]),
    "two questions": ("A,B,C,X,Y / 1,2,3,2,1 / 3,1,2,1,2", {"columns": "4-5"}, ["Y>X", "X>Y"]),
    "two layouts": ("A,B,Order / 1,2,x;y / 2,1,y;x", {"columns": "3"}, ["x>y", "y>x"]),
    "ratings": ("A,B,C / 5,4,4 / 2,5,3", {"layout": "scores"}, ["A>B=C", "B>C>A"]),
    "times": ("A,B,C / 9.5,12,7.25", {"layout": "ranks"}, ["C>A>B"]),
    "one is worst": ("Q (1 = worst) [A],Q (1 = worst) [B] / 1,2", {"layout": "scores"}, ["B>A"]),
    "gap or item": ("1st,2nd,3rd / A,NA,B / C,D,A", {"unranked_codes": ["NA"]}, ["A>B", "C>D>A"]),
    "worst first": ("Worst,Best / A,B / B,A", {"columns": "2,1"}, ["B>A", "A>B"]),
    "ticked boxes": ("id,Own / 1,x;y / 2,x;z / 3,x;y;z", {"layout": "delimited"},
                     ["x>y", "x>z", "x>y>z"]),
    "unknown code": ("A,B,C / 1,2,pass / 1,2,3", {"unranked_codes": ["pass"]}, ["A>B", "A>B>C"]),
}

FAULTS = [
    ("A,B,C / 1,2,3 / 1,x,3 / 2,1,3", "Line 3: 'x' under 'B' is not a finite number"),
    ("A,B,C / 1,2,3 / 2,1,3 / 1,2,33", "Line 4: 33 under 'C' is not a rank among 3 items"),
    ("A,B / 1,2 / 2,1 / 1,2,3 / 1,2", "Line 4: The row has 3 cells, but the header has 2"),
    ('A,B,c / 1,2,"x / y" / 2,1,"open / 1,2,z', "Line 4: A quotation mark"),
    ("A,B,count / 1,2,5 / 2,1,-4", "Line 3: '-4' under 'count' is not a count"),
    ('A,B,count / 1,2,5 / 2,1,"1,234"', "Line 3: '1,234' may mean 1234 or 1.234"),
    ("A,B,votes,count / 1,2,5,6", "Either 'votes' or 'count'"),
    ("A,B,count / 1,2,1000000000000", "use `compress=True`"),
    ("A,A,B / 1,2,3", "Two columns are called 'A'"),
    ("id,item,rank / u,A,1 / u,B,2 / v,A,2 / v,,1", "Line 5: The row has a rank but no"),
    ("id,q,item,rank / u,1,A,1 / u,1,B,2 / u,2,X,1 / u,2,Y,2", "start afresh for each 'q'"),
    ('id,Order / 1,"Price, Design, look" / 2,"Design, look, Price"', "'Design, look'"),
    ("A,B,C / 1,2,3 / x,y,z / 2,1,3", "Line 3: 'x' under 'A'"),
    ("A,B,C / x,y,z / 1,2,3 / 2,1,3", "Line 2: 'x' under 'A'"),
    ("A,B,C", "header but no answers"),
    ("name,town / a,b / c,d", "No ranking was found"),
    ("<?xml version='1.0'?><a/>", "This is XML"),
    ("", "empty"),
]
# fmt: on


@pytest.mark.parametrize("case", READINGS)
def test_reads_with_no_options(read, orders, case):
    text, expected = READINGS[case]
    assert orders(read(table(text))) == expected


@pytest.mark.parametrize("case", AMBIGUITIES)
def test_error_names_the_option_that_chooses(read, refusal, orders, case):
    text, options, expected = AMBIGUITIES[case]
    ((name, value),) = options.items()
    assert f"`{name}={value!r}`" in refusal(table(text))
    assert orders(read(table(text), **options)) == expected


@pytest.mark.parametrize(("text", "message"), FAULTS)
def test_faults(refusal, text, message):
    assert message in refusal(table(text))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"layout": "wide"}, "`layout` must be one of"),
        ({"columns": "Z"}, "There is no column 'Z'"),
        ({"columns": [0, 1]}, "a position from 1 to 3"),
        ({"columns": "A,A"}, "names 'A' twice"),
        ({"columns": "A", "layout": "ranks"}, "needs two columns"),
        ({"items": ["A", "B"]}, "'C' is not a known item"),
        ({"encoding": "klingon"}, "not a known `encoding`"),
        ({"delimiter": "::"}, "one character"),
        ({"header_line": 0}, "counts from 1"),
        ({"sheet": 1}, "A text file takes no `sheet`"),
    ],
)
def test_bad_options(refusal, options, message):
    assert message in refusal("A,B,C\n1,2,3\n", **options)


@pytest.mark.parametrize("marked", [False, True])
@pytest.mark.parametrize("n_rows", [12, 300])
def test_ranking_between_grids_of_ratings(read, marked, n_rows):
    rng = np.random.default_rng(0)
    ranks = rng.random((n_rows, 5)).argsort(axis=1) + 1
    before, after = rng.integers(1, 6, (n_rows, 5)), rng.integers(1, 4, (n_rows, 8))
    names = [
        f"q{q} [{item}]" if marked else item
        for q, items in enumerate(["fghij", "ABCDE", "klmopqrs"])
        for item in items
    ]
    rows = [names, *np.hstack([before, ranks, after]).tolist()]
    result = read("\n".join(",".join(map(str, row)) for row in rows))
    assert result.feature_names == list("ABCDE")
    assert result.data.tolist() == ranks.tolist()
    assert len(result.other_columns) == 13


@pytest.mark.parametrize(("levels", "width"), [(2, 2), (2, 7), (3, 3), (5, 5), (5, 40)])
def test_grid_of_ratings_alone_is_refused(refusal, levels, width):
    rows = np.random.default_rng(0).integers(1, levels + 1, (60, width)).tolist()
    text = "\n".join(",".join(map(str, row)) for row in [[f"q{j}" for j in range(width)], *rows])
    assert "`layout='scores'`" in refusal(text)


def test_rarely_ranked_item_is_kept(read):
    result = read("id,A,B,Write-in\n" + "7,1,2,\n7,2,1,\n" * 1500 + "7,2,3,1\n")
    assert result.feature_names == ["A", "B", "Write-in"]


BALLOTS = table(
    "Cast Vote Record,Precinct,Mayor 1st Choice,Mayor 2nd Choice,Mayor 3rd Choice / "
    "1,North,A,B,C / 2,North,B,undervote,A / 3,South,A,overvote,C / 4,South,C,A|B,D / "
    "5,South,D,D,A / 6,South,undervote,undervote,undervote"
)


@pytest.mark.parametrize(
    ("overvotes", "expected"),
    [("tie", ["A>C", "C>A=B>D"]), ("skip", ["A>C", "C>D"]), ("truncate", ["A", "C"])],
)
def test_cast_vote_records(read, orders, overvotes, expected):
    result = read(BALLOTS, overvotes=overvotes)
    assert orders(result) == ["A>B>C", "B>A", *expected, "D>A"]
    assert (list(result.ids), result.n_dropped) == (list("12345"), 1)
    told = [(note["line"], note["kind"]) for note in result.notes]
    assert told == [(4, "mended"), (5, "mended"), (6, "mended"), (7, "dropped")]


def test_strict_ballots(read, refusal, orders):
    assert refusal(BALLOTS, overvotes="raise").startswith("Line 4: Several items share")
    assert refusal(BALLOTS, duplicates="raise").startswith("Line 6: 'D' is ranked more than once")
    result = read(BALLOTS, overvotes="raise", duplicates="raise", bad_rows="drop")
    assert (orders(result), result.n_dropped) == (["A>B>C", "B>A"], 4)


def test_counts_are_expanded_merged_or_left_as_stored(read, orders, tmp_path):
    text = table("Count,Ranking,Town / 2,A>B,x / 1,B>A,y / 3,A>B,z / 4,,z")
    result = read(text)
    assert orders(result) == ["A>B"] * 2 + ["B>A"] + ["A>B"] * 3
    assert ("".join(result.other_columns["Town"]), result.n_dropped) == ("xxyzzz", 4)
    merged = read(text, compress=True)
    assert (orders(merged), list(merged.sample_weight)) == (["A>B", "B>A"], [5, 1])
    assert "'Town'" in merged.notes[0]["message"]
    (tmp_path / "counts.csv").write_text(text)
    assert list(read_stored(tmp_path / "counts.csv").sample_weight) == [2, 1, 3]
    assert len(read(text, weight_column="none").data) == 3


def test_weights_are_used_only_when_asked_for(read):
    text = table("A,B,C,weight / 1,2,3,0.5 / 3,2,1,1.5")
    assert list(read(text).sample_weight) == [1, 1]
    assert any("`weight_column='weight'`" in note["message"] for note in read(text).notes)
    assert list(read(text, weight_column="weight").sample_weight) == [0.5, 1.5]


def test_items_protect_and_order_names(read):
    text = table('id,Order / 1,"Price, Design, look" / 2,"design, look, Price"')
    result = read(text, items=["Design, look", "Price"])
    assert result.data.tolist() == [[2, 1], [1, 2]]
    assert read("2,1\n", layout="ranks", items=["x", "y"]).feature_names == ["x", "y"]


def test_likely_typo_is_pointed_out(read):
    result = read(table("1st,2nd" + " / Price,Speed" * 3 + " / Pricee,Speed"))
    assert [(n["line"], "'Pricee'" in n["message"]) for n in result.notes] == [(5, True)]


def test_code_pages(read, refusal):
    raw = "Цена,Скорость\n1,2\n".encode("cp1251")
    assert "`encoding='cp1251'`" in refusal(raw)
    assert read(raw, encoding="cp1251").feature_names == ["Цена", "Скорость"]
    assert "mac_roman" in refusal("Café,Tea\n1,2\n".encode("mac_roman"))
    assert refusal(b"A,B\n1,2\n\xff", encoding="utf-8").startswith("Line 3")


def test_limits(refusal, tmp_path):
    assert "over the limit" in refusal("A,B\n" + "1,2\n" * 1000 + "x," * 50_000)
    with open(tmp_path / "large.csv", "wb") as stream:
        stream.truncate(512 * 2**20 + 1)  # This takes no room on most file systems.
    with pytest.raises(RankingFileError, match="more than the limit of 512 MiB"):
        read_rankings(tmp_path / "large.csv")


def test_error_in_both_spellings(read):
    with pytest.raises(RankingFileError) as caught:
        read("A,B\n1,2\n2,1\n1,no idea\x1b\n")
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.line == 4
    assert "`--bad-rows drop`" in error.render(flags=True)
    assert "`bad_rows='drop'`" in str(error)
    assert "\x1b" not in error.render(flags=True) + str(error)


@pytest.mark.parametrize("repeat", [False, True])
def test_lines_and_ids_across_blocks_of_rows(read, repeat):
    rows, ids, lines, line = ["id,A,B,why"], [], [], 2
    for row in range(1700):
        text = {3: '"two\nlines"', 499: '"a" b', 998: '"x\n\ny"'}.get(row, "")
        ids.append("v7" if repeat and row == 1500 else f"v{row}")
        lines.append(line)
        rows.append(f"{ids[-1]},{row % 2 + 1},{2 - row % 2},{text}" + "\n" * (row == 700))
        line += 1 + rows[-1].count("\n")
    result = read("\n".join(rows))
    assert (list(result.ids), list(result.lines)) == (ids, lines)
    assert result.data[:, 0].tolist() == [1, 2] * 850


def test_a_table_with_too_many_columns_is_not_searched(refusal):
    assert "100,001 columns" in refusal(("1," * 100_000 + "1\n") * 2)


def test_a_wide_digit_names_the_same_respondent(tmp_path):
    rows = "respondent,item,rank\n1,Ash,1\n\uff11,Elm,2\n1,Oak,3\n2,Ash,2\n2,Elm,1\n2,Oak,3\n"
    (tmp_path / "a.csv").write_text(rows, encoding="utf-8")
    assert read_rankings(tmp_path / "a.csv").data.tolist() == [[1, 2, 3], [2, 1, 3]]
