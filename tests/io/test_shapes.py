"""Outcomes and long tables are told by their shape, and the advice on them makes sense."""

import itertools

import numpy as np
import pytest

from sklearn_rankdepth.io import RankingFileError

NAMES = ["Ash", "Elm", "Oak", "Yew", "Fir"]
TRIPLES = list(itertools.permutations(NAMES, 3))


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def offers(read, text, **options):
    with pytest.raises(RankingFileError) as caught:
        read(text, **options)
    return caught.value.suggestions


def test_a_score_in_one_cell(read, orders):
    text = "Team 1,Res,Team 2\nAsh,2-1,Elm\nElm,0 : 10,Oak\nOak,1–1,Ash\nElm,,Ash"
    assert orders(read(text)) == ["Ash>Elm", "Oak>Elm", "Ash=Oak"]
    swapped = read(text, layout="battles", columns=["Team 2", "Team 1", "Res"])
    assert orders(swapped)[0] == "Ash>Elm"


def test_a_time_of_day_is_no_score(refusal):
    text = "home,away,start\nAsh,Elm,15:00\nElm,Oak,12:30\nOak,Ash,20:15"
    assert "nothing says which" in refusal(text)


def test_a_column_for_each_score_comes_before_the_score_at_half_time(read, orders):
    rows = "Ash,Elm,1-0,1,2\nElm,Oak,0-1,3,1\n" * 2 + "Oak,Ash,0-0,1,0"
    for heading in "HT", "halftime_result":
        result = read(f"home,away,{heading},home_score,away_score\n{rows}")
        assert orders(result)[2:] == ["Elm>Ash", "Elm>Oak", "Oak>Ash"]


def test_a_signed_verdict_is_asked_about_and_then_noted(read, orders):
    text = "model_a,model_b,preference\nAsh,Elm,3\nElm,Oak,-2\nOak,Ash,0\nAsh,Oak,2"
    as_written, swapped = (read(text, **each) for each in offers(read, text))
    assert orders(as_written) == ["Ash>Elm", "Oak>Elm", "Ash=Oak", "Ash>Oak"]
    assert orders(swapped)[0] == "Elm>Ash"
    assert "counts as one win for 'model_b'" in swapped.notes[0]["message"]


def test_minus_one_beside_the_sides_one_and_two_is_not_a_sign(refusal):
    text = "a,b,winner\nAsh,Elm,1\nElm,Oak,2\nOak,Ash,-1"
    assert "'-1' under 'winner'" in refusal(text, layout="battles")


@pytest.mark.parametrize("spell", [lambda row, at: row[at], lambda _, at: at, lambda _, at: at + 1])
def test_one_pick_by_name_or_by_position(read, spell):
    rows = [(*row, spell(row, k % 3)) for k, row in enumerate(TRIPLES)]
    result = read(table("x1,x2,x3,chosen", rows))
    best = [result.feature_names[at] for at in np.nanargmin(result.data, axis=1)]
    assert best == [row[k % 3] for k, row in enumerate(TRIPLES)]
    assert (result.layout, result.unranked) == ("pick-one", "ignore")


@pytest.mark.parametrize("names", ["horse", "dish", "Spieler"])
def test_names_beside_numbers_or_a_pick_are_no_ranking(read, names):
    header = f"{names}1,{names}2,{names}3"
    timed = table(
        f"{header},z1,z2,z3", [(*row, 11.5, k + 0.25, 9.5) for k, row in enumerate(TRIPLES)]
    )
    assert [each["layout"] for each in offers(read, timed)] == ["slots", "slot-scores"]
    assert read(timed, layout="slots").data[0, :3].tolist() == [3, 1, 2]
    picked = table(f"{header},y", [(*row, row[k % 3]) for k, row in enumerate(TRIPLES)])
    assert [each["layout"] for each in offers(read, picked)] == ["pick-one"]


@pytest.mark.parametrize(
    "header", ["Q1_1,Q1_2,Q1_3,Q2_1,Q2_2,Q2_3", "top1,top2,top3,sure1,sure2,sure3"]
)
def test_a_question_or_an_announced_order_stays_a_ranking(read, header):
    rows = [(*row, 70, 40 + k, 55) for k, row in enumerate(TRIPLES)]
    assert read(table(header, rows)).layout == "orderings"


def test_a_column_that_repeats_the_first_name_picks_nothing(read):
    rows = [(*row, 7, row[0]) for row in TRIPLES]
    assert read(table("x1,x2,x3,age,y", rows)).layout == "orderings"


def wins(result):
    counts = np.zeros((3, 3))
    pairs = np.nanargmin(result.data, axis=1), np.nanargmax(result.data, axis=1)
    np.add.at(counts, pairs, result.sample_weight)
    return counts.tolist()


def test_a_table_of_wins_whatever_the_order_of_its_rows(read):
    result = read(",Ash,Elm,Oak\nOak,0,1,-\nAsh,-,3,4\nElm,1,-,3")
    assert (result.feature_names, result.unranked) == (["Ash", "Elm", "Oak"], "ignore")
    assert wins(result) == [[0, 3, 4], [1, 0, 3], [0, 1, 0]]
    again = read(",Ash,Elm,Oak\nOak,0,1,-\nAsh,-,3,4\nElm,1,-,3", **result.options)
    assert wins(again) == wins(result)


@pytest.mark.parametrize(
    "rows", ["Ash,0,2,1\nElm,1,0,2\nOak,2,1,0", "Ash,0,12,7\nElm,3,0,8\nOak,9,1,0"]
)
def test_a_square_that_may_be_wins_or_ratings_is_refused(read, rows):
    text = f"x,Ash,Elm,Oak\n{rows}"
    assert offers(read, text)[0]["layout"] == "win-matrix"
    expected = [list(map(int, row.split(",")[1:])) for row in rows.split("\n")]
    assert wins(read(text, layout="win-matrix")) == expected


def test_people_who_rank_each_other(read):
    text = "who,Ash,Elm,Oak,Yew\nAsh,,1,2,3\nElm,1,,3,2\nOak,2,1,,3\nYew,1,3,2,"
    assert read(text).layout == "ranks"


def test_a_table_of_wins_needs_its_names(refusal):
    text = "x,Ash,Elm\nAsh,0,1\nOak,2,0"
    assert "under the same name" in refusal(text, layout="win-matrix", columns="1-3")


@pytest.mark.parametrize("header", ["p,q,r", "Verkoster,Probe,Note"])
def test_a_key_and_an_item_that_make_a_grid(read, header):
    cells = itertools.product(range(101, 111), range(1, 5))
    rows = [(key, item, round(7 + item + key / 7, 2)) for key, item in cells][1:]
    found = offers(read, table(header, rows))
    assert {each["layout"] for each in found} == {"long", "long-scores"}
    assert [each["columns"] for each in found] == [header.split(",")] * 2


def test_a_row_for_each_seed_is_not_a_long_table(read):
    cells = itertools.product("abcdefgh", range(3))
    rows = [(key, seed, 0.51 + k / 99, 0.73 - k / 97) for k, (key, seed) in enumerate(cells)]
    assert offers(read, table("problem,seed,Ash,Elm", rows))[0]["columns"] == "3-4"


@pytest.mark.parametrize("second", [lambda k: 1000 + k * 37 % 90, lambda k: 20.13 + k * 7 % 50])
def test_columns_of_different_kinds_are_not_offered_as_items(read, second):
    rows = [(20 + k * 11 % 43, second(k)) for k in range(30)]
    assert offers(read, table("p,q", rows)) == []


def test_a_leaderboard_with_an_empty_column_is_not_one_ranking(read):
    rows = [(k + 1, name, "-", 9.5 - k, 8.1 + k % 2, 7.7) for k, name in enumerate(NAMES)]
    assert offers(read, table("Rank,Model,-,a,b,c", rows))[0]["transpose"]


def test_an_item_is_never_offered_as_a_code_for_unranked(read):
    text = "a,b,winner\n" + "Ash,Elm,Ash\nElm,Oak,Oak\n" * 5 + "Ash,Elm,Oak"
    assert offers(read, text) == [{"bad_rows": "drop"}]


def test_exclude_takes_an_item_out_of_plain_ranks(read, refusal):
    rows = list(itertools.permutations(range(1, 5)))
    result = read(table("Tea,Milk,Juice,Other", rows), exclude="Other")
    assert result.data.tolist() == (np.argsort(np.argsort(np.array(rows)[:, :3])) + 1).tolist()
    mistyped = table("Tea,Milk,Juice,Other", [*rows, (1, 2, 7, 4)])
    assert "7 under 'Juice' is not a rank among 4" in refusal(mistyped, exclude="Other")


def test_lower_is_better_may_say_of_each_column_whether_it_is(read, orders):
    text, options = "model,Acc,Lag\nAsh,9,5\nElm,7,3", {"transpose": True, "layout": "scores"}
    result = read(text, lower_is_better={"Acc": False, "Lag": True}, **options)
    assert orders(result) == ["Ash>Elm", "Elm>Ash"]


def test_a_score_follows_the_order_of_the_columns(read, orders):
    assert orders(read("Visitor,Score,Home\nAsh,5-1,Elm\nElm,2-3,Ash")) == ["Ash>Elm"] * 2


@pytest.mark.parametrize("results", [("2-1", "1-0"), ("1", "-3")])
def test_a_column_for_each_score_comes_before_a_score_or_a_sign(read, results):
    text = "home,away,home_score,away_score,result\nAsh,Elm,2,1,{}\nElm,Ash,0,3,{}\nAsh,Elm,3,0,3"
    assert read(text.format(*results)).layout == "slot-scores"


def test_scores_with_no_nil_may_be_times(refusal):
    assert "or times" in refusal("home,away,at\nAsh,Elm,15:30\nElm,Oak,20:15\nOak,Ash,18:45")


def test_a_postponed_match_is_a_bad_row(refusal):
    text = "Team 1,FT,Team 2\n" + "Ash,2-0,Elm\nElm,1-3,Ash\n" * 3 + "Ash,P-P,Elm"
    assert "Line 8: 'P-P' under 'FT'" in refusal(text)


def test_a_code_beside_yes_and_no_is_not_a_sign(refusal):
    text = "home,away,home_win\nAsh,Elm,1\nElm,Oak,0\nAsh,Oak,-9"
    assert "'-9' under 'home_win'" in refusal(text, layout="battles")


def test_squares_of_chances_of_losses_and_of_votes(read, refusal):
    chances = read(",Ash,Elm,Oak\nAsh,0.5,0.7,0.9\nElm,0.3,0.5,0.6\nOak,0.11,0.4,0.5")
    assert wins(chances) == [[0, 0.7, 0.9], [0.3, 0, 0.6], [0.11, 0.4, 0]]
    square = ",Ash,Elm,Oak\nAsh,0,3,2\nElm,7,0,4\nOak,8,6,0"
    assert "Turn the table" in refusal("loser" + square)
    assert "win-matrix" not in refusal("voter" + square)


def test_a_long_table_of_choices_is_offered_with_the_chosen_first(read, orders):
    cells = itertools.product(range(9), enumerate(["bus", "car", "rail"]))
    rows = [(who, mode, int(at == 1 - who % 2), 2.5 + at + who) for who, (at, mode) in cells]
    text = table("id,alt,choice,price", rows)
    assert orders(read(text, **offers(read, text)[0]))[0] == "car>bus=rail"


def test_columns_that_seldom_meet_make_no_grid(read):
    rows = [(f"p{k // 2}", f"q{(k + 1) // 2 % 20}", 1.5 + k) for k in range(40)]
    assert offers(read, table("p,q,r", rows)) == []
