"""What a reader meets first, and the care taken of people and files."""

import base64
import pickle
import re
import unicodedata

import numpy as np
import pandas as pd
import pytest

from sklearn_rankdepth import RankingReport
from sklearn_rankdepth.models import Mallows

DRINKS = ["Tea", "Milk", "Juice"]


def words(report):
    return " ".join(report.to_text().split())


def survey(*counted_rows):
    return pd.DataFrame([row for n, row in counted_rows for _ in range(n)], columns=DRINKS)


@pytest.mark.parametrize(
    ("n_tea", "n_milk", "answer"),
    [
        (30, 3, "Tea is first, and clearly ahead of every other item."),
        (16, 14, "Tea is first, but not surely: Milk could be."),
        (15, 15, "Tea and Milk are level at the top."),
    ],
)
def test_the_answer_comes_first(n_tea, n_milk, answer):
    report = RankingReport(survey((n_tea, [1, 2, 3]), (n_milk, [2, 1, 3])))
    assert report.to_text().split("\n\n")[1] == answer
    assert ("1= Milk" in words(report)) == (n_tea == n_milk)


def test_the_bars_in_a_row_follow_the_places_given():
    pytest.importorskip("matplotlib")
    page = RankingReport(survey((30, [1, 2, 3]), (10, [2, 1, 3]))).to_html()
    rows = re.findall('<div class="places">.*?</svg>', page, re.DOTALL)
    bars = [re.findall(r'<rect x="(\d+).*?height="(.*?)"', row) for row in rows]
    assert bars == [[("2", "11.2"), ("35", "3.8")], [("2", "3.8"), ("35", "11.2")], [("68", "15")]]


def test_an_item_seen_once_is_marked():
    matches = [("Tea", "Milk")] * 9 + [("Milk", "Tea")] * 7 + [("Juice", "Tea")]
    report = RankingReport(pd.DataFrame(matches, columns=["winner", "loser"]))
    assert "No item is clearly ahead of any other. Juice leads this count." in words(report)
    assert re.findall(r"(\w+) †", words(report)) == ["Juice"]


@pytest.mark.parametrize(
    ("n_queries", "n_runs", "apart"), [(8, 1, True), (4, 3, True), (1, 8, False)]
)
def test_lists_for_different_queries(n_queries, n_runs, apart):
    rng, X = np.random.default_rng(0), np.full((n_queries * n_runs, 64), np.nan)
    for k, row in enumerate(X):
        row[8 * (k % n_queries) + rng.choice(8, 5, replace=False)] = range(1, 6)
    text = words(RankingReport(X))
    assert ("no meaningful winner. Warning: The lists hardly share" in text) == apart


@pytest.mark.parametrize("width", [50, 80])
def test_the_text_fits_the_terminal(monkeypatch, width):
    monkeypatch.setenv("COLUMNS", str(width))
    names = [f"{k} {'a very long name ' * 4}" for k in "xyz"] + ["茶" * 60]
    frame = pd.DataFrame(Mallows(range(4), 0.4).sample(60, 0), columns=names)
    lines = RankingReport(frame, group=["North", "South"] * 30).to_text().splitlines()
    sizes = [sum(1 + (unicodedata.east_asian_width(c) == "W") for c in line) for line in lines]
    assert (
        max(size for size, line in zip(sizes, lines, strict=True) if "layout=" not in line) <= width
    )


def test_email_addresses_are_shown_only_if_asked_for():
    frame = survey((20, [1, 2, 3]), (1, [3, 2, 1]))
    frame.insert(0, "Email", [f"voter{k}@example.org" for k in range(21)])
    report = RankingReport(frame)
    assert "Line 22" in words(report) and "@" not in words(report)
    assert "voter20@example.org" in words(RankingReport(frame, id_column="Email"))
    pytest.importorskip("matplotlib")
    assert "example.org" not in report.to_html()


def test_no_output_replaces_the_input(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    survey((3, [1, 2, 3])).to_csv("a.csv", index=False)
    before, report = (tmp_path / "a.csv").read_text(), RankingReport("a.csv")
    monkeypatch.chdir(tmp_path.parent)
    with pytest.raises(ValueError, match="the file that the report read"):
        report.to_csv(tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_text() == before


def test_a_report_stored_by_an_earlier_release_is_made_again():
    report = RankingReport(survey((5, [1, 2, 3]), (2, [3, 2, 1])))
    text = report.to_text()
    del report._analysis.design, report._analysis.survey.path, report._analysis.kept
    assert pickle.loads(pickle.dumps(report)).to_text() == text


def changing(column):
    return survey((14, [1, 2, 3]), (14, [2, 1, 3])).assign(When=column)


@pytest.mark.parametrize(
    ("column", "kind"),
    [
        ([f"2024-02-{day:02}" for day in range(1, 29)], "dates"),
        ([f"{day}/2/2024 9:30" for day in range(1, 29)], "dates"),
        ([f"2/{day}/2024 9:30:00 AM" for day in range(1, 29)], "dates"),
        ([*map(str, range(0, 54, 2)), "no idea"], "numbers"),
    ],
)
def test_covariates_are_read_as_numbers_or_dates(column, kind):
    found = RankingReport(changing(column), columns=DRINKS, covariates=["When"]).to_dict()
    (when,) = found["covariates"]
    assert when["kind"] == kind and when["pvalue"] < 0.001
    assert {move["item"]: move["rise"] > 0 for move in when["moves"]} == {"Tea": 0, "Milk": 1}
    assert (
        ("'no idea'" in str(found["notes"]))
        == (found["n_without_covariates"] == 1)
        == (kind == "numbers")
    )


def test_dates_that_read_both_ways_are_refused():
    frame = changing([f"{k % 7 + 1}/{k // 7 + 1}/2024" for k in range(28)])
    with pytest.raises(ValueError, match="day or the month first"):
        RankingReport(frame, columns=DRINKS, covariates="When")


def test_many_numbers_are_no_groups():
    with pytest.raises(ValueError, match=r"covariates=\['Age'\]"):
        RankingReport(survey((40, [1, 2, 3])).assign(Age=range(20, 60)), group="Age")


def test_users_text_stays_text_in_covariates_and_drawings():
    pytest.importorskip("matplotlib")
    odd = '"><script>$\\frac{x$\x1b[2J'
    frame = changing([odd] * 14 + ["_plain"] * 14).rename(columns={"Tea": odd, "When": f"{odd}?"})
    report = RankingReport(frame, group=f"{odd}?", covariates=[f"{odd}?"])
    page = report.to_html()
    pictures = [base64.b64decode(code).decode() for code in re.findall(r'base64,([^"]+)', page)]
    for output in page, *pictures:
        assert "<script" not in output and "\x1b" not in output and "&lt;script" in output
    assert len(pictures) == 3 and "\x1b" not in report.to_text()


def test_ties_between_neighbours_do_not_chain():
    report = RankingReport(survey((20, [1, 3, 2]), (20, [2, 1, 3])))
    level = [one["level_with_previous"] for one in report.to_dict()["item_statistics"]]
    assert sum(level) == 1 and "Juice are level" not in words(report)


def test_a_leader_that_loses_a_head_to_head_is_said_to():
    report = RankingReport(survey((400, [1, 2, 3]), (350, [3, 1, 2]), (300, [2, 3, 1])))
    assert "Juice beats it head to head, by 650 to 400. No item beats every other." in words(report)


def test_one_judges_bias_is_not_held_against_the_fair_ones():
    rng, names = np.random.default_rng(0), np.array([*DRINKS, "Cola"])
    left, right = names[rng.random((6000, 4)).argsort(axis=1)[:, :2]].T
    judge, winner = rng.choice(names, 6000), np.where(rng.random(6000) < 0.5, left, right)
    winner[(judge == "Tea") & ((left == "Tea") | (right == "Tea"))] = "Tea"
    battles = pd.DataFrame({"judge": judge, "left": left, "right": right, "winner": winner})
    votes = RankingReport(battles, rater="judge").to_dict()["raters"]["self_preference"]
    assert [one["item"] for one in votes["raters"]] == ["Tea"]


def test_an_outlier_is_not_blamed_for_an_item_that_it_was_not_shown():
    X = [[1, 2, 3, 4, 5]] * 30 + [[np.nan, 4, 3, 2, 1]]
    assert "puts 4 1st (4th of these overall)" in words(RankingReport(X, unranked="ignore"))
    assert "leaves out" not in words(RankingReport(X, unranked="ignore"))
    assert "leaves out 0" in words(RankingReport(X))


def test_features_listed_side_by_side_are_refused():
    battles = pd.DataFrame({"model_a": DRINKS, "model_b": np.roll(DRINKS, 1), "winner": DRINKS})
    columns = ["len_a", "bold_a", "len_b", "bold_b"]
    with pytest.raises(ValueError, match="belong to one side"):
        RankingReport(battles.assign(**dict.fromkeys(columns, 7)), features=columns)
