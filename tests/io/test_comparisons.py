"""Battles, slots and cast vote records with a column for each candidate and rank."""

import pytest


def table(text):
    return text.replace(" / ", "\n") + "\n"


GAMES = ["Ash>Elm", "Ash>Oak", "Elm=Oak"]
WINS = GAMES[:2]

# fmt: off
READINGS = [
    ("loser,winner / Elm,Ash / Oak,Ash", WINS),
    ("chosen,not_chosen / Ash,Elm / Ash,Oak", WINS),
    ("winner_id,winner_name,loser_id,loser_name / 7,Ash,8,Elm / 7,Ash,9,Oak", WINS),
    ("winner,loser,draw / Ash,Elm,0 / Ash,Oak, / Elm,Oak,1", GAMES),
    ("p1,p2,winner / Ash,Elm,Ash / Oak,Ash,ash / Elm,Oak,draw", GAMES),
    ("p1,p2,loser / Ash,Elm,Elm / Oak,Ash,Oak / Elm,Oak,draw", GAMES),
    ("right,left,winner / Ash,Elm,right / Oak,Ash,left / Elm,Oak,tie", GAMES),
    ("model_a,model_b,winner / Ash,Elm,model_a / Oak,Ash,B / Elm,Oak,tie (bothbad)", GAMES),
    ("HomeTeam,AwayTeam,result / Ash,Elm,H / Oak,Ash,A / Elm,Oak,D", GAMES),
    ("white,black,result / Ash,Elm,1-0 / Oak,Ash,0-1 / Elm,Oak,1/2-1/2 / Ash,Oak,*", GAMES),
    ("item1,item2,choice / Ash,Elm,1 / Oak,Ash,2 / Elm,Oak,equal", GAMES),
    ("item_0,item_1,choice / Ash,Elm,0 / Oak,Ash,1", WINS),
    ("home,away,away_win / Ash,Elm,0 / Oak,Ash,1 / Elm,Oak,0.5", GAMES),
    ("winner,loser / Ash,Elm / Elm, / Ash,Oak", WINS),
    ("p1,p2,p2_won / Ash,Elm,0 / Oak,Ash,1", WINS),
    ("black,white,result / Ash,Elm,0-1 / Oak,Ash,1-0", WINS),
    ("a,b,a_wins / Ash,Elm,1 / Oak,Ash,-1 / Elm,Oak,0", GAMES),
    ("a,b,winner / Ash,Elm,a / Elm,Elm,b / Oak,Ash,b / Oak,Elm, / Ash,Oak,", WINS),
    ("a,b,winner,count / Ash,Elm,a,2 / Oak,Ash,b,1", ["Ash>Elm", *WINS]),
    ("p1,p2,win1,win2,ties / Ash,Elm,2,1,0 / Elm,Oak,0,0,1 / Ash,Oak,0,0,0",
     ["Ash>Elm", "Ash>Elm", "Elm>Ash", "Elm=Oak"]),
    ("home,away,home_score,away_score / Ash,Elm,3,0 / Oak,Ash,1,2 / Elm,Oak,0,0", GAMES),
    ("white,black,white_rating,black_rating,winner / Ash,Elm,1,2,white / Oak,Ash,3,1,black", WINS),
    ("item1,rank1,item2,rank2,item3,rank3 / A,2,B,1,C,2 / D,1,A,2,,-1", ["B>A=C", "D>A"]),
    ("o1,o2,o3,o4,most,least / A,B,C,D,C,A / E,A,B,C,A,", ["C>B=D>A", "A>B=C=E"]),
    ("id,A (1),A (2),B (1),B (2) / 7,1,0,0,1 / 8,0,0,1,0 / 9,0,1,1,0", ["A>B", "B", "B>A"]),
    ("Town,5.10,,, / ,Mayor,Mayor,Mayor,Mayor / ,A(1),B(1),A(2),B(2) / CvrNumber,,,, / "
     "1,1,0,0,1 / 2,0,1,0,0", ["A>B", "B"]),
    ("1st,2nd / A,(undervote) / $OVERVOTE,B / B,$UNDERVOTE", ["A", "B", "B"]),
]

REFUSALS = [
    ("home,away / Ash,Elm / Oak,Ash / Elm,Oak", "nothing says which one was preferred"),
    ("a,b,label / Ash,Elm,1 / Oak,Ash,0", "which side has won when 'label' is '1'"),
    ("a,b,served / Ash,Elm,Ash / Oak,Ash,Ash / Elm,Oak,Elm", "may not be the winner"),
    ("a,b,winner" + " / Ash,Elm,Ash / Oak,Ash,Ash" * 3 + " / Ash,Oak,Fir", "Line 8: 'Fir' under"),
    ("o1,o2,o3,best,worst / A,B,C,A,C / B,C,D,C,C", "Line 3: One item is both"),
    ("item1,item2,rank1,rank2,rank3 / A,B,1,2,3 / B,C,3,1,2", "a slot lacks"),
    ("Player,1st,2nd,3rd / Ann,5,2,1 / Bo,2,4,2 / Cy,1,2,5", "totals"),
]
# fmt: on


@pytest.mark.parametrize(("text", "expected"), READINGS)
def test_reads_with_no_options(read, orders, text, expected):
    result = read(table(text))
    assert orders(result) == expected
    assert orders(read(table(text), **result.options)) == expected


@pytest.mark.parametrize(("text", "message"), REFUSALS)
def test_refuses_to_guess(refusal, text, message):
    assert message in refusal(table(text))


def test_the_order_of_columns_says_whose_win_a_one_is(read, orders):
    text = table("a,b,label / Ash,Elm,1 / Oak,Ash,0")
    assert orders(read(text, layout="battles", columns="a,b,label")) == WINS
    assert orders(read(text, layout="battles", columns="b,a,label")) == ["Elm>Ash", "Oak>Ash"]


def test_sides_are_recorded_and_survive_merging(read):
    text = table("left,right,winner,who / Ash,Elm,left,x / Elm,Ash,right,y / Ash,Elm,left,x")
    result = read(text, compress=True)
    assert (result.unranked, result.slot_names) == ("ignore", ["left", "right"])
    assert (result.slots.tolist(), list(result.sample_weight)) == ([[0, 1], [1, 0]], [2, 1])
    assert list(result.other_columns["who"]) == ["x", "y"]
    decided = read(table("winner,loser / Ash,Elm"))
    assert (decided.unranked, decided.slots) == ("ignore", None)
    assert read(table("A,B / 1,2")).unranked is None


def test_an_empty_slot(read):
    result = read(table("item1,item2,item3,rank1,rank2,rank3 / A,B,C,1,2,3 / C,,A,2,,1"))
    assert result.slots.tolist() == [[0, 1, 2], [2, -1, 0]]


@pytest.mark.parametrize(("overvotes", "expected"), [("tie", "A>B=C"), ("truncate", "A")])
def test_two_marks_at_one_rank(read, orders, overvotes, expected):
    text = table("A 1,B 1,C 1,A 2,B 2,C 2 / 1,0,0,0,1,1")
    assert orders(read(text, layout="marks", overvotes=overvotes)) == [expected]
