"""Options are obeyed: the header, items in rows, repeats, rounds, and cells that mean unranked."""

import csv
import io

import pytest

from sklearn_rankdepth.io import RankingFileError, read_rankings


def table(text):
    return text.replace(" / ", "\n") + "\n"


BOARD = table(
    "Model,Params (B),Average,t1,t2,t3 / Ash,7,.7,.9,.8,.4 / Elm,70,.5,.5,.3,.7 / Oak,1,.2,.1,.4,.1"
)
RUNS = table("task,model,score / t,A,1 / t,A,2 / t,A,9 / t,B,3 / t,B,3 / t,B,3 / u,A,1 / u,B,0")

# fmt: off
READINGS = [
    (BOARD, {"transpose": True, "layout": "scores"}, ["Ash>Elm>Oak", "Ash>Oak>Elm", "Elm>Ash>Oak"]),
    (BOARD, {"transpose": True, "layout": "scores", "columns": "3-5", "exclude": "t1"},
     ["Ash>Elm>Oak", "Ash>Oak>Elm"]),
    (BOARD, {"layout": "scores", "exclude": "2-3"}, ["t1>t2>t3", "t3>t1>t2", "t2>t1=t3"]),
    ("A,B,C,all / 1,5,9,15 / 9,2,3,14 / 4,8,1,13 / 2,2,7,11 / 6,1,1,8", {"layout": "scores"},
     ["C>B>A", "A>C>B", "B>A>C", "C>A=B", "A>B=C"]),
    ("Heat,Mean Girls,Up / 9,2,5 / 1,3,2 / 4,9,8 / 2,8,1", {"layout": "scores"},
     ["Heat>Up>Mean Girls", "Mean Girls>Up>Heat", "Mean Girls>Up>Heat", "Mean Girls>Heat>Up"]),
    ("m,data,t,u / A,web,3,1 / A,books,2,2 / B,web,1,3", {"transpose": True, "layout": "scores"},
     ["A (web)>A (books)>B", "B>A (books)>A (web)"]),
    ("Rank,x,y / 1,A,C / 2,B,A / 3,C,", {"transpose": True}, ["A>B>C", "C>A"]),
    ("Drink,Ann,Bo / A,1,2 / B,2,1 / C,3,3", {"transpose": False, "layout": "ranks"},
     ["Ann>Bo", "Bo>Ann", "Ann=Bo"]),
    (RUNS, {"repeats": "mean"}, ["A>B", "A>B"]),
    (RUNS, {"repeats": "median"}, ["B>A", "A>B"]),
    ("task,model,score / t,A,.1 / t,A,.2 / t,B,.15", {"repeats": "mean"}, ["A=B"]),
    ("task,seed,A,B / t,1,1,3 / u,1,5,4 / t,2,9,3", {"layout": "scores", "repeats": "mean"},
     ["A>B", "A>B"]),
    ("m,t,u / A,1,5 / B,3,4 / A,9,1", {"transpose": True, "layout": "scores", "repeats": "mean"},
     ["A>B", "B>A"]),
    ("A,B,C / 5,-99,1 / 2,3,4", {"layout": "scores"}, ["A>C", "C>B>A"]),
    ("A,B,C / 5,-99,1 / 2,3,4", {"layout": "scores", "unranked_codes": []}, ["A>C>B", "C>B>A"]),
    ("A,B,C / -120,-99,-101.5 / -3,-80,-7", {"layout": "scores"}, ["B>C>A", "A>C>B"]),
    ("A,B,C / 1,-99,2 / 0,1,2", {"unranked_codes": [0]}, ["A>C", "B>C"]),
    ("Q1,Q2 / x,y / 1,2 / 2,1", {"header_line": "1-2"}, ["x>y", "y>x"]),
    ("id,1,2,3 / x,2,3,1", {"header_line": 1, "layout": "ranks"}, ["3>1>2"]),
    ("Tree,Judge 1,Judge 2,Notes, / A,1,2,tall, / B,2,1,tall, / C,2,3,,", {}, ["A>B=C", "B>A>C"]),
    ("A,B,C / 1,2,3 / 2,1,3 / 1,2,33", {"bad_rows": "drop"}, ["A>B>C", "B>A>C"]),
    ("A B / B A", {"delimiter": "none", "separator": " "}, ["A>B", "B>A"]),
]
# fmt: on


@pytest.mark.parametrize(("text", "options", "expected"), READINGS)
def test_reading_and_its_repetition(read, orders, text, options, expected):
    result = read(table(text), **options)
    assert orders(result) == expected
    assert orders(read(table(text), **result.options)) == expected


def test_one_header_line_is_never_made_two(read, refusal):
    text = table("Q1,Q2 / x,y / 1,2 / 2,1")
    assert read(text).feature_names == ["x", "y"]
    assert refusal(text, header_line=1).startswith("Line 2: 'x' under 'Q1'")


def test_false_forbids_transposing(refusal):
    assert "`transpose=True`" in refusal(
        table("Drink,Ann,Bo / A,1,2 / B,2,1 / C,3,3 / D,4,4"), transpose=False
    )


def test_a_summary_is_left_out_with_a_note(read):
    result = read(BOARD, transpose=True, layout="scores")
    assert list(result.ids) == ["t1", "t2", "t3"]
    assert "'Average' sums up the other columns" in result.notes[0]["message"]


def test_a_bad_row_of_a_transposed_table_loses_its_item(read, refusal, orders):
    text, options = (
        table("model,t,u / A,1,5 / B,oom,4 / C,9,1"),
        {"transpose": True, "layout": "scores"},
    )
    assert refusal(text, **options).startswith("Line 3: 'oom' under 't'")
    assert orders(read(text, **options, bad_rows="drop")) == ["C>A", "A>C"]


def test_repeated_scores_are_not_pooled_unasked(refusal):
    assert "use `repeats='mean'`, which gives 2 rankings" in refusal(RUNS)
    assert "no repeated scores" in refusal("Ranking\nA>B\n", repeats="mean")


def test_a_ranking_for_each_rater_and_round(read, orders):
    result = read(
        table("rater,round,item,rank / u,1,A,1 / u,1,B,2 / u,2,A,2 / u,2,C,1 / v,1,B,1 / v,1,A,2")
    )
    assert (orders(result), result.unranked) == (["A>B", "C>A", "B>A"], "ignore")
    assert {name: "".join(cells) for name, cells in result.other_columns.items()} == {
        "rater": "uuv",
        "round": "121",
    }


def test_a_header_is_not_taken_for_items(refusal):
    text = table("Vote 1st,Vote 2nd / Name,Name again" + " / A,B / B,C / C,A" * 3)
    assert refusal(text).startswith("Line 2: Only the first row names 'Name', 'Name again'")
    assert "both a heading and an item" in refusal(
        table("1st,2nd,day" + " / A,B,x / B,A,x" * 15 + " / 1st,2nd,y")
    )


def test_a_very_long_comment(read, orders):
    limit = csv.field_size_limit()
    assert orders(read(f'A,B,why\n1,2,"{"so, so " * 25_000}"\n2,1,\n')) == ["A>B", "B>A"]
    assert csv.field_size_limit() == limit


def test_models_in_rows_get_a_note_unless_transpose_is_given():
    board = "Model,Maths,Law\nAsh,.9,.5\nElm,.8,.6\n"
    for transpose, noted in (None, True), (False, False):
        notes = read_rankings(io.StringIO(board), layout="scores", transpose=transpose).notes
        assert any("`transpose=True`" in note["message"] for note in notes) == noted


def test_both_contestants_in_one_cell_are_not_taken_for_a_winner():
    battles = 'pair,best\n"Ash,Elm",Ash\n"Elm,Oak",Oak\n"Ash,Oak",same\n'
    with pytest.raises(RankingFileError, match="Line 2: 'Ash,Elm' names both contestants"):
        read_rankings(io.StringIO(battles), layout="battles", columns=["pair", "best"])


def test_a_mistyped_round_gets_a_note():
    pairs = list(enumerate([("Ash", "Elm"), ("Elm", "Oak"), ("Ash", "Oak")]))
    rows = [
        f"r{r},{k},{item},{n}" for r in range(4) for k, p in pairs for n, item in enumerate(p, 1)
    ]
    for first, lines in (rows[0], []), ("r0,o,Ash,1", [2]):
        text = "\n".join(["rater,round,item,rank", first, *rows[1:]])
        notes = read_rankings(io.StringIO(text), layout="long", columns="1-4").notes
        assert [note["line"] for note in notes if "single item" in note["message"]] == lines
