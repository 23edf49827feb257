"""Leaderboards that point both ways or hold more than scores, and chances of winning."""

from pathlib import Path

import pytest

from sklearn_rankdepth.io import RankingFileError, read_rankings
from sklearn_rankdepth.io._read import read_stored
from sklearn_rankdepth.report import RankingReport

BOARDS = Path(__file__).parent / "boards"
BOARD = {"transpose": True, "layout": "scores"}
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def report(name, **options):
    return RankingReport(BOARDS / f"{name}.csv", **options).to_dict()


def test_a_heading_that_says_lower_is_better_is_obeyed(orders):
    path = BOARDS / "lower_is_better.csv"
    result = read_rankings(path, **BOARD)
    assert orders(result) == ["P>Q>R>S>T"] * 5
    assert result.options["lower_is_better"] == ["WER ↓", "CER ↓", "Error rate (lower is better)"]
    assert orders(read_rankings(path, **result.options)) == orders(result)
    assert orders(read_rankings(path, transpose=True)) == orders(result)
    assert orders(read_rankings(path, **BOARD, lower_is_better="none"))[2] == "T>S>R>Q>P"
    found = report("lower_is_better", **BOARD)
    assert found["consensus"][0] == "P" and "Lower was read as better for 'WER ↓'" in str(found)


def test_a_column_that_runs_against_the_rest_is_doubted_until_it_is_named(read, orders):
    text = (BOARDS / "lower_is_better.csv").read_text(encoding="utf-8").replace("WER ↓", "Slips")
    with pytest.warns(UserWarning, match=r"use `lower_is_better=\['Slips'\]`"):
        read(text, **BOARD)
    assert orders(read(text, **BOARD, lower_is_better="Slips")) == ["P>Q>R>S>T"] * 5


@pytest.mark.parametrize(
    ("text", "layout", "named", "expected"),
    [
        ("task,A,B\nf1,1,2\nWER ↓,1,2\nwait,1,2", "scores", ["wait"], ["B>A", "A>B", "A>B"]),
        ("task,model,x\nt,A,1\nt,B,2\nu,A,1\nu,B,2", "long-scores", "u", ["B>A", "A>B"]),
        ("task,model,x\nt,A,1\nt,B,2", "long-scores", "x", ["A>B"]),
        ("task,model,score ↓\nt,A,1\nt,B,2", "long-scores", None, ["A>B"]),
        ("team1,team2,score1,score2\nA,B,70,72", "slot-scores", "3-4", ["A>B"]),
    ],
)
def test_rows_that_point_the_other_way(read, orders, text, layout, named, expected):
    result = read(text, layout=layout, lower_is_better=named)
    assert orders(result) == orders(read(text, **result.options)) == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"layout": "scores", "lower_is_better": "A"}, "which is no ranking"),
        ({"layout": "ranks", "lower_is_better": "t"}, "is for scores"),
        ({**BOARD, "lower_is_better": "task"}, "not read as a ranking"),
    ],
)
def test_a_direction_that_cannot_be_obeyed_is_refused(refusal, options, message):
    assert message in refusal("task,A,B\nt,1,2\nu,2,1\n", **options)


def test_standard_errors_are_no_tasks(read):
    assert list(read_rankings(BOARDS / "standard_errors.csv", **BOARD).ids) == ["Maths", "Code"]
    assert report("standard_errors", **BOARD)["n_rankings"] == 2
    means = read("m,f1_mean,f1_std,STD test\nA,1,2,9\nB,5,4,3\n", **BOARD)
    assert list(means.ids) == ["f1_mean", "STD test"]
    assert list(read("Song,SE,DK,DK_se\nA,1,2,9\nB,5,4,8\n", **BOARD).ids) == ["SE", "DK"]


def test_a_column_that_is_no_score_is_named():
    path = BOARDS / "column_that_is_no_score.csv"
    with pytest.warns(UserWarning, match="'Output Length' does not look like a score"):
        read_rankings(path, **BOARD)
    assert [note["kind"] for note in read_stored(path, **BOARD).notes] == ["doubtful"]
    assert not read_rankings(path, **BOARD, exclude="Output Length").notes
    assert "'Output Length' does not look like" in str(report("column_that_is_no_score", **BOARD))


@pytest.mark.parametrize("options", [{}, {"layout": "battles", "columns": "1-3"}])
def test_a_chance_of_winning_is_refused_in_those_words(options):
    for reader in read_rankings, RankingReport:
        with pytest.raises(RankingFileError, match="'p_a_wins' holds a chance of winning") as error:
            reader(BOARDS / "chances_of_winning.csv", **options)
        assert not error.value.suggestions


def test_a_chance_for_each_side_counts_as_part_of_a_win(read, orders):
    result = read("a,b,p,q\nAsh,Elm,0.75,0.25\n", layout="battles", columns="1-4")
    assert (orders(result), list(result.sample_weight)) == (["Ash>Elm", "Elm>Ash"], [0.75, 0.25])
